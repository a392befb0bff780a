"""The table `units`, and the units that the other tables name without listing them."""

from collections.abc import Mapping

import numpy as np

from dayahead.arrays import Ints
from dayahead.market import NONE, Units
from dayahead.market.owners import ROUNDING, stated_shares
from dayahead.readers.tables.sheet import Sheet

UNIT_TEXTS = ("name", "technology", "owner")


def read_units(sheets: Mapping[str, Sheet]) -> tuple[Units, dict[str, Ints]]:
    """The units, and for each table that has a column `unit`, that of each row."""
    listing = sheets["units"]
    row_of = {code: row for row, code in enumerate(listing.ids("unit", "unit"))}
    used = {name: sheets[name].names("unit", row_of) for name in ("orders", "bids", "storage")}
    named = [*row_of, *used["orders"], *used["bids"], *used["storage"]]
    codes = [code for code in dict.fromkeys(named) if code]
    position = {"": NONE} | {code: index for index, code in enumerate(codes)}
    rows = [row_of.get(code, NONE) for code in codes]
    texts = {column: np.append(listing.names(column), "")[rows] for column in UNIT_TEXTS}
    _refuse_excess_shares(listing)
    return Units.of(code=codes, **texts), {
        name: np.fromiter(map(position.__getitem__, own), int, len(own))
        for name, own in used.items()
    }


def _refuse_excess_shares(listing: Sheet) -> None:
    total = listing.parsed("owner", lambda owner: sum(stated_shares(owner).values()))
    listing.refuse(
        total > 1 + ROUNDING,
        lambda row: (
            f"owner is {listing.quote('owner', row)}, whose shares add up to {100 * total[row]:g}%"
        ),
    )
