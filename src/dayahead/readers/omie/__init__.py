"""OMIE's public day-ahead files; see docs/reference/omie.md. Finding days imports no numpy."""

from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING

from dayahead.readers.omie.days import Day, claims, find_days

if TYPE_CHECKING:
    from dayahead.market import Market

__all__ = ["Day", "claims", "find_days", "read_day"]


def read_day(name: str, files: Iterable[Path]) -> "Market":
    """Read a day that `find_days` found. Raises InputError with all its faults."""
    from dayahead.readers.omie import reading

    return reading.read_day(name, files)
