"""The core's program as a whole, for the methods that cannot use a growing window.

The nodes' convex curves are kept apart, as vertices, and all else is one polytope. Its balance rows
lack the volume that the curves supply beyond the root's. Prices, like the objective, are measured
from the root's prices, which keeps the numbers small. Values are EUR per hour.
"""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from dayahead.arrays import Bools, Floats, Ints, positions, total_by
from dayahead.lp.polytope import Polytope, rows_only
from dayahead.lp.sparse import Entries
from dayahead.solver.highs.open_nodes import State
from dayahead.solver.highs.root import Root
from dayahead.solver.highs.vertices import Segments, Vertices, vertices
from dayahead.solver.program import FREE

# EUR per hour, and EUR/MWh: room for rounding in a gap, and in a margin.
_GAP_NOISE, _PRICE_NOISE = 0.01, 1e-6


@dataclass(frozen=True, eq=False)
class CentredProgram:
    """Rows keep their positions in the whole program. The first columns are the `bids`."""

    bids: Ints
    nodes: int
    polytope: Polytope
    objective: Floats
    constant: float
    vertices: Vertices
    # Per column: as in `Program`, and its position there.
    owner: Ints
    size: Floats
    source: Ints
    # A segment that is not part of a curve, since a commitment or a ramp limits it.
    is_step: Bools

    @classmethod
    def of(cls, root: Root, fixed: State, cutoff: float) -> Self:
        """It holds every selection that agrees with `fixed` and is worth at least `cutoff`."""
        whole, prices = root.formulation.program, root.prices
        program = whole.with_fixed(fixed.astype(int))
        polytope, nodes = program.polytope, program.nodes
        in_curve = program.in_curve
        own = in_curve[program.first_segment :]
        node, rise = program.segment_node[own], program.rise[own]
        price = -program.objective[in_curve] - prices[node]
        segments = Segments(node, price, rise, polytope.upper[in_curve])
        sold = segments.sold()
        surplus = -(sold * (price + rise * sold / segments.width / 2)).sum()

        rest = np.flatnonzero(~in_curve)
        matrix = polytope.matrix.of_columns(rest, len(in_curve))
        paid = matrix.take(matrix.row < nodes).transposed().times(prices, len(rest))
        supply = total_by(node, sold, len(polytope.row_lower))
        rows = polytope.row_lower + supply, polytope.row_upper + supply
        return cls(
            np.flatnonzero(fixed == FREE),
            nodes,
            Polytope(polytope.lower[rest], polytope.upper[rest], matrix, *rows),
            program.objective[rest] - paid,
            float(program.constant + surplus + (prices * polytope.row_upper[:nodes]).sum()),
            vertices(segments, nodes, root.value - cutoff + _GAP_NOISE + 1e-13 * abs(root.value)),
            program.owner[rest],
            program.size[rest],
            np.flatnonzero(whole.kept_columns(fixed.astype(int)))[rest],
            rest >= program.first_segment,
        )._without_settled_remainders()

    @property
    def balance(self) -> Entries:
        return self.polytope.matrix.take(self.polytope.matrix.row < self.nodes)

    def price_range(self) -> tuple[Floats, Floats]:
        starts = self.vertices.starts(self.nodes)
        return self.vertices.price[starts[:-1]], self.vertices.price[starts[1:] - 1]

    def scaled_by_owners(self) -> Polytope:
        """With a row for each column that has an owner: column <= its bound x the commitment."""
        owned = np.flatnonzero(self.owner >= 0)
        row, size = np.arange(len(owned)), self.size[owned]
        entries = Entries.concat(
            Entries(row, owned, size),
            Entries(row, self.owner[owned], -size * self.polytope.upper[owned]),
        )
        return self.polytope.extended(rows_only(entries, -np.inf, np.zeros(len(owned))))

    def _without_settled_remainders(self) -> Self:
        """A remainder that is in the money at all possible prices joins its commitment.

        One that is out of it at all of them is dropped. Ramps, links and groups could hold either.
        """
        polytope, matrix = self.polytope, self.polytope.matrix
        is_plain: Bools = self.owner >= 0
        is_plain[matrix.col[matrix.row >= self.nodes]] = False
        low, high = self.price_range()
        noise = _PRICE_NOISE * self.size
        full = is_plain & (best_margins(self.objective, self.balance, high, low) > noise)
        empty = is_plain & (best_margins(self.objective, self.balance, low, high) < -noise)
        kept = ~(full | empty)
        target = positions(kept)[np.where(full, self.owner, np.arange(len(kept)))]
        weight = np.where(full, polytope.upper, kept)
        matrix = matrix.take(~empty[matrix.col])
        matrix = Entries(matrix.row, target[matrix.col], matrix.value * weight[matrix.col]).merged()
        lower, upper = polytope.lower[kept], polytope.upper[kept]
        return replace(
            self,
            polytope=replace(polytope, lower=lower, upper=upper, matrix=matrix),
            objective=total_by(target[~empty], (self.objective * weight)[~empty], len(lower)),
            owner=self.owner[kept],
            size=self.size[kept],
            source=self.source[kept],
            is_step=self.is_step[kept],
        )


def best_margins(objective: Floats, balance: Entries, low: Floats, high: Floats) -> Floats:
    """What a unit of each column earns if it buys at the `low` prices and sells at the `high`."""
    price = np.where(balance.value > 0, low[balance.row], high[balance.row])
    return objective - total_by(balance.col, balance.value * price, len(objective))
