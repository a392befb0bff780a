"""The welfare problem as one compact program.

A step is its minimum, carried by the commitment, plus a *remainder*. A remainder is written as
supply on both sides: buyers start fully served and sell back what they do not take. Remainders
that differ only in size are merged into one *segment*. The objective is in EUR per hour, so that
the duals of the balance rows are prices in EUR/MWh.

Interpolated steps give segments whose price rises along their width, which makes the objective
quadratic. Long steps trade at nodes of their own: here, every product of the market is a node.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from dayahead.arrays import Bools, Floats, Ints, positions
from dayahead.lp.polytope import Polytope

FREE = -1


@dataclass(frozen=True, eq=False)
class Program:
    """Maximise constant + objective . x, less what rising prices add to costs, over the polytope.

    Columns: commitments, block remainders, the network, storage, the delivery of long products,
    then segments by node and price.
    Rows: the balance of each node, groups, links, those of the network and of storage, then ramps.
    """

    polytope: Polytope
    objective: Floats
    constant: float
    # Per column the commitment that scales its upper bound, or -1.
    owner: Ints
    bids: int
    nodes: int
    segment_node: Ints
    # Per segment the EUR/MWh by which its price rises from its start to its end.
    rise: Floats
    # Per ramp row a number that the rows of one bid share.
    ramp_set: Ints

    @property
    def first_segment(self) -> int:
        return len(self.objective) - len(self.segment_node)

    @property
    def first_ramp(self) -> int:
        return len(self.polytope.row_lower) - len(self.ramp_set)

    @cached_property
    def size(self) -> Floats:
        """Per column the most MW that a unit of it moves at one node, and at least 1."""
        matrix = self.polytope.matrix
        in_balance = matrix.take((matrix.col < self.first_segment) & (matrix.row < self.nodes))
        size = np.ones(len(self.objective))
        np.maximum.at(size, in_balance.col, np.abs(in_balance.value))
        owned = np.flatnonzero(self.owner >= 0)
        np.maximum.at(size, self.owner[owned], self.polytope.upper[owned] * size[owned])
        return size

    @cached_property
    def bid(self) -> Ints:
        """Per column the bid whose commitment or remainder it is, or -1."""
        return np.append(np.arange(self.bids), self.owner[self.bids :])

    @cached_property
    def in_curve(self) -> Bools:
        """Per column, whether it is a segment that neither a commitment nor a ramp limits."""
        matrix = self.polytope.matrix
        in_curve = (self.owner < 0) & (np.arange(len(self.owner)) >= self.first_segment)
        in_curve[matrix.col[matrix.row >= self.nodes]] = False
        return in_curve

    def segment_prices(self, x: Floats) -> Floats:
        """The price of each segment's next MW."""
        first = self.first_segment
        price = -self.objective[first:]
        if self.rise.any():
            price = price + self.rise * x[first:] / self.polytope.upper[first:]
        return price

    def per_column(self, per_bid: Floats | Ints, otherwise: float = 1.0) -> Floats:
        """For each column its owner's value."""
        return np.append(per_bid, otherwise)[self.owner]

    def kept_columns(self, state: Ints) -> Bools:
        kept = self.per_column(state) != 0
        kept[: self.bids] = state == FREE
        return kept

    def with_fixed(self, state: Ints) -> "Program":
        """The smaller program in which the bids whose state is 0 or 1 are constants."""
        whole, kept = self.polytope, self.kept_columns(state)
        on = np.zeros(len(kept))
        on[: self.bids] = state == 1
        served = whole.matrix.times(on, len(whole.row_lower))
        return Program(
            Polytope(
                whole.lower[kept],
                whole.upper[kept],
                whole.matrix.of_columns(np.flatnonzero(kept), len(kept)),
                whole.row_lower - served,
                whole.row_upper - served,
            ),
            self.objective[kept],
            self.constant + float(self.objective[: self.bids] @ on[: self.bids]),
            np.append(positions(kept[: self.bids]), -1)[self.owner[kept]],
            int((state == FREE).sum()),
            self.nodes,
            self.segment_node[kept[self.first_segment :]],
            self.rise[kept[self.first_segment :]],
            self.ramp_set,
        )
