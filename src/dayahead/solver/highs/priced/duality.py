"""Cuts that tie the priced LP's prices to its flows, on any network.

An *area* is a set of nodes that lines, storage or long steps join. At supporting prices, strong
duality holds in each: what the bids pay is what the curves receive plus what the network earns.
The last two are linear in the vertices' weights and in the duals. A node's *payment*, its price
times the bids' net demand, is not. It is a variable, which these cuts bound from above.

For a share f in [0, 1] and any level L, price x f <= L x f + max(price - L, 0). The best L is the
price that the LP's mix exceeds with probability f. If every share is 0 or 1, the cuts are exact.
"""

import numpy as np

from dayahead.arrays import Bools, Floats, components, positions, total_by
from dayahead.lp.certified import Optimum
from dayahead.lp.sparse import Entries
from dayahead.solver.formulation import Formulation
from dayahead.solver.highs.priced.model import PricedModel

# The share of a bid's distance from the money by which its level lies beyond the present prices.
# A cut then still holds tight after the prices have moved.
_BEYOND = 0.5
# EUR per hour. A cut that is broken by less is left out.
_SMALL = 1e-4


class Duality:
    def __init__(self, model: PricedModel, formulation: Formulation) -> None:
        """Adds the payments and each area's row to the model."""
        self._model, program, primal = model, model.program, model.primal
        nodes, rows = program.nodes, len(primal.row_lower)
        first, end = formulation.network_columns.start, formulation.program.first_segment
        carries = (first <= program.source) & (program.source < end)
        network = primal.matrix.take(carries[primal.matrix.col])
        label = components(rows + len(carries), network.row, rows + network.col)
        leaders = np.unique(label[:nodes])
        area = np.where(label < nodes, np.searchsorted(leaders, label), -1)
        # Per row, and per column of the network. Others have -1.
        self.row_area, self.column_area, self.areas = area[:rows], area[rows:], len(leaders)
        self.node_area = area[:nodes]
        # Per area. A node on its own needs no cuts: its curve is exact enough.
        self.is_joined = np.isin(np.arange(self.areas), self.column_area)
        # Nodes x columns: all demand that is not the network's.
        self.trades = program.balance.take(~carries[program.balance.col])
        self._volume = self.trades.column_norms(len(carries))
        self._starts = program.vertices.starts(nodes)
        self._add_rows(network)

    def _add_rows(self, network: Entries) -> None:
        model, builder, primal = self._model, self._model.builder, self._model.primal
        vertices, pairs = model.program.vertices, model.pairs
        self.rows = builder.rows(-np.inf, np.zeros(self.areas))

        def put(area: np.ndarray, column: np.ndarray, value: Floats) -> None:
            inside = np.append(self.is_joined, False)[area]
            builder.put(self.rows[area[inside]], column[inside], value[inside])

        self._payments = builder.columns(np.full(len(self.node_area), -np.inf), np.inf)
        put(self.node_area, self._payments, -np.ones(len(self._payments)))
        received = model.vertex_price * vertices.volume - vertices.sag
        put(self.node_area[vertices.node], model.weights, received)
        # The dual objective of the network, less its primal one.
        is_fixed = primal.lower == primal.upper
        limit = primal.row_upper - network.times(
            np.where(is_fixed, primal.lower, 0), len(model.duals)
        )
        put(np.where(model.duals >= 0, self.row_area, -1), model.duals, limit)
        own = ~pairs.is_row
        bound = np.where(pairs.is_upper, 1, -1) * pairs.bound * pairs.weight
        put(self.column_area[pairs.place[own]], pairs.dual[own], bound[own])
        put(self.column_area, np.arange(len(is_fixed)), -model.program.objective * ~is_fixed)

    def cuts(
        self, optimum: Optimum, free: Bools, areas: Bools, least: float
    ) -> tuple[Entries, Floats] | None:
        """For those of the `areas` whose strong duality is broken by more than `least`."""
        if not (areas := areas & self.is_joined).any():
            return None
        model, trades, x = self._model, self.trades, optimum.values
        vertices, nodes = model.program.vertices, model.program.nodes
        # A buyer's share is the part that it takes, and a seller's the part that it withholds.
        width, buys = model.primal.upper[trades.col], trades.value > 0
        volume, taken = np.abs(trades.value) * width, np.clip(x[trades.col] / width, 0, 1)
        share = np.where(buys, taken, 1 - taken)
        level = self._levels(optimum, free, share)

        # Per vertex, the sum of volume x max(price - level, 0), less the part that is linear.
        is_ray, is_low = vertices.is_ray, share > 0.5
        place = np.searchsorted(_keys(vertices.node, vertices.price), _keys(trades.row, level))
        passed = place < self._starts[trades.row + 1]

        def up_to_each_vertex(values: Floats) -> Floats:
            running = np.cumsum(total_by(place[passed], values[passed], len(vertices)))
            before = np.append(0, running)[self._starts[:-1]] + total_by(
                trades.row, values * is_low, nodes
            )
            return running - before[vertices.node]

        slope, offset = up_to_each_vertex(volume), up_to_each_vertex(volume * level)
        bent = np.where(np.abs(slope) > 1e-7, slope * model.vertex_price - offset * ~is_ray, 0)
        signed = volume * (is_low * 1.0 - ~buys)
        row = np.arange(nodes)
        cuts = Entries.concat(
            Entries.of(row, self._payments, 1),
            Entries(row, model.prices, -total_by(trades.row, signed, nodes)),
            Entries(trades.row, trades.col, -trades.value * level),
            Entries(vertices.node, model.weights, -bent),
        )
        upper = -total_by(trades.row, signed * level, nodes)

        excess = cuts.times(x, nodes) - upper
        rows = x[len(optimum.reduced_costs) + self.rows]
        areas &= total_by(self.node_area, excess, self.areas) + rows > least
        added = areas[self.node_area] & (excess > _SMALL)
        if not added.any():
            return None
        cuts = cuts.take(added[cuts.row] & (np.abs(cuts.value) > 1e-9))
        return Entries(positions(added)[cuts.row], cuts.col, cuts.value), upper[added]

    def _levels(self, optimum: Optimum, free: Bools, share: Floats) -> Floats:
        model, trades, program = self._model, self.trades, self._model.program
        vertices, weights = program.vertices, optimum.values[model.weights]
        used = np.flatnonzero((weights > 1e-9) & ~vertices.is_ray)
        starts = np.searchsorted(vertices.node[used], np.arange(program.nodes + 1))
        # Each node's weights add up to 1.
        place = np.searchsorted(np.cumsum(weights[used]), trades.row + 1 - share)
        level = vertices.price[used[place.clip(starts[trades.row], starts[trades.row + 1] - 1)]]

        count, prices = len(free), optimum.values[model.prices]
        margin = program.objective - trades.transposed().times(prices, len(self._volume))
        margin[:count] = np.where(free, optimum.reduced_costs[:count], np.inf)
        distance = _BEYOND * np.abs(margin) / np.maximum(self._volume, 1e-9)
        distance = np.minimum(distance, np.append(distance[:count], np.inf)[program.owner])
        level += np.where(share < 1e-9, distance[trades.col], 0)
        level -= np.where(share > 1 - 1e-9, distance[trades.col], 0)
        # Rays lie at the ends of a chain, and beside them its most extreme vertices.
        first, last = self._starts[:-1], self._starts[1:] - 1
        ends = first + vertices.is_ray[first], last - vertices.is_ray[last]
        return level.clip(*(vertices.price[end][trades.row] for end in ends))


def _keys(node: np.ndarray, price: Floats) -> np.ndarray:
    """Complex numbers sort by their real part first, and so keep both keys exact."""
    keys = node.astype(complex)
    keys.imag = price
    return keys
