"""What a scenario can and cannot do to the borders of an OMIE day."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from dayahead.arrays import Bools, Floats, total_by
from dayahead.market import Market
from dayahead.readers.omie.layouts import PORTUGAL, ZONES
from dayahead.readers.omie.published import (
    CAPACITIES,
    FRANCE,
    FRENCH_EXCHANGE,
    FRENCH_TRADE,
    NO_BORDER_DATA,
    SPLIT_FLOW,
)

_CANNOT_RESPOND = {
    FRENCH_EXCHANGE: "the exchange with France is fixed at the published flow",
    SPLIT_FLOW: (
        "the Spain-Portugal limit is known only where the published prices split, as the "
        "published flow, so that border cannot fill up in another period or direction"
    ),
}


def french_steps(market: Market) -> Bools:
    trades = FRENCH_TRADE in market.origin.from_published
    return np.append(market.units.code == FRANCE, False)[market.steps.unit] & trades


def _lacks_capacities(market: Market) -> bool:
    """Whether it is an OMIE day without its capacity file, also one converted to tidy tables."""
    taken, warnings = market.origin.from_published, market.origin.warnings
    if CAPACITIES in taken or ZONES[PORTUGAL] not in market.zones:
        return False
    no_data = any(warning.startswith(NO_BORDER_DATA) for warning in warnings)
    return no_data or FRENCH_EXCHANGE in taken


def _most_flow(market: Market) -> Floats:
    """Per line, all that Portugal offers and asks for in its period."""
    steps = market.steps
    offered = np.abs(steps.quantity) * (steps.zone == market.zones.index(ZONES[PORTUGAL]))
    return total_by(steps.period, offered, market.periods)[market.lines.period]


def still_unlimited(market: Market, changed: Market) -> Market:
    """A capacity that only stands for "no limit" must not bind, however the market has changed."""
    if not _lacks_capacities(market):
        return changed
    stand_in = market.lines.capacity > _most_flow(market)
    # The reader leaves about 1 MW to spare, so a stand-in changes only if Portugal's bids grow.
    ample = np.maximum(market.lines.capacity, _most_flow(changed) + 0.5)
    capacity = np.where(stand_in, ample, changed.lines.capacity)
    return replace(changed, lines=changed.lines.having(capacity=capacity))


def on_published_flows(market: Market) -> Iterator[str]:
    """For a day whose market a scenario has changed."""
    causes = [text for key, text in _CANNOT_RESPOND.items() if key in market.origin.from_published]
    if causes:
        yield (
            f"This day's borders cannot respond to a scenario: {'; '.join(causes)}. With the day's "
            "capacidad_inter_pbc file and French prices they can."
        )


def on_capacities(market: Market, factor: float) -> Iterator[str]:
    """What `capacity_scale` does on an OMIE day, where that is less than its name says."""
    taken, unknown = market.origin.from_published, _lacks_capacities(market)
    if factor == 1 or not (unknown or CAPACITIES in taken):
        return
    if not unknown:
        portugal = "scales the Spain-Portugal capacity"
    elif factor == 0:
        portugal = "closes the Spain-Portugal border"
    elif SPLIT_FLOW in taken:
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
    if FRENCH_TRADE in taken:
        france = " It does not scale the capacity of the French border."
    elif FRENCH_EXCHANGE in taken:
        france = " It does not scale the fixed exchange with France."
    else:
        france = ""
    yield f"capacity_scale {portugal}.{france}"
