"""That quantities obey the orders and the network."""

import numpy as np

from dayahead.arrays import Floats, components, total_by
from dayahead.market import NONE, Kind, Market
from dayahead.market.outcome import Allocation
from dayahead.verify.book import Book
from dayahead.verify.findings import MW, SHARE, Findings
from dayahead.verify.grid import constraint_flow, flow_based_nodes, line_ends, lowest_flow
from dayahead.verify.stores import check_storage_limits


def check_feasible(
    found: Findings, book: Book, allocation: Allocation, *, relaxed: bool = False
) -> bool:
    """Whether the allocation is feasible. In a relaxation, commitments may be fractions."""
    own = Findings(book.stored)
    on = allocation.commitment
    if relaxed:
        own.at_most(np.maximum(-on, on - 1), SHARE, "a commitment is outside [0, 1]", "bid")
    else:
        own.everywhere((on == 0) | (on == 1), "a commitment is neither 0 nor 1", "bid")
    _check_orders(own, book, allocation)
    _check_network(own, book.market, allocation)
    found.failures += [f"in the relaxation, {text}" if relaxed else text for text in own.failures]
    return not own.failures


def _check_orders(found: Findings, book: Book, allocation: Allocation) -> None:
    steps, bids = book.market.steps, book.bids
    on, ratio = allocation.commitment, allocation.ratio
    for kind, name in ((Kind.GRADIENT, "a load gradient bid"), (Kind.STORAGE, "storage")):
        found.everywhere((bids.kind != kind) | (on >= 1 - SHARE), f"{name} is switched off", "bid")

    # Errors in ratios count in MW, but a small step cannot hide a large one.
    size = np.maximum(np.abs(steps.quantity), 1)
    most = np.append(on, 1.0)[steps.bid]
    found.at_most((ratio - most) * size, MW, "a step is accepted beyond what is on offer", "step")
    short = (steps.min_ratio * most - ratio) * size
    found.at_most(short, MW, "a step is accepted below its minimum ratio", "step")

    if steps.elapsed.any():
        apart = np.abs(ratio - book.over_span(ratio)) * size
        found.at_most(apart, MW, "the periods of a long step differ in ratio", "step")

    share = book.of_a_step(ratio[book.owned], on)
    apart = np.abs(ratio - np.append(share, 0.0)[steps.bid]) * size
    apart *= np.append(book.is_block, False)[steps.bid]
    found.at_most(apart, MW, "the steps of a block differ in ratio", "step")
    grouped = book.group != NONE
    together = total_by(book.group[grouped], share[grouped], len(bids))
    found.at_most(together - 1, SHARE, "the ratios of an exclusive group exceed 1", "bid")
    ahead = np.where(bids.parent == NONE, 0, share - share[bids.parent])
    found.at_most(ahead, SHARE, "a child's ratio exceeds its parent's", "bid")
    found.at_most(book.ramp_excess(ratio[book.owned], on), MW, "a ramp limit is exceeded", "bid")
    check_storage_limits(found, book, ratio[book.owned])


def _check_network(found: Findings, market: Market, allocation: Allocation) -> None:
    flow, position, fixed = allocation.flow, allocation.position, market.exchanges
    source, sink = line_ends(market)
    taken = (
        total_by(market.step_node, market.steps.quantity * allocation.ratio, market.nodes)
        + total_by(market.node(fixed.zone, fixed.period), fixed.quantity, market.nodes)
        + total_by(source, flow, market.nodes)
        - total_by(sink, flow, market.nodes)
        + position
    )
    found.at_most(np.abs(taken), MW, "supply and demand are out of balance", "node")
    beyond = np.maximum(flow - market.lines.capacity, lowest_flow(market) - flow)
    found.at_most(beyond, MW, "a flow is outside its line's capacity", "line")
    found.at_most(_loop_flow(market, flow), MW, "flows break Kirchhoff's voltage law", "line")

    limit = np.zeros(market.nodes)
    inside = flow_based_nodes(market)
    limit[inside] = market.position_limit[inside % market.periods]
    found.at_most(np.abs(position) - limit, MW, "a net position is out of bounds", "node")
    net = position.reshape(len(market.zones), market.periods).sum(axis=0)
    found.at_most(np.abs(net), MW, "net positions do not sum to zero", "period")
    over = constraint_flow(market, position) - market.constraints.margin
    found.at_most(over, MW, "a flow-based margin is exceeded", "constraint")


def _loop_flow(market: Market, flow: Floats) -> Floats:
    """Per line, the MW that circulate in the loop which it closes with a spanning tree."""
    circulating = np.zeros(len(flow))
    dc = np.flatnonzero(~np.isnan(market.lines.reactance))
    source, sink = (ends[dc] for ends in line_ends(market))
    reactance = market.lines.reactance[dc]
    drop = reactance * flow[dc]
    reached = components(market.nodes, source, sink) == np.arange(market.nodes)
    # Row 0 is a node's angle, and row 1 the reactance between it and its tree's root.
    tree = np.zeros((2, market.nodes))
    while (reached[source] != reached[sink]).any():
        for near, far, sign in ((source, sink, -1), (sink, source, 1)):
            edge = np.flatnonzero(reached[near] & ~reached[far])
            edge = edge[np.unique(far[edge], return_index=True)[1]]
            tree[:, far[edge]] = tree[:, near[edge]] + [sign * drop[edge], reactance[edge]]
            reached[far[edge]] = True
    angle, path = tree
    mismatch = np.abs(angle[source] - angle[sink] - drop)
    circulating[dc] = mismatch / (reactance + path[source] + path[sink])
    return circulating
