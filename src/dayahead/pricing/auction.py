"""What the rules share: select the bids, choose a dispatch, and find prices for it."""

from functools import partial
from typing import Any

from dayahead.lp.polytope import Polytope
from dayahead.market import Kind, Market
from dayahead.market.income import CONVERSION_NOTE, as_paper_bids
from dayahead.market.outcome import Prices
from dayahead.pricing.hull import Hull, HullPricing
from dayahead.pricing.options import Options
from dayahead.pricing.price_choice import midpoint_prices, nearest_prices
from dayahead.pricing.result import Pricing
from dayahead.solver.clock import Clock
from dayahead.solver.dispatch_choice import TiedDispatches
from dayahead.solver.engine import Engine
from dayahead.solver.engine_choice import load_engine
from dayahead.solver.european import european_dispatches
from dayahead.solver.formulation import Formulation, Restriction
from dayahead.solver.support import (
    curve_interval,
    european_duals,
    fixed_commitment_duals,
    relaxation_duals,
)

_APPROXIMATE = (
    "The run rests on approximate convex hull prices: the time ran out before the hull of the "
    "groups and families was complete. A higher time_limit may give other prices, which leave less "
    "lost opportunity."
)


def open_engine(formulation: Formulation, options: Options, clock: Clock) -> Engine:
    return load_engine(options.engine, options.solver, options.threads)(formulation, clock)


class Auction:
    """A market with its bids selected and its dispatch chosen, ready to be priced."""

    def __init__(
        self, market: Market, options: Options, clock: Clock, *, european: bool = False
    ) -> None:
        converted = int((market.bids.kind == Kind.MIN_INCOME).sum())
        self._notes = (CONVERSION_NOTE.format(count=converted),) if converted else ()
        self._warnings: tuple[str, ...] = ()
        self.market, self._options, self._clock = as_paper_bids(market), options, clock
        self._formulation = Formulation(self.market)
        self._engine = engine = open_engine(self._formulation, options, clock)
        self._solution = engine.best_european_selection() if european else engine.best_selection()
        choose = european_dispatches if european else TiedDispatches
        self._ties = choose(self._formulation, self._solution.allocation)
        self.allocation = self._ties.chosen()

    def marginal_prices(self, *, no_losses: bool = False, also: Polytope | None = None) -> Prices:
        """Prices that support the dispatch with commitments held fixed, and meet `also`."""
        formulation, x = self._formulation, self._formulation.point(self.allocation)
        program = formulation.program
        duals = european_duals(formulation, x) if no_losses else fixed_commitment_duals(program, x)
        duals = duals.extended(also) if also else duals
        return midpoint_prices(self.market, duals, curve_interval(program, x), self._options)

    def hull(self, restriction: Restriction | None = None) -> Hull:
        """Convex hull prices of the market, or of a restriction of it."""
        opened = partial(open_engine, options=self._options, clock=self._clock)
        pricing = HullPricing(self._formulation, self._engine, opened, self._options, self._clock)
        hull = pricing.hull(self.allocation, restriction)
        self._warnings = () if hull.exact else (_APPROXIMATE,)
        return hull

    def priced_at_hull(self, hull: Hull, **more: Any) -> Pricing:
        return self.priced(hull.prices, relaxation=hull.relaxation, exact_hull=hull.exact, **more)

    def nearest_hull_prices(self, other: Market, target: Prices) -> Prices:
        """Among the prices of another market's relaxation, those nearest to `target`."""
        formulation = Formulation(other)
        relaxed = open_engine(formulation, self._options, self._clock).relax()
        duals = relaxation_duals(formulation, formulation.point(relaxed))
        return nearest_prices(duals, target, self._options)

    def priced(self, prices: Prices, **more: Any) -> Pricing:
        return Pricing(
            self.market,
            self.allocation,
            prices,
            ties=self._ties,
            bound=self._solution.bound,
            proved=self._solution.proved,
            notes=self._notes,
            warnings=self._warnings,
            **more,
        )
