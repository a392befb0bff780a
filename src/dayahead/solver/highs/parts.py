"""Split a market into parts that no line, bid, group or link joins.

Searched as one, their trees would multiply.
"""

from dataclasses import replace

import numpy as np

from dayahead.arrays import Bools, Ints, components, positions
from dayahead.market import NONE, Constraints, Factors, Market, NodePrices
from dayahead.market.participants import participant_of


def independent_parts(market: Market) -> list[tuple[Market, Ints]]:
    """Each with the positions of its bids. Empty unless at least two parts have bids."""
    zones, steps, lines = len(market.zones), market.steps, market.lines
    if zones == 1:
        return []
    # A DC line of no capacity still ties the angles at its ends.
    lines = lines.take((lines.capacity > 0) | ~np.isnan(lines.reactance))
    coupled, owned = np.array(market.flow_based_zones, int), steps.owned
    participant = zones + participant_of(market.bids)
    ends = np.hstack(
        [
            [lines.source, lines.sink],
            [coupled[:-1], coupled[1:]],
            [steps.zone[owned], participant[steps.bid[owned]]],
        ]
    )
    label = components(zones + len(market.bids), *ends)
    # A participant without steps goes with the first zone.
    of_bid = np.where(label[participant] < zones, label[participant], 0)
    if len(parts := np.unique(of_bid)) < 2:
        return []
    # Zones without bids go with the first part.
    of_zone = np.where(np.isin(label[:zones], parts), label[:zones], parts[0])
    return [(_part(market, of_zone == k, of_bid == k), np.flatnonzero(of_bid == k)) for k in parts]


def _part(market: Market, zones: Bools, bids: Bools) -> Market:
    zone, bid = positions(zones), np.append(positions(bids), NONE)
    steps = market.steps.take(zones[market.steps.zone])
    exchanges = market.exchanges.take(zones[market.exchanges.zone])
    lines = market.lines.take(zones[market.lines.source] & zones[market.lines.sink])
    coupled = tuple(int(zone[z]) for z in market.flow_based_zones if zones[z])
    factors = market.factors.take(zones[market.factors.zone]) if coupled else Factors.of()
    return replace(
        market,
        zones=tuple(name for name, kept in zip(market.zones, zones, strict=True) if kept),
        steps=steps.having(zone=zone[steps.zone], bid=bid[steps.bid]),
        bids=market.bids.take(bids).having(parent=bid[market.bids.parent[bids]]),
        lines=lines.having(source=zone[lines.source], sink=zone[lines.sink]),
        flow_based_zones=coupled,
        constraints=market.constraints if coupled else Constraints.of(),
        factors=factors.having(zone=zone[factors.zone]),
        exchanges=exchanges.having(zone=zone[exchanges.zone]),
        reference_prices=NodePrices.of(),
        published_prices=NodePrices.of(),
    )
