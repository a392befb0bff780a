"""The prices with the least total of actual losses, and among those the nearest to convex hull.

Profits add up to a constant, so least losses means least gains. Those are minimised by the dual
prices of a market in which each participant may scale its whole day's dispatch down to nothing.

PE-A (Bichler, Knörr and Maldonado, Information Systems Research, section 5.3) forbids negative
prices and negative congestion rent. It breaks ties by the least absolute distance to the
relaxation's prices, with each payment held as first found. Here the distance is in least squares,
over all prices with the least total.
"""

from dataclasses import replace

import numpy as np

from dayahead.arrays import total_by
from dayahead.market import NONE, Bids, Kind, Market, Steps
from dayahead.market.outcome import Allocation
from dayahead.pricing.auction import Auction
from dayahead.pricing.options import Options
from dayahead.pricing.result import Pricing
from dayahead.pricing.rule import Rule
from dayahead.solver.clock import Clock

RULE = Rule(
    title="Least make-whole",
    phrase="least make-whole pricing",
    meaning="Keeps the best welfare, at the prices that leave the least losses.",
    position=5,
)

# MW. A smaller quantity is rounding noise, and must not bind a price.
_DUST = 1e-10


def price(market: Market, options: Options, clock: Clock) -> Pricing:
    auction = Auction(market, options, clock)
    scalable = _scalable_dispatch(auction.market, auction.allocation)
    return auction.priced(auction.nearest_hull_prices(scalable, auction.hull().prices))


def _scalable_dispatch(market: Market, allocation: Allocation) -> Market:
    steps, bids = market.steps, market.bids
    traded = steps.having(
        price=steps.mean_price(allocation.ratio),
        price_end=np.nan,
        quantity=steps.quantity * allocation.ratio,
        min_ratio=1.0 * (steps.bid != NONE),
    )
    is_traded = np.abs(traded.quantity) > _DUST
    traded, node = traded.take(is_traded), market.step_node[is_traded]
    zone, period = np.divmod(np.arange(market.nodes), market.periods)
    # The network is one more bid: it buys the exports and sells the imports, at no value. They are
    # taken from the trades, as the slightest imbalance would force it to scale down.
    imports = total_by(node, traded.quantity, market.nodes) + market.node_exchange
    network = Steps.of(
        zone=zone,
        period=period,
        price=0.0,
        quantity=-imports,
        bid=len(bids),
        min_ratio=1.0,
    )
    # An import that is rounding goes to the node's largest trade. Dropped, it would scale down a
    # block that has 0.5 MW there, and tens of GW elsewhere.
    is_dust = np.abs(imports) <= _DUST
    by_size = np.lexsort((-np.abs(traded.quantity), node))
    largest = by_size[np.unique(node[by_size], return_index=True)[1]]
    quantity = traded.quantity.copy()
    quantity[largest] -= (imports * is_dust)[node[largest]]
    everything = Steps.concat(traded.having(quantity=quantity), network.take(~is_dust))
    # Links stay, so that a parent cannot be dropped without the children that carry it.
    scalable = bids.having(
        kind=np.where(bids.kind == Kind.BLOCK, Kind.BLOCK, Kind.COMPLEX),
        fixed_cost=bids.fixed_cost * allocation.commitment,
        ramp_up=np.inf,
        ramp_down=np.inf,
        group="",
    )
    return replace(
        Market(market.name, market.zones, market.periods, everything),
        bids=Bids.concat(scalable, Bids.of(id=["network"])),
        period_minutes=market.period_minutes,
        exchanges=market.exchanges,
    )
