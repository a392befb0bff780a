"""From a node's LP optimum to a penalty: how far below it every valid selection must lie.

Each of the worst losers gives a valid inequality and a bound. The bounds add up because each is
charged only to the costs that the earlier ones have left.

Losses, costs, gaps and penalties are EUR per hour.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from dayahead.arrays import Bools, Floats, Ints
from dayahead.solver.formulation import Formulation
from dayahead.solver.highs.open_nodes import State
from dayahead.solver.highs.price_cuts.curves import Curves
from dayahead.solver.highs.price_cuts.depth import Dispatch, MarketDepth
from dayahead.solver.highs.price_cuts.flips import Flips, Moves
from dayahead.solver.highs.price_cuts.inequality import (
    HelpfulVolumes,
    Inequality,
    affordable,
    strongest_inequality,
)
from dayahead.solver.highs.price_cuts.losers import SMALL_LOSS, Loser, Losers
from dayahead.solver.highs.window import WindowLP

# EUR/MWh. Prices this close are one price.
_SAME_PRICE = 1e-7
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
    """What earlier inequalities have left of the gap, and of the flips' costs."""

    gap: float
    flips: Flips
    cost: Floats
    # Per period: no earlier inequality has counted the surplus lost on its curves and lines.
    uncounted: Bools


def has_price_cuts(formulation: Formulation) -> bool:
    """Prices rise with demand, period by period, if lines are directed and no step is long."""
    return formulation.network.only_corridors and not len(formulation.market.products.duration)


class PriceCuts:
    def __init__(self, formulation: Formulation, lp: WindowLP, bids: Ints) -> None:
        """`lp` holds the formulation's program with only `bids` left undecided."""
        self._formulation, self._lp, self._bids = formulation, lp, bids
        self._periods, self._losers = formulation.market.periods, Losers(formulation, bids)

    @cached_property
    def _curves(self) -> Curves:
        return Curves(self._lp.program)

    @cached_property
    def _depth(self) -> MarketDepth:
        return MarketDepth(self._formulation, self._curves)

    @cached_property
    def _moves(self) -> Moves:
        return Moves(self._formulation, self._lp, self._curves)

    def penalty(self, state: State, reduced_costs: Floats, gap: float) -> Penalty | None:
        """For the last solve, and the selections that fall short of it by at most `gap`.

        `state` is over all bids.
        """
        own, prices = state[self._bids], self._lp.prices()
        if not (losers := self._losers.worst(state, prices)):
            return None
        now, flips = self._moves.at_last_solve(own, prices, reduced_costs, gap)
        residual = _Residual(gap, flips, flips.cost, np.ones(self._periods, bool))

        # Per flip, how much the bounds have been lowered in the hope that it is made.
        credit = np.zeros(len(residual.cost))
        greatest, score = -np.inf, None
        for loser in losers:
            if residual.gap < 0 or not (cut := self._inequality(now, loser, residual)):
                continue
            least = cut.least_cost(residual.cost)
            if least > greatest:
                cheap = cut.coefficients > residual.cost
                greatest, score = least, cut.loss_share * (cheap if cheap.any() else 1)
                # Until a child is decided, the loser is credited with its volume for nothing.
                score[2 * loser.free_children + 1] += loser.child_shares
            if least > 0:
                residual.gap -= least
                credit += np.maximum(cut.coefficients - residual.cost, 0)
                residual.cost = np.maximum(residual.cost - cut.coefficients, 0)
                residual.uncounted[loser.node % self._periods] = False
        if score is None:
            return None
        # Credit for a flip is forfeited by making the other choice.
        of_bids = np.array([residual.cost, credit, score])[:, : 2 * len(own)].reshape(3, -1, 2)
        return Penalty(gap - residual.gap, of_bids[0] + of_bids[1, :, ::-1], of_bids[2])

    def _inequality(self, now: Dispatch, loser: Loser, residual: _Residual) -> Inequality | None:
        """None if prices can cover the loss without any flip."""
        zone, period = int(loser.node[0] // self._periods), loser.node % self._periods
        side, quantity, loss = loser.side, loser.quantity, loser.loss
        price_moves = _SAME_PRICE + _LEVELS * loss / quantity.sum()
        level = now.prices[loser.node][:, None] + side * price_moves
        depth = self._depth.up_to(now, zone, period, level, side)
        uncounted = residual.uncounted[period][:, None, None]
        depth = replace(depth, lost_surplus=depth.lost_surplus * uncounted)

        # Periods x levels: the most that the loser gains before the next level is passed.
        income = np.minimum(quantity[:, None] * np.append(price_moves[1:], np.inf), loss)
        needs_no_volume = (depth.volume <= 0).any(axis=2)
        free_income = np.maximum((income * needs_no_volume).max(axis=1), quantity * _SAME_PRICE)
        loss -= free_income.sum()
        if loss <= SMALL_LOSS:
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
        demand = residual.flips.demand
        when = position[demand.row % self._periods]
        within_gap = residual.cost[demand.col] <= residual.gap
        helps = (side * demand.value > 0) & (when >= 0) & within_gap
        demand = demand.take(helps)
        return HelpfulVolumes(
            flip=demand.col,
            period=when[helps],
            place=place_of_zone[demand.row // self._periods],
            volume=side * demand.value,
            cost=residual.cost[demand.col] / residual.flips.zones_and_sides[demand.col],
        )
