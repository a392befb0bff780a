"""One meshed grid, described in each of the three ways that a market can hold a network."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.random import RandomState

from dayahead.arrays import Floats, Ints
from dayahead.generate.landscape import Landscape
from dayahead.market import Constraints, Factors, Lines, Market


@dataclass(frozen=True)
class Grid:
    """One entry per border."""

    source: Ints
    sink: Ints
    capacity: Floats
    reactance: Floats


def draw_grid(random: RandomState, land: Landscape) -> Grid:
    """A ring of zones, with chords across it from five zones on."""
    zones = land.zones
    pairs = [(zone, (zone + 1) % zones) for zone in range(zones)]
    if zones > 4:
        pairs += [tuple(random.choice(zones, 2, replace=False)) for _ in range(zones // 2)]
    borders = sorted({(min(pair), max(pair)) for pair in pairs if pair[0] != pair[1]})
    source, sink = np.array(borders, int).reshape(-1, 2).T
    load = land.load.mean(axis=1)
    capacity = np.minimum(load[source], load[sink]) * random.uniform(0.08, 0.3, len(borders))
    return Grid(source, sink, capacity.round(), random.uniform(0.5, 2, len(borders)).round(2))


def with_lines(market: Market, grid: Grid) -> Market:
    forward = _each_period(grid, market.periods)
    backward = forward.having(source=forward.sink, sink=forward.source)
    return replace(market, lines=Lines.concat(forward, backward).having(reactance=np.nan))


def with_dc_lines(market: Market, grid: Grid) -> Market:
    return replace(market, lines=_each_period(grid, market.periods))


def with_flow_based_limits(market: Market, grid: Grid) -> Market:
    """A constraint per border, direction and period, with the DC network's factors."""
    if not len(grid.source):
        return market
    factors = _transfer_factors(grid, len(market.zones)).round(4)
    factors = np.tile(np.concatenate([factors, -factors]), (market.periods, 1))
    ends = zip(np.r_[grid.source, grid.sink], np.r_[grid.sink, grid.source], strict=True)
    names = [f"{market.zones[source]} to {market.zones[sink]}" for source, sink in ends]
    constraint, zone = np.nonzero(factors)
    return replace(
        market,
        flow_based_zones=tuple(range(len(market.zones))),
        constraints=Constraints.of(
            id=names * market.periods,
            period=np.arange(market.periods).repeat(len(names)),
            margin=np.tile(grid.capacity, 2 * market.periods),
        ),
        factors=Factors.of(constraint=constraint, zone=zone, factor=factors[constraint, zone]),
    )


def _each_period(grid: Grid, periods: int) -> Lines:
    return Lines.of(
        period=np.arange(periods).repeat(len(grid.source)),
        **{name: np.tile(values, periods) for name, values in vars(grid).items()},
    )


def _transfer_factors(grid: Grid, zones: int) -> Floats:
    """Borders x zones: the flow caused by exporting 1 MW, spread evenly over all zones."""
    incidence = np.eye(zones)[grid.source] - np.eye(zones)[grid.sink]
    flow_per_angle = incidence / grid.reactance[:, None]
    # The constant term pins the angles' mean, which the flows leave free.
    return flow_per_angle @ np.linalg.inv(incidence.T @ flow_per_angle + 1)
