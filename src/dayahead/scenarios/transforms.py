"""The changes to a market's bids and lines. Each keeps every row where it is, but `remove`."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from dayahead.arrays import Bools, Floats, positions
from dayahead.market import NONE, Bids, Kind, Market
from dayahead.market.participants import (
    block_terms,
    generations,
    groups_and_links_meet,
    participant_has,
)
from dayahead.scenarios.picking import Picked, whole_bids

# So that 10% on top of 30 ties with a rival's 33, which binary fractions would not.
_PRICE_DECIMALS = 9


def keep_ramps(market: Market, picked: Picked, keep: float) -> Market:
    bids, dropped = market.bids, picked.bids & (not keep)
    up, down = (np.where(dropped, np.inf, ramp) for ramp in (bids.ramp_up, bids.ramp_down))
    return replace(market, bids=bids.having(ramp_up=up, ramp_down=down))


def scale_quantities(market: Market, picked: Picked, factor: float) -> Market:
    """With them all else that is in MW or MWh: ramps, and a store's energy. Not fixed costs."""
    steps, bids = market.steps, market.bids
    sizes = {name: getattr(bids, name) for name in ("ramp_up", "ramp_down", "energy", "initial")}
    return replace(
        market,
        steps=steps.having(quantity=_scaled(steps.quantity, picked.steps, factor)),
        bids=bids.having(**{k: _scaled(size, picked.bids, factor) for k, size in sizes.items()}),
    )


def scale_demand(market: Market, picked: Picked, factor: float) -> Market:
    """A participant that also sells, such as a store, is no demand: its legs stay in proportion."""
    steps = market.steps
    buyer = ~participant_has(market.bids, whole_bids(market, steps.quantity < 0).bids)
    buyer &= ~market.bids.is_storage
    demand = Picked((steps.quantity > 0) & np.append(buyer, True)[steps.bid], buyer)
    return scale_quantities(market, picked & demand, factor)


def scale_capacity(market: Market, _: Picked, factor: float) -> Market:
    return replace(
        market,
        lines=market.lines.having(capacity=market.lines.capacity * factor),
        constraints=market.constraints.having(margin=market.constraints.margin * factor),
    )


def scale_fixed_costs(market: Market, picked: Picked, factor: float) -> Market:
    bids = market.bids
    return replace(
        market, bids=bids.having(fixed_cost=_scaled(bids.fixed_cost, picked.bids, factor))
    )


def set_min_ratio(market: Market, picked: Picked, ratio: float) -> Market:
    """Override the minimum of every bid that can have one.

    Where groups and links meet among fill-or-kill blocks alone, those stand for on/off decisions.
    """
    steps, bids = market.steps, market.bids
    curtailable = participant_has(bids, block_terms(market, steps.min_ratio, 1) < 1)
    free = picked.bids & np.isin(bids.kind, (Kind.COMPLEX, Kind.BLOCK))
    free &= curtailable | ~groups_and_links_meet(bids)
    changed = np.append(free, False)[steps.bid]
    return replace(market, steps=steps.having(min_ratio=np.where(changed, ratio, steps.min_ratio)))


def mark_up(market: Market, picked: Picked, share: float) -> Market:
    """Each step moves against its own side. What was first submitted is kept beside it.

    It moves by a share of its price's size, so 10% takes a sale at -10 to -9. The variable term of
    a minimum income and a store's cost move too. Fixed costs do not.
    """
    steps, bids = market.steps, market.bids
    buys = steps.quantity > 0
    move = np.where(buys, -share, share) * picked.steps
    start, end = _moved(steps.price, move), _moved(steps.price_end, move)
    # A move of 100% or more can take one end of an interpolated step to the other, or past it.
    crossed = np.where(buys, end > start, end < start)
    start, end = np.where(crossed, end, start), np.where(crossed, start, end)
    new_steps = picked.steps & np.isnan(steps.submitted_price)
    has_term = picked.bids & (bids.kind == Kind.MIN_INCOME)
    new_terms = has_term & np.isnan(bids.submitted_variable_cost)
    return replace(
        market,
        steps=steps.having(
            price=start,
            price_end=np.where(end == start, np.nan, end),
            submitted_price=np.where(new_steps, steps.price, steps.submitted_price),
            submitted_price_end=np.where(new_steps, steps.price_end, steps.submitted_price_end),
        ),
        bids=bids.having(
            variable_cost=_moved(bids.variable_cost, share * has_term),
            submitted_variable_cost=np.where(
                new_terms, bids.variable_cost, bids.submitted_variable_cost
            ),
        ),
    )


def with_descendants(bids: Bids, chosen: Bools) -> Bools:
    chosen = chosen.copy()
    for children in generations(bids):
        chosen[children] |= chosen[bids.parent[children]]
    return chosen


def remove(market: Market, picked: Picked) -> Market:
    """A block goes with its parent, without which it could never be accepted."""
    gone = whole_bids(market, picked.steps, with_descendants(market.bids, picked.bids))
    position = np.append(positions(~gone.bids), NONE)
    steps, bids = market.steps.take(~gone.steps), market.bids.take(~gone.bids)
    return replace(
        market,
        steps=steps.having(bid=position[steps.bid]),
        bids=bids.having(parent=position[bids.parent]),
    )


def _scaled(values: Floats, chosen: Bools, factor: float) -> Floats:
    return values * np.where(chosen & np.isfinite(values), factor, 1.0)


def _moved(prices: Floats, share: Floats) -> Floats:
    moved = np.round(prices + share * np.abs(prices), _PRICE_DECIMALS) + 0.0
    return np.where(share == 0, prices, moved)


TRANSFORMS: dict[str, Callable[[Market, Picked, float], Market]] = {
    "ramps": keep_ramps,
    "demand_scale": scale_demand,
    "capacity_scale": scale_capacity,
    "fixed_cost_scale": scale_fixed_costs,
    "min_ratio": set_min_ratio,
    "quantity_scale": scale_quantities,
    "markup": mark_up,
}
# The value at which each changes nothing. `min_ratio` has none.
NEUTRAL: dict[str, float] = {
    "ramps": True,
    "demand_scale": 1.0,
    "capacity_scale": 1.0,
    "fixed_cost_scale": 1.0,
    "quantity_scale": 1.0,
    "markup": 0.0,
}
