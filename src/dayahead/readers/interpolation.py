"""The second price of an interpolated step, whatever the format."""

import numpy as np

from dayahead.arrays import Floats
from dayahead.readers.tables.sheet import Sheet


def price_ends(sheet: Sheet, start: str, end: str, price: Floats, quantity: Floats) -> Floats:
    """The column `end`, with NaN for a flat step. `price` is the column `start`."""
    ends = sheet.numbers(end, None if end in sheet.layout.required else np.nan)
    if not sheet.has(end):
        return ends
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
