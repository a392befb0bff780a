"""The list of commands."""

from typing import Annotated

import typer

import dayahead
from dayahead.cli import explanation, inputs, project, runs, verification

app = typer.Typer(
    add_completion=False,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)

for _command in (runs.clear, runs.compare, explanation.explain, verification.verify):
    app.command(rich_help_panel="One market")(_command)
for _input_command in (inputs.validate, inputs.convert, inputs.generate, inputs.export):
    app.command(rich_help_panel="Inputs")(_input_command)
app.command(rich_help_panel="The workflow")(project.init)
app.command(rich_help_panel="The workflow", cls=project.PassThrough)(project.run)


def _show_version(asked: bool) -> None:
    if asked:
        typer.echo(f"dayahead {dayahead.__version__}")
        raise typer.Exit


@app.callback()
def _root(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Compare pricing rules in day-ahead electricity auctions."""
