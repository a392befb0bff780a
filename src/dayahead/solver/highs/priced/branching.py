"""What the priced LP's optimum still gets wrong, and which of that to branch on.

Each candidate is a condition that the optimum violates, with a measure of the violation for
either child. Pseudocosts turn measures into expected falls of the bound: they are the falls seen
per unit of measure, for that candidate or for its kind.
"""

from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from dayahead.arrays import Bools, Floats, Ints, total_by
from dayahead.lp.certified import Optimum
from dayahead.solver.highs.open_nodes import Branch, State
from dayahead.solver.highs.priced.duality import Duality
from dayahead.solver.highs.priced.model import PricedModel
from dayahead.solver.program import FREE

# EUR per hour, and MW or EUR/MWh. Less is no violation.
_SMALL, _TINY = 1e-3, 1e-5


class Violation(IntEnum):
    FRACTION = 0
    # A free bid is accepted, and loses.
    LOSS = 1
    # A free child passes on more to its parent than it earns.
    GIFT = 2
    PAIR = 3
    # A node's volume and price are not on its curve.
    CURVE = 4


@dataclass(frozen=True, eq=False)
class Candidates:
    violation: Ints
    # The position of the bid, pair or node.
    subject: Ints
    # 2 x candidates. The children: rejected and accepted; bound met and dual 0; lower and higher.
    measure: Floats


class Violations:
    def __init__(self, model: PricedModel, duality: Duality) -> None:
        self._model, self._duality, program = model, duality, model.program
        count, vertices = len(program.bids), program.vertices
        self._bid = np.append(np.arange(count), program.owner[count:])
        self._trades = trades = duality.trades.take(self._bid[duality.trades.col] >= 0)
        own = trades.take(trades.col < count)
        self._size = np.sqrt(total_by(own.col, own.value**2, count) + program.size[:count] ** 2)
        self._starts = vertices.starts(program.nodes)
        # All curves end to end, so that one interpolation serves them all.
        self._offset = np.arange(program.nodes) * (2 * np.abs(vertices.volume).max() + 1)
        self._volume = (self._offset[vertices.node] + vertices.volume)[~vertices.is_ray]
        self._price = vertices.price[~vertices.is_ray]

    def profits(self, optimum: Optimum, prices: Floats) -> Floats:
        """Of each bid with its descendants."""
        objective, count = self._model.program.objective, len(self._size)
        margin = objective - self._trades.transposed().times(prices, len(objective))
        own = total_by(self._bid + 1, margin * optimum.values[: len(objective)], count + 1)[1:]
        return self._model.with_descendants(own)

    def contested(self, optimum: Optimum, state: State) -> Bools:
        """The areas whose prices hold the bound down, or that the LP bends for free."""
        model, trades, duality = self._model, self._trades, self._duality
        marginal = optimum.duals[: model.program.nodes]
        losing = (state == 1) & (self.profits(optimum, marginal) < -_SMALL)
        for children in reversed(model.generations):
            losing[children] |= np.append(losing, False)[model.parent[children]]
        matters = np.abs(optimum.duals[model.price_rows]) > _TINY
        matters[trades.row[(losing & (state != 0))[self._bid[trades.col]]]] = True
        return total_by(duality.node_area, matters, duality.areas) > 0

    def candidates(self, optimum: Optimum, state: State) -> Candidates:
        areas = self.contested(optimum, state)
        # Per column of the program.
        involved = np.append(areas, False)[self._duality.column_area]
        trades = self._duality.trades
        involved[trades.col[areas[self._duality.node_area[trades.row]]]] = True
        parts = [
            *self._of_bids(
                optimum, state, total_by(self._bid + 1, involved, len(state) + 1)[1:] > 0
            ),
            self._of_pairs(optimum, state, involved),
            self._of_curves(optimum),
        ]
        # Where there are duality cuts, they mend the rest once the bids are decided.
        if self._duality.is_joined.any() and any(
            len(subject) for subject, _ in parts[: Violation.PAIR]
        ):
            parts = parts[: Violation.PAIR]
        violation = np.repeat(range(len(parts)), [len(subject) for subject, _ in parts])
        return Candidates(violation, *(np.hstack(column) for column in zip(*parts, strict=True)))

    def _of_bids(
        self, optimum: Optimum, state: State, involved: Bools
    ) -> list[tuple[Ints, Floats]]:
        model, x, free = self._model, optimum.values, state == FREE
        share, profit = x[: len(state)].clip(0, 1), self.profits(optimum, x[model.prices])
        passed_on = np.zeros(len(state))
        passed_on[model.link_child] = x[model.duals[model.link_rows]]
        is_split = free & (np.minimum(share, 1 - share) * model.program.size[: len(state)] > _TINY)
        loses = free & ~is_split & involved & (profit < -_SMALL)
        gives = free & ~is_split & ~loses & (passed_on > np.maximum(profit, 0) + _SMALL)
        gives &= np.append((state == 1) & involved, False)[model.parent]
        down, up = self._size * share, self._size * (1 - share)
        measures = (is_split, down, up), (loses, down, -profit), (gives, passed_on, passed_on)
        return [(np.flatnonzero(at), np.array(both)[:, at]) for at, *both in measures]

    def _of_pairs(self, optimum: Optimum, state: State, involved: Bools) -> tuple[Ints, Floats]:
        model, pairs, x = self._model, self._model.pairs, optimum.values
        # The steps of complex bids are too many. Deciding the bids themselves ends sooner.
        involved = involved & ~model.program.is_step
        involved[: len(state)] = False
        matrix = model.primal.matrix
        rows = total_by(matrix.row, involved[matrix.col], len(model.duals)) > 0
        # The commitment of a free child decides its link.
        rows[model.link_rows[state[model.link_child] == FREE]] = False
        counts = np.append(involved, rows)[pairs.place + pairs.is_row * len(involved)]
        slack = np.abs(x[pairs.place + pairs.is_row * len(optimum.reduced_costs)] - pairs.bound)
        slack, dual = slack * pairs.weight, x[pairs.dual]
        at = counts & (np.minimum(slack, dual) > _TINY) & (slack * dual > _SMALL)
        return np.flatnonzero(at), np.array([slack**2, slack * dual])[:, at]

    def _of_curves(self, optimum: Optimum) -> tuple[Ints, Floats]:
        model, vertices = self._model, self._model.program.vertices
        weights, price = optimum.values[model.weights], optimum.values[model.prices]
        used = np.flatnonzero(weights > 1e-9)
        starts = np.searchsorted(vertices.node[used], np.arange(len(price) + 1))
        is_spread = used[starts[1:] - 1] - used[starts[:-1]] > 1
        volume = self._offset + self._supplied(optimum)
        low, high = (np.interp(volume + by, self._volume, self._price) for by in (-_TINY, _TINY))
        off = np.maximum(low - price, price - high) * np.abs(optimum.duals[model.price_rows])
        at = is_spread & (off > _SMALL)
        return np.flatnonzero(at), np.array([off, off])[:, at]

    def _supplied(self, optimum: Optimum) -> Floats:
        vertices, weights = self._model.program.vertices, optimum.values[self._model.weights]
        return total_by(
            vertices.node, weights * vertices.volume * ~vertices.is_ray, len(self._offset)
        )

    def vertex_to_split_at(self, optimum: Optimum, node: int) -> int:
        """Inside the mix, and midway between the vertex of its volume and that of its price."""
        model, vertices = self._model, self._model.program.vertices
        own = np.arange(*self._starts[node : node + 2])
        used = own[optimum.values[model.weights[own]] > 1e-9]
        inner = np.arange(used[0] + 1, used[-1])
        by_volume = np.searchsorted(vertices.volume[inner], self._supplied(optimum)[node])
        by_price = np.searchsorted(vertices.price[inner], optimum.values[model.prices[node]])
        return int(inner[min((by_volume + by_price) // 2, len(inner) - 1)])


class Pseudocosts:
    def __init__(self, subjects: int) -> None:
        # Sums of falls and of measures, by child, violation and subject.
        self._own = np.zeros((2, 2, len(Violation), subjects))
        self._of_kind = np.full((2, 2, len(Violation)), 1e-6)

    def learn(self, branch: Branch, bound: float) -> None:
        seen = max(branch.parent_bound - bound, 0), branch.measure
        self._own[:, branch.side, branch.violation, branch.subject] += seen
        self._of_kind[:, branch.side, branch.violation] += seen

    def best(self, candidates: Candidates, gap: float) -> tuple[int, Floats]:
        """The candidate with the greatest product of expected falls, and those falls."""
        measure = candidates.measure
        fall, measured = self._own[:, :, candidates.violation, candidates.subject]
        usual = (self._of_kind[0] / self._of_kind[1])[:, candidates.violation]
        # The kind's rate counts as half an observation.
        weight = measure / 2 + 1e-12
        expected = measure * (fall + weight * usual) / (measured + weight)
        best = int((np.minimum(expected, gap) + 0.01 * gap).prod(axis=0).argmax())
        return best, expected[:, best]
