"""One day's periods: how long they last, and which of them a cell means."""

import math
from dataclasses import dataclass, field
from datetime import UTC, date, timedelta
from functools import cached_property

import numpy as np

from dayahead.arrays import Ints
from dayahead.clocks import LONGEST_DAY, SHORTEST_DAY, day_minutes, midnight, zone_named
from dayahead.market import NONE
from dayahead.readers.limits import MAX_PERIODS
from dayahead.readers.periods.calendar import Calendar
from dayahead.readers.periods.column import TimeColumn
from dayahead.readers.periods.stamps import Stamps
from dayahead.readers.periods.times import DAY, LABEL_MINUTES, PERIOD_MINUTES, Time
from dayahead.readers.periods.zones import ADVICE
from dayahead.readers.spelling import words_of
from dayahead.readers.tables.sheet import FAULTY, Sheet

_MINUTE = timedelta(minutes=1)
# The hour that each European clock skips in spring, and repeats in autumn.
CHANGE_HOURS = {"CET": 2, "WET": 1, "EET": 3}
_FORMS = "write a number, a label such as H1 or H1Q2, a time, or a range such as 00:00-00:15"


@dataclass(frozen=True, eq=False)
class Timeline:
    """Period 1 starts at midnight, also where the first order is for a later time."""

    calendar: Calendar
    day: date | None
    # This day's rows.
    orders: Sheet
    # The setting `period_minutes`.
    set_minutes: int | None
    _periods: dict[tuple[Sheet, str], Ints] = field(default_factory=dict, init=False)

    @property
    def minutes(self) -> int:
        return self.known_minutes or 60

    @cached_property
    def known_minutes(self) -> int | None:
        """The length of a period, if anything says it."""
        periods = self.column(self.orders)
        lengths = [n for time in periods.times if time and (n := self._length(time, periods))]
        said = (
            self.set_minutes,
            min((n for n in lengths if n in PERIOD_MINUTES), default=None),
            periods.hints.minutes,
            self._spacing(),
            # People call any period an hour, so that word says nothing.
            15 if heading_minutes(self.orders) == 15 else None,
        )
        return next(filter(None, said), None)

    @cached_property
    def time_zone(self) -> str:
        """As given. Otherwise a day on which Europe's clocks change shows it by its hours."""
        if self.calendar.time_zone or not self.day or self.clock_change == 0:
            return self.calendar.time_zone if self.day else ""
        periods = self.column(self.orders)
        if hours := {int(time.minute or 0) // 60 for time in periods.moments}:
            gaps = (
                n for n, h in CHANGE_HOURS.items() if hours & {h - 1, h, h + 1} == {h - 1, h + 1}
            )
            return next(gaps, "") if self.clock_change < 0 else ""
        first = self.calendar.first_number("orders")
        count = 1 + max((time.period(first) for time in periods.times if time), default=0)
        return "CET" if count * self.minutes == DAY + self.clock_change else ""

    @property
    def day_minutes(self) -> int | None:
        """How long the day is, if its clock is known."""
        return DAY + self.clock_change if self.time_zone else None

    def period(self, sheet: Sheet, name: str = "period") -> Ints:
        """From 0, or NONE where an optional column has no value."""
        if (sheet, name) not in self._periods:
            self._periods[sheet, name] = self._read(sheet, name)
        return self._periods[sheet, name]

    def _read(self, sheet: Sheet, name: str) -> Ints:
        column, first = self.column(sheet, name), self.calendar.first_number(sheet.layout.name)
        # Plain numbers are read as any others are, with the file's decimal mark.
        plain = [
            not column.moments and (time is None or not text[0].isalpha())
            for text, time in zip(column.texts, column.times, strict=True)
        ]
        is_plain = column.rows_where(plain) | ~column.given
        numbers = sheet if is_plain.all() else sheet.only(is_plain)
        default = None if name in sheet.layout.required else first - 1
        number = numbers.integers(name, default, least=first, most=MAX_PERIODS - 1 + first)
        period = np.full(len(sheet), FAULTY)
        period[is_plain] = np.where(number == FAULTY, FAULTY, number - first)
        if not is_plain.all():
            found = [self._position(time, column, first) for time in column.times]
            is_fault = column.rows_where([isinstance(one, str) for one in found]) & ~is_plain
            codes = column.cells.codes
            sheet.refuse(is_fault, lambda r: f"{name} is {sheet.quote(name, r)}, {found[codes[r]]}")
            positions = np.array([FAULTY if isinstance(one, str) else one for one in found])
            period[~is_plain] = positions[codes[~is_plain]]
        return np.where(period < NONE, FAULTY, period)

    def column(self, sheet: Sheet, name: str = "period") -> TimeColumn:
        return self.calendar.column(sheet.layout.name, name).of_rows(sheet.cells(name))

    @cached_property
    def clock_change(self) -> int:
        """The minutes that this day gains, on its own clock or else on Europe's."""
        zone = zone_named(self.calendar.time_zone or "CET")
        return day_minutes(self.day, zone) - DAY if self.day and zone else 0

    def _spacing(self) -> int | None:
        """The length that the orders' clock times show. A day with few goes by all the days."""
        periods = self.column(self.orders)
        if not periods.moments:
            return Stamps.of(self.column(self.orders, "date"), periods).minutes
        if len(periods.moments) < SHORTEST_DAY:
            periods = self.calendar.column("orders", "period")
        spacing = math.gcd(60, *(int(time.minute or 0) for time in periods.moments))
        return spacing if spacing in PERIOD_MINUTES else 15

    def _length(self, time: Time, column: TimeColumn) -> int | None:
        if time.length is None:
            return None
        if time.number is not None:
            # H96 is no hour, whatever its letter.
            too_many = time.length == 60 and len(column.texts) > LONGEST_DAY + 1
            return None if too_many else time.length
        changes = self.clock_change and (time.minute or 0) < 240 and abs(time.length) <= 120
        return time.length % 60 or 60 if changes else time.length

    def _position(self, time: Time | None, column: TimeColumn, first: int) -> int | str:
        """The period from 0, or why the cell gives none."""
        if time is None:
            return f"which is not a period; {_FORMS}"
        if (length := self._length(time, column)) not in (None, self.minutes):
            if length not in PERIOD_MINUTES:
                return f"which lasts {length} minutes, and a period lasts 15, 30 or 60"
            source = "by the setting period_minutes" if self.set_minutes else "in the orders"
            return (
                f"which lasts {length} minutes, but a period lasts {self.minutes} {source}; write "
                "a row for each period"
            )
        if time.number is not None:
            if column.moments:
                return "but other rows have times; write all periods in one way"
            period = time.period(first)
            return period if 0 <= period < MAX_PERIODS else "and there is no such period"
        if isinstance(elapsed := self._elapsed(time, column), str):
            return elapsed
        if time.length is None and (self.calendar.marks_ends or column.marks_ends):
            elapsed -= self.minutes
        if not 0 <= elapsed < (self.day_minutes or DAY + 60 * bool(time.zone and not self.day)):
            hint = f"; if it is in UTC, {ADVICE}" * (time.zone == UTC)
            return f"which is not within the day{f' {self.day}' * bool(self.day)}{hint}"
        if elapsed % self.minutes:
            return f"which is not the start of a period of {self.minutes} minutes"
        return int(elapsed // self.minutes)

    def _elapsed(self, time: Time, column: TimeColumn) -> float | str:
        """Minutes since the day began, or why they cannot be told."""
        if self.day is None:
            # Offsets that differ within the day are those of a clock change.
            first = min(column.moments, key=lambda other: (other.minute or 0) - other.offset)
            return (time.minute or 0) - time.offset + first.offset
        zone = zone_named(self.time_zone) if self.time_zone else None
        if time.zone and not zone:
            return f"but the orders' times have no offset; {ADVICE}"
        moment = time.on(self.day).replace(tzinfo=time.zone or zone or UTC)
        before, after = moment.utcoffset(), moment.replace(fold=1).utcoffset()
        if before is not None and after is not None and before != after:
            if before < after:
                return "which the clock skips on that day"
            return "which the clock shows twice on that day; add its offset, such as +02:00"
        return (moment.astimezone(UTC) - midnight(self.day, zone or UTC)) / _MINUTE


def heading_minutes(sheet: Sheet) -> int | None:
    """The length that a word in the heading of its periods suggests."""
    words = words_of(sheet.headings.get("period", ""))
    return min(filter(None, map(LABEL_MINUTES.get, words)), default=None)
