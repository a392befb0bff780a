"""The sheets of a workbook."""

import io
import re
import zlib
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import Any
from xml.etree.ElementTree import ParseError
from zipfile import BadZipFile, ZipFile

import numpy as np
from python_calamine import CalamineError, CalamineWorkbook

from dayahead.errors import refusal
from dayahead.readers import limits
from dayahead.readers.limits import require_at_most
from dayahead.readers.tables.archive import sheet_parts
from dayahead.readers.tables.cells import Cells, Grid
from dayahead.readers.tables.layout import HEADER_SEARCH_ROWS, Layout
from dayahead.storage.arrow_text import to_arrow

_CELL = rb"""<(?:\w+:)?c\s(?=[^>]*?\br=["']([A-Z]+)(\d+))"""
_FILLED = re.compile(_CELL + rb"[^>]*(?<!/)>")
# calamine hands over errors, and formulas that were never calculated, as empty cells.
_ERROR = re.compile(_CELL + rb"""[^>]*\bt=["']e["'][^>]*(?<!/)>""")
_UNCALCULATED = re.compile(
    _CELL
    + rb"""(?![^>]*\bt=["']str["'])[^>]*>\s*<(?:\w+:)?f\b(?:[^>]*/>|[^>]*>[^<]*<[^>]*>)"""
    + rb"(?!\s*<(?:\w+:)?v>[^<])"
)
# Quick tests that spare most sheets the slow patterns above.
_SIGNS_OF_FAILURE = re.compile(rb"""t=["']e["']"""), re.compile(rb"f(?<=[<:]f)[ >/]")
# Up to column Z and row 999,999, a sheet is within the limit on cells.
_FAR_CELL = re.compile(rb"""r=["'][A-Z](?:[A-Z]|\d{7})""")


class Workbook:
    """An xlsx workbook."""

    def __init__(self, data: bytes, file: str) -> None:
        with _reading(file):
            self._archive = ZipFile(io.BytesIO(data))
            size = sum(member.file_size for member in self._archive.infolist())
            require_at_most(file, size, limits.MAX_UNPACKED_BYTES, "bytes once unpacked")
            self._parts = sheet_parts(self._archive)
            self._book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        self.titles = list(self._parts)

    def grid(self, title: str, layout: Layout, file: str) -> Grid:
        return grid_of_rows(self.rows(title, file), layout, file)

    def rows(self, title: str, file: str) -> list[list[Any]]:
        """Every cell from A1 on, as a user sees it."""
        with _reading(file):
            return self._rows(title, file)

    def _rows(self, title: str, file: str) -> list[list[Any]]:
        xml = self._archive.read(self._parts[title])
        if _FAR_CELL.search(xml):
            # calamine fills the whole rectangle, however empty it is.
            height, width = _extent(xml)
            cells = "cells up to its last row and column"
            require_at_most(file, height * width, limits.MAX_SHEET_CELLS, cells)
        sheet = self._book.get_sheet_by_name(title)
        rows: list[list[Any]] = sheet.to_python(skip_empty_area=False)
        if any(sign.search(xml) for sign in _SIGNS_OF_FAILURE):
            for pattern, text in ((_UNCALCULATED, "#UNCALCULATED!"), (_ERROR, "#ERROR!")):
                for letters, number in pattern.findall(xml):
                    _put(rows, int(number) - 1, _column_number(letters) - 1, text)
        for (top, left), (bottom, _) in sheet.merged_cell_ranges or ():
            # A cell merged downwards shows its value beside each of those rows.
            for row in rows[top + 1 : bottom + 1]:
                row[left : left + 1] = rows[top][left : left + 1]
        width = max(map(len, rows), default=0)
        return [row + [""] * (width - len(row)) if len(row) < width else row for row in rows]


def legacy_sheets(data: bytes, file: str) -> list[list[list[Any]]]:
    """The rows of each sheet of an xls workbook, whose format keeps a sheet within the limits."""
    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        return [
            book.get_sheet_by_name(t).to_python(skip_empty_area=False) for t in book.sheet_names
        ]
    except (KeyboardInterrupt, SystemExit):
        raise
    # On some damage calamine panics, which is no Exception.
    except BaseException as error:
        cause = f"it is damaged, cut short or locked by a password ({error})"
        raise refusal(file, cause) from error


def grid_of_rows(rows: Sequence[Sequence[Any]], layout: Layout, file: str) -> Grid:
    head = [[_text(value) for value in row] for row in rows[:HEADER_SEARCH_ROWS]]
    header_row = layout.find_header(head, file) + 1
    header, body = head[header_row - 1], rows[header_row:]
    numbers = header_row + 1 + np.arange(len(body))
    grid = Grid.of(
        layout, file, header, header_row, numbers, lambda at: _cells([row[at] for row in body])
    )
    return replace(grid, titles=[cell for row in head[: header_row - 1] for cell in row])


@contextmanager
def _reading(file: str) -> Iterator[None]:
    broken = (BadZipFile, CalamineError, EOFError, KeyError, ParseError, RuntimeError, zlib.error)
    try:
        yield
    except broken as error:
        cause = f"it is damaged, locked by a password, or not an xlsx workbook ({error})"
        raise refusal(file, cause) from error


def _extent(xml: bytes) -> tuple[int, int]:
    height, letters = 0, set()
    for cell in _FILLED.finditer(xml):
        height = max(height, int(cell[2]))
        letters.add(cell[1])
    return height, max(map(_column_number, letters), default=0)


def _column_number(letters: bytes) -> int:
    return sum((letter - ord("A") + 1) * 26**i for i, letter in enumerate(reversed(letters)))


def _put(rows: list[list[Any]], row: int, column: int, text: str) -> None:
    rows += [[] for _ in range(row + 1 - len(rows))]
    rows[row] += [""] * (column + 1 - len(rows[row]))
    rows[row][column] = text


def _text(value: Any) -> str:
    return repr(value).removesuffix(".0") if type(value) is float else str(value)


def _cells(values: Sequence[Any]) -> Cells:
    # The type is part of the key because True equals 1.
    codes: dict[tuple[type, Any], int] = {}
    rows = np.array([codes.setdefault((type(v), v), len(codes)) for v in values], int)
    stored = np.array([kind in (float, int) for kind, _ in codes], bool)
    distinct = Cells.of(to_arrow([_text(value) for _, value in codes]), stored)
    return Cells(distinct.spellings, distinct.codes[rows], stored[rows])
