"""One rule on one market, in memory."""

from dataclasses import replace
from importlib import import_module
from time import perf_counter

from dayahead.clearing.limits import limit_warnings
from dayahead.clearing.request import require_known
from dayahead.clearing.stores import storage_warnings
from dayahead.clearing.summary import compare_with_published, describe_run
from dayahead.errors import InfeasibleError, NoSolutionError
from dayahead.market import Market
from dayahead.market.outcome import Outcome
from dayahead.pricing.catalogue import RULES
from dayahead.pricing.options import ENGINES, Options
from dayahead.pricing.result import Pricing
from dayahead.settlement.settle import settle
from dayahead.solver.clock import Clock
from dayahead.solver.engine_choice import load_engine

_DEFAULTS = Options()
_UNPROVED = {
    "interrupt": "Interrupted",
    "time_limit": "Stopped by the time limit",
    None: "Not proved by this solver",
}


def clear_market(
    market: Market, rule: str, options: Options = _DEFAULTS, clock: Clock | None = None
) -> Outcome:
    """Price and settle. The outcome is not verified yet."""
    require_known("rule", rule, RULES)
    require_known("engine", options.engine, ENGINES)
    # Imports are no part of `seconds`.
    price = import_module(f"dayahead.pricing.rules.{rule}").price
    load_engine(options.engine, options.solver, options.threads)
    clock = clock or Clock(options.time_limit)
    start = perf_counter()
    try:
        pricing: Pricing = price(market, options, clock)
    except InfeasibleError as error:
        if market.exchanges.quantity.any():
            raise
        # Without fixed exchanges, trading nothing is always possible.
        raise NoSolutionError("The solver failed on this market's numbers.") from error
    seconds = perf_counter() - start
    stopped = None if pricing.proved else clock.stopped

    outcome = settle(pricing, clock.trace())
    summary = describe_run(market, rule, options) | dict(outcome.summary)
    summary |= compare_with_published(market, outcome.prices)
    bound = max(pricing.bound, summary["welfare"])
    message = pricing.message
    if stopped or not (pricing.proved or message):
        gap = bound - summary["welfare"]
        message = f"{_UNPROVED[stopped]}, at most {gap:,.2f} EUR below the best welfare."
    summary |= {
        "status": "optimal" if pricing.proved else "feasible",
        "message": message,
        "stopped": stopped,
        "bound": float(bound),
        "seconds": seconds,
        "notes": [*summary["notes"], *pricing.notes],
        "warnings": [
            *summary["warnings"],
            *pricing.warnings,
            *limit_warnings(market, outcome.prices, options),
            *storage_warnings(market, outcome.storage),
        ],
    }
    return replace(outcome, summary=summary)
