"""What steps trade. A *product* is a node, or a run of one zone's periods that long steps span.

The nodes come first. The price of a longer product is the mean of its nodes' prices.
"""

import numpy as np

from dayahead.arrays import Floats, Ints, repeats, total_by
from dayahead.market.tables import Steps


def long_steps(steps: Steps) -> Steps:
    """From a row per step, with its first period, to a row per step and period."""
    row, elapsed = repeats(steps.duration)
    return steps.take(row).having(period=steps.period[row] + elapsed, elapsed=elapsed)


class Products:
    def __init__(self, step_node: Ints, steps: Steps, nodes: int) -> None:
        self.nodes, self.of_step = nodes, step_node
        long = np.flatnonzero(steps.duration > 1)
        start = step_node[long] - steps.elapsed[long]
        keys, product = np.unique(steps.duration[long] * nodes + start, return_inverse=True)
        # Per long product, shortest first.
        self.duration, first_node = np.divmod(keys, max(nodes, 1))
        # An entry for each long product and each of its nodes.
        self.long, elapsed = repeats(self.duration)
        self.node = first_node[self.long] + elapsed
        if len(long):
            self.of_step = step_node.copy()
            self.of_step[long] = nodes + product

    def __len__(self) -> int:
        return self.nodes + len(self.duration)

    def prices(self, of_nodes: Floats) -> Floats:
        total = total_by(self.long, of_nodes[self.node], len(self.duration))
        return np.concatenate([of_nodes[: self.nodes], total / self.duration])

    def step_prices(self, of_nodes: Floats) -> Floats:
        """Per step, the price by which it is accepted or rejected."""
        return self.prices(of_nodes)[self.of_step]
