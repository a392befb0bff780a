"""CSV and its relatives, with any separator and line ending."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

import numpy as np
import pyarrow as pa
import pyarrow.csv

from dayahead.arrays import Ints
from dayahead.errors import refusal
from dayahead.phrases import count
from dayahead.readers.limits import MAX_COLUMNS, require_at_most, require_few_lines
from dayahead.readers.tables.cells import Cells, Grid
from dayahead.readers.tables.layout import GLANCE_ROWS, HEADER_SEARCH_ROWS, Layout
from dayahead.readers.tables.numbers import matches
from dayahead.readers.text import decode_naming_guess
from dayahead.storage.arrow_text import to_arrow

_SEPARATORS = ",;\t|"
_LINE_END = re.compile(r"\r\n?|\n")
_RARE_LINE_END = re.compile("[\x85\u2028\u2029]")
# A row is a line, unless a quoted cell in it has line breaks.
_QUOTED = rf'(?<![^{_SEPARATORS}\r\n])"(?:[^"]|""){{0,500}}"(?=[{_SEPARATORS}\r\n])'
_ROW = re.compile(rf"(?!\Z)(?:{_QUOTED}|[^\r\n])*+(?:{_LINE_END.pattern}|\Z)")
_LONGEST_HEADER = 100_000
_CHUNK_ROWS = 20_000

_Body = tuple[list[pa.Array], Ints, list[tuple[int, str]]]


def parse_delimited(data: bytes, file: str, layout: Layout, *, glance: bool = False) -> Grid:
    """With `glance`, only the first rows."""
    text, code_page = decode_naming_guess(data, file)
    if not _LINE_END.search(text.rstrip()):
        text = _RARE_LINE_END.sub("\n", text)
    require_few_lines(file, text)
    lines, separator = _head(text, layout)
    head = [_split(line, separator) for line in lines]
    position = layout.find_header(head, file)
    header, top = head[position], "".join(lines[: position + 1])
    header_row = len(_LINE_END.findall(top.rstrip("\r\n"))) + 1
    require_at_most(file, len(header), MAX_COLUMNS, "columns")

    body = text[len(top) :]
    if glance:
        body = "".join(row.group() for row in islice(_ROW.finditer(body), GLANCE_ROWS))
    if any(line.startswith("```") for line in lines[:position]):
        body = body.rstrip().removesuffix("```")
    columns, rows, misshapen = _read_regular(
        body, separator, len(header), header_row
    ) or _read_irregular(body, separator, header, header_row, file)
    grid = Grid.of(layout, file, header, header_row, rows, lambda place: Cells.of(columns[place]))
    return replace(
        grid,
        comma_separated=separator == "," and len(header) > 1,
        code_page=code_page,
        misshapen=misshapen,
        titles=[cell for row in head[:position] for cell in row],
    )


def _head(text: str, layout: Layout) -> tuple[list[str], str]:
    """The lines down to the header, and the separator under which it names the most columns."""
    lines: list[str] = []
    best, separator = (0, 0, 0, 0), ","
    for line in islice(_ROW.finditer(text), HEADER_SEARCH_ROWS):
        lines.append(line.group())
        for mark in _SEPARATORS:
            cells = _split(lines[-1], mark)
            if (likeness := (*layout.likeness(cells), len(cells))) > best:
                best, separator = likeness, mark
        if min(best[:2]) >= len(layout.required):
            break
    return lines, separator


def _split(line: str, separator: str) -> list[str]:
    """A spreadsheet that expects another separator saves a whole row as one quoted cell."""
    cells = [line]
    for _ in range(2):
        if len(cells) == 1:
            flat = _LINE_END.sub(" ", cells[0][:_LONGEST_HEADER].rstrip("\r\n"))
            cells = next(csv.reader([flat], delimiter=separator, skipinitialspace=True), [])
    return cells


def _read_regular(body: str, separator: str, width: int, header_row: int) -> _Body | None:
    """The fast way, for rows of equal width."""
    if '"' in body and not _is_neatly_quoted(body, separator):
        return None
    names = list(map(str, range(width)))
    try:
        table = pyarrow.csv.read_csv(
            pa.BufferReader(body.encode()),
            pyarrow.csv.ReadOptions(column_names=names, use_threads=False),
            pyarrow.csv.ParseOptions(delimiter=separator, ignore_empty_lines=False),
            pyarrow.csv.ConvertOptions(column_types=dict.fromkeys(names, pa.string())),
        )
    except pa.ArrowInvalid:
        return None
    columns = [pa.concat_arrays(column.chunks) for column in table.columns]
    return columns, header_row + 1 + np.arange(len(table)), []


def _is_neatly_quoted(body: str, separator: str) -> bool:
    """Arrow passes over a stray quote in silence, and does not count the lines within a cell."""
    cell = rf'("([^"\r\n]|"")*"|[^"{separator}\r\n]*)'
    return bool(matches(to_arrow([body]), rf"\A({cell}[{separator}\r\n])*{cell}\z")[0])


def _read_irregular(
    body: str, separator: str, header: list[str], header_row: int, file: str
) -> _Body:
    named = max(place for place, heading in enumerate(header, 1) if heading.strip())
    chunks = [[to_arrow([])] for _ in header]
    widths: Counter[int] = Counter()
    rows: list[int] = []
    misshapen, padded = [], []
    records = _records(body, separator, header_row, file)
    while chunk := list(islice(records, _CHUNK_ROWS)):
        kept = []
        for row, cells in chunk:
            if len(cells) == 1 < named:
                cells = _split(cells[0], separator)
            widths[len(cells)] += 1
            if len(cells) < named or "".join(cells[len(header) :]).strip():
                misshapen.append((row, len(cells)))
                continue
            if len(cells) > len(header):
                padded.append((row, len(cells)))
            rows.append(row)
            kept.append(cells + [""] * (len(header) - len(cells)))
        for place, parts in enumerate(chunks):
            parts.append(to_arrow([cells[place] for cells in kept]))
    # Empty cells past the header are padding if all rows have them. Else a cell was split in two.
    if len(widths) > 1 and len(header) > 1:
        misshapen += padded
    causes = [(row, _misfit(width, len(header), separator)) for row, width in sorted(misshapen)]
    return list(map(pa.concat_arrays, chunks)), np.array(rows, int), causes


def _records(
    body: str, separator: str, header_row: int, file: str
) -> Iterator[tuple[int, list[str]]]:
    """The rows that are not empty, each with the line on which it starts."""
    lines = io.StringIO(_without_blanks_after_quotes(body, separator), newline="")
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=True)
    row = header_row + 1
    try:
        for cells in reader:
            if "".join(cells).strip():
                yield row, cells
            row = header_row + reader.line_num + 1
    except csv.Error as error:
        cause = 'a quote (") is not closed at the end of its cell, or the cell is far too long'
        raise refusal(file, cause, row) from error


def _without_blanks_after_quotes(body: str, separator: str) -> str:
    """Columns aligned with spaces have them, and a strict reader takes them for a fault."""
    if not re.search(rf'" +(?:[{separator}\r\n]|\Z)', body):
        return body
    return re.sub(rf'(?<![^{separator}\r\n]) *+("(?:[^"]|"")*+") *+', r"\1", body)


def _misfit(width: int, expected: int, separator: str) -> str:
    cause = f"the row has {count(width, 'cell')}, and the header has {expected}"
    if width < expected:
        return f"{cause}; is it cut short, or not part of the table?"
    if separator == ",":
        return f"{cause}; a number or a name with a comma in it needs quotes"
    return cause
