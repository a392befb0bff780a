"""Parts of the messages that users read."""

from collections.abc import Iterable
from itertools import groupby


def count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'s' * (number != 1)}"


def listed(names: list[str], most: int = 10) -> str:
    more = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(names[:most]) + more


def named_periods(chosen: Iterable[bool], most: int = 6) -> str:
    """Such as `periods 1-4, 9`, from a flag for each period. It names at `most` so many spans."""
    runs = groupby(enumerate(chosen, 1), key=lambda pair: pair[1])
    spans = [[period for period, _ in run] for is_chosen, run in runs if is_chosen]
    names = [f"{span[0]}-{span[-1]}" if len(span) > 1 else str(span[0]) for span in spans]
    return f"period{'s' * (sum(map(len, spans)) > 1)} {listed(names, most)}"


def plain(text: str) -> str:
    """One line, in which a name from a file cannot hide a terminal's control sequence."""
    line = " ".join(text.splitlines())
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in line)
