"""The prices with the least sum of max(make-whole, local lost opportunity), nearest to convex hull.

That maximum is what a participant gains by the better of dropping out and re-dispatching. So the
sum is minimised by the dual prices of the relaxation in which the rejected bids stay out.

A group or family with a partly acceptable block could do both at once in that relaxation. It is
replaced by an exclusive choice among whole schedules, which are added as prices call for them.
"""

from dataclasses import replace

import numpy as np

from dayahead.arrays import Bools, Floats, positions, total_by
from dayahead.market import NONE, Bids, Kind, Market, Steps
from dayahead.market.outcome import Allocation
from dayahead.market.participants import block_terms, generations
from dayahead.pricing.auction import Auction
from dayahead.pricing.options import Options
from dayahead.pricing.result import Pricing
from dayahead.pricing.rule import Rule
from dayahead.settlement.accounts import carried, per_bid, step_margins
from dayahead.settlement.families import Families
from dayahead.solver.clock import Clock

RULE = Rule(
    title="Join",
    phrase="join pricing",
    meaning="Keeps the best welfare, at prices that weigh losses against local lost opportunity.",
    position=6,
)


def price(market: Market, options: Options, clock: Clock) -> Pricing:
    auction = Auction(market, options, clock)
    hull, _ = auction.hull_prices()
    choices = _Choices(auction.market, auction.allocation)
    while True:
        prices = auction.nearest_hull_prices(choices.market(), hull)
        tried = [prices.value, *[prices.value + prices.shift] * bool(prices.shift.any())]
        if not any(map(choices.add_better_schedules, tried)):
            return auction.priced(prices)


class _Choices:
    def __init__(self, market: Market, allocation: Allocation) -> None:
        self._market, self._commitment = market, allocation.commitment
        self._families = families = Families(market)
        is_on = allocation.commitment == 1
        divisible = (
            families.is_member & is_on & (block_terms(market, market.steps.min_ratio, 1) < 1)
        )
        self._listed = np.isin(families.participant, families.participant[divisible])
        self._kept = is_on & ~self._listed
        self._dispatched = block_terms(market, allocation.ratio, 1) * is_on * self._listed
        # Each schedule gives the ratios of one participant's blocks.
        self._schedules: list[tuple[int, Floats]] = []
        self._add(self._dispatched, self._listed)

    def market(self) -> Market:
        steps, bids = self._market.steps, self._market.bids
        place = np.append(positions(self._kept), NONE)
        stays = np.append(self._kept, True)[steps.bid]
        all_steps = [steps.having(bid=place[steps.bid]).take(stays)]
        all_bids = [bids.having(parent=place[bids.parent], group="").take(self._kept)]
        listed = steps.take(np.append(self._listed, False)[steps.bid])
        for bid, (participant, ratio) in enumerate(self._schedules, int(self._kept.sum())):
            own = listed.having(quantity=listed.quantity * ratio[listed.bid], bid=bid, min_ratio=1)
            all_steps.append(own.take(own.quantity != 0))
            all_bids.append(
                Bids.of(id=[f"schedule {bid}"], kind=Kind.BLOCK, group=str(participant + 1))
            )
        return replace(self._market, steps=Steps.concat(*all_steps), bids=Bids.concat(*all_bids))

    def add_better_schedules(self, prices: Floats) -> bool:
        if not self._listed.any():
            return False
        market, participant = self._market, self._families.participant
        full = per_bid(market, step_margins(market, prices))
        known = np.zeros(len(full))
        for owner, ratio in self._schedules:
            known[owner] = max(known[owner], float(ratio @ full))
        survives = carried(market.bids, full * self._dispatched) >= 0
        for children in generations(market.bids):
            survives[children] &= survives[market.bids.parent[children]]
        count = len(self._schedules)
        redispatched = self._families.best_committed(full, self._commitment) * self._listed
        for ratio in (self._dispatched * survives, redispatched):
            better = total_by(participant, ratio * full, len(full)) > known + 1e-5
            self._add(ratio, better[participant] & self._listed)
        return len(self._schedules) > count

    def _add(self, ratio: Floats, members: Bools) -> None:
        participant = self._families.participant
        for owner in np.unique(participant[members]):
            self._schedules.append((int(owner), ratio * (participant == owner)))
