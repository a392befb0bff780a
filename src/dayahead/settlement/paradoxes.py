"""Paradoxically accepted and rejected bids, and which of them rest on a tie."""

from dataclasses import dataclass

import numpy as np

from dayahead.arrays import Bools, Floats
from dayahead.market import Market
from dayahead.settlement.accounts import CENT, Accounts, carried
from dayahead.settlement.decision import Ties
from dayahead.settlement.schedules import SelfSchedules


@dataclass(frozen=True, eq=False)
class Paradoxes:
    pab: Bools
    prb: Bools
    pab_tied: Bools
    prb_tied: Bools


def paradoxes(
    market: Market,
    actual: Accounts,
    volume: Floats,
    best: SelfSchedules,
    ties: Ties | None,
) -> Paradoxes:
    def loses(profit: Floats) -> Bools:
        return carried(market.bids, profit) < -CENT

    def wants_more(profit: Floats, volume: Floats, wanted: Floats) -> Bools:
        return (best.per_participant(best.profit - profit) > CENT) & (wanted > volume + CENT)

    def doubts(profit_move: Floats, volume_move: Floats) -> tuple[Bools, Bools]:
        low, high = actual.bid_profit + profit_move
        least, most = volume + volume_move
        possibly = wants_more(low, least, best.most_volume)
        return loses(low) != loses(high), possibly != wants_more(high, most, best.least_volume)

    moves = np.zeros((2, 2, len(volume)))
    if ties:
        per_ratio = actual.step_margin, np.abs(market.steps.quantity) * market.hours
        reach = np.array([ties.reach(values) for values in per_ratio])
        # Exact spreads cost linear programs, so get them only where a flag might turn.
        rough = doubts(*(reach[:, None] * np.array([-1, 1])[:, None]))
        in_doubt = best.per_participant((rough[0] | rough[1]).astype(float)) > 0
        for bid in np.flatnonzero(in_doubt & reach.any(axis=0)):
            moves[:, :, bid] = [ties.spread(values, int(bid)) for values in per_ratio]
    prb = wants_more(actual.bid_profit, volume, best.volume)
    return Paradoxes(loses(actual.bid_profit), prb, *doubts(*moves))
