"""Answer how many MW of a node's convex curve lie between two prices, and what they cost.

The curve is the node's segments in merit order, all written as supply. Running sums over all nodes
answer many such questions at once. Volumes are MW, prices EUR/MWh, and costs EUR per hour.
"""

import numpy as np

from dayahead.arrays import Floats, Ints
from dayahead.solver.program import Program


class Curves:
    def __init__(self, program: Program) -> None:
        own = program.in_curve
        self._price, self._width = price, width = (
            -program.objective[own],
            program.polytope.upper[own],
        )
        own = own[program.first_segment :]
        self._node, self._rise = node, rise = program.segment_node[own], program.rise[own]
        self._prices, rank = np.unique(price, return_inverse=True)
        # One rising key for node and price, so that one binary search finds a segment.
        self._stride = len(self._prices) + 1
        self._key = node * self._stride + rank
        self._volume_before = np.concatenate([[0], np.cumsum(width)])
        self._cost_before = np.concatenate([[0], np.cumsum(width * (price + rise / 2))])
        self._has_slopes = rise.any()
        first_of_node = np.searchsorted(node, np.arange(program.nodes))
        self._volume_before_node = self._volume_before[first_of_node]
        # What differences of the running sums can be off by.
        self._volume_noise = 1e-6 + 1e-13 * self._volume_before[-1]
        self._cost_noise = 1e-6 + 1e-13 * float((np.abs(price) + rise) @ width)

    def depth(
        self, node: Ints, sold: Floats, price: Floats, level: Floats, side: int
    ) -> tuple[Floats, Floats]:
        """The MW that must move before `price` can pass `level`, and the surplus lost at `price`.

        `sold` is what the curve supplies now. `side` is 1 for a rise and -1 for a fall. Both
        results err on the low side, which keeps the inequality valid.
        """
        (here, cost_here), (there, cost_there) = (
            self._up_to(node, p, side) for p in (price, level)
        )
        volume = side * (there - self._volume_before_node[node] - sold)
        lost_surplus = cost_there - cost_here - price * (there - here)
        noise = self._cost_noise + np.abs(price) * self._volume_noise
        return volume - self._volume_noise, np.maximum(lost_surplus - noise, 0)

    def _up_to(self, node: Ints, price: Floats, side: int) -> tuple[Floats, Floats]:
        """The running volume and cost at a price. What lies at that very price counts in a rise."""
        rank = np.searchsorted(self._prices, price, "right" if side > 0 else "left")
        after = np.searchsorted(self._key, node * self._stride + rank)
        volume, cost = self._volume_before[after], self._cost_before[after]
        if self._has_slopes:
            # The last segment that starts below the price may end above it.
            last = after - 1
            rise = self._rise[last] * ((after > 0) & (self._node[last] == node))
            above = np.clip(rise + self._price[last] - price, 0, rise)
            unsold = self._width[last] * above / np.where(rise > 0, rise, 1)
            volume, cost = volume - unsold, cost - unsold * (price + above / 2)
        return volume, cost
