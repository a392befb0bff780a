"""The `highs` engine: it solves the root relaxation once, and starts each search from it."""

from functools import cached_property

from dayahead.market.outcome import Allocation
from dayahead.solver.clock import Clock
from dayahead.solver.engine import Solution
from dayahead.solver.formulation import Formulation
from dayahead.solver.highs.root import Root
from dayahead.solver.highs.search import search


class HighsEngine:
    def __init__(self, formulation: Formulation, clock: Clock, threads: int = 1) -> None:
        self._formulation, self._clock, self._threads = formulation, clock, threads

    def relax(self, restricted: Formulation | None = None) -> Allocation:
        if restricted is None:
            return self.root.formulation.allocation(self.root.point)
        return restricted.allocation(Root.of(restricted, self.root.prices).point)

    def best_selection(self) -> Solution:
        return search(self.root, self._clock, self._threads, european=False)

    def best_european_selection(self) -> Solution:
        return search(self.root, self._clock, self._threads, european=True)

    @cached_property
    def root(self) -> Root:
        return Root.of(self._formulation)
