"""Among tied selections, the one that accepts the earliest bids."""

import numpy as np

from dayahead.arrays import Bools, total_by
from dayahead.market import NONE
from dayahead.solver.engine import WELFARE_TOLERANCE
from dayahead.solver.pyomo.master import Point
from dayahead.solver.pyomo.search import Search


def earliest_of_ties(search: Search, best: Point) -> Point:
    """Without a tie this takes at most one master problem, over the few undecided bids."""
    least = best.welfare - WELFARE_TOLERANCE
    on, allowed = _decided_by_bound(search, least)
    on &= best.selection
    allowed |= best.selection

    # Bids that cost nothing while idle are the commonest tie, and are tried all at once.
    idle = _costless(search) & ~best.selection
    if idle.any() and not search.clock.expired():
        point = search.examine(best.selection | idle)
        if point and point.welfare >= least:
            best = point

    order = np.arange(len(on))
    while (rejected := allowed & ~best.selection).any():
        first = order == rejected.argmax()
        on |= allowed & (order < rejected.argmax())
        tied = search.reaching(least, on, allowed, one_of=rejected)
        if tied is None:
            break
        if not (tied.selection & first).any():
            tied = search.reaching(least, on, allowed, one_of=first)
        if tied:
            best = tied
        else:
            allowed &= ~first
    return best


def _decided_by_bound(search: Search, least: float) -> tuple[Bools, Bools]:
    """The bids that must be on, and those that may be, in any selection worth `least`.

    At the relaxation's prices, such a selection costs no participant more surplus than the
    relaxation's welfare exceeds `least`.
    """
    master, market = search.master, search.master.market
    steps, bids, relaxed = market.steps, market.bids, search.relaxation.allocation
    # The extra euro is far above any error in the duals.
    slack = search.relaxation.welfare - least + 1
    owned = steps.bid != NONE
    surplus = master.step_value - search.duals[market.step_node] * steps.quantity
    is_parent = np.isin(np.arange(len(bids)), bids.parent)
    alone = ~is_parent & (bids.parent == NONE) & (master.group == NONE)

    earned = total_by(steps.bid[owned], (surplus * relaxed.ratio)[owned], len(bids))
    must = alone & (earned - bids.fixed_cost * relaxed.commitment > slack)
    # Ramps and a block's one ratio can only lower this.
    best_case = np.maximum(surplus, surplus * steps.min_ratio)
    profit_if_on = total_by(steps.bid[owned], best_case[owned], len(bids)) - bids.fixed_cost
    return must | master.always_on, is_parent | (profit_if_on >= -slack)


def _costless(search: Search) -> Bools:
    market = search.master.market
    costless = market.bids.fixed_cost == 0
    costless[market.steps.bid[market.steps.min_ratio > 0]] = False
    return costless
