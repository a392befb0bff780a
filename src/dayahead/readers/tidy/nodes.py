"""The zones and periods of a tidy market, which every other table refers to."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from dayahead.arrays import Ints, repeats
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
    # The tables that list the zones: `zones`, or without it `orders` and `curves`.
    listings: Sequence[Sheet]
    timeline: Timeline

    def zone(self, sheet: Sheet, column: str = "zone") -> Ints:
        # A table that was not read whole may list any zone, so it comes first.
        listing, *others = sorted(self.listings, key=lambda one: one.whole)
        hint = "".join(f" or {other.file}" for other in others)
        hint += "" if listing.layout.name == "zones" else " (a zones table can add it)"
        return sheet.references(column, "zone", self.zones, listing, hint)

    def period(self, sheet: Sheet, column: str = "period") -> Ints:
        """From 0, or NONE where an optional column has no value."""
        period = self.timeline.period(sheet, column)
        late = period >= self.periods
        if self.periods:
            why = f"after the last period, {self.periods} (the setting `periods` changes that)"
            sheet.refuse_cells(late, column, why)
        return np.where(late, FAULTY, period)

    def duration(self, sheet: Sheet) -> Ints:
        """How many periods each row lasts. It is 1 where the row has a fault."""
        duration = self.timeline.duration(sheet)
        if not (duration > 1).any():
            return duration
        period, day = self.timeline.period(sheet), self.timeline.day_periods
        last = min(self.periods, day or self.periods)
        is_read = (period >= 0) & (period < self.periods) & (duration > 1)
        late = is_read & (period + duration > last)
        end = f"the day ends with period {last}"
        if last != day:
            end = f"the last period is {last} (the setting `periods` changes that)"
        sheet.refuse(
            late,
            lambda row: (
                f"the row lasts {duration[row]} periods from period {period[row] + 1}, but {end}"
            ),
        )
        return np.where(is_read & ~late, duration, 1)

    def in_each_period(self, sheet: Sheet) -> tuple[Ints, Ints]:
        """Rows and their periods, where a row without a period is repeated for all of them."""
        period = self.period(sheet)
        row, copy = copies(np.where(period == NONE, self.periods, 1), sheet)
        return row, np.where(period[row] == NONE, copy, period[row])


def require_few_rows(total: int, sheet: Sheet) -> None:
    if total > limits.MAX_ROWS:
        sheet.fault(f"it stands for {total:,} rows, and the limit is {limits.MAX_ROWS:,}")
        sheet.findings.raise_faults()


def copies(counts: Ints, sheet: Sheet) -> tuple[Ints, Ints]:
    """`repeats` of a sheet's rows, within the limit on rows."""
    require_few_rows(int(counts.sum()), sheet)
    return repeats(counts)


def read_nodes(
    sheets: Mapping[str, Sheet], timeline: Timeline, periods: int | None, others: Sequence[str]
) -> Nodes:
    """Without a list of zones or a number of periods, those that the orders use.

    `others` are the zones that have orders on any day. They count if another table names them.
    """
    zones, book = sheets["zones"], [sheets[name] for name in timeline.calendar.book]
    listings = book if zones.absent else [zones]
    if zones.absent:
        names = _zones_of(book)
        if idle := [zone for zone in others if zone not in names]:
            named = {name for table, c in _ZONE_COLUMNS for name in sheets[table].distinct(c)}
            names += [zone for zone in idle if zone in named]
    else:
        names = numbered(zones.ids("zone", "zone"))[0]
    if _are_empty(listings):
        listings[0].fault(
            f"a market needs at least one zone, in {book[0].layout.name} or in a zones table"
        )
    if periods is None:
        # 0 stands for unknown, where the orders have faults.
        periods = max(int(_are_empty(book)), *map(timeline.reach, [*book, sheets["exchanges"]]))
    with zones.findings.collecting():
        limits.require_market_size(listings[0].file, len(names), periods)
    return Nodes(tuple(names), periods, listings, timeline)


def _are_empty(sheets: Sequence[Sheet]) -> bool:
    return all(sheet.whole and not len(sheet) for sheet in sheets)


def _zones_of(book: Sequence[Sheet]) -> list[str]:
    names: list[str] = []
    for sheet in book:
        own, position = numbered(sheet.names("zone"))
        _refuse_lookalikes(sheet, own, first_lookalikes(names + own)[len(names) :], position)
        names = list(dict.fromkeys(names + own))
    return names


def _refuse_lookalikes(sheet: Sheet, names: list[str], twins: list[str], position: Ints) -> None:
    """`ES` and `es` would be two zones that never trade."""
    differs = np.array([*(twin != name for twin, name in zip(twins, names, strict=True)), False])
    sheet.refuse(
        differs[position],
        lambda row: (
            f"the zone {names[position[row]]!r} is also spelled {twins[position[row]]!r}; "
            "use one spelling, or list both in a zones table"
        ),
    )
