"""European pricing with the true minimum income condition.

Such a bid is active, with its steps at their own prices, or withdrawn. If it sells anything, its
revenue must cover its fixed term and its variable term; neither counts in welfare. Which bids are
active is found by a heuristic, so the outcome is proved best only where it reaches the bound.

1. Start with all active, and withdraw those furthest short of their income until none is short.
2. Take back each withdrawn bid that would earn its income at the current prices, withdrawing others
   if that leaves them short. Keep the change if welfare rises, and repeat.
3. In a small market with few such bids, also try every choice.

Each choice is cleared as `european` would clear it, so other tied dispatches and other selections
of blocks are not tried. The prices are chosen among the European ones that meet every condition.
"""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np

from dayahead.arrays import Bools, Floats, positions
from dayahead.errors import InfeasibleError, NoSolutionError
from dayahead.lp.polytope import Polytope, rows_only
from dayahead.lp.region import EmptyRegionError
from dayahead.lp.sparse import Entries
from dayahead.market import NONE, Bids, Kind, Market, Steps
from dayahead.market.income import SOLD_MWH
from dayahead.pricing.auction import Auction, open_engine
from dayahead.pricing.options import Options
from dayahead.pricing.result import Pricing
from dayahead.pricing.rule import Rule
from dayahead.pricing.rules import european
from dayahead.pricing.withdrawal import SHORT, Search, Trial
from dayahead.settlement.accounts import per_bid, welfare
from dayahead.settlement.schedules import least_ratios_if_on
from dayahead.solver.clock import Clock
from dayahead.solver.engine import WELFARE_TOLERANCE
from dayahead.solver.formulation import Formulation
from dayahead.solver.highs.merit_order import merit_order_prices
from dayahead.solver.highs.window import WindowLP

RULE = Rule(
    title="European MIC",
    phrase="the European MIC rule",
    meaning="The European rule with OMIE's own minimum income condition.",
    position=4,
    in_force=True,
    keeps_best_welfare=False,
    marginal_prices=True,
    income_condition=True,
)

# From this many steps on, clearing each trial in full is slow, so `_screen` values the trials.
_MANY_STEPS = 2_000
# In a smaller market, every choice is tried for up to this many minimum income bids.
_FEW_BIDS = 5
_HEURISTIC = "The minimum income bids were selected by a heuristic, so a better outcome may exist."
_OWN_WELFARE = (
    "Under `european_mic`, welfare and lost opportunity leave out the income terms, so they are "
    "not comparable with those of the other rules."
)
_SCREENED = "HiGHS selected the minimum income bids; the {engine} engine cleared that selection."


def price(market: Market, options: Options, clock: Clock) -> Pricing:
    if not market.has_income_bids:
        return european.price(market, options, clock)
    share = _Share(clock)
    bound = open_engine(Formulation(_unconditional(market)), options, share).best_selection().bound
    clock.record(np.nan, bound)
    best = None
    for best in _improving_trials(market, options, clock):
        clock.record(best.welfare, bound)
    if not (best and best.pricing):
        raise NoSolutionError(
            "The heuristic found no choice of minimum income bids that serves the fixed exchanges."
        )
    clock.record(best.welfare, bound, final=True)
    proved = best.welfare >= bound - WELFARE_TOLERANCE
    # The scheduled stops of a withdrawn bid are settled on their own, as convex steps.
    settled = replace(market, steps=best.pricing.market.steps)
    return replace(
        best.pricing,
        bound=bound,
        proved=proved,
        message="" if proved else _HEURISTIC,
        notes=(*best.pricing.notes, _OWN_WELFARE),
        unwilling=_shortfall_if_free(settled, best.prices) > SHORT,
    )


def _improving_trials(market: Market, options: Options, clock: Clock) -> Iterator[Trial]:
    """Valid outcomes, each at least as good as the last."""
    has_condition = market.bids.kind == Kind.MIN_INCOME
    nobody = np.zeros_like(has_condition)
    offers = replace(market, steps=market.steps.take(market.steps.bid != NONE))
    search = Search(
        lambda withdrawn: _cleared(market, withdrawn, options, _Share(clock)),
        partial(_shortfall_if_free, offers),
        clock,
    )
    is_large = len(market.steps) >= _MANY_STEPS
    if is_large and (has_condition | market.bids.always_on).all():
        screened = list(replace(search, evaluate=_screen(market, offers)).improving_trials(nobody))
        if screened and (best := search.made_valid(search.evaluate(screened[-1].withdrawn))):
            yield _credited_to_screen(best, options)
            return
    best = None
    for best in search.improving_trials(nobody):
        yield best
    if not best and (best := search.evaluate(has_condition)):
        yield best
    if not is_large and has_condition.sum() <= _FEW_BIDS:
        yield from search.better_among_all(has_condition, best)


def _credited_to_screen(trial: Trial, options: Options) -> Trial:
    if options.engine == "highs" or not trial.pricing:
        return trial
    notes = (*trial.pricing.notes, _SCREENED.format(engine=options.engine))
    return replace(trial, pricing=replace(trial.pricing, notes=notes))


def _cleared(market: Market, withdrawn: Bools, options: Options, clock: Clock) -> Trial | None:
    """`european` with the active bids always on, at prices that pay their incomes if any do."""
    steps, has_condition = market.steps, market.bids.kind == Kind.MIN_INCOME
    of_withdrawn = np.append(withdrawn, False)[steps.bid]
    steps = steps.having(bid=np.where(of_withdrawn & steps.stays, NONE, steps.bid), stays=False)
    offered = ~(of_withdrawn & ~market.steps.stays)
    remaining = replace(
        market,
        steps=steps.having(quantity=steps.quantity * offered),
        bids=_without_terms(market.bids, Kind.GRADIENT),
    )
    try:
        auction = Auction(remaining, options, clock, european=True)
    except InfeasibleError:
        return None
    allocation = auction.allocation
    ratio = allocation.ratio * offered
    mwh = -steps.quantity * ratio * market.hours * ~of_withdrawn
    prices = auction.marginal_prices(no_losses=True)
    shortfall = _shortfall(market, mwh, prices.high)
    if (shortfall <= SHORT).all():
        with suppress(EmptyRegionError):
            prices = auction.marginal_prices(no_losses=True, also=_income_rows(market, mwh))
        shortfall = _shortfall(market, mwh, prices.value)
    commitment = np.where(has_condition, ~withdrawn, allocation.commitment)
    pricing = replace(
        auction.priced(prices),
        market=replace(market, steps=steps, bids=_without_terms(market.bids, Kind.COMPLEX)),
        allocation=replace(allocation, commitment=commitment, ratio=ratio),
    )
    total = welfare(pricing.market, pricing.allocation)
    return Trial(withdrawn, total, prices.value, shortfall, pricing)


def _income_rows(market: Market, mwh: Floats) -> Polytope:
    """The income condition of every bid that sells, as rows over the prices."""
    bids, owner, volume = market.bids, market.steps.bid, per_bid(market, mwh)
    selling = (bids.kind == Kind.MIN_INCOME) & (volume > SOLD_MWH)
    rows = np.flatnonzero(np.append(selling, False)[owner] & (mwh > 0))
    mean_price = Entries(
        positions(selling)[owner[rows]], market.step_node[rows], mwh[rows] / volume[owner[rows]]
    )
    needed = bids.fixed_cost[selling] / volume[selling] + bids.variable_cost[selling]
    return rows_only(mean_price.merged(), needed, np.full(len(needed), np.inf))


def _screen(market: Market, offers: Market) -> Callable[[Bools], Trial | None]:
    """Trials as one warm-started LP. Ties fall as they may, so the last is cleared in full."""
    steps, count = market.steps, len(market.bids)
    # Bid count + b holds copies of the scheduled stops of bid b, and is on when b is not.
    stops = steps.take(steps.stays)
    doubled = replace(
        market,
        steps=Steps.concat(steps, stops.having(bid=stops.bid + count)),
        bids=Bids.concat(_without_terms(market.bids, Kind.COMPLEX), Bids.of(id=market.bids.id)),
    )
    formulation = Formulation(doubled)
    lp = WindowLP(formulation.program, merit_order_prices(doubled))
    owned = steps.owned
    energy = -offers.steps.quantity * market.hours

    def evaluate(withdrawn: Bools) -> Trial | None:
        on = np.concatenate([~withdrawn, withdrawn]).astype(float)
        if (value := lp.solve(on, on)) == -np.inf:
            return None
        mwh, prices = energy * formulation.allocation(lp.point()).ratio[owned], lp.prices()
        return Trial(withdrawn, value * market.hours, prices, _shortfall(offers, mwh, prices))

    return evaluate


def _shortfall(market: Market, mwh: Floats, prices: Floats) -> Floats:
    """Per bid, what its income lacks if its steps sell `mwh`; 0 without a condition or a sale."""
    bids, volume = market.bids, per_bid(market, mwh)
    revenue = per_bid(market, mwh * prices[market.step_node])
    applies = (bids.kind == Kind.MIN_INCOME) & (volume > SOLD_MWH)
    return np.where(applies, bids.fixed_cost + bids.variable_cost * volume - revenue, 0.0)


def _shortfall_if_free(market: Market, prices: Floats) -> Floats:
    """The shortfall of each bid's own best schedule at these prices."""
    energy = -market.steps.quantity * market.hours
    return _shortfall(market, energy * least_ratios_if_on(market, prices), prices)


def _without_terms(bids: Bids, kind: Kind) -> Bids:
    has_condition = bids.kind == Kind.MIN_INCOME
    return bids.having(
        kind=np.where(has_condition, kind, bids.kind),
        fixed_cost=np.where(has_condition, 0.0, bids.fixed_cost),
        variable_cost=0.0,
    )


def _unconditional(market: Market) -> Market:
    """A market that allows every dispatch of every choice, so its optimum is a bound.

    A withdrawn bid's scheduled stops are free of its ramps, so those ramps go.
    """
    steps, bids = market.steps, _without_terms(market.bids, Kind.GRADIENT)
    has_stops = np.isin(np.arange(len(bids)), steps.bid[steps.stays])
    up, down = (np.where(has_stops, np.inf, ramp) for ramp in (bids.ramp_up, bids.ramp_down))
    return replace(market, bids=bids.having(ramp_up=up, ramp_down=down))


class _Share(Clock):
    """A quarter of the time that is left, for an inner search that stays out of the trace."""

    def __init__(self, whole: Clock) -> None:
        super().__init__(whole.remaining() / 4)
        self._whole = whole

    def remaining(self) -> float:
        return min(super().remaining(), self._whole.remaining())
