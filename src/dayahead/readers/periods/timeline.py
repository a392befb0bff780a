"""One day's periods: how long they last, and which of them a cell means."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from datetime import UTC, date, timedelta
from functools import cached_property

import numpy as np

from dayahead.arrays import Ints
from dayahead.clocks import LONGEST_DAY, SHORTEST_DAY, day_minutes, midnight, zone_named
from dayahead.market import NONE
from dayahead.readers.limits import MAX_PERIODS
from dayahead.readers.periods.calendar import Calendar
from dayahead.readers.periods.column import TimeColumn
from dayahead.readers.periods.durations import LABEL_ADVICE, stated_minutes, written_durations
from dayahead.readers.periods.stamps import Stamps
from dayahead.readers.periods.times import DAY, LABEL_MINUTES, PERIOD_MINUTES, Time
from dayahead.readers.periods.zones import ADVICE
from dayahead.readers.spelling import words_of
from dayahead.readers.tables.sheet import FAULTY, Sheet

_MINUTE = timedelta(minutes=1)
# The hour that each European clock skips in spring, and repeats in autumn.
CHANGE_HOURS = {"CET": 2, "WET": 1, "EET": 3}
_FORMS = "write a number, a label such as H1 or H1Q2, a time, or a range such as 00:00-00:15"
_REPEATED_HOUR = re.compile(r"(?i)h?\s?0?[1-4]\s?[abx](?![a-z]).*")
_NUMBER_THE_HOURS = "as for the hour that autumn repeats; number that day's hours from 1 to 25"


@dataclass(frozen=True, eq=False)
class Timeline:
    """Period 1 starts at midnight, also where the first order is for a later time."""

    calendar: Calendar
    day: date | None
    # This day's rows of the calendar's `book`.
    book: Sequence[Sheet]
    # The setting `period_minutes`.
    set_minutes: int | None
    _periods: dict[tuple[Sheet, str], tuple[Ints, Ints]] = field(default_factory=dict, init=False)
    _durations: dict[Sheet, Ints] = field(default_factory=dict, init=False)

    @property
    def lead(self) -> Sheet:
        """The calendar's, unless that has no rows on this day."""
        return max(self.book, key=lambda s: (len(s) > 0, s.layout.name == self.calendar.lead))

    @property
    def minutes(self) -> int:
        return self.known_minutes or 60

    @cached_property
    def known_minutes(self) -> int | None:
        """The length of a period, if anything says it."""
        return self.set_minutes or self.duration_minutes or self._shown_minutes

    @cached_property
    def duration_minutes(self) -> int | None:
        """The length of a period, if only a duration says that it is so short."""
        if self.set_minutes:
            return None
        stated = [stated_minutes(sheet) for sheet in self._telling if sheet.has("duration")]
        shorter = (n for n in PERIOD_MINUTES if n < (self._shown_minutes or 60))
        return next((n for n in shorter if any(n in minutes for minutes in stated)), None)

    def shows_times(self, sheet: Sheet) -> bool:
        """Whether a table's periods say when they are, as plain numbers do not."""
        column = self.column(sheet)
        return bool(column.moments) or any(t and self._length(t, column) for t in column.times)

    @cached_property
    def _telling(self) -> Sequence[Sheet]:
        """Plain numbers would change their meaning with the length that another table shows."""
        periods = self.column(self.lead)
        return self.book if periods.moments or periods.is_labelled else [self.lead]

    @cached_property
    def _shown_minutes(self) -> int | None:
        """The length that the periods show, by their cells or their heading."""
        periods, columns = self.column(self.lead), map(self.column, self._telling)
        lengths = {self._length(time, c) for c in columns for time in c.times if time}
        if fitting := [n for n in PERIOD_MINUTES if n in lengths]:
            return min(*fitting, self._spacing(of_ranges=False))
        if periods.hints.minutes:
            return periods.hints.minutes
        if periods.moments:
            return self._spacing(of_ranges=True)
        # People call any period an hour, so that word says nothing.
        in_heading = 15 if heading_minutes(self.lead) == 15 else None
        return Stamps.of(self.column(self.lead, "date"), periods).minutes or in_heading

    @cached_property
    def time_zone(self) -> str:
        """As given. Otherwise a day on which Europe's clocks change shows it by its hours."""
        if self.calendar.time_zone or not self.day or self.clock_change == 0:
            return self.calendar.time_zone if self.day else ""
        periods = self.column(self.lead)
        if hours := {int(time.minute or 0) // 60 for time in periods.moments}:
            gaps = (
                n for n, h in CHANGE_HOURS.items() if hours & {h - 1, h, h + 1} == {h - 1, h + 1}
            )
            return next(gaps, "") if self.clock_change < 0 else ""
        count = self.reach(self.lead)
        return "CET" if count * self.minutes == DAY + self.clock_change else ""

    @property
    def day_minutes(self) -> int | None:
        """How long the day is, if its clock is known."""
        return DAY + self.clock_change if self.time_zone else None

    @cached_property
    def day_periods(self) -> int | None:
        """How many periods the day can have, if dates or clock times show that it is one day."""
        if not (self.day or any(self.column(sheet).moments for sheet in self.book)):
            return None
        periods = (self.day_minutes or DAY + max(self.clock_change, 0)) // self.minutes
        # Periods may be numbered on past midnight.
        return None if (self.period(self.lead) >= periods).any() else periods

    def period(self, sheet: Sheet, name: str = "period") -> Ints:
        """From 0, or NONE where an optional column has no value."""
        return self._covered(sheet, name)[0]

    def duration(self, sheet: Sheet) -> Ints:
        """How many periods each row lasts. It is 1 where it has a fault."""
        if sheet not in self._durations:
            duration = covered = self._covered(sheet, "period")[1]
            if sheet.has("duration"):
                duration = self._with_written(sheet, covered)
            self._durations[sheet] = duration
        return self._durations[sheet]

    def _with_written(self, sheet: Sheet, covered: Ints) -> Ints:
        """A range says where it ends, but a label such as H9 may be the start of a longer row."""
        written, column = written_durations(sheet), self.column(sheet)
        is_label = column.rows_where([bool(t and t.number is not None) for t in column.times])
        goes_on = (covered > 1) & is_label & (written > covered)
        sheet.refuse(
            (covered > 1) & (written > 0) & (written != covered) & ~goes_on,
            lambda row: (
                f"duration is {sheet.quote('duration', row)}, but the period "
                f"{sheet.quote('period', row)} covers {covered[row]} periods. {LABEL_ADVICE}"
            ),
        )
        if goes_on.any():
            row = int(goes_on.argmax())
            sheet.findings.notes.append(
                f"{sheet.file}: the duration {sheet.quote('duration', row)} from "
                f"{sheet.quote('period', row)} is {written[row]} periods of {self.minutes} minutes."
            )
        return np.where(goes_on | ((covered == 1) & (written > 0)), written, covered)

    def reach(self, sheet: Sheet) -> int:
        """The number of periods up to the last that a table's rows cover."""
        return int((self.period(sheet) + self.duration(sheet)).max(initial=0))

    def _covered(self, sheet: Sheet, name: str) -> tuple[Ints, Ints]:
        """Each cell's first period, and how many it covers."""
        if (sheet, name) not in self._periods:
            self._periods[sheet, name] = self._read(sheet, name)
        return self._periods[sheet, name]

    def _read(self, sheet: Sheet, name: str) -> tuple[Ints, Ints]:
        column, first = self.column(sheet, name), self.calendar.first_number(sheet.layout.name)
        # Plain numbers are read as any others are, with the file's decimal mark.
        plain = [
            not column.moments
            and (not text[0].isalpha() if time else not _REPEATED_HOUR.fullmatch(text))
            for text, time in zip(column.texts, column.times, strict=True)
        ]
        is_plain = column.rows_where(plain) | ~column.given
        numbers = sheet if is_plain.all() else sheet.only(is_plain)
        default = None if name in sheet.layout.required else first - 1
        number = numbers.integers(name, default, least=first, most=MAX_PERIODS - 1 + first)
        period = np.full(len(sheet), FAULTY)
        period[is_plain] = np.where(number == FAULTY, FAULTY, number - first)
        covered = np.broadcast_to(1, len(sheet))
        if not is_plain.all():
            # Of a last start only the beginning counts.
            may_be_long = "duration" in sheet.layout.optional or name == "last_start"
            found = [
                self._span(time, column, first, may_be_long) if time else _why_no_period(text)
                for text, time in zip(column.texts, column.times, strict=True)
            ]
            is_fault = column.rows_where([isinstance(one, str) for one in found]) & ~is_plain
            codes = column.cells.codes
            sheet.refuse(is_fault, lambda r: f"{name} is {sheet.quote(name, r)}, {found[codes[r]]}")
            spans = np.array([(FAULTY, 1) if isinstance(one, str) else one for one in found])
            period[~is_plain] = spans[codes[~is_plain], 0]
            covered = np.where(is_plain, 1, spans[codes, 1])
        return np.where(period < NONE, FAULTY, period), covered

    def column(self, sheet: Sheet, name: str = "period") -> TimeColumn:
        return self.calendar.column(sheet.layout.name, name).of_rows(sheet.cells(name))

    @cached_property
    def clock_change(self) -> int:
        """The minutes that this day gains, on its own clock or else on Europe's."""
        zone = zone_named(self.calendar.time_zone or "CET")
        return day_minutes(self.day, zone) - DAY if self.day and zone else 0

    def _spacing(self, *, of_ranges: bool) -> int:
        """The length that the orders' clock times show. A day with few goes by all the days."""
        spacing = 60
        for sheet in self.book:
            if len((periods := self.column(sheet)).moments) < SHORTEST_DAY:
                periods = self.calendar.column(sheet.layout.name, "period")
            times = (time for time in periods.moments if of_ranges or time.length is None)
            spacing = math.gcd(spacing, *(int(time.minute or 0) for time in times))
        return spacing if spacing in PERIOD_MINUTES else 15

    def _length(self, time: Time, column: TimeColumn) -> int | None:
        if time.length is None:
            return None
        if time.number is not None:
            # H96 is no hour, whatever its letter.
            too_many = time.length == 60 and column.hour_labels > LONGEST_DAY + 1
            return None if too_many else time.length
        changes = self.clock_change and (time.minute or 0) < 240 and abs(time.length) <= 120
        return time.length % 60 or 60 if changes else time.length

    def _true_length(self, time: Time, column: TimeColumn) -> int | str | None:
        """A range of over an hour may take in a clock change."""
        if time.number is not None or not time.length or time.length <= 60:
            return self._length(time, column)
        end = (time.minute or 0) + time.length
        if not self.time_zone:
            is_spring_hour = self.clock_change < 0 and end == 60 * (CHANGE_HOURS["CET"] + 1)
            return self._length(time, column) if is_spring_hour else time.length
        if isinstance(start := self._elapsed(time, column), str):
            return start
        # A range may end at the very time that the clock skips or repeats.
        for early in (0, 1):
            last = self._elapsed(replace(time, minute=end - early), column)
            if not isinstance(last, str):
                return round(last + early - start)
        return f"and it ends at a time {last}"

    def _span(
        self, time: Time, column: TimeColumn, first: int, may_be_long: bool
    ) -> tuple[int, int] | str:
        """The first period from 0 and the number of periods, or why the cell gives none."""
        if isinstance(length := self._true_length(time, column), str):
            return length
        if length is not None and length < 0:
            return "which runs past midnight; split it there, as in 20:00-24:00 and 00:00-08:00"
        covered, rest = (1, 0) if length is None else divmod(length, self.minutes)
        if rest or covered < 1 or (covered > 1 and not may_be_long):
            if length not in PERIOD_MINUTES and (covered < 1 or (length or 0) % 15):
                return f"which lasts {length} minutes, and a period lasts 15, 30 or 60"
            cause = f"which lasts {length} minutes, but a period lasts {self.minutes}"
            source = "by the setting period_minutes" if self.set_minutes else "in the orders"
            advice = self._if_shorter if rest else "; write a row for each period"
            return f"{cause} {source}{advice}"
        period = self._position(time, column, first, covered)
        return period if isinstance(period, str) else (period, covered)

    def _position(self, time: Time, column: TimeColumn, first: int, covered: int) -> int | str:
        if time.number is not None:
            if column.moments:
                return "but other rows have times; write all periods in one way"
            period = time.period(first) * covered
            return period if 0 <= period < MAX_PERIODS else "and there is no such period"
        if isinstance(elapsed := self._elapsed(time, column), str):
            return elapsed
        if time.length is None and (self.calendar.marks_ends or column.marks_ends):
            elapsed -= self.minutes
        if not 0 <= elapsed < (self.day_minutes or DAY + 60 * bool(time.zone and not self.day)):
            hint = f"; if it is in UTC, {ADVICE}" * (time.zone == UTC)
            return f"which is not within the day{f' {self.day}' * bool(self.day)}{hint}"
        if elapsed % self.minutes:
            return f"which is not the start of a period of {self.minutes} minutes{self._if_shorter}"
        return int(elapsed // self.minutes)

    @property
    def _if_shorter(self) -> str:
        advice = "; for shorter periods, set period_minutes in settings and write hours as H1, H2"
        return advice * (self.minutes > 15)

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


def _why_no_period(text: str) -> str:
    return (
        _NUMBER_THE_HOURS if _REPEATED_HOUR.fullmatch(text) else f"which is not a period; {_FORMS}"
    )


def heading_minutes(sheet: Sheet) -> int | None:
    """The length that a word in the heading of its periods suggests."""
    words = words_of(sheet.headings.get("period", ""))
    return min(filter(None, map(LABEL_MINUTES.get, words)), default=None)
