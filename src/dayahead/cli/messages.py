"""Lines of text for the terminal. Nothing here reads markup, so users' names stay as they are."""

from collections.abc import Iterable
from typing import TYPE_CHECKING

import typer

from dayahead.phrases import count, plain

if TYPE_CHECKING:
    from dayahead.market import Market


def describe(market: "Market") -> str:
    return (
        f"{count(len(market.zones), 'zone')}, {count(market.periods, 'period')} of "
        f"{market.period_minutes} minutes, {count(len(market.steps), 'step')}, "
        f"{count(len(market.bids), 'bid')}" + f", for {market.date}" * bool(market.date)
    )


def show(text: str, *, bold: bool = False) -> None:
    typer.secho(plain(text), bold=bold or None)


def show_notes(notes: Iterable[str]) -> None:
    for note in dict.fromkeys(notes):
        typer.secho(f"Note: {plain(note)}", dim=True)


def show_warnings(warnings: Iterable[str]) -> None:
    for warning in dict.fromkeys(warnings):
        typer.secho(f"WARNING: {plain(warning)}", err=True, fg="yellow", bold=True)


def show_error(text: str) -> None:
    typer.secho(f"Error: {plain(text)}", err=True, fg="red")
