"""Narrow each price to what the gap can pay for, and reject the bids that must then lose.

At the priced LP's optimum, every other solution falls short by the reduced costs of what it moves.
So a piece of a curve is out of reach if its own reduced cost, plus that of the cheapest columns
that could take up its volume, exceeds the gap. Rejected bids can take up less, and so on in turn.

Volumes are MW, and costs and gaps EUR per hour.
"""

from dataclasses import replace

import numpy as np

from dayahead.arrays import Bools, Floats, Ints
from dayahead.lp.certified import Optimum
from dayahead.lp.sparse import Entries
from dayahead.solver.highs.centred import best_margins
from dayahead.solver.highs.open_nodes import Limits, State
from dayahead.solver.highs.priced.model import PricedModel, best_profits

# MW, EUR/MWh and EUR per hour. Each test gives way by this much, for the LP's tolerances.
_VOLUME_NOISE, _PRICE_NOISE, _NOISE = 1e-4, 1e-6, 1e-3


class _Knapsack:
    """Per node, the columns that can add demand on one side, cheapest per MW first."""

    def __init__(
        self, demand: Entries, side: int, room: Floats, costs: Floats, nodes: int, gap: float
    ) -> None:
        """`room` is 2 x columns: how far each can fall, and how far it can rise."""
        rises = (side * demand.value > 0).astype(int)
        volume = room[rises, demand.col] * np.abs(demand.value)
        moving = np.flatnonzero(volume > 0)
        node, volume = demand.row[moving], volume[moving]
        rate = np.abs(costs[demand.col[moving]] / demand.value[moving]) + 1e-12
        order = np.lexsort((rate, node))
        # What is beyond the gap is never needed, and would only blur the running sums.
        volume = np.minimum(volume, (gap + 1) / rate)
        self._volume, self._cost = (
            np.cumsum(np.append(0, a[order])) for a in (volume, volume * rate)
        )
        self._starts = np.searchsorted(node[order], np.arange(nodes + 1))
        self._noise = _VOLUME_NOISE + 1e-13 * self._volume[-1]

    def cost(self, node: Ints, volume: Floats) -> Floats:
        """The least that it costs to add so many MW."""
        start, end = self._starts[node], self._starts[node + 1]
        target = self._volume[start] + np.maximum(volume - self._noise, 0)
        cost = np.interp(target, self._volume, self._cost) - self._cost[start]
        return np.where(target > self._volume[end], np.inf, cost * (volume > self._noise))


class Ranges:
    def __init__(self, model: PricedModel) -> None:
        self._model, self._balance = model, model.program.balance
        self._vertices = vertices = model.program.vertices
        self._place = np.arange(len(vertices))
        self._volume = self._balance.column_norms(len(model.program.objective))

    def allowed(self, limits: Limits) -> Bools:
        """Per vertex, whether it is within its node's range."""
        node = self._vertices.node
        return (limits.first[node] <= self._place) & (self._place <= limits.last[node])

    def narrowed(
        self, optimum: Optimum, bounds: Floats, limits: Limits, gap: float
    ) -> Limits | None:
        """`bounds` is 2 x the program's columns, and may be tighter than in the solve.

        None if no solution is within the gap.
        """
        model, vertices, nodes = self._model, self._vertices, self._model.program.nodes
        x, costs = (a[: bounds.shape[1]] for a in (optimum.values, optimum.reduced_costs))
        start = x.clip(*bounds)
        gap += _NOISE + 1e-9 * gap - float(np.abs(costs) @ np.abs(start - x))
        if gap < 0:
            return None
        room = np.array([start - bounds[0], bounds[1] - start])
        supplied = self._balance.times(start, nodes) - model.primal.row_upper[:nodes]
        extra = vertices.volume - supplied[vertices.node]
        cost = np.zeros(len(vertices))
        for side in (1, -1):
            cheapest = _Knapsack(self._balance, side, room, costs, nodes, gap)
            cost += cheapest.cost(vertices.node, side * extra)
        own = np.where(vertices.is_ray, 0, np.maximum(-optimum.reduced_costs[model.weights], 0))
        # Piece k joins the vertices k and k + 1.
        least = _lesser(own) + np.where(extra[1:] * extra[:-1] <= 0, 0, _lesser(cost))
        allowed = self.allowed(limits)
        possible = (least <= gap) & allowed[1:] & allowed[:-1] & (np.diff(vertices.node) == 0)
        pieces = np.flatnonzero(possible)
        ends = np.searchsorted(vertices.node[pieces], np.arange(nodes + 1))
        if (np.diff(ends) == 0).any():
            return None
        return replace(limits, first=pieces[ends[:-1]], last=pieces[ends[1:] - 1] + 1)

    def losers(self, limits: Limits, state: State) -> Bools:
        """The bids that would lose, with their descendants, at all prices within the limits."""
        program, price = self._model.program, self._vertices.price
        best = best_margins(
            program.objective, self._balance, price[limits.first], price[limits.last]
        )
        best += _PRICE_NOISE * self._volume
        return self._model.with_descendants(best_profits(program, best), state != 0) < -_NOISE


def _lesser(per_vertex: Floats) -> Floats:
    return np.minimum(per_vertex[1:], per_vertex[:-1])
