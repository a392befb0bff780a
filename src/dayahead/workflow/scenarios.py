"""Variants of a market."""

from dataclasses import replace

import numpy as np

from dayahead.market import Kind, Market, NodePrices
from dayahead.market.participants import block_terms, groups_and_links_meet, participant_has
from dayahead.workflow.omie_borders import (
    french_steps,
    on_capacities,
    on_published_flows,
    still_unlimited,
)


def change_market(market: Market, changes: dict[str, float]) -> Market:
    """Apply a scenario's changes, given by their names in the config."""
    if not changes:
        return market
    changed = market
    for name, value in changes.items():
        changed = TRANSFORMS[name](changed, value)
    capacity_scale = changes.get("capacity_scale", 1)
    if capacity_scale:
        changed = still_unlimited(market, changed)
    warnings = list(on_published_flows(market, changed))
    # Where both borders respond, what is scaled is only worth a note.
    notes = list(on_capacities(market, capacity_scale))
    if not french_steps(market).any():
        warnings, notes = warnings + notes, []
    listed = ", ".join(f"{name} = {str(value).lower()}" for name, value in changes.items())
    origin = replace(
        market.origin,
        warnings=(*market.origin.warnings, *warnings),
        notes=(*market.origin.notes, f"A scenario changed the book: {listed}.", *notes),
    )
    # The published prices belong to the auction that really took place.
    return replace(changed, published_prices=NodePrices.of(), origin=origin)


def keep_ramps(market: Market, keep: float) -> Market:
    if keep:
        return market
    return replace(market, bids=market.bids.having(ramp_up=np.inf, ramp_down=np.inf))


def scale_demand(market: Market, factor: float) -> Market:
    """Scale buyers' quantities and ramps.

    A participant that also sells, such as a store, is no demand: its two legs must stay in
    proportion. Nor are France's steps on an OMIE day, which are a border's capacity.
    """
    steps, bids = market.steps, market.bids
    buyer = ~participant_has(bids, np.isin(np.arange(len(bids)), steps.bid[steps.quantity < 0]))
    scaled = (steps.quantity > 0) & np.append(buyer, True)[steps.bid] & ~french_steps(market)

    def ramp(limit: np.ndarray) -> np.ndarray:
        return limit * np.where(buyer & np.isfinite(limit), factor, 1.0)

    return replace(
        market,
        steps=steps.having(quantity=steps.quantity * np.where(scaled, factor, 1.0)),
        bids=bids.having(ramp_up=ramp(bids.ramp_up), ramp_down=ramp(bids.ramp_down)),
    )


def scale_capacity(market: Market, factor: float) -> Market:
    return replace(
        market,
        lines=market.lines.having(capacity=market.lines.capacity * factor),
        constraints=market.constraints.having(margin=market.constraints.margin * factor),
    )


def scale_fixed_costs(market: Market, factor: float) -> Market:
    return replace(market, bids=market.bids.having(fixed_cost=market.bids.fixed_cost * factor))


def set_min_ratio(market: Market, ratio: float) -> Market:
    """Override the minimum of every bid that can have one.

    Where groups and links meet among fill-or-kill blocks alone, those stand for on/off decisions.
    """
    steps, bids = market.steps, market.bids
    curtailable = participant_has(bids, block_terms(market, steps.min_ratio, 1) < 1)
    free = np.isin(bids.kind, (Kind.COMPLEX, Kind.BLOCK))
    free &= curtailable | ~groups_and_links_meet(bids)
    changed = np.append(free, False)[steps.bid]
    return replace(market, steps=steps.having(min_ratio=np.where(changed, ratio, steps.min_ratio)))


TRANSFORMS = {
    "ramps": keep_ramps,
    "demand_scale": scale_demand,
    "capacity_scale": scale_capacity,
    "fixed_cost_scale": scale_fixed_costs,
    "min_ratio": set_min_ratio,
}
