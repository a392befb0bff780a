"""The command that checks stored results."""

import os
from collections.abc import Iterator
from pathlib import Path
from typing import Annotated

import typer

from dayahead.cli.messages import show
from dayahead.cli.progress import ProgressLine
from dayahead.errors import DayaheadError
from dayahead.phrases import count
from dayahead.storage.layout import MARKET, SUMMARY


def verify(
    folders: Annotated[
        list[Path], typer.Argument(metavar="DIR...", help="A run, or a folder with runs below it.")
    ],
) -> None:
    """Check stored results again, independently of the solvers.

    It fails if a result does not pass, or if there is none. Among the runs
    below a folder, one without a result is listed and skipped.
    """
    from dayahead.verify import verify_folder

    runs = [run for folder in folders for run in _runs_at(folder)]
    checked = failed = 0
    for run in runs:
        if run not in folders and (status := _failure_status(run)):
            show(f"no result  {run}: {status}")
            continue
        with ProgressLine(f"verifying {run}"):
            try:
                failures = verify_folder(run)
            except DayaheadError as error:
                failures = [str(error)]
        if failures and len(runs) == 1:
            raise DayaheadError(f"{run} failed the check: {'; '.join(failures)}")
        show(f"FAILED     {run}: {'; '.join(failures)}" if failures else f"verified   {run}")
        checked, failed = checked + 1, failed + bool(failures)
    if failed:
        raise DayaheadError(f"{failed} of {count(checked, 'result')} failed the check.")
    if not checked:
        raise DayaheadError("None of these runs has a result to verify.")
    if len(runs) > 1:
        show(f"{count(checked, 'result')} verified.")


def _runs_at(folder: Path) -> list[Path]:
    if not folder.exists():
        raise DayaheadError(f"{folder}: there is no such folder.")
    if not (runs := list(_walk_to_runs(folder if folder.is_dir() else folder.parent))):
        raise DayaheadError(f"There is no run in or below {folder}: no {SUMMARY} was found.")
    return runs


def _walk_to_runs(folder: Path) -> Iterator[Path]:
    """Folders with a summary, and those whose summary is lost or was never written."""
    for place, below, files in os.walk(folder):
        if SUMMARY in files or ("prices.parquet" in files and MARKET in below):
            yield Path(place)
        below[:] = sorted(name for name in below if not name.startswith("."))


def _failure_status(run: Path) -> str | None:
    """The status of a run that says itself that it has no result."""
    from dayahead.storage.files import read_json

    try:
        status = read_json(run / SUMMARY).get("status")
    except DayaheadError:
        return None
    failures = ("infeasible", "no_solution", "unsupported", "invalid_input")
    return status if status in failures else None
