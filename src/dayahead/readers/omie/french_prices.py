"""One French price per period, from all the exports beside a day's bids."""

from collections.abc import Iterable
from datetime import timedelta
from pathlib import Path

import numpy as np

from dayahead.arrays import Floats
from dayahead.errors import refusal
from dayahead.readers.omie.delivery import Delivery
from dayahead.readers.omie.entsoe import read_quotes
from dayahead.readers.omie.remarks import Remarks, listing
from dayahead.readers.omie.series import Entry, read_numbers

_QUARTER = timedelta(minutes=15)


def read_french_prices(
    exports: Iterable[Path], delivery: Delivery, remarks: Remarks
) -> Floats | None:
    """None unless the exports cover the whole day."""
    quarters = np.full(4 * delivery.hours, np.nan)
    for path in exports:
        quotes = read_quotes(path).get(delivery.day, [])
        prices = read_numbers([Entry(quote.row, 0, quote.price) for quote in quotes], path.name)
        for quote, price in zip(quotes, prices, strict=True):
            first = (quote.start - delivery.start) // _QUARTER
            covered = quarters[first : first + quote.minutes // 15]
            if len(other := covered[~np.isnan(covered) & (covered != price)]):
                cause = f"the French price is {price:g}, and {other[0]:g} elsewhere for this time"
                raise refusal(path.name, cause, quote.row)
            covered[:] = price
    by_period = quarters.reshape(delivery.periods, -1)
    missing = np.isnan(by_period).any(axis=1)
    if missing.any():
        if not np.isnan(quarters).all():
            periods = listing(np.flatnonzero(missing) + 1)
            remarks.warnings.append(f"French prices are not used: periods {periods} have none.")
        return None
    if np.ptp(by_period, axis=1).any():
        remarks.notes.append("French quarter-hour prices are averaged to hours.")
    return np.round(by_period.mean(axis=1), 6)
