"""The zones and periods of a tidy market, which every other table refers to."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from dayahead.arrays import Ints
from dayahead.market import NONE
from dayahead.readers import limits
from dayahead.readers.periods.timeline import Timeline
from dayahead.readers.tables.names import first_lookalikes
from dayahead.readers.tables.sheet import FAULTY, Sheet, numbered
from dayahead.readers.tidy.schema import LAYOUTS

_ZONE_COLUMNS = [
    (layout.name, column) for layout in LAYOUTS for column in layout.required if "zone" in column
]


@dataclass(frozen=True, eq=False)
class Nodes:
    zones: tuple[str, ...]
    periods: int
    # The table that lists the zones: `zones`, or without it `orders`.
    listing: Sheet
    timeline: Timeline

    def zone(self, sheet: Sheet, column: str = "zone") -> Ints:
        hint = "" if self.listing.layout.name == "zones" else " (a zones table can add it)"
        return sheet.references(column, "zone", self.zones, self.listing, hint)

    def period(self, sheet: Sheet, column: str = "period") -> Ints:
        """From 0, or NONE where an optional column has no value."""
        period = self.timeline.period(sheet, column)
        late = period >= self.periods
        if self.periods:
            why = f"after the last period, {self.periods} (the setting `periods` changes that)"
            sheet.refuse_cells(late, column, why)
        return np.where(late, FAULTY, period)

    def in_each_period(self, sheet: Sheet) -> tuple[Ints, Ints]:
        """Rows and their periods, where a row without a period is repeated for all of them."""
        period = self.period(sheet)
        row, copy = copies(np.where(period == NONE, self.periods, 1), sheet)
        return row, np.where(period[row] == NONE, copy, period[row])


def copies(counts: Ints, sheet: Sheet) -> tuple[Ints, Ints]:
    """Repeat row i counts[i] times: each copy's row, and its number from 0."""
    total = int(counts.sum())
    if total > limits.MAX_ROWS:
        sheet.fault(f"it stands for {total:,} rows, and the limit is {limits.MAX_ROWS:,}")
        sheet.findings.raise_faults()
    row = np.repeat(np.arange(len(counts)), counts)
    return row, np.arange(total) - (np.cumsum(counts) - counts)[row]


def read_nodes(
    sheets: Mapping[str, Sheet], timeline: Timeline, periods: int | None, others: Sequence[str]
) -> Nodes:
    """Without a list of zones or a number of periods, those that the orders use.

    `others` are the zones that have orders on any day. They count if another table names them.
    """
    zones, orders, exchanges = sheets["zones"], sheets["orders"], sheets["exchanges"]
    listing = orders if zones.absent else zones
    names, position = numbered(orders.names("zone") if zones.absent else zones.ids("zone", "zone"))
    if zones.absent:
        _refuse_lookalikes(orders, names, position)
        if idle := [zone for zone in others if zone not in names]:
            named = {name for table, c in _ZONE_COLUMNS for name in sheets[table].distinct(c)}
            names += [zone for zone in idle if zone in named]
    if listing.whole and not len(listing):
        listing.fault("a market needs at least one zone, in orders or in a zones table")
    if periods is None:
        used = [timeline.period(sheet) + 1 for sheet in (orders, exchanges)]
        # 0 stands for unknown, where the orders have faults.
        periods = int(np.concatenate(used).max(initial=orders.whole and not len(orders)))
    with orders.findings.collecting():
        limits.require_market_size(listing.file, len(names), periods)
    return Nodes(tuple(names), periods, listing, timeline)


def _refuse_lookalikes(orders: Sheet, names: list[str], position: Ints) -> None:
    """`ES` and `es` would be two zones that never trade."""
    twins = first_lookalikes(names)
    differs = np.array([*(twin != name for twin, name in zip(twins, names, strict=True)), False])
    orders.refuse(
        differs[position],
        lambda row: (
            f"the zone {names[position[row]]!r} is also spelled {twins[position[row]]!r}; "
            "use one spelling, or list both in a zones table"
        ),
    )
