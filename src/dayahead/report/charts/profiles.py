"""Mean prices by time of day, over many days."""

from collections.abc import Sequence

import numpy as np

from dayahead.arrays import Bools, Floats, Ints, total_by
from dayahead.report.cases import Run
from dayahead.report.charts.periods import Periods


class Profile:
    """Days of different lengths meet by their clock times, and mixed period lengths by the hour."""

    def __init__(self, runs: Sequence[Run]) -> None:
        """`runs` has one run of each market."""
        days = [Periods.of_prices(run.prices) for run in runs]
        self._slots: list[Ints] = [np.arange(day.count) for day in days]
        # None if the markets' periods cannot be matched.
        self.periods: Periods | None = None
        if len(set(map(str, days))) == 1:
            self.periods = days[0]
        elif all(day.clock for day in days):
            minutes = {frozenset(time[3:] for time in day.clock) for day in days}
            clocks = [[t if len(minutes) == 1 else f"{t[:2]}:00" for t in d.clock] for d in days]
            times = sorted(set().union(*clocks))
            self.periods = Periods(len(times), times)
            self._slots = [np.searchsorted(times, clock) for clock in clocks]

    def mean(self, runs: Sequence[Run], zone: str = "") -> Floats:
        """Of these markets under some rule, in one zone or in all. NaN at times without a price."""
        size = self.periods.count if self.periods else 0
        total, count = np.zeros((2, size))
        for run, slots in zip(runs, self._slots, strict=True):
            chosen = in_zone(run, zone)
            slot = slots[run.prices["period"][chosen] - 1]
            total += total_by(slot, run.prices["price"][chosen], size)
            count += np.bincount(slot, minlength=size)
        return total / np.where(count, count, np.nan)


def in_zone(run: Run, zone: str) -> Bools:
    """The rows of a run's prices. No zone stands for all."""
    return (run.prices["zone"] == zone) | (not zone)
