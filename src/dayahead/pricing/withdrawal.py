"""The local search for which minimum income bids to withdraw."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import product

import numpy as np

from dayahead.arrays import Bools, Floats
from dayahead.market import NONE
from dayahead.pricing.result import Pricing
from dayahead.solver.clock import Clock
from dayahead.solver.engine import WELFARE_TOLERANCE

# EUR. Less missing income than this is rounding.
SHORT = 1e-4
# Where many bids are short, one in so many is withdrawn in one go.
_ONE_IN = 4


@dataclass(frozen=True, eq=False)
class Trial:
    """The outcome of one choice of withdrawn bids. It is valid if no bid is short."""

    withdrawn: Bools
    welfare: float
    prices: Floats
    # Per bid, the EUR by which it misses its minimum income.
    shortfall: Floats
    pricing: Pricing | None = None

    @property
    def short(self) -> Bools:
        return self.shortfall > SHORT


@dataclass(frozen=True)
class Search:
    # None if the remaining bids cannot serve the fixed exchanges.
    evaluate: Callable[[Bools], Trial | None]
    # Per bid, the shortfall of its own best schedule at given prices.
    shortfall_at: Callable[[Floats], Floats]
    clock: Clock

    def improving_trials(self, withdrawn: Bools) -> Iterator[Trial]:
        """Valid trials, each at least as good as the last."""
        trial = self.made_valid(self.evaluate(withdrawn))
        while trial:
            yield trial
            trial = self._better_than(trial)

    def better_among_all(self, candidates: Bools, best: Trial | None) -> Iterator[Trial]:
        """Try every choice among `candidates`, for those that beat `best` and each other."""
        withdrawn = np.zeros_like(candidates)
        for choice in product((False, True), repeat=int(candidates.sum())):
            if self.clock.expired():
                return
            withdrawn[candidates] = choice
            trial = self.evaluate(withdrawn.copy())
            to_beat = best.welfare + WELFARE_TOLERANCE if best else -np.inf
            if trial and not trial.short.any() and trial.welfare > to_beat:
                yield (best := trial)

    def made_valid(self, trial: Trial | None, spared: int = NONE) -> Trial | None:
        """Withdraw the bids furthest short until none is; out of time, all short ones at once."""
        while trial and trial.short.any():
            withdrawn, short = trial.withdrawn, np.flatnonzero(trial.short)
            short = short[np.argsort(-trial.shortfall[short], kind="stable")]
            short = short[short != spared]
            many = len(short) if self.clock.expired() else len(short) // _ONE_IN
            choices = [*[short[:many]] * (many > 1), *short]
            masks = (withdrawn | np.isin(np.arange(len(withdrawn)), bids) for bids in choices)
            trial = next(filter(None, map(self.evaluate, masks)), None)
        return trial

    def _better_than(self, best: Trial) -> Trial | None:
        """Take a bid back, withdraw those that it leaves short, and refill."""
        crowded = []
        for bid, trial in self._with_one_back(best):
            if _as_good(trial, best):
                return trial
            crowded.append((bid, trial))
        # More than all that refilling may lose to ties, so the search cannot go round in circles.
        margin = WELFARE_TOLERANCE * len(best.withdrawn)
        for bid, trial in crowded:
            if not self.clock.expired() and (valid := self.made_valid(trial, bid)):
                valid = self._refilled(valid)
                if valid.welfare > best.welfare + margin:
                    return valid
        return None

    def _refilled(self, valid: Trial) -> Trial:
        """Take bids back for as long as that leaves nobody short."""
        while more := next((t for _, t in self._with_one_back(valid) if _as_good(t, valid)), None):
            valid = more
        return valid

    def _with_one_back(self, start: Trial) -> Iterator[tuple[int, Trial]]:
        """Trials with a withdrawn bid active again, the one with most income to spare first."""
        # Taking a bid back lowers prices, so one that is short at these has little hope.
        missing = self.shortfall_at(start.prices)
        hopeful = np.flatnonzero(start.withdrawn & (missing <= SHORT))
        for bid in hopeful[np.argsort(missing[hopeful], kind="stable")].tolist():
            if self.clock.expired():
                return
            if trial := self.evaluate(start.withdrawn & (np.arange(len(missing)) != bid)):
                yield bid, trial


def _as_good(trial: Trial, valid: Trial) -> bool:
    return not trial.short.any() and trial.welfare >= valid.welfare - WELFARE_TOLERANCE
