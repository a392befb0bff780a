"""Lines of text for the terminal. Nothing here reads markup, so users' names stay as they are."""

from collections.abc import Iterable
from typing import TYPE_CHECKING

import typer

from dayahead.phrases import count, plain

if TYPE_CHECKING:
    from dayahead.market import Market


def describe(market: "Market") -> str:
    steps, stores = market.steps, int(market.bids.is_storage.sum())
    is_first = steps.elapsed == 0
    special = {"interpolated": steps.rise > 0, "of several periods": steps.duration > 1}
    among = [f"{n:,} {kind}" for kind, rows in special.items() if (n := (rows & is_first).sum())]
    parts = [
        count(len(market.zones), "zone"),
        f"{count(market.periods, 'period')} of {market.period_minutes} minutes",
        count(market.step_count, "step") + f" ({', '.join(among)})" * bool(among),
        count(len(market.bids) - stores, "non-convex bid"),
        count(stores, "store") * bool(stores),
        f"for {market.date}" * bool(market.date),
    ]
    return ", ".join(filter(None, parts))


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
