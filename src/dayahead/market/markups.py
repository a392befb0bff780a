"""A market without the markups that a scenario put on it."""

from dataclasses import replace

import numpy as np

from dayahead.arrays import Bools, Floats
from dayahead.market import Market


def marked_up(market: Market) -> Bools:
    """Per step."""
    return ~np.isnan(market.steps.submitted_price)


def without_markups(market: Market) -> Market:
    """The same rows at the prices that were submitted, which stand for true costs and values."""
    steps, bids = market.steps, market.bids
    if not marked_up(market).any():
        return market
    return replace(
        market,
        steps=steps.having(
            price=_first_known(steps.submitted_price, steps.price),
            price_end=_first_known(steps.submitted_price_end, steps.price_end),
            submitted_price=np.nan,
            submitted_price_end=np.nan,
        ),
        bids=bids.having(
            variable_cost=_first_known(bids.submitted_variable_cost, bids.variable_cost),
            submitted_variable_cost=np.nan,
        ),
    )


def _first_known(values: Floats, otherwise: Floats) -> Floats:
    return np.where(np.isnan(values), otherwise, values)
