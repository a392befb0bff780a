"""Numbers and lists as a reader sees them."""

import math
import re
from collections.abc import Sequence
from datetime import date

ABSENT = "n/a"
CENT = 0.01


def number(value: float | None, digits: int = 2, *, signed: bool = False) -> str:
    if value is None:
        return ABSENT
    sign = "+" if signed and round(value, digits) else ""
    return f"{value:{sign}z,.{digits}f}"


def amount(value: float | None, *, signed: bool = False) -> str:
    """Whole units, with cents only where they are a visible part of the value."""
    small = value is not None and abs(value) < 100 and round(value, 2) != round(value)
    return number(value, 2 if small else 0, signed=signed).replace("-", "\N{MINUS SIGN}")


def rough(value: float) -> str:
    """Large totals in millions or billions, whose last digits nobody reads."""
    for size, word in ((1e9, "billion"), (1e6, "million")):
        if abs(value) >= size:
            return f"{number(value / size)} {word}".replace("-", "\N{MINUS SIGN}")
    return amount(value)


def price(value: float, *, signed: bool = False) -> str:
    return number(value, signed=signed).replace("-", "\N{MINUS SIGN}")


def day_span(first: str, last: str) -> str:
    """From dates as YYYY-MM-DD."""
    start, end = (f"{day.day} {day:%B %Y}" for day in map(date.fromisoformat, (first, last)))
    return end if first == last else f"{start.removesuffix(end[-5:])} to {end}"


def rate(value: float | None) -> str:
    """Three significant digits, for levies and shares that are far below 1."""
    if value is None or abs(value) >= 1:
        return number(value)
    if abs(value) < 1e-6:
        return "0" if abs(value) < 1e-12 else "under 0.000001"
    return f"{value:.{2 - math.floor(math.log10(abs(value)))}f}"


def listing(words: Sequence[str], most: int = 7) -> str:
    if len(words) > most:
        words = [*words[:most], f"{len(words) - most:,} more"]
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def natural(name: str) -> list[str | int]:
    """A sort key that puts day-2 before day-10."""
    return [int(part) if i % 2 else part for i, part in enumerate(re.split(r"([0-9]+)", name))]
