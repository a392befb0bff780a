"""The network's constraints, as sums over a given allocation and as rows of a program."""

import numpy as np

from dayahead.arrays import Floats, Ints, components, total_by
from dayahead.market import Market
from dayahead.market.outcome import Allocation
from dayahead.verify.program import Program


def line_ends(market: Market) -> tuple[Ints, Ints]:
    lines = market.lines
    return market.node(lines.source, lines.period), market.node(lines.sink, lines.period)


def lowest_flow(market: Market) -> Floats:
    return np.where(np.isnan(market.lines.reactance), 0.0, -market.lines.capacity)


def flow_based_nodes(market: Market) -> Ints:
    zones = np.array(market.flow_based_zones, int)
    return market.node(zones[:, None], np.arange(market.periods)).ravel()


def factor_nodes(market: Market) -> Ints:
    factors = market.factors
    return market.node(factors.zone, market.constraints.period[factors.constraint])


def constraint_flow(market: Market, position: Floats) -> Floats:
    load = market.factors.factor * position[factor_nodes(market)]
    return total_by(market.factors.constraint, load, len(market.constraints))


def spread(market: Market, price: Floats) -> Floats:
    """Per line, what a MW of flow earns over a period."""
    source, sink = line_ends(market)
    return market.hours * (price[sink] - price[source])


def add_voltage_law(program: Program, market: Market, lines: Ints, *flows: Ints) -> None:
    """Tie DC `lines` to angles. Their flow is the first columns of `flows` less any second."""
    if not len(lines):
        return
    # One angle of each island is 0, or rounding could make their common shift look profitable.
    island = components(market.nodes, *(ends[lines] for ends in line_ends(market)))
    reach = np.where(island == np.arange(market.nodes), 0, np.inf)
    angle = program.columns(np.zeros(market.nodes), -reach, reach)
    rows = program.rows(np.zeros(len(lines)), 0.0)
    reactance = market.lines.reactance[lines]
    susceptance = np.median(reactance) / reactance
    for ends, sign in zip(line_ends(market), (-1, 1), strict=True):
        program.put(rows, angle[ends[lines]], sign * susceptance)
    for columns, sign in zip(flows, (1, -1), strict=False):
        program.put(rows, columns, sign)


def add_flow_changes(
    program: Program, market: Market, start: Allocation, price: Floats, lines: Ints
) -> Ints:
    """Columns for how far the flows on `lines` move from `start`, earning the price spread."""
    down = np.minimum(lowest_flow(market) - start.flow, 0)
    up = np.maximum(market.lines.capacity - start.flow, 0)
    change = program.columns(spread(market, price)[lines], down[lines], up[lines])
    dc = ~np.isnan(market.lines.reactance[lines])
    add_voltage_law(program, market, lines[dc], change[dc])
    return change


def add_position_changes(
    program: Program, market: Market, start: Allocation, price: Floats
) -> Ints:
    """Columns for how far the net positions of `flow_based_nodes` move from `start`."""
    nodes = flow_based_nodes(market)
    if not len(nodes):
        return nodes
    period, position = nodes % market.periods, start.position[nodes]
    limit = market.position_limit[period]
    # The changes sum to 0, so a period's price level adds nothing to their value but rounding.
    level = np.median(price[nodes].reshape(-1, market.periods), axis=0)[period]
    gain = market.hours * (level - price[nodes])
    change = program.columns(gain, -limit - position, limit - position)
    program.put(program.rows(np.zeros(market.periods), 0.0)[period], change, 1.0)
    room = market.constraints.margin - constraint_flow(market, start.position)
    rows = program.rows(-np.inf, np.maximum(room, 0))
    column = np.full(market.nodes, -1)
    column[nodes] = change
    loaded = column[factor_nodes(market)]
    used = loaded >= 0
    program.put(rows[market.factors.constraint[used]], loaded[used], market.factors.factor[used])
    return change
