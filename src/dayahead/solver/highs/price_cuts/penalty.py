"""From a node's LP optimum to a penalty: how far below it every valid selection must lie.

Each of the worst losers gives a valid inequality and a bound. The bounds add up because each is
charged only to the costs that the earlier ones have left.

Losses, costs, gaps and penalties are EUR per hour. Flip 2j rejects bid j, and flip 2j + 1 accepts
it.
"""

from dataclasses import dataclass, replace

import numpy as np

from dayahead.arrays import Bools, Floats, Ints, total_by
from dayahead.lp.sparse import Entries
from dayahead.solver.formulation import Formulation
from dayahead.solver.highs.price_cuts.depth import Dispatch, MarketDepth
from dayahead.solver.highs.price_cuts.inequality import (
    HelpfulVolumes,
    Inequality,
    affordable,
    strongest_inequality,
)
from dayahead.solver.highs.window import WindowLP

# EUR/MWh. Prices this close are one price.
_SAME_PRICE = 1e-7
# EUR per hour. A smaller loss is left to the exact test.
_SMALL_LOSS = 1e-3
_MOST_LOSERS = 3
# Price moves to examine, as multiples of the one that would cover the loss if all periods made it.
_LEVELS = np.concatenate([[0], np.geomspace(0.1, 24, 24)])


@dataclass(frozen=True, eq=False)
class Penalty:
    """A valid selection falls short of the node's LP by `least` plus the `extra` of its choices.

    The arrays are bids x 2: for the bid rejected, and for it accepted.
    """

    least: float
    extra: Floats
    # The share of the costliest loss that this choice could cover, if it is among the cheap ways.
    branching_score: Floats


@dataclass(eq=False)
class _Residual:
    """The flips, with what earlier inequalities have left of the gap and of their costs."""

    gap: float
    # Nodes x flips: the change in demand, in MW.
    demand: Entries
    cost: Floats
    # Per period: no earlier inequality has counted the surplus lost on its curves and lines.
    uncounted: Bools


def has_price_cuts(formulation: Formulation) -> bool:
    """Prices rise with demand, period by period, if bids are fill-or-kill and lines directed.

    Storage and long steps would carry that demand to other periods.
    """
    program = formulation.program
    ties_periods = formulation.network_columns.stop < program.first_segment
    return formulation.network.only_corridors and not (ties_periods or (program.owner >= 0).any())


class PriceCuts:
    def __init__(self, formulation: Formulation, lp: WindowLP, bids: Ints) -> None:
        """`lp` holds the formulation's program with only `bids` left undecided."""
        market, program = formulation.market, lp.program
        self._lp, self._periods = lp, market.periods
        self._depth = MarketDepth(formulation, program)
        matrix = program.polytope.matrix
        # Nodes x columns: the MW that commitments and flows take out of each node.
        self._withdrawals = matrix.take(
            (matrix.col < program.first_segment) & (matrix.row < program.nodes)
        )
        self._blocks = blocks = self._withdrawals.take(self._withdrawals.col < program.bids)
        self._volume = total_by(blocks.col, np.abs(blocks.value), program.bids)
        pairs = 2 * len(market.zones)
        zone_and_side = 2 * (blocks.row // market.periods) + (blocks.value > 0)
        bid_of_each_pair = np.unique(blocks.col * pairs + zone_and_side) // pairs
        self._zones_and_sides = np.bincount(bid_of_each_pair, None, program.bids)
        # Children may carry a parent's loss.
        self._must_not_lose = (self._zones_and_sides == 1) & ~np.isin(bids, market.bids.parent)

    def penalty(self, on: Bools, free: Bools, reduced_costs: Floats, gap: float) -> Penalty | None:
        """For the last solve, and the selections that fall short of it by at most `gap`."""
        program, blocks = self._lp.program, self._blocks
        if not (on & self._must_not_lose & (reduced_costs < 0)).any():
            return None
        prices, x = self._lp.prices(), self._lp.leading_columns()
        loss = blocks.transposed().times(prices, program.bids) - program.objective[: program.bids]
        losers = np.flatnonzero(on & self._must_not_lose & (loss > _SMALL_LOSS))
        # The cost of covering a loss grows about like the loss times the price move that it takes.
        losers = losers[np.argsort(-(loss[losers] ** 2) / self._volume[losers])][:_MOST_LOSERS]
        sold = (
            self._withdrawals.times(x, program.nodes) - program.polytope.row_upper[: program.nodes]
        )
        now = Dispatch(prices, sold, flow=x[program.bids :])
        residual = self._residual(x[: program.bids], free, reduced_costs, gap)

        # Per flip, how much the bounds have been lowered in the hope that it is made.
        credit = np.zeros(len(residual.cost))
        greatest, score = -np.inf, None
        for loser in losers:
            own = blocks.take(blocks.col == loser)
            if residual.gap < 0 or not (cut := self._inequality(now, own, loss[loser], residual)):
                continue
            least = cut.least_cost(residual.cost)
            if least > greatest:
                cheap = cut.coefficients > residual.cost
                greatest, score = least, cut.loss_share * (cheap if cheap.any() else 1)
            if least > 0:
                residual.gap -= least
                credit += np.maximum(cut.coefficients - residual.cost, 0)
                residual.cost = np.maximum(residual.cost - cut.coefficients, 0)
                residual.uncounted[own.row % self._periods] = False
        if score is None:
            return None
        # Credit for a flip is forfeited by making the other choice.
        extra = residual.cost.reshape(-1, 2) + credit.reshape(-1, 2)[:, ::-1]
        return Penalty(gap - residual.gap, extra, score.reshape(-1, 2))

    def _residual(
        self, commitment: Floats, free: Bools, reduced_costs: Floats, gap: float
    ) -> _Residual:
        distance = (np.array([0, 1]) - commitment[:, None]) * free[:, None]
        own = self._blocks.take(free[self._blocks.col])
        flip = np.stack([2 * own.col, 2 * own.col + 1], axis=1).ravel()
        demand = Entries(own.row.repeat(2), flip, own.value.repeat(2) * distance.ravel()[flip])
        cost = np.maximum(-reduced_costs[:, None] * distance, 0).ravel()
        return _Residual(gap, demand.take(demand.value != 0), cost, np.ones(self._periods, bool))

    def _inequality(
        self, now: Dispatch, loser: Entries, loss: float, residual: _Residual
    ) -> Inequality | None:
        """None if prices can cover the loss without any flip."""
        zone, period = int(loser.row[0] // self._periods), loser.row % self._periods
        # A seller needs prices to rise, and a buyer needs them to fall.
        side, quantity = (1 if loser.value[0] < 0 else -1), np.abs(loser.value)
        price_moves = _SAME_PRICE + _LEVELS * loss / quantity.sum()
        level = now.prices[loser.row][:, None] + side * price_moves
        depth = self._depth.up_to(now, zone, period, level, side)
        uncounted = residual.uncounted[period][:, None, None]
        depth = replace(depth, lost_surplus=depth.lost_surplus * uncounted)

        # Periods x levels: the most that the loser gains before the next level is passed.
        income = np.minimum(quantity[:, None] * np.append(price_moves[1:], np.inf), loss)
        needs_no_volume = (depth.volume <= 0).any(axis=2)
        free_income = np.maximum((income * needs_no_volume).max(axis=1), quantity * _SAME_PRICE)
        loss -= free_income.sum()
        if loss <= _SMALL_LOSS:
            return None
        income = np.clip(income - free_income[:, None], 0, loss)

        helpful = self._helpful_volumes(residual, period, depth.areas.place, side)
        possible = affordable(depth, helpful, residual.gap, float(quantity.mean()))
        return strongest_inequality(depth, possible, helpful, income, loss, residual.cost)

    def _helpful_volumes(
        self, residual: _Residual, period: Ints, place_of_zone: Ints, side: int
    ) -> HelpfulVolumes:
        position = np.full(self._periods, -1)
        position[period] = np.arange(len(period))
        demand = residual.demand
        when = position[demand.row % self._periods]
        within_gap = residual.cost[demand.col] <= residual.gap
        helps = (side * demand.value > 0) & (when >= 0) & within_gap
        demand = demand.take(helps)
        return HelpfulVolumes(
            flip=demand.col,
            period=when[helps],
            place=place_of_zone[demand.row // self._periods],
            volume=side * demand.value,
            cost=residual.cost[demand.col] / self._zones_and_sides[demand.col // 2],
        )
