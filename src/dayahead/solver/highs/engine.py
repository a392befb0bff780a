"""The `highs` engine: it solves the root relaxation once, and starts each search from it."""

from functools import cached_property

import numpy as np

from dayahead.errors import InfeasibleError
from dayahead.market.outcome import Allocation
from dayahead.solver.clock import Clock
from dayahead.solver.engine import Solution
from dayahead.solver.formulation import Formulation
from dayahead.solver.highs.core import Root
from dayahead.solver.highs.merit_order import merit_order_prices
from dayahead.solver.highs.search import search
from dayahead.solver.highs.symmetry import identical_bids
from dayahead.solver.highs.window import WindowLP


class HighsEngine:
    def __init__(self, formulation: Formulation, clock: Clock, threads: int = 1) -> None:
        self._formulation, self._clock, self._threads = formulation, clock, threads

    def relax(self, restricted: Formulation | None = None) -> Allocation:
        if restricted is None:
            return self.root.formulation.allocation(self.root.point)
        lp = WindowLP(restricted.program, self.root.prices)
        _solve_relaxation(lp)
        return restricted.allocation(lp.point())

    def best_selection(self) -> Solution:
        return search(self.root, self._clock, self._threads, european=False)

    def best_european_selection(self) -> Solution:
        return search(self.root, self._clock, self._threads, european=True)

    @cached_property
    def root(self) -> Root:
        formulation = self._formulation
        lp = WindowLP(formulation.program, merit_order_prices(formulation.market))
        value = _solve_relaxation(lp)
        costs, identical = lp.reduced_costs(), identical_bids(formulation.market)
        seconds = self._clock.elapsed()
        return Root(formulation, lp, value, lp.point(), lp.prices(), costs, identical, seconds)


def _solve_relaxation(lp: WindowLP) -> float:
    whole, bids = lp.program.polytope, lp.program.bids
    value = lp.solve_precisely(whole.lower[:bids], whole.upper[:bids])
    if value == -np.inf:
        raise InfeasibleError("The bids and the network cannot serve the fixed exchanges.")
    return value
