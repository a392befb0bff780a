"""The table `storage`."""

import re
from decimal import Decimal

import numpy as np

from dayahead.arrays import Floats, Ints
from dayahead.market import Bids
from dayahead.market.stores import Stores
from dayahead.readers.tables.sheet import Sheet
from dayahead.readers.tidy.nodes import Nodes, require_few_rows

_PERCENT = re.compile(r"(\d{1,3}(?:[.,]\d+)?)\s*%")


def read_stores(sheet: Sheet, nodes: Nodes, unit: Ints, terms: Sheet, bids: Bids) -> Stores:
    """`terms` is the table of `bids`, which has flexible bids under their own names."""
    require_few_rows(2 * nodes.periods * len(sheet), sheet)
    stores = Stores.of(
        id=sheet.ids("bid", "bid"),
        zone=nodes.zone(sheet),
        power=np.abs(sheet.numbers("power", least=0)),
        energy=sheet.numbers("energy", least=0),
        efficiency=_efficiency(sheet),
        cost=sheet.numbers("cost", 0, least=0),
        initial=sheet.numbers("initial", 0, least=0),
        unit=unit,
    )
    sheet.refuse(
        stores.initial > stores.energy,
        lambda row: (
            f"initial ({stores.initial[row]:.15g} MWh) is more than the store can hold, which is "
            f"its energy ({stores.energy[row]:.15g} MWh)"
        ),
    )
    taken = {*terms.distinct("bid"), *bids.id} - {""}
    clashes = np.array([name in taken for name in stores.id], bool)
    sheet.refuse_cells(clashes, "bid", f"which is also the name of a bid in {terms.file}")
    return stores


def _efficiency(sheet: Sheet) -> Floats:
    share = sheet.parsed("efficiency", _share)
    is_bare = np.isnan(share)
    share[is_bare] = sheet.only(is_bare).numbers("efficiency", 1)
    why = "but must be above 0 and at most 1; for 90 percent write 0.9 or 90%"
    sheet.refuse_cells((share <= 0) | (share > 1), "efficiency", why)
    return share


def _share(text: str) -> float:
    found = _PERCENT.fullmatch(text)
    return float(Decimal(found[1].replace(",", ".")) / 100) if found else np.nan
