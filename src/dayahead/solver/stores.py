"""Storage as columns and rows of a linear program."""

import numpy as np

from dayahead.arrays import Floats, positions
from dayahead.lp.polytope import Polytope
from dayahead.lp.sparse import Entries
from dayahead.market import Market
from dayahead.market.stores import storage_schedule, storage_steps


class StorageColumns:
    """Columns: the MW of each step, then each state of charge, in MW times periods.

    Rows, per store and period: the change in that state, and then the power that charging and
    discharging share.
    """

    def __init__(self, market: Market, ceiling: Floats | None = None) -> None:
        """`ceiling` is the highest ratio of each of the market's steps."""
        self._market, self.steps = market, storage_steps(market)
        own, stores = market.steps.take(self.steps), market.bids.take(market.bids.is_storage)
        periods, store = market.periods, positions(market.bids.is_storage)[own.bid]
        cells, cell = len(stores) * periods, store * periods + own.period
        column, state, sign = np.arange(len(own)), np.arange(cells), np.sign(own.quantity)
        self.power = np.abs(own.quantity)
        self.objective = np.append(sign * own.price, np.zeros(cells))
        self.withdrawals = Entries(market.step_node[self.steps], column, sign).merged()

        is_first, is_last = state % periods == 0, state % periods == periods - 1
        matrix = Entries.concat(
            Entries(cell, column, np.where(sign > 0, -stores.efficiency[store], 1)),
            Entries.of(state, len(own) + state, 1),
            Entries.of(state + 1, len(own) + state, -1).take(~is_last),
            Entries.of(cells + cell, column, 1),
        )
        initial, energy = (
            mwh.repeat(periods) / market.hours for mwh in (stores.initial, stores.energy)
        )
        shared = np.zeros(cells)
        shared[cell] = self.power
        self.polytope = Polytope(
            np.append(np.zeros(len(own)), initial * is_last),
            np.append(self.power * (1 if ceiling is None else ceiling[self.steps]), energy),
            matrix,
            np.append(initial * is_first, np.full(cells, -np.inf)),
            np.append(initial * is_first, shared),
        )

    def point(self, ratio: Floats) -> Floats:
        state = storage_schedule(self._market, ratio)[2].ravel() / self._market.hours
        return np.append(self.power * ratio[self.steps], state)
