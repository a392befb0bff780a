"""Payments, profits and losses at given prices."""

from dataclasses import dataclass

import numpy as np

from dayahead.arrays import Floats, total_by
from dayahead.market import Bids, Market
from dayahead.market.outcome import Allocation
from dayahead.market.participants import generations

# Smaller amounts (EUR) and volumes (MWh) make no paradox.
CENT = 0.01


def per_bid(market: Market, per_step: Floats) -> Floats:
    owned = market.steps.owned
    return total_by(market.steps.bid[owned], per_step[owned], len(market.bids))


def step_margins(market: Market, prices: Floats) -> Floats:
    """Each step's profit if fully accepted at its first price. A long step's rows share theirs."""
    steps = market.steps
    return (steps.price - market.products.step_prices(prices)) * steps.quantity * market.hours


def step_profits(market: Market, margin: Floats, ratio: Floats) -> Floats:
    if market.steps.rise.any():
        margin = margin - _fall(market) * ratio / 2
    return margin * ratio + 0.0


def best_step_profits(market: Market, margin: Floats) -> Floats:
    """An interpolated step would be accepted up to where its own price meets the market's."""
    if not market.steps.rise.any():
        return np.maximum(margin, 0)
    fall = _fall(market)
    ratio = np.divide(margin, fall, out=np.sign(margin), where=fall > 0).clip(0, 1)
    return step_profits(market, margin, ratio)


def _fall(market: Market) -> Floats:
    """How far each step's margin falls from its first price to its last."""
    return market.steps.rise * np.abs(market.steps.quantity) * market.hours


def welfare(market: Market, allocation: Allocation) -> float:
    steps = market.steps
    price = steps.mean_price(allocation.ratio)
    value = (price * steps.quantity * allocation.ratio).sum() * market.hours
    return float(value - market.bids.fixed_cost @ allocation.commitment)


def net_exports(market: Market, allocation: Allocation) -> Floats:
    """MW that each node hands to the network."""
    lines = market.lines
    sent, received = (
        total_by(market.node(end, lines.period), allocation.flow, market.nodes)
        for end in (lines.source, lines.sink)
    )
    return sent - received + allocation.position


def carried(bids: Bids, profit: Floats) -> Floats:
    """Each bid's profit plus what its children have to spare."""
    total = profit.copy()
    for children in reversed(generations(bids)):
        np.add.at(total, bids.parent[children], np.maximum(total[children], 0))
    return total


@dataclass(frozen=True, eq=False)
class Accounts:
    step_margin: Floats
    step_profit: Floats
    bid_profit: Floats
    bid_make_whole: Floats
    congestion_rent: float


def accounts(market: Market, allocation: Allocation, prices: Floats) -> Accounts:
    margin = step_margins(market, prices)
    profit = step_profits(market, margin, allocation.ratio)
    bid_profit = per_bid(market, profit) - market.bids.fixed_cost * allocation.commitment
    make_whole = np.maximum(-carried(market.bids, bid_profit), 0) + 0.0
    rent = -float(prices @ net_exports(market, allocation)) * market.hours + 0.0
    return Accounts(margin, profit, bid_profit, make_whole, rent)
