"""A column of periods or dates, read under the one convention that all its cells share."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from dayahead.arrays import Bools
from dayahead.readers.periods.times import DAY, Hints, Time, from_spreadsheet, parse, whole_hours
from dayahead.readers.tables.cells import Cells
from dayahead.readers.tables.names import means_nothing
from dayahead.readers.tables.numbers import Readings

# More cannot be the quarter-hours of the days in one table.
_MOST_SPELLINGS = 1_000_000
_FIRST_DATE = "1900-01-01"


@dataclass(frozen=True, eq=False)
class TimeColumn:
    cells: Cells
    hints: Hints
    # What each spelling says, where it is a label, a date or a time.
    meanings: dict[str, Time]
    # The spellings whose day and month could be swapped, with the other reading.
    swappable: dict[str, Time]

    @classmethod
    def of(cls, cells: Cells, hints: Hints) -> "TimeColumn":
        texts = [t for t in cells.spellings[:_MOST_SPELLINGS].to_pylist() if not means_nothing(t)]
        day_first, month_first = (_readings(texts, order) for order in (False, True))
        meanings = day_first
        if hints.month_first or (hints.month_first is None and len(month_first) > len(day_first)):
            meanings = month_first
        swappable = {}
        if hints.month_first is None and day_first.keys() == month_first.keys():
            swappable = {text: t for text, t in month_first.items() if t != day_first[text]}
        if len(meanings) < len(texts):
            meanings = _from_spreadsheet(cells) or meanings
        # A workbook shows 24:00 as its first date. Programs give that date to all bare times.
        if [text for text in texts if text.startswith(_FIRST_DATE)] == [_FIRST_DATE]:
            meanings |= {_FIRST_DATE: Time(minute=DAY)}
        if hints.zone:
            meanings = {
                text: t if t.zone or t.minute is None else replace(t, zone=hints.zone)
                for text, t in meanings.items()
            }
        return cls(cells, hints, meanings, swappable)

    def with_whole_hours(self) -> "TimeColumn":
        """With ranges such as 08-20 read by the clock."""
        ranges = {text: time for text in self.texts if (time := whole_hours(text))}
        return replace(self, meanings=ranges | self.meanings)

    def of_rows(self, cells: Cells) -> "TimeColumn":
        """Some of the column's rows, read as the whole column is."""
        return replace(self, cells=cells)

    @cached_property
    def texts(self) -> list[str]:
        return self.cells.spellings.to_pylist()

    @cached_property
    def times(self) -> list[Time | None]:
        """For each spelling."""
        return [self.meanings.get(text) for text in self.texts]

    @cached_property
    def moments(self) -> list[Time]:
        """The dates and clock times, as opposed to labels."""
        return [time for time in self.times if time and time.number is None]

    @cached_property
    def zeros(self) -> list[bool]:
        return [bool(time and time.number == 0) for time in self.times]

    @cached_property
    def is_labelled(self) -> bool:
        return any(text[:1].isalpha() and text in self.meanings for text in self.texts)

    @cached_property
    def hour_labels(self) -> int:
        """How many spellings are such as H1."""
        return sum(bool(t and t.number is not None and t.length == 60) for t in self.times)

    @property
    def has_whole_hours(self) -> bool:
        """Whether it has ranges such as 00-01."""
        return any(map(whole_hours, self.meanings))

    @property
    def has_dates(self) -> bool:
        return any(time.day for time in self.moments)

    @property
    def has_clock_times(self) -> bool:
        return any(time.minute is not None for time in self.moments)

    @property
    def has_times_of_day(self) -> bool:
        """Whether the times differ by more than their dates, and the summer time in them."""
        minutes = {time.minute or 0 for time in self.moments}
        in_utc = all(time.zone for time in self.moments) and min(minutes, default=0) >= DAY - 180
        return len(minutes) > 1 + (in_utc and not any(minute % 60 for minute in minutes))

    @cached_property
    def marks_ends(self) -> bool:
        """Times that run up to 24:00, and not from 00:00, are the ends of their periods."""
        points = {time.minute for time in self.moments if time.length is None}
        return DAY in points and 0 not in points

    def rows_where(self, flags: list[bool]) -> Bools:
        """From a flag per spelling."""
        return np.array(flags, bool)[self.cells.codes]

    @property
    def given(self) -> Bools:
        return self.rows_where([not means_nothing(text) for text in self.texts])


def _readings(texts: list[str], month_first: bool) -> dict[str, Time]:
    return {text: time for text in texts if (time := parse(text, month_first))}


def _from_spreadsheet(cells: Cells) -> dict[str, Time] | None:
    size = len(cells.spellings)
    under = Readings.of(Cells(cells.spellings, np.arange(size), np.zeros(size, bool))).under
    values = np.fmin(under["."], under[","]).tolist()
    pairs = zip(cells.spellings.to_pylist(), values, strict=True)
    numbers = {text: value for text, value in pairs if not means_nothing(text)}
    times = from_spreadsheet(list(numbers.values()))
    return dict(zip(numbers, times, strict=True)) if times else None
