"""List the ways in which demand can change within a node, each with its volumes and its cost.

Flip 2j rejects bid j, and flip 2j + 1 accepts it. A column that can move by degrees, such as a
block's remainder or a store's charging, is a *ladder* of further flips. Each rung is as wide as all
below it, and is charged as the one before. So any move is outdone by rungs that cost no more.

Volumes are MW, and costs EUR per hour.
"""

from dataclasses import dataclass

import numpy as np

from dayahead.arrays import Floats, Ints, repeats
from dayahead.lp.sparse import Entries
from dayahead.solver.formulation import Formulation
from dayahead.solver.highs.open_nodes import State
from dayahead.solver.highs.price_cuts.depth import Dispatch
from dayahead.solver.highs.window import WindowLP
from dayahead.solver.program import FREE

# As shares of the way to a column's bound.
_RUNGS = np.append(2.0**-8, 2.0 ** np.arange(-8, 0))
_CHARGED = np.append(0, _RUNGS[:-1])


@dataclass(frozen=True, eq=False)
class Flips:
    # Nodes x flips: the change in demand.
    demand: Entries
    cost: Floats
    # In how many zones each trades, with either side counted apart.
    zones_and_sides: Ints


class Moves:
    def __init__(self, formulation: Formulation, lp: WindowLP) -> None:
        self._lp, program, market = lp, lp.program, formulation.market
        matrix, first = program.polytope.matrix, program.first_segment
        # Nodes x columns: the MW that each column before the segments takes out of each node.
        self._withdrawals = matrix.take((matrix.col < first) & (matrix.row < program.nodes))
        # Fixing bids removes only columns that come before the network's.
        shift, network = first - formulation.program.first_segment, formulation.network_columns
        self._flows = slice(network.start + shift, network.stop + shift)
        is_trade = np.ones(first, bool)
        is_trade[self._flows] = False
        self._trades = trades = self._withdrawals.take(is_trade[self._withdrawals.col])
        self._gradual = np.unique(trades.col[trades.col >= program.bids])
        pairs = 2 * len(market.zones)
        zone_and_side = 2 * (trades.row // market.periods) + (trades.value > 0)
        column_of_each_pair = np.unique(trades.col * pairs + zone_and_side) // pairs
        self._zones_and_sides = np.maximum(np.bincount(column_of_each_pair, None, first), 1)

    def dispatch(self, prices: Floats) -> Dispatch:
        program, x = self._lp.program, self._lp.leading_columns()
        supply = program.polytope.row_upper[: program.nodes]
        return Dispatch(prices, self._withdrawals.times(x, program.nodes) - supply, x[self._flows])

    def flips(self, state: State, reduced_costs: Floats, gap: float) -> Flips:
        program, x, trades = self._lp.program, self._lp.leading_columns(), self._trades
        bids, first, whole = program.bids, program.first_segment, program.polytope
        commitment, owner = x[:bids], program.owner[:first]
        # A remainder per unit of commitment. That of a rejected block could be anything.
        scale = program.per_column(commitment)[:first]
        is_on = scale > 1e-9
        at = np.where(is_on, x / np.where(is_on, scale, 1), whole.upper[:first])
        at[:bids] = 1

        free = state == FREE
        distance = (np.array([0, 1]) - commitment[:, None]) * free[:, None]
        own = trades.take(np.append(free, False)[program.bid[trades.col]])
        own = Entries(own.row, program.bid[own.col], own.value * at[own.col])
        own = own.merged() if len(self._gradual) else own
        flip = np.stack([2 * own.col, 2 * own.col + 1], axis=1).ravel()
        demand = Entries(own.row.repeat(2), flip, own.value.repeat(2) * distance.ravel()[flip])
        cost = np.maximum(-reduced_costs[:, None] * distance, 0).ravel()
        spread = self._zones_and_sides[:bids].copy()
        np.maximum.at(spread, owner[owner >= 0], self._zones_and_sides[:first][owner >= 0])
        flips = Flips(demand.take(demand.value != 0), cost, spread.repeat(2))
        movable = self._gradual[is_on[self._gradual]]
        return self._with_ladders(flips, movable, at, gap) if len(movable) else flips

    def _with_ladders(self, flips: Flips, columns: Ints, at: Floats, gap: float) -> Flips:
        whole, margin = self._lp.program.polytope, self._lp.margins()[columns]
        # Columns x ways (down and up) x rungs.
        way = np.stack([whole.lower[columns], whole.upper[columns]], axis=1) - at[columns, None]
        cost = np.maximum(-margin[:, None] * way, 0)[:, :, None] * _CHARGED
        exists = (np.abs(way) > 1e-12)[:, :, None] & (cost.cumsum(axis=2) <= gap)
        column, side, rung = np.nonzero(exists)
        own = self._trades.of_columns(columns, len(at))
        counts = np.bincount(column, minlength=len(columns))
        entry, within = repeats(counts[own.col])
        flip = (np.cumsum(counts) - counts)[own.col[entry]] + within
        volume = own.value[entry] * (way[column, side] * _RUNGS[rung])[flip]
        return Flips(
            Entries.concat(flips.demand, Entries(own.row[entry], len(flips.cost) + flip, volume)),
            np.append(flips.cost, cost[exists]),
            np.append(flips.zones_and_sides, self._zones_and_sides[columns[column]]),
        )
