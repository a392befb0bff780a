"""A run's time limit, interrupt and trace."""

import math
from collections.abc import Callable
from time import perf_counter

from dayahead.market.outcome import Trace

# Called with seconds, welfare (NaN before the first valid outcome) and bound.
Progress = Callable[[float, float, float], None]


class Clock:
    _BOUND_INTERVAL = 0.2

    def __init__(self, limit: float = math.inf, progress: Progress | None = None) -> None:
        self.limit = limit
        self.interrupted = False
        self._progress = progress
        self._start = perf_counter()
        self._points: list[tuple[float, float, float]] = []

    def elapsed(self) -> float:
        return perf_counter() - self._start

    def remaining(self) -> float:
        return 0.0 if self.interrupted else max(self.limit - self.elapsed(), 0.0)

    def reserve(self, seconds: float) -> None:
        """Keep this much of the limit for the work that follows the search."""
        self.limit -= seconds

    def expired(self) -> bool:
        return self.remaining() == 0

    @property
    def stopped(self) -> str | None:
        """Why a search had to end early, if it had to."""
        if self.interrupted:
            return "interrupt"
        return "time_limit" if self.expired() else None

    def record(self, welfare: float, bound: float, *, final: bool = False) -> None:
        """Note the search's state. A bound that moves alone is noted a few times a second."""
        now = self.elapsed()
        if self._points and not final:
            then, known, _ = self._points[-1]
            improved = welfare > known or (math.isnan(known) and not math.isnan(welfare))
            if not improved and now - then < self._BOUND_INTERVAL:
                return
        self._points.append((now, welfare, bound))
        if self._progress:
            self._progress(now, welfare, bound)

    def trace(self) -> Trace:
        seconds, welfare, bound = ([point[k] for point in self._points] for k in range(3))
        return Trace.of(seconds=seconds, welfare=welfare, bound=bound)
