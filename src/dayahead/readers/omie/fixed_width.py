"""Fixed-width text, cut into whole columns at once."""

import unicodedata
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from dayahead.arrays import Bools, Floats, Ints
from dayahead.errors import Fault, refusal
from dayahead.readers.omie.layouts import Span
from dayahead.readers.omie.records import split_lines

# A file in the wrong layout is wrong on every row; this many show the pattern.
_FAULTS_PER_CAUSE = 100
# So many lines fit the processor's cache, which keeps the time in proportion to the rows.
_LINES_AT_ONCE = 4096


class FixedWidth:
    """The non-empty lines of a file. Bad fields read as 0 and are collected in `faults`."""

    def __init__(self, text: str, file: str) -> None:
        self.file = file
        self.faults: list[Fault] = []
        # A decomposed accent would take two positions and shift the rest of its line.
        text = unicodedata.normalize("NFC", text)
        # Web pages and word processors keep runs of blanks as no-break spaces.
        text = text.replace("\xa0", " ")
        lines = split_lines(text, file)
        self._ends_mid_line = bool(lines[-1])
        lines = [line.rstrip() for line in lines]
        widths = np.fromiter(map(len, lines), int, len(lines))
        self.rows: Ints = np.flatnonzero(widths) + 1
        self.widths: Ints = widths[widths > 0]
        self._lines = [line for line in lines if line]
        if not self._lines:
            raise refusal(file, "the file is empty")
        # A row per position in the line.
        self._cells: NDArray[np.uint8] = np.empty((0, 0), np.uint8)

    @property
    def usual_width(self) -> int:
        return int(np.sort(self.widths)[len(self.widths) // 2])

    def require_width(self, least: int, most: int) -> None:
        """Check that every line has all its fields, and get ready to cut them."""
        misfit = (self.widths < least) | (self.widths > most)
        last = int(self.widths[-1])
        cut_short = (
            self._ends_mid_line and last < np.min(self.widths[:-1], initial=most + 1) <= most
        )
        if last < least or cut_short:
            cause = f"the file is truncated: its last line stops after {last} characters"
            self.faults.append(Fault(self.file, int(self.rows[-1]), cause))
            misfit[-1] = False
        self.flag(misfit, lambda k: f"the line is {self.widths[k]} characters wide, not {most}")
        if not self.faults:
            self._cells = np.empty((most, len(self._lines)), np.uint8)
            for start in range(0, len(self._lines), _LINES_AT_ONCE):
                part = slice(start, start + _LINES_AT_ONCE)
                padded = "".join([line.ljust(most) for line in self._lines[part]])
                data = np.frombuffer(padded.encode("latin-1", "replace"), np.uint8)
                self._cells[:, part] = data.reshape(-1, most).T

    def flag(self, wrong: Bools, cause: Callable[[int], str]) -> None:
        """Record a fault for each line where `wrong` holds; `cause` gets the line's index."""
        lines = np.flatnonzero(wrong).tolist()
        self.faults += [
            Fault(self.file, int(self.rows[k]), cause(k)) for k in lines[:_FAULTS_PER_CAUSE]
        ]
        if len(lines) > _FAULTS_PER_CAUSE:
            first = lines[_FAULTS_PER_CAUSE]
            more = f"{cause(first)}, and {len(lines) - _FAULTS_PER_CAUSE - 1} more rows like it"
            self.faults.append(Fault(self.file, int(self.rows[first]), more))

    def texts(self, span: Span) -> list[str]:
        return [line[span[0] : span[1]].strip() for line in self._lines]

    def has_letter(self, position: int, letter: str) -> Bools:
        return self._cells[position] == ord(letter)

    def integers(self, span: Span, name: str) -> Ints:
        digits, decimals, negative, valid = _parse(self._cells[span[0] : span[1]])
        valid &= (decimals == 0) & ~negative
        self._flag_field(~valid, span, name, "a whole number")
        return np.where(valid, digits, 0)

    def numbers(self, span: Span, name: str, *, signed: bool = False) -> Floats:
        digits, decimals, negative, valid = _parse(self._cells[span[0] : span[1]])
        self._flag_field(~valid, span, name, "a number")
        if not signed:
            self._flag_field(valid & negative & (digits > 0), span, name, "zero or more")
        return np.where(valid, np.where(negative, -digits, digits) / 10.0**decimals, 0.0)

    def _flag_field(self, wrong: Bools, span: Span, name: str, expected: str) -> None:
        start, end = span
        place = f"the {name} (characters {start + 1}-{end})"
        self.flag(
            wrong, lambda k: f"{place} is {self._lines[k][start:end].strip(' ')!r}, not {expected}"
        )


def _parse(cells: NDArray[np.uint8]) -> tuple[Ints, Ints, Bools, Bools]:
    """Read right-aligned decimals: their digits, decimal places, sign and validity.

    Stricter than float(), which would take "nan", "1e3" and a field that has slid to the left.
    """
    digits, decimals = np.zeros((2, cells.shape[1]), int)
    started, pointed, negative, invalid, is_digit = np.zeros((5, cells.shape[1]), bool)
    for char in cells:
        blank = char == ord(" ")
        is_digit = (char >= ord("0")) & (char <= ord("9"))
        point, minus = char == ord("."), char == ord("-")
        invalid |= ~(is_digit | (point & ~pointed) | ((blank | minus) & ~started))
        if is_digit.any():
            digits = np.where(is_digit, digits * 10 + (char - ord("0")), digits)
            decimals += is_digit & pointed
        started |= ~blank
        pointed |= point
        negative |= minus
    return digits, decimals, negative, is_digit & ~invalid
