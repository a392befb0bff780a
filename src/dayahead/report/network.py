"""Borders and flow-based constraints as one list of links, the most congested first."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from dayahead.arrays import Floats, Ints, total_by
from dayahead.market import Market
from dayahead.report.stored import Columns

# EUR/MWh; a smaller shadow price does not show in a price.
CONGESTED = 0.005
_MOST_LINKS = 24


@dataclass(frozen=True, eq=False)
class LinkUse:
    """One rule's use of the network, by link and period."""

    flow: Floats
    shadow_price: Floats
    rent: Floats


@dataclass(frozen=True, eq=False)
class Network:
    """Limits are by link and period, and NaN where there is none."""

    names: list[str]
    flow_based: list[bool]
    upper: Floats
    lower: Floats
    use: Mapping[str, LinkUse]
    left_out: int


def network(market: Market, runs: Mapping[str, Mapping[str, Columns]]) -> Network:
    """All lines between two zones form one border, with flows positive from the first named."""
    lines, constraints, zones = market.lines, market.constraints, market.zones
    rows = np.flatnonzero(lines.source != lines.sink)
    lines = lines.take(rows)
    pair = np.minimum(lines.source, lines.sink) * len(zones) + np.maximum(lines.source, lines.sink)
    pairs, border = np.unique(pair, return_inverse=True)
    limits, limit = np.unique(constraints.id, return_inverse=True)
    names = [f"{zones[p // len(zones)]} → {zones[p % len(zones)]}" for p in pairs] + list(limits)
    link = np.concatenate([border, len(pairs) + limit])
    cell: Ints = link * market.periods + np.concatenate([lines.period, constraints.period])
    shape = len(names), market.periods

    def summed(of_lines: Floats, of_constraints: Floats) -> Floats:
        values = np.concatenate([of_lines, of_constraints])
        return total_by(cell, values, shape[0] * shape[1]).reshape(shape)

    forward, both_ways = lines.source < lines.sink, ~np.isnan(lines.reactance)
    upper = summed(lines.capacity * (forward | both_ways), constraints.margin)
    lower = -summed(lines.capacity * (~forward | both_ways), constraints.margin)
    lower[len(pairs) :] = np.nan
    present = summed(np.zeros(len(lines)), np.ones(len(constraints)))
    upper[len(pairs) :][present[len(pairs) :] == 0] = np.nan
    use = {}
    for rule, tables in runs.items():
        flows, limited = tables["flows"], tables["constraints"]
        shadow = np.zeros(shape)
        prices = np.concatenate([flows["shadow_price"][rows], limited["shadow_price"]])
        np.maximum.at(shadow.reshape(-1), cell, np.abs(prices))
        use[rule] = LinkUse(
            summed(flows["flow"][rows] * np.where(forward, 1, -1), limited["flow"]),
            shadow,
            summed(flows["congestion_rent"][rows], limited["congestion_rent"]),
        )
    weight = np.sum([np.abs(each.rent).sum(axis=1) for each in use.values()], axis=0)
    kept = np.argsort(-weight, kind="stable")[:_MOST_LINKS]
    return Network(
        [names[i] for i in kept],
        (kept >= len(pairs)).tolist(),
        upper[kept],
        lower[kept],
        {r: LinkUse(u.flow[kept], u.shadow_price[kept], u.rent[kept]) for r, u in use.items()},
        len(names) - len(kept),
    )
