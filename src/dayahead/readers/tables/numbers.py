"""Numbers as they are spelled: decimal points or commas, grouped thousands, exponents."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from dayahead.arrays import Bools, Floats
from dayahead.readers.tables.cells import Cells, Grid, to_numpy

# How programs and people write "no value". A spreadsheet's #N/A is a failed formula, not one.
NO_VALUE = r"(?i)^(|na|n/a|nan|<na>|null|none|-)$"
_UNLIMITED = r"(?i)^\+?(inf|infinity|∞)$"
_MINUS = "\u2212\u2013"
_GROUPING = " '\xa0\u2009\u202f\u2019"
_OTHER = {".": ",", ",": "."}
_MARK_NAMES = {".": "point", ",": "comma"}


def matches(spellings: pa.Array, pattern: str) -> Bools:
    return to_numpy(pc.match_substring_regex(spellings, pattern))


def _pattern(mark: str) -> str:
    grouped = rf"[1-9]\d{{0,2}}(([{_OTHER[mark]}]\d{{3}})+|([{_GROUPING}]\d{{3}})+)"
    plain = rf"(\d+([{mark}]\d*)?|[{mark}]\d+)([eE][+-]?\d+)?"
    return rf"^[+{_MINUS}-]?({plain}|{grouped}([{mark}]\d*)?)$"


def parse(spellings: pa.Array, mark: str) -> Floats:
    """The values under one decimal mark, and NaN for what is no number under it."""
    if to_numpy(pc.ascii_is_decimal(spellings)).all():
        return to_numpy(spellings.cast(pa.float64()))
    valid = pc.match_substring_regex(spellings, _pattern(mark))
    digits = spellings.filter(valid)
    if matches(digits, r"[^0-9.eE+-]" if mark == "." else r"[^0-9eE+-]").any():
        digits = pc.replace_substring_regex(digits, f"[{_OTHER[mark]}{_GROUPING}]", "")
        digits = pc.replace_substring_regex(digits, f"[{_MINUS}]", "-")
        digits = pc.replace_substring(digits, ",", ".")
    values = np.full(len(spellings), np.nan)
    values[to_numpy(valid)] = to_numpy(digits.cast(pa.float64()))
    values[matches(spellings, _UNLIMITED)] = np.inf
    return values


@dataclass(frozen=True, eq=False)
class Readings:
    """A column's values per row under either decimal mark."""

    under: Mapping[str, Floats]

    @classmethod
    def of(cls, cells: Cells) -> "Readings":
        point = parse(cells.spellings, ".")[cells.codes]
        if cells.stored.all() or to_numpy(pc.ascii_is_decimal(cells.spellings)).all():
            return cls({".": point, ",": point})
        comma = np.where(cells.stored, point, parse(cells.spellings, ",")[cells.codes])
        return cls({".": point, ",": comma})

    def only_under(self, mark: str) -> Bools:
        return ~np.isnan(self.under[mark]) & np.isnan(self.under[_OTHER[mark]])

    def has_doubtful_point(self) -> Bools:
        return np.abs(self.under["."]) < np.abs(self.under[","])


class Numbers:
    """The numeric columns of one file. Together they settle whether 1.500 is 1.5 or 1500."""

    def __init__(
        self, grid: Grid, columns: tuple[str, ...], whole: "Numbers | None" = None
    ) -> None:
        """Where the grid is some of a file's rows, `whole` is the numbers of them all."""
        self._grid = grid
        self._whole: Numbers = whole._whole if whole else self
        self._read: dict[str, Readings] = {}
        self._spelled = [c for c in columns if _may_have_a_mark(grid.columns.get(c))]

    @cached_property
    def _convention(self) -> tuple[str, bool]:
        """The decimal mark, and whether the numbers settle it."""
        readings = list(map(self._readings, self._spelled))
        votes = {mark: sum(r.only_under(mark).sum() for r in readings) for mark in _OTHER}
        settled = bool(votes["."]) != bool(votes[","])
        if self._grid.comma_separated:
            # One mistyped "12,5" must not turn a plain file's 1.500 and 2.250 into thousands.
            votes["."] += sum(r.has_doubtful_point().sum() for r in readings)
            settled &= not votes["."] >= votes[","] > 0
        return "," if votes[","] > votes["."] else ".", bool(settled)

    @property
    def _mark(self) -> str:
        return self._whole._convention[0]

    def values(self, column: str) -> Floats:
        """NaN where a cell is empty, ambiguous or no number."""
        readings = self._readings(column)
        values = readings.under[self._mark]
        if self._whole._convention[1]:
            return values
        doubtful = np.abs(readings.under["."]) > np.abs(readings.under[","])
        if not (self._grid.comma_separated and self._mark == "."):
            doubtful |= readings.has_doubtful_point()
        return np.where(doubtful, np.nan, values)

    def why_not(self, column: str, row: int) -> str:
        """Why a filled cell has no value."""
        point, comma = (self._readings(column).under[mark][row] for mark in ".,")
        if np.isnan(point) and np.isnan(comma):
            return "which is not a number"
        if not (np.isnan(point) or np.isnan(comma)):
            small, large = sorted((point, comma), key=abs)
            return (
                f"which can mean {small:g} or {large:.0f}, and the file's other numbers do not "
                "settle it; write it without a thousands separator, or add a decimal place"
            )
        return f"but the file uses a decimal {_MARK_NAMES[self._mark]} ({self._whole._witness})"

    @cached_property
    def _witness(self) -> str:
        witnesses = (
            f"{name} is {self._grid.columns[name].text(first)!r} in row {self._grid.rows[first]}"
            for name in self._spelled
            for first in np.flatnonzero(self._readings(name).only_under(self._mark))[:1]
        )
        return next(witnesses, "commas separate its cells")

    def _readings(self, column: str) -> Readings:
        if column not in self._read:
            self._read[column] = Readings.of(self._grid.columns[column])
        return self._read[column]


def _may_have_a_mark(cells: Cells | None) -> bool:
    return bool(cells and not cells.stored.all() and matches(cells.spellings, "[.,]").any())
