"""What settlement needs to know of a rule's decision."""

from dataclasses import dataclass
from typing import Protocol

from dayahead.arrays import Bools, Floats
from dayahead.market import Market
from dayahead.market.outcome import Allocation, Prices


class Ties(Protocol):
    """The dispatches that are as good as the chosen one. `per_ratio` is a weight per step."""

    def spread(self, per_ratio: Floats, bid: int) -> tuple[float, float]:
        """How far the sum of per_ratio x ratio over a bid's steps can fall and rise."""

    def reach(self, per_ratio: Floats) -> Floats:
        """Per bid, a quick upper limit on the size of `spread`."""


@dataclass(frozen=True, eq=False)
class Decision:
    # The market as the rule reads it: the same rows, with minimum income bids interpreted.
    market: Market
    allocation: Allocation
    prices: Prices
    ties: Ties | None = None
    # The optimum of the relaxation that set the prices, if one did.
    relaxation: Allocation | None = None
    # Whether that relaxation is the convex hull.
    exact_hull: bool | None = None
    # Bids that were held to their dispatch in that relaxation.
    capped: Bools | None = None
    # Bids that would refuse their best self-schedule, so cannot be paradoxically rejected.
    unwilling: Bools | None = None
