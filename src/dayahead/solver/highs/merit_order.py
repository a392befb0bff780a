"""A quick guess at the prices in EUR/MWh, to place the LP's first windows.

Any guess gives the same optimum, and a good one saves solves.
"""

import numpy as np

from dayahead.arrays import Floats, total_by
from dayahead.market import Market


def merit_order_prices(market: Market) -> Floats:
    """Clear each period as one zone, with every step divisible and fixed costs spread over them."""
    steps, bids, periods = market.steps, market.bids, market.periods
    if not len(steps):
        return np.zeros(len(market.products))
    size = np.abs(steps.quantity)
    energy = total_by(steps.bid + 1, size * market.hours, len(bids) + 1)
    markup = np.append(0, bids.fixed_cost) / np.maximum(energy, 1e-9)
    price = steps.mean_price(np.ones(len(steps))) - np.sign(steps.quantity) * markup[steps.bid + 1]
    demand = total_by(steps.period, np.maximum(steps.quantity, 0), periods)
    demand += total_by(market.exchanges.period, market.exchanges.quantity, periods)
    order = np.argsort(steps.period * (np.ptp(price) + 1) + price)
    before = np.concatenate([[0], np.cumsum(total_by(steps.period, size, periods))[:-1]])
    marginal = np.searchsorted(np.cumsum(size[order]), before + np.maximum(demand, 1e-6))
    by_period = price[order[np.minimum(marginal, len(order) - 1)]]
    return market.products.prices(np.tile(by_period, len(market.zones)))
