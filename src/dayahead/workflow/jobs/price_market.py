"""Clear one stored market under one rule, and verify the result. A failure becomes its status."""

# Imports take longer than clearing a real day, so this job must not load pandas, nor Pyomo unless
# that is its engine. To profile it, run its command by hand under a profiler that follows forks.

import json
import math
from argparse import Namespace
from pathlib import Path
from typing import Any, TextIO

from dayahead.errors import DayaheadError, InputError
from dayahead.pricing.options import Options
from dayahead.storage.files import read_json
from dayahead.storage.layout import CONVERSION, MARKET, SUMMARY
from dayahead.workflow.jobs.arguments import job_parser
from dayahead.workflow.jobs.supervision import Job, supervise
from dayahead.workflow.variant import Variant

_SECONDS_BETWEEN_LINES = 10


def main() -> int:
    args = _parse_arguments()
    source, folder = args.instance, args.out
    variant = Variant(args.scenario, dict(args.change), args.sweep, args.sweep_parameter)
    extra = {"instance_id": source.name, **variant.labels()}
    label = f"{source.name} under {args.rule}" + f" in {variant.name}" * bool(variant.name)
    conversion = read_json(source / CONVERSION)

    def record_failure(message: str, status: str = DayaheadError.status) -> None:
        from dayahead.clearing import run

        error = DayaheadError(message)
        error.status = status
        run.record_failure(conversion["name"], args.rule, error, folder, extra, empty_tables=True)

    def work(terminal: TextIO) -> bool:
        from dayahead.clearing.run import run_rule
        from dayahead.storage.markets import link_market, load_market

        (folder / SUMMARY).unlink(missing_ok=True)
        if conversion["status"] != "converted":
            record_failure(conversion["message"], conversion["status"])
            return True
        try:
            if variant.changes:
                market = load_market(source)
            else:
                link_market(source, folder / MARKET)
                market = load_market(folder / MARKET)
        except DayaheadError as error:
            record_failure(f"{error}. Delete {source} to have it built again.")
            return False
        if variant.changes:
            from dayahead.scenarios.apply import change_market

            try:
                market = change_market(market, variant.changes)
            except InputError as error:
                print(*error.faults, sep="\n")
                record_failure(str(error), error.status)
                # Only an edit can mend it, and that changes the fingerprint.
                return True
        summary = run_rule(
            market,
            args.rule,
            folder,
            Options(**{name: getattr(args, name) for name in vars(Options())}),
            progress=_Progress(label, terminal),
            extra=extra,
            market_is_stored=not variant.changes,
            with_exchange_rule=True,
            empty_tables=True,
        )
        print(summary["status"], summary["message"])
        return not _may_go_better(summary)

    return supervise(Job.of(args, label, folder / SUMMARY), work, record_failure)


def _parse_arguments() -> Namespace:
    parser = job_parser(__doc__, supervised=True)
    parser.add_argument("instance", type=Path, help="a folder that convert_instance.py wrote")
    parser.add_argument("--rule", required=True)
    parser.add_argument("--out", required=True, type=Path, help="the folder for the run")
    options = parser.add_argument_group("options, as for `dayahead clear`")
    for name, default in vars(Options()).items():
        options.add_argument(f"--{name.replace('_', '-')}", type=type(default), default=default)
    scenario = parser.add_argument_group("a scenario")
    scenario.add_argument(
        "--change", type=_change, action="append", default=[], metavar="KEY=VALUE"
    )
    scenario.add_argument("--scenario", metavar="NAME")
    scenario.add_argument("--sweep", metavar="NAME", help="the sweep that it is a part of")
    scenario.add_argument("--sweep-parameter", metavar="KEY")
    args = parser.parse_args()
    if not (args.instance / CONVERSION).is_file():
        parser.error(f"{args.instance} has no {CONVERSION}, so it is not a converted market")
    return args


def _change(text: str) -> tuple[str, Any]:
    key, _, value = text.partition("=")
    return key, json.loads(value)


def _may_go_better(summary: dict[str, Any]) -> bool:
    """After an interrupt, or once another solver is installed or licensed: no input shows that."""
    failed = summary["status"] in ("unsupported", "no_solution") and not summary["stopped"]
    foreign = summary["settings"]["solver"] != Options.solver
    return summary["stopped"] == "interrupt" or (failed and foreign)


class _Progress:
    """Writes every step of the search to the log, and now and then one to the terminal."""

    def __init__(self, label: str, terminal: TextIO) -> None:
        self.label = label
        self.terminal = terminal
        self.due = _SECONDS_BETWEEN_LINES

    def __call__(self, seconds: float, welfare: float, bound: float) -> None:
        found = "no outcome yet" if math.isnan(welfare) else f"welfare {welfare:,.2f}"
        line = f"{seconds:.1f} s, {found}, bound {bound:,.2f}"
        print(line, flush=True)
        if seconds >= self.due:
            self.due = math.floor(seconds) + _SECONDS_BETWEEN_LINES
            print(f"{self.label}: {line}", file=self.terminal)
