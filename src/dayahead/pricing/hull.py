"""Convex hull prices: those of the relaxation in which each participant mixes its true schedules.

At any prices, total lost opportunity is the Lagrangian dual's value less welfare, so these prices
minimise it.

For most participants, commitments free in [0, 1] give exactly those mixes. The paper proves it for
fixed costs, minimum ratios and ramps. It also holds for a family, and for a group of whole
families. They can give more where an exclusive group holds a child, as with a flexible order that
has a parent, or where a group or family has a capped block. Such a participant gets its best
schedules as columns, until it has no better one at the chosen prices or at any end of their
intervals.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from dayahead.arrays import Bools, Floats
from dayahead.lp.polytope import Polytope
from dayahead.lp.region import Region
from dayahead.lp.simplex import Simplex
from dayahead.market import NONE, Market
from dayahead.market.outcome import Allocation, Prices
from dayahead.market.participants import block_terms, participant_has, rivals
from dayahead.pricing.options import Options
from dayahead.pricing.price_choice import midpoint_prices
from dayahead.pricing.schedules import Schedules
from dayahead.settlement.accounts import per_bid, step_margins, welfare
from dayahead.settlement.families import Families
from dayahead.solver.clock import Clock
from dayahead.solver.engine import Engine
from dayahead.solver.formulation import Formulation, Restriction
from dayahead.solver.support import curve_interval, relaxation_duals

# Rounds of new schedules that are still made once the time is up.
_LATE_ROUNDS = 30
# An open end is tested out to so many times the largest of the limits and the bids' prices.
_FAR = 1000


@dataclass(frozen=True, eq=False)
class Hull:
    prices: Prices
    # The optimum that proves them.
    relaxation: Allocation
    # If not, the time ran out, and these are the prices with commitments free in [0, 1].
    exact: bool = True


@dataclass(frozen=True, eq=False)
class HullPricing:
    formulation: Formulation
    engine: Engine
    open_engine: Callable[[Formulation], Engine]
    options: Options
    clock: Clock

    def hull(self, dispatch: Allocation, restriction: Restriction | None) -> Hull:
        market = self.formulation.market
        plain = Hull(*self._solved(self.formulation, self.engine, restriction)[:2])
        allowed, ceiling = np.ones(len(market.bids), bool), np.ones(len(market.bids))
        if restriction:
            allowed, ceiling = ~restriction.rejected, block_terms(market, restriction.ceiling, 1)
        listed = _beyond_hull(market, allowed, ceiling)
        if not listed.any():
            return plain
        families = Families(market)
        dispatched = block_terms(market, dispatch.ratio, 1) * dispatch.commitment
        schedules = Schedules(market, listed, ~listed, dispatched)

        def add_best(prices: Floats) -> bool:
            profit = per_bid(market, step_margins(market, prices))
            return schedules.add_if_better(
                families.best(profit, ceiling * allowed * listed), profit
            )

        add_best(plain.prices.value)
        late, limits = 0, [self.options.price_floor, self.options.price_cap]
        far = _FAR * np.abs([*limits, *market.steps.price[market.steps.owned]]).max()
        while (late := late + self.clock.expired()) <= _LATE_ROUNDS:
            other = Formulation(schedules.market())
            within = restriction and schedules.restriction(restriction, other.market)
            prices, mixed, duals = self._solved(other, self.open_engine(other), within)
            if any(map(add_best, prices.with_wider_limits())):
                continue
            if not sum(map(add_best, _extremes(duals, prices, far))):
                return self._preferring(plain, Hull(prices, schedules.allocation(mixed)))
        return replace(plain, exact=False)

    def _preferring(self, plain: Hull, hull: Hull) -> Hull:
        """Where the plain relaxation is worth no more, its prices are hull prices too.

        They are kept, with the hull's intervals, unless they break the price limits.
        """
        most, true = (welfare(self.formulation.market, one.relaxation) for one in (plain, hull))
        value, options = plain.prices.value, self.options
        is_within = options.price_floor <= value.min() and value.max() <= options.price_cap
        if most > true + 1e-6 + 1e-14 * abs(true) or not is_within:
            return hull
        low, high = np.minimum(hull.prices.low, value), np.maximum(hull.prices.high, value)
        return replace(hull, prices=replace(plain.prices, low=low, high=high))

    def _solved(
        self, formulation: Formulation, engine: Engine, restriction: Restriction | None
    ) -> tuple[Prices, Allocation, Polytope]:
        market = self.formulation.market
        restricted = Formulation(formulation.market, restriction) if restriction else None
        formulation, relaxed = restricted or formulation, engine.relax(restricted)
        program, x = formulation.program, formulation.point(relaxed)
        # Relaxed bids are part of a zone's curves, but span periods: only the supporting interval
        # tells what they allow.
        steps = market.steps
        has_bids = np.isin(np.arange(len(market.zones)), steps.zone[steps.owned])
        duals, own = relaxation_duals(formulation, x), curve_interval(program, x)
        prices = midpoint_prices(market, duals, own, self.options, has_bids.repeat(market.periods))
        return prices, relaxed, duals


def _beyond_hull(market: Market, allowed: Bools, ceiling: Floats) -> Bools:
    """The participants whose relaxation may have a vertex that is no schedule of theirs."""
    bids = market.bids
    grouped, is_child = rivals(bids, allowed), allowed & (bids.parent != NONE)
    if not (grouped | is_child).any():
        return grouped
    is_capped = participant_has(bids, allowed & (ceiling < 1))
    return participant_has(bids, np.where(is_capped, grouped | is_child, grouped & is_child))


def _extremes(duals: Polytope, prices: Prices, far: float) -> Iterator[Floats]:
    """Supporting prices that reach each end of each node's interval.

    An end may be open only for want of a schedule, so there they also reach `far` out. `prices`
    cannot tell which ends are open, as the price limits have closed them, so the ranges are found
    again.
    """
    nodes = len(prices.value)
    wide = np.flatnonzero(prices.high - prices.low > 1e-7 + 1e-12 * np.abs(prices.value))
    region, weight = Region(duals), np.pad(np.ones(nodes), (0, len(duals.lower) - nodes))
    boxes = [(prices.low, prices.high)]
    if np.isinf(ends := region.ranges(nodes)).any():
        boxes.append(tuple(np.where(np.isinf(ends), np.sign(ends) * far + prices.value, ends)))
        wide = np.union1d(wide, np.flatnonzero(np.isinf(ends).any(axis=0)))
    inside = region.nearest(np.pad(prices.value, (0, len(weight) - nodes)), weight)
    for low, high in boxes if len(wide) else ():
        lower, upper = duals.lower.copy(), duals.upper.copy()
        lower[:nodes], upper[:nodes] = low, high
        simplex = Simplex(replace(duals, lower=lower, upper=upper).moves_from(inside))
        reached = np.zeros((2, nodes), bool)
        for node, (end, sign) in product(wide, enumerate((-1.0, 1.0))):
            if not reached[end, node]:
                simplex.set_objective(wide, sign * (wide == node))
                vertex = (inside + simplex.solve_to_optimum())[:nodes]
                reached |= np.abs(vertex - (low, high)) < 1e-9
                yield vertex
