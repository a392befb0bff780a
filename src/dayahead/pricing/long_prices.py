"""Aims for prices where long steps bound only the mean over their periods.

A *stretch* is a run of periods in which no long step of any zone starts or ends, such as an hour.
A price that its own steps leave open aims as its zone's mean price over the stretch would. So with
only hourly orders, an hour's quarters get the hourly market's price, although their intervals show
that they could lie far apart.
"""

from dataclasses import replace

import numpy as np

from dayahead.arrays import Bools, Floats, Ints, total_by
from dayahead.lp.polytope import Polytope, rows_only
from dayahead.lp.sparse import Entries
from dayahead.market import Market


class Stretches:
    def __init__(self, market: Market, own: Floats) -> None:
        """`own` has the low and the high end of the prices that each product's steps allow."""
        self._products = products = market.products
        nodes, period = market.nodes, products.node % market.periods
        self._own, is_later = own, np.diff(products.long, prepend=-1) == 0
        is_covered, is_edge = np.zeros((2, market.periods + 1), bool)
        is_covered[period] = True
        is_edge[period[~is_later]] = is_edge[period[~is_later] + products.duration] = True
        covered, starts = (np.tile(a[:-1], len(market.zones)) for a in (is_covered, is_edge))
        # Per node of a stretch, its number.
        self._nodes, self._number = np.flatnonzero(covered), np.cumsum(starts[covered]) - 1
        self.count = int(starts[covered].sum())
        self._follows: Bools = covered & np.isinf(own[:, :nodes]).any(axis=0)

    def with_means(self, duals: Polytope) -> Polytope:
        """With a variable for each stretch's mean price, right after the nodes' prices."""
        if not self.count:
            return duals
        nodes, means, matrix = self._products.nodes, np.arange(self.count), duals.matrix
        length = total_by(self._number, np.ones(len(self._number)), self.count)
        shifted = replace(
            duals,
            lower=np.insert(duals.lower, nodes, np.full(self.count, -np.inf)),
            upper=np.insert(duals.upper, nodes, np.full(self.count, np.inf)),
            matrix=replace(matrix, col=matrix.col + self.count * (matrix.col >= nodes)),
        )
        rows = Entries.concat(
            Entries(self._number, self._nodes, 1 / length[self._number]),
            Entries.of(means, nodes + means, -1),
        )
        return shifted.extended(rows_only(rows, np.zeros(self.count), 0.0))

    def guides(self) -> Ints:
        """Per node, the variable of `with_means` whose interval stands for its open ends."""
        guide = np.arange(nodes := self._products.nodes)
        guide[self._nodes] = nodes + self._number
        return np.where(self._follows, guide, np.arange(nodes))

    def allowed(self) -> Floats:
        """Per node, the interval of its own steps. If that is open, the long steps narrow it."""
        products, own = self._products, self._own[:, : self._products.nodes]
        joint, long = own.copy(), self._own[:, products.nodes + products.long]
        np.maximum.at(joint[0], products.node, long[0])
        np.minimum.at(joint[1], products.node, long[1])
        return np.where(self._follows, joint.clip(*own), own)
