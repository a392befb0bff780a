"""Answer how many MW of a node's convex curve lie between two prices, and what they cost.

The curve is the node's segments in merit order, all written as supply. Running sums over all nodes
answer many such questions at once. Volumes are MW, prices EUR/MWh, and costs EUR per hour.
"""

import numpy as np

from dayahead.arrays import Floats, Ints
from dayahead.solver.program import Program


class Curves:
    def __init__(self, program: Program) -> None:
        first = program.first_segment
        price, width = -program.objective[first:], program.polytope.upper[first:]
        self._prices, rank = np.unique(price, return_inverse=True)
        # One rising key for node and price, so that one binary search finds a segment.
        self._stride = len(self._prices) + 1
        self._key = program.segment_node * self._stride + rank
        self._volume_before = np.concatenate([[0], np.cumsum(width)])
        self._cost_before = np.concatenate([[0], np.cumsum(width * price)])
        first_of_node = np.searchsorted(program.segment_node, np.arange(program.nodes))
        self._volume_before_node = self._volume_before[first_of_node]
        # What differences of the running sums can be off by.
        self._volume_noise = 1e-6 + 1e-13 * self._volume_before[-1]
        self._cost_noise = 1e-6 + 1e-13 * float(np.abs(price) @ width)

    def depth(
        self, node: Ints, sold: Floats, price: Floats, level: Floats, side: int
    ) -> tuple[Floats, Floats]:
        """The MW that must move before `price` can pass `level`, and the surplus lost at `price`.

        `sold` is what the curve supplies now. `side` is 1 for a rise and -1 for a fall. Both
        results err on the low side, which keeps the inequality valid.
        """
        here, there = self._segment_at(node, price, side), self._segment_at(node, level, side)
        volume = side * (self._volume_before[there] - self._volume_before_node[node] - sold)
        moved = self._volume_before[there] - self._volume_before[here]
        lost_surplus = self._cost_before[there] - self._cost_before[here] - price * moved
        noise = self._cost_noise + np.abs(price) * self._volume_noise
        return volume - self._volume_noise, np.maximum(lost_surplus - noise, 0)

    def _segment_at(self, node: Ints, price: Floats, side: int) -> Ints:
        """The node's first segment above the price for a rise, and at or above it for a fall."""
        rank = np.searchsorted(self._prices, price, "right" if side > 0 else "left")
        return np.searchsorted(self._key, node * self._stride + rank)
