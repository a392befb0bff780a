"""Columns whose heading alone does not tell whether to read them, and whose cells do."""

from dataclasses import replace

import numpy as np

from dayahead.readers.periods.column import TimeColumn
from dayahead.readers.periods.times import Hints, parse
from dayahead.readers.synonyms import naming
from dayahead.readers.tables.cells import Cells, Grid
from dayahead.readers.tables.sources import Opened


def with_telling_columns(tables: dict[str, Opened]) -> dict[str, Opened]:
    grids = {}
    for name, table in tables.items():
        if grid := table.grid:
            grid = _with_date(grid)
            grids[name] = _with_period(grid) if "period" in table.layout.namings else grid
    if "orders" in grids and "bids" in grids and len(grids["bids"].rows):
        grids["orders"] = _with_bid(grids["orders"], grids["bids"])
    return {name: replace(table, grid=grids.get(name)) for name, table in tables.items()}


def _named(grid: Grid, column: str) -> list[tuple[int, Cells]]:
    """The ignored columns that have one of this column's names."""
    names = naming(column)
    return [
        (at, cells) for at, cells in grid.ignored.items() if cells and names.match(grid.header[at])
    ]


def _with_date(grid: Grid) -> Grid:
    """`data` is a date in Italian and Portuguese, and a timestamp beside a period gives its day."""
    if "date" in grid.columns:
        return grid
    for place, cells in _named(grid, "date"):
        if _times(cells).has_dates:
            return grid.reading("date", place, cells)
    for place, cells in _named(grid, "period"):
        if _stamps_periods(cells, grid.columns.get("period")):
            return grid.reading("date", place, cells)
    return grid


def _stamps_periods(stamps: Cells, periods: Cells | None) -> bool:
    """Times of delivery go with one period each. Times of submission do not."""
    if periods is None or min(len(stamps.spellings), len(periods.spellings)) < 2:
        return False
    period_of = np.zeros(len(stamps.spellings), int)
    period_of[stamps.codes] = periods.codes
    if (period_of[stamps.codes] != periods.codes).any():
        return False
    times = (parse(text) or parse(text, True) for text in stamps.spellings.to_pylist())
    return all(time and time.day and (time.minute or 0) % 15 == 0 for time in times)


def _with_period(grid: Grid) -> Grid:
    """Timestamps under the heading `date` are periods too, and a start and an end are a range."""
    if "period" not in grid.columns:
        dates = grid.columns.get("date")
        if dates is None or len({time.minute or 0 for time in _times(dates).moments}) < 2:
            return grid
        grid = grid.reading("period", grid.places["date"], dates)
    starts = grid.columns["period"]
    for place, ends in _named(grid, "period_end"):
        if _times(ends).has_clock_times and _times(starts).has_clock_times:
            grid = grid.reading("period_end", place, ends)
            return grid.reading("period", grid.places["period"], starts.joined(ends, " - "))
    return grid


def _with_bid(orders: Grid, bids: Grid) -> Grid:
    """`bid_id` may be a mere label. It is the bid if its names are those of the table `bids`."""
    if "bid" in orders.columns or "bid" not in bids.columns:
        return orders
    known = set(bids.columns["bid"].spellings.to_pylist()) - {""}
    found = [
        (place, cells)
        for place, cells in _named(orders, "bid")
        if known & set(cells.spellings.to_pylist())
    ]
    return orders.reading("bid", *found[0]) if len(found) == 1 else orders


def _times(cells: Cells) -> TimeColumn:
    return TimeColumn.of(cells, Hints())
