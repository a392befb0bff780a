"""The delivery days in a set of tidy tables, and which rows belong to each."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from dayahead.arrays import Ints
from dayahead.clocks import SHORTEST_DAY, zone_named
from dayahead.readers.periods.column import TimeColumn
from dayahead.readers.periods.durations import written_durations
from dayahead.readers.periods.stamps import Stamps
from dayahead.readers.periods.times import DAY, PERIOD_MINUTES, Hints, Time
from dayahead.readers.periods.zones import infer_time_zone
from dayahead.readers.tables.findings import Findings
from dayahead.readers.tables.sheet import Sheet

# Each row's day. They take half the memory of `Ints`, which counts for 20 million rows.
Ordinals = NDArray[np.int32]
# In place of a day's ordinal, for a row that holds on all days.
_EVERY_DAY = 0
# Tables that only list names, so that a date in them need not be a delivery day.
_LISTS = ("bids", "zones", "units")
_ISO = "write dates as YYYY-MM-DD"


@dataclass(eq=False)
class Calendar:
    """What the whole tables settle. Faults that leave a row's day unknown are recorded here."""

    sheets: Mapping[str, Sheet]
    # Those of `orders` and `curves` that are there. They set the days and the periods.
    book: Sequence[str]
    time_zone: str
    # The one of them that most likely covers each whole day, and so shows how periods are written.
    lead: str = field(init=False)
    # Sorted. Empty if the tables have no dates.
    days: list[date] = field(init=False)
    _day_of: dict[str, Ordinals] = field(init=False)
    _columns: dict[tuple[str, str], TimeColumn] = field(default_factory=dict)

    def __post_init__(self) -> None:
        dated = {name: column for name in self.sheets if (column := self._dates_of(name))}
        self.lead = max(self.book, key=lambda name: (name in dated, name == "curves"))
        if self.column(self.lead, "period").has_whole_hours:
            for name in self.book:
                self._columns[name, "period"] = self.column(name, "period").with_whole_hours()
        if dated and not self.time_zone:
            self.time_zone = self._inferred_zone(
                self.lead if self.lead in dated else next(iter(dated))
            )
        self._day_of = {name: self._days(self.sheets[name], dated[name]) for name in dated}
        # The names of units cannot set days apart.
        others = [days for name, days in self._day_of.items() if name != "units"]
        leading = [self._day_of[name] for name in self.book if name in dated] or others
        ordinals = {day for days in leading for day in np.flatnonzero(np.bincount(days)).tolist()}
        self.days = [date.fromordinal(day) for day in sorted(ordinals - {_EVERY_DAY})]
        for name in self.book:
            self._refuse_end_stamps(name)
            self._check_stamps(name)
        if len(self.days) > 1 and self._periods_run_on():
            self.days, self._day_of = self.days[:1], {}
        self._ignore_other_dates()

    def column(self, table: str, name: str) -> TimeColumn:
        if (table, name) not in self._columns:
            sheet = self.sheets[table]
            hints = Hints.of(sheet.unit_words(name))
            self._columns[table, name] = TimeColumn.of(sheet.cells(name), hints)
        return self._columns[table, name]

    def is_dated(self, table: str) -> bool:
        return table in self._day_of

    def rows(self, table: str, day: date | None) -> Ints | None:
        """The positions of a table's rows that hold on a day. None stands for all."""
        if day is None or not self.is_dated(table):
            return None
        order, days = self._sorted[table]
        wanted = np.array([_EVERY_DAY, day.toordinal()], days.dtype)
        starts, ends = (np.searchsorted(days, wanted, side) for side in ("left", "right"))
        return np.sort(np.r_[order[starts[0] : ends[0]], order[starts[1] : ends[1]]])

    def first_number(self, table: str) -> int:
        """0 if a table counts its periods from it, and otherwise 1."""
        lead, own = self.column(self.lead, "period"), self.column(table, "period")
        if own.hints.from_zero:
            return 0
        # Periods that are written as the lead writes them mean the same.
        if table == self.lead or not (lead.moments or own.is_labelled > lead.is_labelled):
            return self._first_number_of_book
        return int(not any(own.zeros))

    @property
    def marks_ends(self) -> bool:
        return self.column(self.lead, "period").marks_ends

    @cached_property
    def _first_number_of_book(self) -> int:
        labelled = {name: self.column(name, "period").is_labelled for name in self.book}
        return min(
            self._first_in(name) for name in self.book if labelled[name] == labelled[self.lead]
        )

    def _first_in(self, table: str) -> int:
        sheet, periods = self.sheets[table], self.column(table, "period")
        if periods.hints.from_zero or not any(periods.zeros):
            return int(not periods.hints.from_zero)
        # Our own column counts from 1, so there a 0 on one side of the market is a slip.
        sides = np.unique(sheet.cells("side").codes[periods.rows_where(periods.zeros)])
        return int(len(sides) < 2 and sheet.headings["period"].lower() == "period")

    @cached_property
    def _sorted(self) -> dict[str, tuple[Ints, Ordinals]]:
        """For each table its rows in the order of their days, and those days."""
        orders = {name: np.argsort(days, kind="stable") for name, days in self._day_of.items()}
        return {name: (order, self._day_of[name][order]) for name, order in orders.items()}

    def _dates_of(self, table: str) -> str | None:
        """The column that gives a table's days, if one does."""
        sheet, dates = self.sheets[table], self.column(table, "date")
        written = [text for text in dates.texts if text]
        if len(written) == 1 and (dates.swappable or not dates.has_dates) and dates.given.any():
            # With one day, its date changes no result.
            why = "could be either of two dates" if dates.swappable else "is not a date"
            sheet.findings.warnings.append(
                f"{sheet.file}: {written[0][:40]!r} {why}, so the column "
                f"{sheet.headings['date']!r} is ignored; {_ISO}."
            )
        elif dates.given.any():
            return "date"
        return "period" if self.column(table, "period").has_dates else None

    def _inferred_zone(self, table: str) -> str:
        periods, dates = self.column(table, "period"), self.column(table, "date")
        if not periods.has_dates and any(time.zone for time in periods.moments):
            # Times beside a date are on the clock of that date.
            pairs = dates.cells.joined(periods.cells, " ")
            periods = TimeColumn.of(pairs, Hints(periods.hints.zone, dates.hints.month_first))
        moments = (periods if periods.has_dates else dates).moments
        return infer_time_zone([t.on(t.day) for t in moments if t.day], self.sheets[table])

    def _days(self, sheet: Sheet, name: str) -> Ordinals:
        """The ordinal of each row's day."""
        column = self.column(sheet.layout.name, name)
        self._refuse_swappable(sheet, name, column)
        days = [self._day(time) for time in column.times]
        day_of = np.array(days, np.int32)[column.cells.codes]
        if len(set(days) - {_EVERY_DAY}) == 1 and name == "period":
            return day_of
        given, undated = column.given, day_of == _EVERY_DAY
        if name == "date":
            sheet.refuse_cells(undated & given, name, f"which is not a date; {_ISO}")
        elif sheet.layout.name in self.book:
            sheet.refuse_cells(undated & given, name, "which does not say on which day")
        if sheet.layout.name in self.book and len(set(days) - {_EVERY_DAY}) > 1:
            sheet.refuse(~given, f"{name} is empty, and the other rows are for several days")
        return day_of

    def _day(self, time: Time | None) -> int:
        if not (time and time.day):
            return _EVERY_DAY
        if time.zone and self.time_zone and time.minute != DAY:
            return time.on(time.day).astimezone(zone_named(self.time_zone)).toordinal()
        return time.day.toordinal()

    def _refuse_swappable(self, sheet: Sheet, name: str, column: TimeColumn) -> None:
        doubtful = column.rows_where([text in column.swappable for text in column.texts])
        if doubtful.any():
            text = column.cells.text(first := int(doubtful.argmax()))
            days = (f"{t[text].day:%-d %B}" for t in (column.meanings, column.swappable))
            why = f"which can be {' or '.join(days)}, and no other row settles it; {_ISO}"
            sheet.refuse_cells(np.arange(len(sheet)) == first, name, why)

    def _refuse_end_stamps(self, table: str) -> None:
        """Meters stamp an hour with its end, so that a day runs from 01:00 to the next 00:00."""
        periods = self.column(table, "period")
        times = [time for time in periods.moments if time.day and not time.length]
        if len(self.days) < 2 or not times:
            return
        zone = zone_named(self.time_zone) if self.time_zone else None
        moments = [t.on(self.days[0]) for t in times]
        walls = sorted(
            {(m.astimezone(zone) if m.tzinfo else m).replace(tzinfo=None) for m in moments}
        )
        first, last = (60 * wall.hour + wall.minute for wall in (walls[0], walls[-1]))
        if len(walls) >= SHORTEST_DAY and last == 0 and first == (walls[1] - walls[0]).seconds / 60:
            self.sheets[table].fault(
                f"its times run from {walls[0]:%H:%M} to 00:00 of a later day, so they may be the "
                "ends of the periods; write each period's start, or a range such as 00:00-01:00"
            )

    def _check_stamps(self, table: str) -> None:
        """For times of day in the column `date`, beside numbered periods."""
        sheet = self.sheets[table]
        dates, periods = (self.column(table, name) for name in ("date", "period"))
        if periods.moments or not dates.has_times_of_day:
            return
        stamps, names = Stamps.of(dates, periods), sheet.headings
        if stamps.divide_hours:
            sheet.fault(
                f"{names['period']!r} gives hours, and {names['date']!r} gives parts of them; "
                f"remove {names['period']!r} to have each part read as a period"
            )
        elif len(self.days) > 1 and not stamps.start_periods:
            sheet.findings.warnings.append(
                f"{sheet.file}: {names['date']!r} is read as the delivery day, though its times "
                "are not the starts of the periods. If it is another date, rename it."
            )

    def _periods_run_on(self) -> bool:
        """Whether periods are numbered on past midnight, as in one market of 48 hours."""
        lead, periods = self.sheets[self.lead], self.column(self.lead, "period")
        if periods.moments or not self.is_dated(self.lead):
            return False
        numbers = np.array([time.period(0) if time else 0 for time in periods.times])
        first, second = (self.rows(self.lead, day) for day in self.days[:2])
        starts, later = (numbers[periods.cells.codes[rows]] for rows in (first, second))
        if not (len(starts) and len(later)) or later.min() <= SHORTEST_DAY:
            return False
        ends, first_day = {starts.max() + 1}, lead.only(first, Findings())
        # The length of a period is not known yet.
        for minutes in PERIOD_MINUTES:
            first_day.minutes = minutes
            ends.add((starts + np.maximum(written_durations(first_day), 1)).max())
        if later.min() not in ends:
            return False
        lead.findings.warnings.append(
            f"{lead.file}: the periods are numbered on from day to day, so all days are cleared "
            "as one market. For a market per day, start each day at period 1."
        )
        return True

    def _ignore_other_dates(self) -> None:
        """Dates of which none is a delivery day are others, such as when a table was sent."""
        ours = {day.toordinal() for day in self.days}
        for name, days in list(self._day_of.items()):
            sheet, own = self.sheets[name], set(np.flatnonzero(np.bincount(days)).tolist())
            may_be_other = name in _LISTS or len(own) == len(ours) == 1
            if sheet.has("date") and may_be_other and not own & {*ours, _EVERY_DAY}:
                del self._day_of[name]
                sheet.findings.warnings.append(
                    f"{sheet.file}: {sheet.headings['date']!r} has none of the orders' days, so it "
                    "is ignored, and all rows are used."
                )
