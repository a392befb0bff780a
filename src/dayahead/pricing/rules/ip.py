"""IP pricing: the welfare optimum, at its marginal prices with commitments held fixed."""

from dayahead.market import Market
from dayahead.pricing.auction import Auction
from dayahead.pricing.options import Options
from dayahead.pricing.result import Pricing
from dayahead.pricing.rule import Rule
from dayahead.solver.clock import Clock

RULE = Rule(
    title="IP",
    phrase="IP pricing",
    meaning="Keeps the best welfare, at marginal prices given which bids are on.",
    position=2,
    in_paper=True,
    marginal_prices=True,
)


def price(market: Market, options: Options, clock: Clock) -> Pricing:
    auction = Auction(market, options, clock)
    return auction.priced(auction.marginal_prices())
