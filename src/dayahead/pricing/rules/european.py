"""European pricing: the best selection with marginal prices at which no accepted bid loses."""

from dayahead.market import Market
from dayahead.pricing.auction import Auction
from dayahead.pricing.options import Options
from dayahead.pricing.result import Pricing
from dayahead.pricing.rule import Rule
from dayahead.solver.clock import Clock

RULE = Rule(
    title="European",
    phrase="the European rule",
    meaning="Accepts no bid that would lose money, even if welfare falls.",
    position=3,
    in_paper=True,
    in_force=True,
    keeps_best_welfare=False,
    marginal_prices=True,
    uses_threads=True,
)


def price(market: Market, options: Options, clock: Clock) -> Pricing:
    auction = Auction(market, options, clock, european=True)
    return auction.priced(auction.marginal_prices(no_losses=True))
