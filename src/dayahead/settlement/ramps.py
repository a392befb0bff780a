"""Self-schedules of switched-on bids whose ramps get in the way."""

import numpy as np

from dayahead.arrays import Bools, Floats, positions, total_by
from dayahead.lp.polytope import Polytope
from dayahead.lp.simplex import Simplex
from dayahead.lp.sparse import Entries
from dayahead.market import Market

_SLACK = 1e-8


class Ramps:
    def __init__(self, market: Market) -> None:
        self._market, steps, bids = market, market.steps, market.bids
        self._ramped = np.isfinite(bids.ramp_up) | np.isfinite(bids.ramp_down)
        self._steps = np.flatnonzero(np.append(self._ramped, False)[steps.bid])
        self._own = steps.take(self._steps)
        self._place = positions(self._ramped)[self._own.bid]
        self._up, self._down = bids.ramp_up[self._ramped], bids.ramp_down[self._ramped]

    def can_start(self) -> Bools:
        """Whether each bid has any schedule: follow the outputs that it can reach."""
        own = self._own
        least = self._outputs(np.where(own.quantity > 0, 1, own.min_ratio))
        most = self._outputs(np.where(own.quantity > 0, own.min_ratio, 1))
        low, high, possible = least[:, 0], most[:, 0], np.ones(len(self._up), bool)
        for period in range(1, self._market.periods if len(possible) else 0):
            low = np.maximum(low - self._down, least[:, period])
            high = np.minimum(high + self._up, most[:, period])
            possible &= low <= high + _SLACK / 10
        return self._for_all_bids(possible, True)

    def broken_by(self, ratio: Floats) -> Bools:
        change = np.diff(self._outputs(ratio[self._steps]))
        broken = (change > self._up[:, None] + _SLACK) | (-change > self._down[:, None] + _SLACK)
        return self._for_all_bids(broken.sum(axis=1) > 0, False)

    def reschedule(self, bids: Bools, margins: Floats, ratios: Floats) -> None:
        """Overwrite these bids' part of each row of `ratios` with the best for its `margins`."""
        chosen = bids[self._own.bid] & (self._own.quantity != 0)
        own, steps, changes = self._own.take(chosen), self._steps[chosen], self._market.periods - 1
        size, row = np.abs(own.quantity), positions(bids)[own.bid] * changes + own.period
        column, output = np.arange(len(own)), -np.sign(own.quantity)
        rise = Entries.concat(
            Entries(row, column, -output).take(own.period < changes),
            Entries(row - 1, column, output).take(own.period > 0),
        )
        terms = self._market.bids
        limits = -terms.ramp_down[bids].repeat(changes), terms.ramp_up[bids].repeat(changes)
        simplex = Simplex(Polytope(size * own.min_ratio, size, rise, *limits))
        for margin, ratio in zip(margins, ratios, strict=True):
            simplex.set_objective(column, margin[steps] / size)
            ratio[steps] = simplex.solve_to_optimum() / size

    def _outputs(self, ratio: Floats) -> Floats:
        periods, own = self._market.periods, self._own
        cell = self._place * periods + own.period
        return total_by(cell, -own.quantity * ratio, len(self._up) * periods).reshape(-1, periods)

    def _for_all_bids(self, values: Bools, otherwise: bool) -> Bools:
        result = np.full(len(self._ramped), otherwise)
        result[self._ramped] = values
        return result
