"""List the ways in which demand can change within a node, each with its volumes and its cost.

Flip 2j rejects bid j, and flip 2j + 1 accepts it. A column that can move by degrees, such as a
bid's remainder or a store's charging, is a *ladder* of further flips. Each rung is as wide as all
below it, and is charged as the one before. So any move is outdone by rungs that cost no more.

Volumes are MW, and costs EUR per hour.
"""

from dataclasses import dataclass

import numpy as np

from dayahead.arrays import Bools, Floats, Ints, repeats
from dayahead.lp.sparse import Entries
from dayahead.solver.formulation import Formulation
from dayahead.solver.highs.open_nodes import State
from dayahead.solver.highs.price_cuts.curves import Curves
from dayahead.solver.highs.price_cuts.depth import Dispatch
from dayahead.solver.highs.window import WindowLP
from dayahead.solver.program import FREE

# As shares of the way that a column can go.
_RUNGS = np.append(2.0**-8, 2.0 ** np.arange(-8, 0))
_CHARGED = np.append(0, _RUNGS[:-1])
# The steps at the very price that is to be reached need not be used.
_SHORT_OF = 0.999


@dataclass(frozen=True, eq=False)
class Flips:
    # Nodes x flips: the change in demand. Where that is open, the most in either direction.
    demand: Entries
    cost: Floats
    # In how many zones each trades, with either side counted apart.
    zones_and_sides: Ints


class Moves:
    def __init__(self, formulation: Formulation, lp: WindowLP, curves: Curves) -> None:
        self._curves = curves
        self._lp, program, market = lp, lp.program, formulation.market
        matrix, first = program.polytope.matrix, program.first_segment
        # Nodes x columns: the MW that all but the curves take out of each node.
        self._withdrawals = matrix.take(
            ~program.in_curve[matrix.col] & (matrix.row < program.nodes)
        )
        # Mostly the curves hold all segments, and the columns before them are enough.
        self._columns = first if program.in_curve[first:].all() else len(program.objective)
        # Fixing bids removes only columns that come before the network's, and segments.
        shift, network = first - formulation.program.first_segment, formulation.network_columns
        self._flows = slice(network.start + shift, network.stop + shift)
        is_trade = np.ones(self._columns, bool)
        is_trade[self._flows] = False
        self._trades = trades = self._withdrawals.take(is_trade[self._withdrawals.col])
        self._has_remainders = (program.owner[trades.col] >= 0).any()
        # Per column: no ramp, link, group or state of charge holds it, so prices alone decide.
        self._is_lone = ~np.isin(np.arange(self._columns), matrix.col[matrix.row >= program.nodes])
        # A lone segment answers its price as the curve does, and so never helps to move it.
        gradual = np.unique(trades.col[trades.col >= program.bids])
        self._gradual = gradual[(gradual < first) | ~self._is_lone[gradual]]
        # A remainder counts for its bid too, which may trade on both sides through it.
        owner, pairs = program.owner[trades.col], 2 * len(market.zones)
        place = 2 * (trades.row // market.periods) + (trades.value > 0)
        places = np.append(trades.col * pairs + place, (owner * pairs + place)[owner >= 0])
        self._zones_and_sides = np.bincount(np.unique(places) // pairs, None, self._columns)

    def at_last_solve(
        self, state: State, prices: Floats, reduced_costs: Floats, gap: float
    ) -> tuple[Dispatch, Flips]:
        lp, program, columns = self._lp, self._lp.program, self._columns
        x = lp.leading_columns() if columns == program.first_segment else lp.point()
        sold = (
            self._withdrawals.times(x, program.nodes) - program.polytope.row_upper[: program.nodes]
        )
        commitment = x[: program.bids]
        # Each column per unit of its bid's commitment, which a rejected bid leaves open.
        scale = np.append(commitment, 1)[program.owner[:columns]]
        is_known = scale > 1e-9
        at = x * is_known / np.where(is_known, scale, 1)
        at[: program.bids] = 1

        free = state == FREE
        distance = (np.array([0, 1]) - commitment[:, None]) * free[:, None]
        own = self._schedules(
            self._trades.take(np.append(free, False)[program.bid[self._trades.col]]), at, is_known
        )
        flip = np.stack([2 * own.col, 2 * own.col + 1], axis=1).ravel()
        demand = Entries(own.row.repeat(2), flip, own.value.repeat(2) * distance.ravel()[flip])
        cost = np.maximum(-reduced_costs[:, None] * distance, 0).ravel()
        flips = Flips(
            demand.take(demand.value != 0), cost, self._zones_and_sides[: program.bids].repeat(2)
        )
        now = Dispatch(prices, sold, x[self._flows])
        if len(movable := self._gradual[is_known[self._gradual]]):
            margin = lp.margins(movable)
            kept = ~self._is_lone[movable] | self._can_reach_the_money(now, movable, margin, gap)
            flips = self._with_ladders(flips, movable[kept], margin[kept], at, gap)
        return now, flips

    def _can_reach_the_money(
        self, now: Dispatch, columns: Ints, margin: Floats, gap: float
    ) -> Bools:
        """For that, one of a column's prices must move by at least its margin per MW."""
        own = self._trades.of_columns(columns, self._columns)
        per_mw = margin / own.column_norms(len(columns))
        move = np.sign(own.value) * per_mw[own.col] * _SHORT_OF
        reached = np.zeros(len(columns), bool)
        for side in (1, -1):
            these = np.flatnonzero(side * move >= 0)
            node, price = own.row[these], now.prices[own.row[these]]
            _, lost = self._curves.depth(node, now.sold[node], price, price + move[these], side)
            reached[own.col[these[lost <= gap]]] = True
        return reached

    def _schedules(self, trades: Entries, at: Floats, is_known: Bools) -> Entries:
        """Nodes x bids: the most that each buys when it is on, and the most that it sells."""
        if not self._has_remainders:
            return trades
        program, both = self._lp.program, []
        open_ = trades.value * np.where(is_known, 0, program.polytope.upper[: len(at)])[trades.col]
        for side in (1, -1):
            most = trades.value * at[trades.col] + open_ * (side * open_ > 0)
            total = Entries(trades.row, program.bid[trades.col], most).merged()
            both.append(total.take(side * total.value > 0))
        return Entries.concat(*both)

    def _with_ladders(
        self, flips: Flips, columns: Ints, margin: Floats, at: Floats, gap: float
    ) -> Flips:
        whole = self._lp.program.polytope
        # Columns x ways, down and up: as far as the bound, or as the gap pays for.
        way = np.stack([whole.lower[columns], whole.upper[columns]], axis=1) - at[columns, None]
        cost = np.maximum(-margin[:, None] * way, 0)
        affordable = np.minimum((gap + 1e-6) / np.maximum(cost, 1e-12), 1)
        way, cost = way * affordable, cost * affordable
        column, side = np.nonzero(np.abs(way) > 1e-12)
        own, rungs = self._trades.of_columns(columns, len(at)), len(_RUNGS)
        counts = rungs * np.bincount(column, minlength=len(columns))
        entry, within = repeats(counts[own.col])
        flip = (np.cumsum(counts) - counts)[own.col[entry]] + within
        volume = own.value[entry] * np.outer(way[column, side], _RUNGS).ravel()[flip]
        return Flips(
            Entries.concat(flips.demand, Entries(own.row[entry], len(flips.cost) + flip, volume)),
            np.append(flips.cost, np.outer(cost[column, side], _CHARGED)),
            np.append(flips.zones_and_sides, self._zones_and_sides[columns[column]].repeat(rungs)),
        )
