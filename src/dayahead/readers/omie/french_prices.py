"""One French price per period, from all the exports beside a day's bids."""

from collections.abc import Sequence
from datetime import timedelta
from pathlib import Path

import numpy as np

from dayahead.arrays import Floats
from dayahead.errors import refusal
from dayahead.phrases import listed
from dayahead.readers.omie.delivery import Delivery
from dayahead.readers.omie.french_files import read_french_file
from dayahead.readers.omie.remarks import Remarks, listing
from dayahead.readers.omie.series import Entry, coarse_warning, in_periods, read_numbers

_QUARTER = timedelta(minutes=15)


def read_french_prices(
    exports: Sequence[Path], delivery: Delivery, remarks: Remarks
) -> Floats | None:
    """None unless the exports cover the whole day."""
    tables = [
        table for path in exports for table in read_french_file(path).coupled_quotes(delivery.day)
    ]
    if not tables:
        if lacks := [
            f"{path.name} {read_french_file(path).lack(delivery.day)}" for path in exports
        ]:
            remarks.warnings.append(
                f"French prices are not used: {listed(lacks, 3)}. Without them, prices may differ "
                "from the published ones. Add the day's prices from Energy-Charts, or ENTSO-E's "
                "export of BZN|FR."
            )
        return None
    quarters = np.full(4 * delivery.hours, np.nan)
    for file, quotes in tables:
        prices = read_numbers([Entry(quote.row, 0, quote.price) for quote in quotes], file)
        for quote, price in zip(quotes, prices, strict=True):
            first = (quote.start - delivery.start) // _QUARTER
            covered = quarters[first : first + quote.minutes // 15]
            if len(other := covered[~np.isnan(covered) & (covered != price)]):
                cause = f"the French price is {price:g}, and {other[0]:g} elsewhere for this time"
                raise refusal(file, cause, quote.row or None)
            covered[:] = price
    if (missing := np.isnan(quarters).reshape(delivery.periods, -1).any(axis=1)).any():
        periods = listing(np.flatnonzero(missing) + 1)
        remarks.warnings.append(f"French prices are not used: periods {periods} have none.")
        return None
    if any(quote.minutes > delivery.minutes for _, quotes in tables for quote in quotes):
        remarks.warnings.append(coarse_warning("The French export", delivery))
    return np.round(in_periods(quarters, delivery, "The French export", remarks), 6)
