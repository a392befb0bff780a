"""What the rules ask of an engine.

Engines find quantities only. Prices and ties between dispatches are settled afterwards, in one
way for both, from the optimality conditions of the quantities that they return.
"""

from dataclasses import dataclass
from typing import Protocol

from dayahead.market.outcome import Allocation
from dayahead.solver.formulation import Formulation

# EUR. Selections this close in welfare are tied, and a search ends this close to its bound.
WELFARE_TOLERANCE = 1e-3


def is_clear_gain(gain: float, welfare: float) -> bool:
    """Whether a gain is more than two programs can differ by in rounding the same welfare."""
    return gain > 0.01 + 1e-13 * abs(welfare)


@dataclass(frozen=True)
class Solution:
    """A selection of bids, with a dispatch that is optimal for it."""

    allocation: Allocation
    bound: float
    proved: bool


class Engine(Protocol):
    """Solves one market without MIN_INCOME bids.

    Among tied selections the searches return the one that accepts the earliest bids: the greatest
    commitment vector in lexicographic order. They raise InfeasibleError or NoSolutionError.
    """

    def relax(self, restricted: Formulation | None = None) -> Allocation:
        """An optimal vertex with commitments free in [0, 1], of the market or a restriction."""

    def best_selection(self) -> Solution:
        """The welfare optimum."""

    def best_european_selection(self) -> Solution:
        """The welfare optimum among selections that have prices at which no accepted bid loses."""
