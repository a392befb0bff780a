"""Timestamps beside numbered periods: are they the times of delivery, or of something else?"""

from dataclasses import dataclass

import numpy as np

from dayahead.readers.periods.column import TimeColumn
from dayahead.readers.periods.times import DAY, PERIOD_MINUTES, Time

# How far Europe's clocks are ahead of UTC, at most.
_AHEAD = 180


@dataclass(frozen=True)
class Stamps:
    # Each distinct timestamp and period that a row has. Empty if they cannot be delivery times.
    pairs: list[tuple[Time, Time]]
    first_number: int

    @classmethod
    def of(cls, stamps: TimeColumn, periods: TimeColumn) -> "Stamps":
        on_quarters = all(
            time and time.day and not (time.minute or 0) % 15 for time in stamps.times
        )
        numbered = all(time and time.number is not None for time in periods.times)
        if not (on_quarters and numbered and stamps.has_times_of_day):
            return cls([], 1)
        size = len(periods.times)
        codes = np.unique(stamps.cells.codes.astype(np.int64) * size + periods.cells.codes).tolist()
        pairs = ((stamps.times[code // size], periods.times[code % size]) for code in codes)
        return cls([(a, b) for a, b in pairs if a and b], int(not any(periods.zeros)))

    @property
    def minutes(self) -> int | None:
        """The length with which each period starts at its timestamp."""
        fitting = (n for n in PERIOD_MINUTES[::-1] if all(self._fits(*p, n) for p in self.pairs))
        return next(fitting, None) if self.pairs else None

    @property
    def start_periods(self) -> bool:
        """The length may differ from day to day."""
        fits = (any(self._fits(*pair, n) for n in PERIOD_MINUTES) for pair in self.pairs)
        return bool(self.pairs) and all(fits)

    @property
    def divide_hours(self) -> bool:
        """Whether the periods are hours, and the timestamps are parts of them."""
        near = all(abs(self._gap(*pair, 60)) < _AHEAD for pair in self.pairs)
        parts = any((stamp.minute or 0) % 60 for stamp, _ in self.pairs)
        return near and parts and not self.start_periods

    def _gap(self, stamp: Time, period: Time, minutes: int) -> float:
        gap = (stamp.minute or 0) - minutes * period.period(self.first_number)
        return (gap + DAY / 2) % DAY - DAY / 2

    def _fits(self, stamp: Time, period: Time, minutes: int) -> bool:
        # The clock may be another than the market's, or change on a Sunday in March or October.
        may_change = stamp.day and stamp.day.month in (3, 10) and stamp.day.weekday() == 6
        gap = self._gap(stamp, period, minutes)
        return gap % 60 == 0 and abs(gap) <= (_AHEAD if stamp.zone else 60 if may_change else 0)
