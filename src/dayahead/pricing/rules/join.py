"""The prices with the least sum of max(make-whole, local lost opportunity), nearest to convex hull.

That maximum is what a participant gains by the better of dropping out and re-dispatching. So the
sum is minimised by the dual prices of the relaxation in which the rejected bids stay out.

A group or family with a partly acceptable block could do both at once in that relaxation. It is
replaced by an exclusive choice among whole schedules, which are added as prices call for them.

APEM's `pricing/algorithms/join.py` follows Appendix F of arXiv 2209.07386. It counts each line and
period as a participant, has convex buyers and DC networks, and returns whichever optimum its solver
finds. Here the network is one participant, buyers can be non-convex, and ties are broken by least
squares.
"""

from dayahead.arrays import Floats
from dayahead.market import Market
from dayahead.market.participants import block_terms, generations, participant_has
from dayahead.pricing.auction import Auction
from dayahead.pricing.options import Options
from dayahead.pricing.result import Pricing
from dayahead.pricing.rule import Rule
from dayahead.pricing.schedules import Schedules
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
    market, commitment, hull = auction.market, auction.allocation.commitment, auction.hull().prices
    bids, families, is_on = market.bids, Families(market), commitment == 1
    divisible = families.is_member & is_on & (block_terms(market, market.steps.min_ratio, 1) < 1)
    listed = participant_has(bids, divisible)
    dispatched = block_terms(market, auction.allocation.ratio, 1) * is_on
    schedules = Schedules(market, listed, is_on & ~listed, dispatched)

    def add_better_schedules(prices: Floats) -> bool:
        profit = per_bid(market, step_margins(market, prices))
        survives = carried(bids, profit * dispatched) >= 0
        for children in generations(bids):
            survives[children] &= survives[bids.parent[children]]
        choices = dispatched * survives, families.best_committed(profit, commitment)
        return sum(schedules.add_if_better(ratio, profit) for ratio in choices) > 0

    while True:
        prices = auction.nearest_hull_prices(schedules.market(), hull)
        if not (listed.any() and any(map(add_better_schedules, prices.with_wider_limits()))):
            return auction.priced(prices)
