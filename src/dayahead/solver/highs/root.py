"""The solved relaxation, which every search on a market starts from. Values are EUR per hour."""

from dataclasses import dataclass
from functools import cached_property
from time import perf_counter

import numpy as np

from dayahead.arrays import Floats, Ints
from dayahead.errors import InfeasibleError
from dayahead.solver.formulation import Formulation
from dayahead.solver.highs.implications import Implications
from dayahead.solver.highs.merit_order import merit_order_prices
from dayahead.solver.highs.symmetry import identical_bids
from dayahead.solver.highs.window import WindowLP


@dataclass(frozen=True, eq=False)
class Root:
    formulation: Formulation
    lp: WindowLP
    value: float
    point: Floats
    prices: Floats
    reduced_costs: Floats
    # The time that the LP took.
    seconds: float

    @classmethod
    def of(cls, formulation: Formulation, prices: Floats | None = None) -> "Root":
        """`prices` are a guess, which saves solves if it is good."""
        start, program = perf_counter(), formulation.program
        lp = WindowLP(program, merit_order_prices(formulation.market) if prices is None else prices)
        whole, bids = program.polytope, program.bids
        value = lp.solve_precisely(whole.lower[:bids], whole.upper[:bids])
        if value == -np.inf:
            raise InfeasibleError("The bids and the network cannot serve the fixed exchanges.")
        solution = lp.point(), lp.prices(), lp.reduced_costs()
        return cls(formulation, lp, value, *solution, perf_counter() - start)

    @cached_property
    def identical(self) -> list[Ints]:
        """Sets of bids that differ in nothing but their place in the input."""
        return identical_bids(self.formulation.market)

    @cached_property
    def implications(self) -> Implications:
        return Implications(self.formulation)
