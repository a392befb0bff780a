"""Convex hull prices: those of the relaxation in which each participant mixes its true schedules.

For most participants, commitments free in [0, 1] give exactly those mixes. They can give more where
an exclusive group holds a child, or where a group or family has a capped block. Such a participant
gets its best schedules as columns, until it has no better one at the chosen prices or at any end of
their intervals.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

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
from dayahead.settlement.accounts import per_bid, step_margins
from dayahead.settlement.families import Families
from dayahead.solver.clock import Clock
from dayahead.solver.engine import Engine
from dayahead.solver.formulation import Formulation, Restriction
from dayahead.solver.support import curve_interval, relaxation_duals

# Rounds of new schedules that are still made once the time is up.
_LATE_ROUNDS = 30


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
        late = 0
        while (late := late + self.clock.expired()) <= _LATE_ROUNDS:
            other = Formulation(schedules.market())
            within = restriction and schedules.restriction(restriction, other.market)
            prices, mixed, duals = self._solved(other, self.open_engine(other), within)
            if any(map(add_best, prices.with_wider_limits())):
                continue
            if not sum(map(add_best, _extremes(duals, prices))):
                return Hull(prices, schedules.allocation(mixed))
        return replace(plain, exact=False)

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
        has_bids = np.isin(np.arange(len(market.zones)), steps.zone[steps.bid != NONE])
        is_open = market.products.prices(has_bids.repeat(market.periods).astype(float)) > 0
        low, high = np.where(is_open, np.inf, curve_interval(program, x))
        duals = relaxation_duals(formulation, x)
        return midpoint_prices(market, duals, (low, high), self.options), relaxed, duals


def _beyond_hull(market: Market, allowed: Bools, ceiling: Floats) -> Bools:
    """The participants whose relaxation may have a vertex that is no schedule of theirs."""
    bids = market.bids
    grouped, is_child = rivals(bids, allowed), allowed & (bids.parent != NONE)
    if not (grouped | is_child).any():
        return grouped
    is_capped = participant_has(bids, allowed & (ceiling < 1))
    return participant_has(bids, np.where(is_capped, grouped | is_child, grouped & is_child))


def _extremes(duals: Polytope, prices: Prices) -> Iterator[Floats]:
    """Supporting prices that reach each end of each node's interval."""
    low, high, nodes = prices.low, prices.high, len(prices.low)
    wide = np.flatnonzero(high - low > 1e-7 + 1e-12 * np.abs(prices.value))
    if not len(wide):
        return
    weight = np.pad(np.ones(nodes), (0, len(duals.lower) - nodes))
    inside = Region(duals).nearest(np.pad(prices.value, (0, len(weight) - nodes)), weight)
    lower, upper = duals.lower.copy(), duals.upper.copy()
    lower[:nodes], upper[:nodes] = low, high
    simplex = Simplex(replace(duals, lower=lower, upper=upper).moves_from(inside))
    reached = np.zeros((2, nodes), bool)
    for node in wide:
        for end, sign in enumerate((-1.0, 1.0)):
            if not reached[end, node]:
                simplex.set_objective(wide, sign * (wide == node))
                vertex = (inside + simplex.solve_to_optimum())[:nodes]
                reached |= np.abs(vertex - (low, high)) < 1e-9
                yield vertex
