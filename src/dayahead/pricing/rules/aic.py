"""Average incremental cost pricing: convex hull prices with losers capped at their dispatch.

Rejected bids stay out. A capped step's ratio is at most (its dispatched ratio + `aic_margin` / its
MW) x the commitment. A capped seller can so set a price at its average cost, and a capped buyer at
its average value net of its fixed term. Stores can be capped too. Convex steps and the network
never are, and may still lose.

In Bichler, Knörr and Maldonado's account (section 5.4.3), losing sellers are relaxed with their
costs averaged, and buyers may pay different prices. Here caps take the place of averaged costs, so
the relaxation decides which periods bear a fixed cost. On the three-hour case after Chen, O'Neill
and Whitman in the tests, this gives the 146.33 that is quoted for that case.
"""

import numpy as np

from dayahead.arrays import Bools
from dayahead.market import Kind, Market
from dayahead.market.outcome import Allocation
from dayahead.pricing.auction import Auction
from dayahead.pricing.options import Options
from dayahead.pricing.result import Pricing
from dayahead.pricing.rule import Rule
from dayahead.settlement.accounts import CENT, accounts
from dayahead.solver.clock import Clock
from dayahead.solver.formulation import Restriction

RULE = Rule(
    title="Average cost",
    phrase="average cost pricing",
    meaning="Keeps the best welfare, at prices that reach losing bids' average incremental cost.",
    position=7,
    own_options=("aic_margin",),
)


def price(market: Market, options: Options, clock: Clock) -> Pricing:
    auction = Auction(market, options, clock)
    market, allocation = auction.market, auction.allocation
    capped = accounts(market, allocation, auction.marginal_prices().value).bid_make_whole > CENT
    while True:
        hull = auction.hull(_restriction(market, allocation, capped, options.aic_margin))
        losers = accounts(market, allocation, hull.prices.value).bid_make_whole > CENT
        if not (losers & ~capped).any():
            return auction.priced_at_hull(hull, capped=capped)
        capped |= losers


def _restriction(
    market: Market, allocation: Allocation, capped: Bools, margin: float
) -> Restriction:
    steps = market.steps
    size = np.abs(steps.quantity)
    # A block has one ratio, so its largest step sets the margin for all.
    largest = np.zeros(len(market.bids) + 1)
    np.maximum.at(largest, steps.bid, size)
    size = np.where(
        np.append(market.bids.kind == Kind.BLOCK, False)[steps.bid], largest[steps.bid], size
    )
    ceiling = np.clip(allocation.ratio + margin / np.maximum(size, 1e-300), steps.min_ratio, 1)
    return Restriction(
        allocation.commitment == 0, np.where(np.append(capped, False)[steps.bid], ceiling, 1)
    )
