"""Variants of a market."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from dayahead.arrays import Bools, Floats, total_by
from dayahead.market import Kind, Market, NodePrices
from dayahead.market.participants import groups_and_links_meet, participant_has
from dayahead.readers.omie import published
from dayahead.readers.omie.layouts import PORTUGAL, ZONES

_CANNOT_RESPOND = {
    published.FRENCH_EXCHANGE: "the exchange with France is fixed at the published flow",
    published.SPLIT_FLOW: (
        "the Spain-Portugal limit is known only where the published prices split, as the "
        "published flow, so that border cannot fill up in another period or direction"
    ),
}


def change_market(market: Market, changes: dict[str, float]) -> Market:
    """Apply a scenario's changes, given by their names in the config."""
    if not changes:
        return market
    changed = market
    for name, value in changes.items():
        changed = TRANSFORMS[name](changed, value)
    capacity_scale = changes.get("capacity_scale", 1)
    if capacity_scale:
        changed = _still_unlimited(market, changed)
    warnings = [*_on_published_flows(market, changed), *_on_capacities(market, capacity_scale)]
    listed = ", ".join(f"{name} = {str(value).lower()}" for name, value in changes.items())
    origin = replace(
        market.origin,
        warnings=(*market.origin.warnings, *warnings),
        notes=(*market.origin.notes, f"A scenario changed the book: {listed}."),
    )
    # The published prices belong to the auction that really took place.
    return replace(changed, published_prices=NodePrices.of(), origin=origin)


def keep_ramps(market: Market, keep: float) -> Market:
    if keep:
        return market
    return replace(market, bids=market.bids.having(ramp_up=np.inf, ramp_down=np.inf))


def scale_demand(market: Market, factor: float) -> Market:
    """Scale buyers' quantities and ramps.

    A participant that also sells is storage, whose two legs must stay in proportion. France's
    steps on an OMIE day are a border's capacity, and no demand.
    """
    steps, bids = market.steps, market.bids
    buyer = ~participant_has(bids, np.isin(np.arange(len(bids)), steps.bid[steps.quantity < 0]))
    scaled = (steps.quantity > 0) & np.append(buyer, True)[steps.bid] & ~_french_steps(market)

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
    """Override the minimum of every bid that can have one."""
    steps, bids = market.steps, market.bids
    free = np.isin(bids.kind, (Kind.COMPLEX, Kind.BLOCK)) & ~groups_and_links_meet(bids)
    changed = np.append(free, False)[steps.bid]
    return replace(market, steps=steps.having(min_ratio=np.where(changed, ratio, steps.min_ratio)))


TRANSFORMS = {
    "ramps": keep_ramps,
    "demand_scale": scale_demand,
    "capacity_scale": scale_capacity,
    "fixed_cost_scale": scale_fixed_costs,
    "min_ratio": set_min_ratio,
}


def _french_steps(market: Market) -> Bools:
    trades = published.FRENCH_TRADE in market.origin.from_published
    return np.append(market.units.code == published.FRANCE, False)[market.steps.unit] & trades


def _lacks_capacities(market: Market) -> bool:
    """Whether it is an OMIE day without its capacity file, also one converted to tidy tables."""
    taken, warnings = market.origin.from_published, market.origin.warnings
    if published.CAPACITIES in taken or ZONES[PORTUGAL] not in market.zones:
        return False
    no_data = any(warning.startswith(published.NO_BORDER_DATA) for warning in warnings)
    return no_data or published.FRENCH_EXCHANGE in taken


def _most_flow(market: Market) -> Floats:
    """Per line, all that Portugal offers and asks for in its period."""
    steps = market.steps
    offered = np.abs(steps.quantity) * (steps.zone == market.zones.index(ZONES[PORTUGAL]))
    return total_by(steps.period, offered, market.periods)[market.lines.period]


def _still_unlimited(market: Market, changed: Market) -> Market:
    """A capacity that only stands for "no limit" must not bind, however the book has changed."""
    if not _lacks_capacities(market):
        return changed
    stand_in = market.lines.capacity > _most_flow(market)
    # The reader leaves about 1 MW to spare, so a stand-in changes only if Portugal's bids grow.
    ample = np.maximum(market.lines.capacity, _most_flow(changed) + 0.5)
    capacity = np.where(stand_in, ample, changed.lines.capacity)
    return replace(changed, lines=changed.lines.having(capacity=capacity))


def _on_published_flows(market: Market, changed: Market) -> Iterator[str]:
    causes = [text for key, text in _CANNOT_RESPOND.items() if key in market.origin.from_published]
    if causes and changed.digest != market.digest:
        yield (
            f"This day's borders cannot respond to a scenario: {'; '.join(causes)}. With the day's "
            "capacidad_inter_pbc file and French prices they can."
        )


def _on_capacities(market: Market, factor: float) -> Iterator[str]:
    """What `capacity_scale` does on an OMIE day, where that is less than its name says."""
    taken, unknown = market.origin.from_published, _lacks_capacities(market)
    if factor == 1 or not (unknown or published.CAPACITIES in taken):
        return
    if not unknown:
        portugal = "scales the Spain-Portugal capacity"
    elif factor == 0:
        portugal = "closes the Spain-Portugal border"
    elif published.SPLIT_FLOW in taken:
        portugal = (
            "scales the Spain-Portugal limit only in the periods and direction in which the "
            "published flow filled it. Elsewhere that border stays unlimited, since its capacity "
            "is unknown without the day's capacidad_inter_pbc file"
        )
    else:
        portugal = (
            "leaves Spain-Portugal unlimited, since its capacity is unknown without the day's "
            "capacidad_inter_pbc file"
        )
    if published.FRENCH_TRADE in taken:
        france = " It does not scale the capacity of the French border."
    elif published.FRENCH_EXCHANGE in taken:
        france = " It does not scale the fixed exchange with France."
    else:
        france = ""
    yield f"capacity_scale {portugal}.{france}"
