"""The engine that solves the printed model."""

from dayahead.market.outcome import Allocation
from dayahead.solver.clock import Clock
from dayahead.solver.engine import WELFARE_TOLERANCE, Solution
from dayahead.solver.formulation import Formulation
from dayahead.solver.pyomo.master import MasterProblem, Point
from dayahead.solver.pyomo.search import Search, solve_relaxation
from dayahead.solver.pyomo.ties import earliest_of_ties


class PyomoEngine:
    def __init__(self, formulation: Formulation, clock: Clock, solver: str) -> None:
        """It builds a model of its own, and uses the formulation only to look for prices."""
        self._formulation, self._clock = formulation, clock
        self._master = MasterProblem(formulation.market, solver, clock)
        self._relaxation: Point | None = None

    def relax(self, restricted: Formulation | None = None) -> Allocation:
        if restricted is not None:
            return solve_relaxation(self._master, restricted.restriction).allocation
        self._relaxation = self._relaxation or solve_relaxation(self._master)
        return self._relaxation.allocation

    def best_selection(self) -> Solution:
        return self._search(european=False)

    def best_european_selection(self) -> Solution:
        return self._search(european=True)

    def _search(self, *, european: bool) -> Solution:
        self._master.drop_cuts()
        search = Search(self._master, self._formulation, self._clock, european=european)
        self._relaxation = search.relaxation
        best = search.run()
        proved = search.proved
        if proved:
            best = earliest_of_ties(search, best)
        undecided = search.by_prices.undecided
        bound = max(search.bound, best.welfare, undecided)
        self._clock.record(best.welfare, bound, final=True)
        proved &= undecided <= best.welfare + WELFARE_TOLERANCE
        return Solution(best.allocation, bound, proved)
