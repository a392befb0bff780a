"""One price vector out of all that support a dispatch: the mid-point method.

1. Find each node's least and greatest supporting price. They are `price_low` and `price_high`.
2. Close an infinite end by the price floor or cap. These widen if the bids demand it, and never cut
   an interval that bids bound.
3. Aim at the middle of the interval that each node's own steps allow, leaving out steps that are
   tied by ramps. An open end is narrowed by long steps (`long_prices.py`), or else taken from the
   supporting interval. For hull prices, a zone with bids or storage aims at the middle of the
   supporting interval. A reference price replaces the aim.
4. Take the supporting prices nearest to the aims, in least squares. Nodes whose prices are tied by
   the network, a block or a ramp form one set, and each set keeps within the limits if it can.

A price rests on a limit if it moves when the limits are set a little further apart. So a price that
a partly accepted bid sets does not, even at the cap, and nor does a reference price inside its
interval.
"""

from dataclasses import replace

import numpy as np

from dayahead.arrays import Bools, Floats
from dayahead.lp.polytope import Polytope
from dayahead.lp.region import Region
from dayahead.lp.rounding import ROUNDING
from dayahead.lp.simplex import Simplex
from dayahead.lp.sparse import Entries
from dayahead.market import Market
from dayahead.market.outcome import Prices
from dayahead.pricing.long_prices import Stretches
from dayahead.pricing.options import Options
from dayahead.solver.support import AT_BOUND

# To see which prices rest on the limits, these move apart by such shares of their distance. The
# shares have no simple ratio, so that their effects on a price cannot cancel.
_APART = np.array([-1e-3 / np.pi, 1e-3])
# A price that follows by less than this share of the cap's move stands still.
_STILL = 1e-5
# EUR/MWh. A small step of a large bid can leave an interval with a middle of billions. Beyond this
# price, a volume that counts as rounding is worth a cent.
_FARTHEST_AIM = 0.01 / AT_BOUND


def midpoint_prices(
    market: Market,
    duals: Polytope,
    own: tuple[Floats, Floats],
    options: Options,
    by_support: Bools | bool = False,
) -> Prices:
    """The supporting prices nearest to the middle of each node's `own` interval.

    `own` has an interval per product. An infinite end is taken from the supporting interval, and so
    are both ends of the nodes that are marked `by_support`.
    """
    nodes, steps, reference = market.nodes, market.steps, market.reference_prices
    stretches = Stretches(market, np.array(own))
    duals, guide = stretches.with_means(duals), stretches.guides()
    allowed, whole = np.where(by_support, np.inf, stretches.allowed()), Region(duals)
    ends = np.array(whole.ranges(nodes + stretches.count))
    is_open = np.isinf(ends).any()
    highest_bid = np.fmax(np.abs(steps.price), np.abs(steps.price_end)).max(initial=0)

    def choose(limits: Floats) -> tuple[Floats, Floats, Floats]:
        region, closed = whole, ends
        if is_open:
            region = Region(
                _closed(duals, whole.any_point(), ends[:, :nodes], ends[:, guide], limits)
            )
            closed = np.array(region.ranges(ends.shape[1], bounded=True))
        farthest = max(_FARTHEST_AIM, highest_bid, *np.abs(limits))
        middle = np.where(np.isinf(allowed), closed[:, guide], allowed).mean(axis=0)
        target = middle.clip(-farthest, farthest)
        target[market.node(reference.zone, reference.period)] = reference.price
        return _nearest(region, target, limits), closed[0, :nodes], closed[1, :nodes]

    limits, wider = _limits(options)
    value, low, high = choose(limits)
    moved = choose(wider)[0] if is_open or _reaches(value, limits) else value
    low, high = np.minimum(_tidy(low), value), np.maximum(_tidy(high), value)
    return Prices(value, low, high, _shift(value, moved, options))


def nearest_prices(duals: Polytope, target: Prices, options: Options) -> Prices:
    """The prices nearest to those of another rule, which makes them unique."""
    region, (limits, wider) = Region(duals), _limits(options)
    value = moved = _nearest(region, target.value, limits)
    if target.shift.any() or _reaches(value, limits):
        moved = _nearest(region, target.value + target.shift, wider)
    return Prices(value, value, value, _shift(value, moved, options))


def _nearest(region: Region, target: Floats, limits: Floats) -> Floats:
    """Within the limits, wherever the region has such prices."""
    is_price = np.arange(len(region.any_point())) < len(target)
    preferred = np.where(is_price, limits[0], -np.inf), np.where(is_price, limits[1], np.inf)
    aim = np.pad(target, (0, len(is_price) - len(target)))
    return _tidy(region.nearest(aim, is_price.astype(float), preferred)[is_price])


def _limits(options: Options) -> tuple[Floats, Floats]:
    """The floor and the cap: as they are, and a little further apart."""
    limits = np.array([options.price_floor, options.price_cap], float)
    return limits, limits + _APART * np.ptp(limits)


def _reaches(prices: Floats, limits: Floats) -> bool:
    near = _APART[1] * np.ptp(limits)
    return bool(prices.min() < limits[0] + near or prices.max() > limits[1] - near)


def _shift(value: Floats, moved: Floats, options: Options) -> Floats:
    least = _STILL * _APART[1] * (options.price_cap - options.price_floor)
    return np.where(np.abs(moved - value) > least + 1e-11 * np.abs(value).max(), moved - value, 0)


def _tidy(prices: Floats) -> Floats:
    """Remove rounding noise from prices that are equal, or are round numbers."""
    values, place = np.unique(prices, return_inverse=True)
    is_new = np.diff(values, prepend=-np.inf) > ROUNDING * np.abs(values)
    values = values[is_new][np.cumsum(is_new) - 1]
    rounded = values.round(6)
    return np.where(np.abs(values - rounded) < 1e-10, rounded, values)[place] + 0.0


def _closed(
    duals: Polytope, inside: Floats, ends: Floats, mean: Floats, limits: Floats
) -> Polytope:
    """Bound the open `ends` by the price limits, widened no more than the bids require.

    `mean` has the ends of each node's guide, which the limits must not cut either.
    """
    no_floor, no_cap = (np.flatnonzero(np.isinf(end)) for end in ends)
    bounded = np.vstack([ends, mean])
    floor = np.min(bounded, axis=0, where=np.isfinite(bounded), initial=limits[0])[no_floor]
    cap = np.max(bounded, axis=0, where=np.isfinite(bounded), initial=limits[1])[no_cap]
    rows, widening = np.arange(len(floor) + len(cap)), len(duals.lower)
    sign = np.repeat([-1.0, 1.0], [len(floor), len(cap)])
    opened = np.concatenate([no_floor, no_cap])
    kept_within = Polytope(
        np.zeros(1),
        np.full(1, np.inf),
        Entries.concat(Entries(rows, opened, sign), Entries.of(rows, widening, -1)),
        np.full(len(rows), -np.inf),
        np.concatenate([-floor, cap]) - sign * inside[opened],
    )
    moves = duals.moves_from(inside).extended(kept_within)
    simplex = Simplex(moves, np.append(np.zeros(widening), -1))
    wider = simplex.solve_precisely()[-1]
    lower, upper = duals.lower.copy(), duals.upper.copy()
    lower[no_floor], upper[no_cap] = floor - wider, cap + wider
    return replace(duals, lower=lower, upper=upper)
