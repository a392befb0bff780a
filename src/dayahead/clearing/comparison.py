"""Several rules on one market, in memory."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from dayahead.clearing.run import clear_verified
from dayahead.clearing.summary import describe_failure, describe_run, naming_exchange_rule
from dayahead.errors import DayaheadError
from dayahead.market import Market
from dayahead.market.outcome import PriceResults
from dayahead.pricing.options import Options
from dayahead.solver.clock import Clock, Progress


@dataclass(frozen=True)
class Attempt:
    summary: dict[str, Any]
    # None if the rule gave no result.
    prices: PriceResults | None


def try_rules(
    market: Market,
    rules: Sequence[str],
    options: Options,
    progress_of: Callable[[str], Progress | None] = lambda _: None,
) -> Iterator[Attempt]:
    """A rule that fails does not stop the others. An interrupt does."""
    for rule in rules:
        clock = Clock(options.time_limit, progress_of(rule))
        try:
            outcome = clear_verified(market, rule, options, clock)
        except DayaheadError as error:
            yield Attempt(describe_run(market, rule, options) | describe_failure(error), None)
        else:
            both = outcome.summary["exchange_rule"] in rules
            yield Attempt(naming_exchange_rule(outcome.summary, is_run_too=both), outcome.prices)
        if clock.interrupted:
            return
