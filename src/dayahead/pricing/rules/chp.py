"""Convex hull pricing: the welfare optimum, at the prices of the relaxation."""

from dayahead.market import Market
from dayahead.pricing.auction import Auction
from dayahead.pricing.options import Options
from dayahead.pricing.result import Pricing
from dayahead.pricing.rule import Rule
from dayahead.solver.clock import Clock

RULE = Rule(
    title="Convex hull",
    phrase="convex hull pricing",
    meaning="Keeps the best welfare, at the prices that leave the least lost opportunity.",
    position=1,
    in_paper=True,
    uplift="lost_opportunity",
)


def price(market: Market, options: Options, clock: Clock) -> Pricing:
    auction = Auction(market, options, clock)
    return auction.priced_at_hull(auction.hull())
