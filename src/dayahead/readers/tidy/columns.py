"""Columns whose heading alone does not tell whether to read them, and whose cells do."""

from dataclasses import replace

from dayahead.readers.periods.column import TimeColumn
from dayahead.readers.periods.stamps import Stamps
from dayahead.readers.periods.times import Hints
from dayahead.readers.spelling import name_key, word_key, words_of
from dayahead.readers.synonyms import DAY_WORDS, naming
from dayahead.readers.tables.cells import Cells, Grid
from dayahead.readers.tables.sources import Opened


def with_telling_columns(tables: dict[str, Opened]) -> dict[str, Opened]:
    grids = {}
    for name, table in tables.items():
        if grid := table.grid:
            grid = _with_date(grid)
            if "period" in table.layout.optional:
                grid = _without_time_of_export(grid)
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
    periods = grid.columns.get("period")
    for place, cells in _named(grid, "date"):
        if _times(cells).has_dates or _parts_days(grid.header[place], cells, periods):
            return grid.reading("date", place, cells)
    for place, cells in _named(grid, "period") if periods else ():
        hints = Hints.of(words_of(grid.header[place]))
        stamps = Stamps.of(TimeColumn.of(cells, hints), _times(grid.columns["period"]))
        if stamps.start_periods or stamps.divide_hours:
            return grid.reading("date", place, cells)
    return grid


def _parts_days(heading: str, days: Cells, periods: Cells | None) -> bool:
    """Days such as 1 and 2 are no dates. Where they share periods, they must not be pooled."""
    if periods is None or word_key(heading) not in DAY_WORDS:
        return False
    return len(days.joined(periods, " ").spellings) > len(periods.spellings)


def _with_period(grid: Grid) -> Grid:
    """Timestamps under the heading `date` are periods too, and a start and an end are a range."""
    if "period" not in grid.columns:
        dates = grid.columns.get("date")
        if dates is None or not _times(dates).has_times_of_day:
            return grid
        grid = grid.reading("period", grid.places["date"], dates)
    starts = grid.columns["period"]
    for place, ends in _named(grid, "period_end"):
        if _times(ends).has_clock_times and _times(starts).has_clock_times:
            grid = grid.reading("period_end", place, ends)
            return grid.reading("period", grid.places["period"], starts.joined(ends, " - "))
    return grid


def _without_time_of_export(grid: Grid) -> Grid:
    """A `timestamp` that starts no period, in a table that needs none."""
    cells = grid.columns.get("period")
    if cells and name_key(grid.header[grid.places["period"]]) != "period":
        minutes = [time.minute or 0 for time in _times(cells).moments]
        if minutes and all(minute % 15 for minute in minutes):
            return grid.ignoring("period")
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
