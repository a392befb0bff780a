"""The command that says why a bid or a unit was accepted and paid as it was."""

from pathlib import Path
from typing import Annotated

import typer

from dayahead.cli.messages import show, show_warnings
from dayahead.errors import DayaheadError
from dayahead.phrases import plain
from dayahead.storage.layout import SUMMARY


def explain(
    run: Annotated[Path, typer.Argument(metavar="RUN", help="The folder of a stored run.")],
    name: Annotated[
        str | None,
        typer.Argument(
            metavar="[NAME]",
            help="A bid's id, or a unit's code or name.",
        ),
    ] = None,
) -> None:
    """Say why a bid or a unit was accepted and paid as it was.

    NAME may differ in case, accents and punctuation. If several bids or
    units share it, each is explained. A unit also gets a table by period.

    Without NAME, it says who receives the side payments and who funds
    them, and explains the 20 largest paradoxes.

    Runs of the same market in the folders beside RUN are read too. With
    an ip run there, it can say whose loss keeps a bid out under european.
    """
    from dayahead import explain as explaining
    from dayahead.explain.schedule import unit_schedule
    from dayahead.storage.outcomes import load_run, load_siblings

    folder = _run_at(run)
    market, outcome = load_run(folder)
    explanation = explaining.explain(market, outcome, name, load_siblings(folder, market, outcome))
    show(explanation.title, bold=True)
    show_warnings(explanation.warnings)
    for section in explanation.sections:
        heading, *lines = section.lines()
        show("")
        show(heading, bold=True)
        for line in lines:
            show(line)
        if section.kind == "unit":
            _show_table(unit_schedule(market, outcome, section.name))


def _run_at(path: Path) -> Path:
    if not path.exists():
        raise DayaheadError(f"{path}: there is no such folder.")
    folder = path if path.is_dir() else path.parent
    if (folder / SUMMARY).exists():
        return folder
    below = sorted(folder.glob(f"*/{SUMMARY}")) or sorted(folder.glob(f"*/*/{SUMMARY}"))
    hint = f" Name one run, such as {below[0].parent}." if below else ""
    raise DayaheadError(f"{folder} is not a run: it has no {SUMMARY}.{hint}")


def _show_table(columns: dict[str, list[str]]) -> None:
    cells = [[title, *map(plain, values)] for title, values in columns.items()]
    widths = [max(map(len, column)) for column in cells]
    if cells:
        show("")
    for row in zip(*cells, strict=True):
        show("  " + "  ".join(cell.rjust(width) for cell, width in zip(row, widths, strict=True)))
