"""Arguments that several commands take."""

from pathlib import Path
from typing import Annotated, Any

import typer

from dayahead.pricing.options import ENGINES


def _solving(metavar: str, text: str) -> Any:
    return typer.Option(metavar=metavar, help=text, rich_help_panel="Solving")


# The readers, not Typer, judge a path: they know what it should hold.
Input = Annotated[
    Path,
    typer.Argument(metavar="INPUT", readable=False, help="A market's folder, or one of its files."),
]
Instance = Annotated[
    str | None,
    typer.Option(metavar="NAME", help="The market's name or day, if INPUT holds several."),
]
Engine = Annotated[str, _solving("NAME", f"One of {', '.join(ENGINES)}.")]
Solver = Annotated[str, _solving("NAME", "The solver that the pyomo engine drives.")]
TimeLimit = Annotated[
    float, _solving("SECONDS", "Then the best outcome so far is the result. inf means no limit.")
]
PriceFloor = Annotated[float, _solving("EUR/MWh", "Prices stay above it where the bids allow.")]
PriceCap = Annotated[float, _solving("EUR/MWh", "Prices stay below it where the bids allow.")]
Threads = Annotated[int, _solving("N", "How many cores the search may use.")]
AicMargin = Annotated[float, _solving("MW", "How far above its dispatch aic caps a losing bid.")]
