"""A whole run: clear, store, verify, and turn an expected failure into a status."""

import signal
import threading
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

from dayahead.clearing.clear import clear_market
from dayahead.clearing.summary import (
    blank_summary,
    describe_failure,
    describe_run,
    naming_exchange_rule,
    with_extra,
)
from dayahead.errors import DayaheadError, NoSolutionError
from dayahead.market import Market
from dayahead.market.outcome import Outcome
from dayahead.pricing.options import Options
from dayahead.solver.clock import Clock, Progress
from dayahead.storage.layout import MARKET, SUMMARY
from dayahead.storage.markets import load_market, save_market
from dayahead.storage.outcomes import discard, load_outcome, save_summary, save_tables
from dayahead.verify import check

_DEFAULTS = Options()


def run_rule(
    market: Market,
    rule: str,
    folder: Path,
    options: Options = _DEFAULTS,
    *,
    progress: Progress | None = None,
    spent: float = 0.0,
    extra: Mapping[str, Any] | None = None,
    market_is_stored: bool = False,
    empty_tables: bool = False,
    with_exchange_rule: bool = False,
) -> dict[str, Any]:
    """Write a verified result, or the reason why there is none, and return its summary.

    `spent` is the part of the time limit that is already used. `extra` joins the summary.
    `market_is_stored` says that the market was read from this very run's folder, so that it need
    be neither written nor read back for the check. With `empty_tables`, a run without a result has
    tables too. `with_exchange_rule` says that the exchange's own rule is run as well.
    """
    clock = Clock(options.time_limit - spent, progress)
    with _interruptible(clock):
        try:
            outcome = clear_market(market, rule, options, clock)
            (folder / SUMMARY).unlink(missing_ok=True)
            if not market_is_stored:
                save_market(market, folder / MARKET)
            save_tables(market, outcome, folder)
            stored = market if market_is_stored else load_market(folder / MARKET)
            summary = _verified(stored, load_outcome(stored, outcome.summary, folder)).summary
        except DayaheadError as error:
            discard(folder, empty_tables=empty_tables)
            summary = describe_run(market, rule, options) | describe_failure(error)
            summary["stopped"] = clock.stopped if error.status == "no_solution" else None
        summary = with_extra(naming_exchange_rule(summary, is_run_too=with_exchange_rule), extra)
        save_summary(summary, folder)
    return summary


def record_failure(
    instance: str,
    rule: str,
    error: DayaheadError,
    folder: Path,
    extra: Mapping[str, Any] | None = None,
    *,
    empty_tables: bool = False,
) -> dict[str, Any]:
    """The run of a market that could not even be read."""
    discard(folder, empty_tables=empty_tables)
    summary = with_extra(blank_summary(instance, rule) | describe_failure(error), extra)
    save_summary(summary, folder)
    return summary


def clear_verified(
    market: Market, rule: str, options: Options = _DEFAULTS, clock: Clock | None = None
) -> Outcome:
    """A verified outcome in memory."""
    clock = clock or Clock(options.time_limit)
    with _interruptible(clock):
        return _verified(market, clear_market(market, rule, options, clock))


def _verified(market: Market, outcome: Outcome) -> Outcome:
    if failures := check(market, outcome):
        raise NoSolutionError(f"The outcome failed the independent check: {'; '.join(failures)}")
    return replace(outcome, summary={**outcome.summary, "verified": True})


@contextmanager
def _interruptible(clock: Clock) -> Iterator[None]:
    """The first SIGINT or SIGTERM ends the search and keeps its best outcome; a second ends all."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    previous = {number: signal.getsignal(number) for number in (signal.SIGINT, signal.SIGTERM)}

    def restore() -> None:
        for number, handler in previous.items():
            signal.signal(number, handler)

    def interrupt(*_: object) -> None:
        clock.interrupted = True
        restore()

    for number in previous:
        signal.signal(number, interrupt)
    try:
        yield
    finally:
        restore()
