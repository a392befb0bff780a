"""Minimum income bids as the paper's bids."""

from dataclasses import replace

import numpy as np

from dayahead.market import NONE, Kind, Market

# A smaller sale is rounding, and does not make a bid owe its fixed term.
SOLD_MWH = 1e-6
CONVERSION_NOTE = (
    "{count} minimum income bids were converted to the paper's kind: the fixed term is a start-up "
    "cost and step prices are raised to the variable term. `european_mic` applies the true "
    "income condition."
)


def as_paper_bids(market: Market) -> Market:
    """The same rows, with income terms turned into costs and scheduled stops into convex steps."""
    steps, bids = market.steps, market.bids
    converted = bids.kind == Kind.MIN_INCOME
    if not converted.any():
        return market
    bid = np.where(steps.stays, NONE, steps.bid)
    least_price = np.append(np.where(converted, bids.variable_cost, -np.inf), -np.inf)[bid]
    return replace(
        market,
        steps=steps.having(bid=bid, price=np.maximum(steps.price, least_price), stays=False),
        bids=bids.having(kind=np.where(converted, Kind.COMPLEX, bids.kind), variable_cost=0.0),
    )
