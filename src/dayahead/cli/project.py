"""The commands that set up and run the workflow."""

from pathlib import Path
from typing import Annotated, Any

import typer
from typer.core import TyperCommand

from dayahead.cli.messages import show


class PassThrough(TyperCommand):
    """Hands on every argument as typed, `--` and `--help` included."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        ctx.args = args
        return args


def init(
    folder: Annotated[Path, typer.Argument(metavar="FOLDER", help="Where to set up.")] = Path(),
) -> None:
    """Set up a study with a config and example markets. Existing files stay."""
    from dayahead.workflow.project import init_project

    init_project(folder)
    there = "" if folder == Path() else " there"
    show(f"The study in {folder.resolve()} is ready.")
    show(f"Put your files in resources/instances, then use `dayahead run --cores 2`{there}.")


def run(context: typer.Context) -> None:
    """Run the workflow in this folder. All arguments go to Snakemake."""
    from dayahead.workflow.project import run_workflow

    raise typer.Exit(run_workflow(context.args))
