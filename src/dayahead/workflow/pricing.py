"""The job that clears one market under one rule."""

import math
from pathlib import Path
from typing import Any, TextIO

from dayahead.errors import DayaheadError
from dayahead.pricing.options import Options
from dayahead.storage.files import read_json
from dayahead.workflow.state import mark_unfinished
from dayahead.workflow.supervision import Job, supervise

_SECONDS_BETWEEN_NEWS = 10


def price_market(order: dict[str, Any], receipt: Path, summary: Path, job: Job) -> int:
    """Write the run folder of `summary`. Whatever keeps it from a result becomes its status."""
    conversion = read_json(receipt)

    def record(message: str, status: str = DayaheadError.status) -> None:
        from dayahead.clearing.run import record_failure

        error = DayaheadError(message)
        error.status = status
        record_failure(conversion["name"], order["rule"], error, summary.parent, order["extra"])

    def work(terminal: TextIO) -> None:
        from dayahead.clearing.run import run_rule
        from dayahead.storage.markets import load_market

        if conversion["status"] != "converted":
            return record(conversion["message"], conversion["status"])
        try:
            market = load_market(receipt.parent)
        except DayaheadError as error:
            return record(f"{error}. Delete {receipt.parent} to have it built again.")
        if order["changes"]:
            from dayahead.workflow.scenarios import change_market

            market = change_market(market, order["changes"])
        result = run_rule(
            market,
            order["rule"],
            summary.parent,
            Options(**order["options"]),
            progress=_News(job.label, terminal),
            extra=order["extra"],
        )
        print(result["status"], result["message"])
        if _may_go_better(result):
            mark_unfinished(job.key)

    return supervise(job, work, record)


def _may_go_better(result: dict[str, Any]) -> bool:
    """After an interrupt, or once another solver is installed or licensed: no input shows that."""
    failed = result["status"] in ("unsupported", "no_solution") and not result["stopped"]
    foreign = result["settings"]["solver"] != Options.solver
    return result["stopped"] == "interrupt" or (failed and foreign)


class _News:
    """Writes every step of the search to the log, and now and then one to the terminal."""

    def __init__(self, label: str, terminal: TextIO) -> None:
        self.label = label
        self.terminal = terminal
        self.due = _SECONDS_BETWEEN_NEWS

    def __call__(self, seconds: float, welfare: float, bound: float) -> None:
        found = "no outcome yet" if math.isnan(welfare) else f"welfare {welfare:,.2f}"
        line = f"{seconds:.1f} s, {found}, bound {bound:,.2f}"
        print(line, flush=True)
        if seconds >= self.due:
            self.due = math.floor(seconds) + _SECONDS_BETWEEN_NEWS
            print(f"{self.label}: {line}", file=self.terminal)
