"""What the jobs that gather many runs have in common."""

import sys
import traceback
from argparse import ArgumentParser, Namespace
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from dayahead.errors import DayaheadError
from dayahead.pricing.catalogue import RULES, exchange_rule
from dayahead.workflow.fingerprints import recording
from dayahead.workflow.jobs.arguments import job_parser


def parser_for_runs(description: str | None, *, baseline: bool = False) -> ArgumentParser:
    parser = job_parser(description, supervised=False)
    if baseline:
        usual, meaning = exchange_rule(income_bids=False), "the rule to measure the others against"
        parser.add_argument("--baseline", default=usual, choices=RULES, help=meaning)
    parser.add_argument("runs", nargs="*", type=_run_folder, help="folders, or their summary.json")
    return parser


@contextmanager
def building(result: Path, args: Namespace) -> Iterator[None]:
    """Record the fingerprint if all goes well. A failure with a cause ends in a plain message."""
    try:
        with recording(result) as record:
            _log(args.log, "")
            yield
            record(args.fingerprint)
    except Exception as error:
        with suppress(OSError):
            _log(args.log, traceback.format_exc())
        if isinstance(error, DayaheadError | OSError):
            sys.exit(str(error))
        raise


def _log(log: Path | None, text: str) -> None:
    if log:
        log.parent.mkdir(parents=True, exist_ok=True)
        log.write_text(text, encoding="utf-8")


def _run_folder(text: str) -> Path:
    path = Path(text)
    return path if path.is_dir() else path.parent
