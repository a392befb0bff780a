"""What each bid would do on its own at given prices."""

from dataclasses import dataclass

import numpy as np

from dayahead.arrays import Bools, Floats, Ints, total_by
from dayahead.lp.simplex import Simplex
from dayahead.market import Kind, Market
from dayahead.settlement.accounts import per_bid, step_margins
from dayahead.settlement.families import Families
from dayahead.settlement.ramps import Ramps
from dayahead.solver.stores import StorageColumns

# EUR/MWh. A bonus or penalty of this size on volume picks the ends of a tie.
_NUDGE = 1e-6


@dataclass(frozen=True, eq=False)
class SelfSchedules:
    """Per bid; a member's figures are its part in its group's or family's best schedule."""

    participant: Ints
    # The best when switched on, leaving groups and links aside; NaN if it cannot be.
    profit_if_on: Floats
    profit: Floats
    # With its commitment held fixed.
    local_profit: Floats
    # MWh: in the best schedule with the least volume, then the range over all best schedules.
    volume: Floats
    least_volume: Floats
    most_volume: Floats

    def per_participant(self, values: Floats) -> Floats:
        """For each bid, the sum over its participant."""
        return total_by(self.participant, values, len(values))[self.participant]


def self_schedules(market: Market, prices: Floats, commitment: Floats) -> SelfSchedules:
    bids, margin = market.bids, step_margins(market, prices)
    energy = np.abs(market.steps.quantity) * market.hours
    signs = (0, -1, 1)
    ratios, can_start = _ratios_if_on(
        market, np.array([margin + s * _NUDGE * energy for s in signs])
    )
    profits = [per_bid(market, margin * ratio) - bids.fixed_cost for ratio in ratios]
    volumes = [per_bid(market, energy * ratio) for ratio in ratios]
    starts = [
        can_start & (bids.always_on | (profit + sign * _NUDGE * volume > 0))
        for sign, profit, volume in zip(signs, profits, volumes, strict=True)
    ]
    families = Families(market)
    full, size, member = per_bid(market, margin), per_bid(market, energy), families.is_member
    share, least = (
        families.best(profit, np.ones(len(bids))) for profit in (full, full - _NUDGE * size)
    )
    either_way = families.undecided(full, least, _NUDGE * size)
    volume = np.where(member, size * least, volumes[1] * starts[1])
    return SelfSchedules(
        families.participant,
        np.where(can_start, profits[0], np.nan),
        np.where(member, full * share, profits[0] * starts[0]),
        np.where(member, full * families.best_committed(full, commitment), profits[0] * commitment),
        volume,
        volume * ~either_way,
        np.where(member, np.where(either_way, size, volume), volumes[2] * starts[2]),
    )


def least_ratios_if_on(market: Market, prices: Floats) -> Floats:
    """Per step its ratio in its bid's best schedule when switched on; ties go to less volume."""
    energy = np.abs(market.steps.quantity) * market.hours
    return _ratios_if_on(market, (step_margins(market, prices) - _NUDGE * energy)[None])[0][0]


def _ratios_if_on(market: Market, margins: Floats) -> tuple[Floats, Bools]:
    steps = market.steps
    owned, ratios = steps.owned, (margins > 0).astype(float)
    bid, least = steps.bid[owned], steps.min_ratio[owned]
    in_block = (market.bids.kind == Kind.BLOCK)[bid]
    for margin, ratio in zip(margins, ratios, strict=True):
        deciding = np.where(in_block, per_bid(market, margin)[bid], margin[owned])
        ratio[owned] = np.where(deciding > 0, 1, least)
    ramps = Ramps(market)
    can_start = ramps.can_start()
    hindered = can_start & np.any([ramps.broken_by(ratio) for ratio in ratios], axis=0)
    if hindered.any():
        ramps.reschedule(hindered, margins, ratios)
    if market.bids.is_storage.any():
        _schedule_storage(market, margins, ratios)
    return ratios, can_start


def _schedule_storage(market: Market, margins: Floats, ratios: Floats) -> None:
    """Overwrite its part of each row of `ratios` with the best for that row of `margins`."""
    storage = StorageColumns(market)
    columns = np.flatnonzero(storage.power)
    steps, power = storage.steps[columns], storage.power[columns]
    simplex = Simplex(storage.polytope)
    for margin, ratio in zip(margins, ratios, strict=True):
        simplex.set_objective(columns, margin[steps] / power)
        ratio[steps] = simplex.solve_to_optimum()[columns] / power
