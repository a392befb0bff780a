"""The second price of an interpolated step, whatever the format."""

import numpy as np

from dayahead.arrays import Floats
from dayahead.readers.tables.sheet import Sheet


def price_ends(sheet: Sheet, start: str, end: str, price: Floats, quantity: Floats) -> Floats:
    """The column `end`, with NaN for a flat step. `price` is the column `start`."""
    ends = sheet.numbers(end, None if end in sheet.layout.required else np.nan)
    if not sheet.has(end):
        return ends
    for scaled, bare in ((start, end), (end, start)):
        unit = sheet.unit(scaled)
        is_bare = sheet.has(bare) and not sheet.unit_words(bare)
        if unit and unit.factor != 1 and is_bare and not np.isnan(ends).all():
            sheet.fault(
                f"{sheet.headings[scaled]!r} has a unit and {sheet.headings[bare]!r} has none, so "
                "it may be in that unit or in EUR/MWh; give both headings their unit"
            )
            return np.full(len(sheet), np.nan)
    # Two columns in different units may round one price differently.
    is_sloped = (np.abs(ends - price) > 4 * np.spacing(np.abs(price))) & (np.abs(quantity) > 0)
    sheet.refuse(
        is_sloped & ((ends > price) == (quantity > 0)),
        lambda row: (
            f"{end} ({ends[row]:.15g}) is {'above' if quantity[row] > 0 else 'below'} {start} "
            f"({price[row]:.15g}), but acceptance starts at {start} and is whole at {end}, which "
            f"is {'lower for a purchase' if quantity[row] > 0 else 'higher for a sale'}"
        ),
    )
    return np.where(is_sloped, ends, np.nan)
