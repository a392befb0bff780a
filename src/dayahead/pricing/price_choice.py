"""One price vector out of all that support a dispatch: the mid-point method."""

from dataclasses import replace

import numpy as np

from dayahead.arrays import Floats
from dayahead.lp.polytope import Polytope
from dayahead.lp.region import Region
from dayahead.lp.simplex import Simplex
from dayahead.lp.sparse import Entries
from dayahead.market import Market
from dayahead.market.outcome import Prices
from dayahead.pricing.options import Options


def midpoint_prices(
    market: Market, duals: Polytope, own: tuple[Floats, Floats], options: Options
) -> Prices:
    """The supporting prices nearest to the middle of each node's `own` interval.

    An end of `own` that is infinite is taken from the supporting interval instead.
    """
    nodes, region = market.nodes, Region(duals)
    low, high = region.ranges(nodes)
    if np.isinf(low).any() or np.isinf(high).any():
        region = Region(_within_limits(duals, low, high, options))
        low, high = region.ranges(nodes)
    target = (
        np.where(np.isinf(own[0]), low, own[0]) + np.where(np.isinf(own[1]), high, own[1])
    ) / 2
    reference = market.reference_prices
    target[market.node(reference.zone, reference.period)] = reference.price
    value = nearest_prices(region, target)
    return Prices(value, np.minimum(_tidy(low), value), np.maximum(_tidy(high), value))


def nearest_prices(region: Region, target: Floats) -> Floats:
    others = (0, len(region.box()[0]) - len(target))
    weight = np.pad(np.ones(len(target)), others)
    return _tidy(region.nearest(np.pad(target, others), weight)[: len(target)])


def _tidy(prices: Floats) -> Floats:
    """Remove rounding noise from prices that are round numbers."""
    rounded = prices.round(6)
    return np.where(np.abs(prices - rounded) < 1e-10, rounded, prices) + 0.0


def _within_limits(duals: Polytope, low: Floats, high: Floats, options: Options) -> Polytope:
    """Bound the open ends by the price limits, widened no more than the bids require."""
    no_floor, no_cap = np.flatnonzero(np.isinf(low)), np.flatnonzero(np.isinf(high))
    floor = np.minimum(options.price_floor, high[no_floor])
    cap = np.maximum(options.price_cap, low[no_cap])
    rows, widening = np.arange(len(floor) + len(cap)), len(duals.lower)
    sign = np.repeat([-1.0, 1.0], [len(floor), len(cap)])
    entries = Entries.concat(
        Entries(rows, np.concatenate([no_floor, no_cap]), sign), Entries.of(rows, widening, -1)
    )
    limits = Polytope(
        np.zeros(1),
        np.full(1, np.inf),
        entries,
        np.full(len(rows), -np.inf),
        np.concatenate([-floor, cap]),
    )
    simplex = Simplex(duals.extended(limits), np.append(np.zeros(widening), -1))
    simplex.set(primal_feasibility_tolerance=1e-7)
    wider = simplex.solve_to_optimum()[-1]
    lower, upper = duals.lower.copy(), duals.upper.copy()
    lower[no_floor], upper[no_cap] = floor - wider, cap + wider
    return replace(duals, lower=lower, upper=upper)
