"""Solve the master, test its selection, cut, and solve again.

1. The master problem is the model with the cuts so far, and its value is the bound. For the welfare
   optimum, the loop ends here.
2. The selection has European prices exactly when letting its accepted bids shrink gains nothing.
   It is then optimal.
3. Otherwise a Benders cut removes it, with its supersets where that is valid.

The loop has no valid European outcome until its last round, so a dive supplies one if time is up.
"""

import math
from time import perf_counter

import numpy as np

from dayahead.arrays import Bools
from dayahead.errors import InfeasibleError, NoSolutionError
from dayahead.market import NONE
from dayahead.solver.clock import Clock
from dayahead.solver.engine import WELFARE_TOLERANCE, is_clear_gain
from dayahead.solver.european import PriceTest, shrinking_decides
from dayahead.solver.formulation import Formulation, Restriction
from dayahead.solver.pyomo.master import MasterProblem, Point

# The time kept back from the master for the fallback, in solves of the relaxation.
_RESERVED_SOLVES = 4


class Search:
    """One search of a program, for the welfare optimum or for the European one."""

    def __init__(
        self, master: MasterProblem, formulation: Formulation, clock: Clock, *, european: bool
    ) -> None:
        self._formulation, self.by_prices = formulation, PriceTest(formulation)
        self.master, self.clock, self.european = master, clock, european
        self.everything = np.ones(len(master.always_on), bool)
        started = perf_counter()
        self.relaxation = solve_relaxation(master)
        self.duals = master.balance_duals()
        self._reserve = _RESERVED_SOLVES * (perf_counter() - started)
        self.bound = self.relaxation.welfare
        self.best: Point | None = None

    @property
    def proved(self) -> bool:
        return self.best is not None and self.bound - self.best.welfare <= WELFARE_TOLERANCE

    def run(self) -> Point:
        """The best valid point, with `bound` as tight as the time allows."""
        self._record()
        while not self.proved and (seconds := self._master_seconds()):
            selection, bound = self.master.solve_mip(
                self.master.always_on, self.everything, seconds
            )
            self.bound = min(self.bound, max(bound, self.best.welfare if self.best else -math.inf))
            if selection is None:
                break
            point = self.examine(selection)
            self._offer(point)
            if point and not self.proved:
                if math.isinf(bound):
                    break
                # The master gained from its integrality tolerance, or ran out of time.
                self._exclude(selection)
        if max(self.bound, self.by_prices.undecided) == -math.inf:
            raise InfeasibleError(
                "no selection of bids serves the fixed exchanges"
                + (" at prices at which no accepted bid loses" if self.european else "")
            )
        if not self.proved:
            if not self._master_seconds():
                # The limit has ended the search, even if the fallback leaves some of its reserve.
                self.clock.reserve(self._reserve)
            self._offer(self._dive())
        if self.best is None:
            raise NoSolutionError("the search stopped before it found a valid outcome")
        self.bound = max(self.bound, self.best.welfare)
        return self.best

    def examine(self, selection: Bools) -> Point | None:
        """The selection's dispatch if the rule admits it. Otherwise cut it off."""
        point = self.master.fixed(selection)
        if point and not self.european:
            return point
        if point and (shrunk := self.master.european_test(selection)):
            gains = is_clear_gain(shrunk.welfare - point.welfare, point.welfare)
            if not (gains and shrinking_decides(self.master.market.bids, selection)):
                x = self._formulation.point(point.allocation)
                if self.by_prices.passes(x, point.welfare):
                    return point
            elif is_clear_gain(shrunk.welfare - self.bound, point.welfare):
                self._exclude_supersets(selection, shrunk)
                return None
        self._exclude(selection)
        return None

    def reaching(self, welfare: float, on: Bools, allowed: Bools, one_of: Bools) -> Point | None:
        """A valid point with at least this welfare that accepts all of `on` and one of `one_of`."""
        while seconds := self.clock.remaining():
            selection, bound = self.master.solve_mip(on, allowed, seconds, one_of)
            if selection is None or bound < welfare:
                break
            if point := self.examine(selection):
                return point if point.welfare >= welfare else None
        return None

    def _exclude(self, selection: Bools) -> None:
        self.master.require_change(accept=~selection, reject=selection)

    def _exclude_supersets(self, selection: Bools, shrunk: Point) -> None:
        """The cut of Madani and Van Vyve, on the bids that the test's optimum uses.

        A valid selection with all those bids would be worth at least that optimum, which is above
        the bound. Only another member of one of their groups could take that optimum away.
        """
        group = self.master.group
        rivals = (group != NONE) & np.isin(group, group[shrunk.used]) & ~selection
        self.master.require_change(accept=rivals, reject=shrunk.used & ~self.master.always_on)

    def _dive(self) -> Point | None:
        """Reject the bids that the relaxation splits until it splits none: then none loses."""
        market = self.master.market
        steps, allowed = market.steps, self.everything.copy()
        point: Point | None = self.relaxation
        while point:
            split = (market.bids.fixed_cost > 0) & (point.allocation.commitment < 1 - 1e-9)
            split[steps.bid[point.allocation.ratio < steps.min_ratio - 1e-9]] = True
            split &= point.used
            if not split.any():
                return self.examine(point.used | self.master.always_on)
            allowed &= ~split
            point = self.master.relaxed(allowed)
        return None

    def _master_seconds(self) -> float:
        return max(self.clock.remaining() - self._reserve, 0.0)

    def _offer(self, point: Point | None) -> None:
        if point and (self.best is None or point.welfare > self.best.welfare):
            self.best = point
        self._record()

    def _record(self) -> None:
        welfare = self.best.welfare if self.best else math.nan
        self.clock.record(welfare, max(self.bound, welfare))


def solve_relaxation(master: MasterProblem, restriction: Restriction | None = None) -> Point:
    everything = np.ones(len(master.always_on), bool)
    point = master.restricted(restriction) if restriction else master.relaxed(everything)
    if point is None:
        raise InfeasibleError("the bids and the network cannot serve the fixed exchanges")
    return point
