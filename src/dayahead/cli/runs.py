"""The commands that price a market."""

import os
from pathlib import Path
from time import perf_counter
from typing import Annotated

import typer

from dayahead.clearing.request import (
    checked_options,
    checked_rule,
    checked_rules,
    prepare_out,
    usual_rules,
)
from dayahead.cli import arguments
from dayahead.cli.messages import show, show_notes, show_warnings
from dayahead.cli.progress import ProgressLine
from dayahead.cli.summary import remarks, show_summary
from dayahead.errors import DayaheadError, InputError
from dayahead.pricing.catalogue import PAPER_RULES, RULES
from dayahead.pricing.options import Options
from dayahead.storage.layout import RESULT_STATUSES

_RULE_NAMES = ", ".join(RULES)


def clear(
    context: typer.Context,
    source: arguments.Input,
    rule: Annotated[str, typer.Option("--rule", metavar="RULE", help=f"One of {_RULE_NAMES}.")],
    out: Annotated[Path, typer.Option(metavar="DIR", help="The folder for the result.")],
    instance: arguments.Instance = None,
    engine: arguments.Engine = Options.engine,
    solver: arguments.Solver = Options.solver,
    time_limit: arguments.TimeLimit = Options.time_limit,
    price_floor: arguments.PriceFloor = Options.price_floor,
    price_cap: arguments.PriceCap = Options.price_cap,
    threads: arguments.Threads = Options.threads,
    aic_margin: arguments.AicMargin = Options.aic_margin,
) -> None:
    """Price one market under one rule, verify the result and store it.

    The run replaces an earlier one in DIR, and other files there stay.
    If there is no result, only summary.json is written, with the cause.

    The time limit includes start-up and reading. Long work shows its time,
    welfare and bound on standard error. Ctrl-C or SIGTERM ends the search
    and stores its best outcome. A second one ends the command at once.
    """
    checked_rule(rule)
    options = _options(context)
    prepare_out(out, source)
    from dayahead.clearing.run import record_failure, run_rule
    from dayahead.readers import read_market

    try:
        with ProgressLine("reading") as progress:
            try:
                market = read_market(source, instance)
            except DayaheadError as error:
                summary = record_failure(instance or _name_of(source), rule, error, out)
            else:
                spent = perf_counter() - context.obj
                summary = run_rule(
                    market, rule, out, options, progress=progress.begin(rule), spent=spent
                )
    except OSError as error:
        cause = os.strerror(error.errno) if error.errno else error
        raise DayaheadError(f"Cannot write the result to {out}: {cause}.") from error
    if summary["status"] not in RESULT_STATUSES:
        raise DayaheadError(summary["message"])
    show_summary(summary)
    show(f"Written to {out}")
    show_warnings(summary["warnings"])


def compare(
    context: typer.Context,
    source: arguments.Input,
    rule: Annotated[
        list[str] | None,
        typer.Option(
            "--rule",
            metavar="RULE",
            help=f"Any of {_RULE_NAMES}, or all. Separate several with commas, or repeat the "
            f"option. Default: {', '.join(PAPER_RULES)}, and the exchange's own rule if the "
            "market has minimum income bids.",
        ),
    ] = None,
    prices: Annotated[
        bool,
        typer.Option(
            "--prices",
            help="List every price. Otherwise, more than 12 are shown as each zone's mean.",
        ),
    ] = False,
    instance: arguments.Instance = None,
    engine: arguments.Engine = Options.engine,
    solver: arguments.Solver = Options.solver,
    time_limit: arguments.TimeLimit = Options.time_limit,
    price_floor: arguments.PriceFloor = Options.price_floor,
    price_cap: arguments.PriceCap = Options.price_cap,
    threads: arguments.Threads = Options.threads,
    aic_margin: arguments.AicMargin = Options.aic_margin,
) -> None:
    """Print the rules side by side for one market. Nothing is stored.

    The time limit applies to each rule. A rule without a result does not
    stop the others, but the command fails. After Ctrl-C, it prints the
    rules that it has reached.
    """
    rules = checked_rules(rule)
    options = _options(context)
    from dayahead.clearing.comparison import try_rules
    from dayahead.cli.side_by_side import show_comparison
    from dayahead.readers import read_market

    with ProgressLine("reading") as progress:
        market = read_market(source, instance)
        rules = rules or usual_rules(market)
        attempts = list(try_rules(market, rules, options, progress.begin))
    show_comparison(market, attempts, all_prices=prices)
    show("")
    summaries = [attempt.summary for attempt in attempts]
    messages = [(s["status"], f"{s['rule']}: {s['message']}") for s in summaries if s["message"]]
    show_notes(text for status, text in messages if status in RESULT_STATUSES)
    show_notes(note for summary in summaries for note in remarks(summary))
    show_warnings(warning for summary in summaries for warning in summary["warnings"])
    if len(attempts) < len(rules):
        raise KeyboardInterrupt
    if failures := [text for status, text in messages if status not in RESULT_STATUSES]:
        raise DayaheadError(" ".join(failures))


def _options(context: typer.Context) -> Options:
    return checked_options(**{name: context.params[name] for name in vars(Options())})


def _name_of(source: Path) -> str:
    """What to call a market that could not be read."""
    from dayahead.readers.discovery import locate

    try:
        instances = locate(source).instances
    except InputError:
        instances = ()
    name = instances[0].name if len(instances) == 1 else Path(os.path.abspath(source)).name
    return os.fsencode(name).decode(errors="replace")
