"""The network as a participant: its rents, its best surplus and its shadow prices."""

from dataclasses import dataclass

import numpy as np

from dayahead.arrays import Floats, total_by
from dayahead.lp.simplex import Simplex
from dayahead.market import Market
from dayahead.market.outcome import Allocation, ConstraintResults, LineResults
from dayahead.solver.network import Network


@dataclass(frozen=True, eq=False)
class Congestion:
    lines: LineResults
    constraints: ConstraintResults
    best_surplus: float


def congestion(market: Market, allocation: Allocation, prices: Floats) -> Congestion:
    lines, limits, factors, hours = market.lines, market.constraints, market.factors, market.hours
    source, sink = (prices[market.node(end, lines.period)] for end in (lines.source, lines.sink))
    spread = sink - source
    line_price, limit_price = np.maximum(spread, 0), np.zeros(len(limits))
    if market.flow_based_zones or not np.isnan(lines.reactance).all():
        network = Network(market)
        # Only differences within a period pay, and a high level would drown them in rounding.
        by_zone = prices.reshape(-1, market.periods)
        above = (by_zone - np.sort(by_zone, axis=0)[len(by_zone) // 2]).ravel()
        gain = network.withdrawals.transposed().times(-above, len(network.polytope.lower))
        simplex = Simplex(network.polytope, gain)
        best = float(gain @ simplex.solve_precisely())
        # Once more, for what these duals leave unexplained: that removes most of their rounding.
        whole, duals = network.polytope, simplex.duals()
        binding = np.flatnonzero(duals)
        simplex.set_row_bounds(binding, whole.row_upper[binding], whole.row_upper[binding])
        left = gain - whole.matrix.transposed().times(duals, len(gain))
        simplex.set_objective(np.arange(len(gain)), left)
        simplex.solve_to_optimum()
        line_price[network.dc_lines] = np.abs(simplex.reduced_costs()[network.dc_columns])
        limit_price = np.maximum((duals + simplex.duals())[: len(limits)], 0)
    else:
        best = float(line_price @ lines.capacity)
    position = allocation.position[market.node(factors.zone, limits.period[factors.constraint])]
    load = total_by(factors.constraint, factors.factor * position, len(limits))
    return Congestion(
        LineResults(allocation.flow, line_price + 0.0, allocation.flow * spread * hours + 0.0),
        ConstraintResults(load, limit_price + 0.0, load * limit_price * hours + 0.0),
        best * hours,
    )
