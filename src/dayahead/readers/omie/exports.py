"""The files that ENTSO-E's exports come in: text or workbooks, whole or joined together."""

import re
from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path

from dayahead.readers.files import is_workbook
from dayahead.readers.omie.peek import peek
from dayahead.readers.omie.records import Record, Row, read_rows, row_of, split_lines
from dayahead.readers.tables.layout import HEADER_SEARCH_ROWS
from dayahead.readers.text import decode

_PRICE = rb"day[ _-]*ahead[ _-]*(price|[(\[])"
_SIGNS_IN_TEXT = rb"mtu", _PRICE
# A peek sees all of a workbook's texts, so it asks for more: MTU as a heading, and a period.
_SIGNS_IN_WORKBOOK = (
    rb'[>";]\s*mtu\s*[(<,;]',
    _PRICE,
    rb":\d\d[^<]{0,9}(-|\xe2\x80\x93|&#8211;) ?\d",
)
_TIME = re.compile(r"\d:\d\d")


def is_export(path: Path) -> bool:
    if is_workbook(path.name):
        signs: tuple[bytes, ...] = _SIGNS_IN_WORKBOOK
    elif path.suffix.lower() in (".csv", ".tsv", ".txt"):
        signs = _SIGNS_IN_TEXT
    else:
        return False
    head = peek(path)
    return all(re.search(sign, head) for sign in signs)


def read_sheets(path: Path, data: bytes) -> Iterator[tuple[str, list[Row]]]:
    """Each sheet's name in messages, and its rows. A text file is one sheet."""
    if not is_workbook(path.name):
        yield path.name, _unwrapped(_text_rows(decode(data, path.name), path.name), path.name)
        return
    from dayahead.readers.tables.workbook import Workbook

    book = Workbook(data, path.name)
    for title in book.titles:
        file = f"{path.name}, sheet {title}" if len(book.titles) > 1 else path.name
        rows = [
            row_of(number, [cell if type(cell) is str else _spelled(cell) for cell in cells])
            for number, cells in enumerate(book.rows(title, file), 1)
        ]
        yield file, _unwrapped(rows, file)


def _spelled(value: object) -> str:
    text = str(value)
    # With a fourth decimal, 1.234 cannot be taken for a thousand and more.
    is_doubtful = isinstance(value, float) and text[-4:-3] == "."
    return f"{text}0" if is_doubtful else text


def _unwrapped(rows: list[Row], file: str) -> list[Row]:
    """A spreadsheet that expects another separator keeps each whole line in its first cell."""
    if any(any(record.cells[1:]) for record in map(Record.of, rows[:HEADER_SEARCH_ROWS])):
        return rows
    lines = (";".join(record.cells).rstrip(";") for record in map(Record.of, rows))
    return _text_rows("".join(f"{line}\n" for line in lines), file)


def _text_rows(text: str, file: str) -> list[Row]:
    """Each export in a joined file keeps its byte-order mark and has its own separator."""
    lines = split_lines(text.replace("\ufeff", ""), file)
    cuts = [(k, _header_start(line)) for k, line in enumerate(lines) if "mtu" in line.lower()]
    rows = []
    for (first, start), (last, end) in pairwise([(0, 0), *cuts, (len(lines) - 1, len(lines[-1]))]):
        part = [*lines[first:last], lines[last][:end]]
        part[0] = part[0][start:]
        rows += read_rows(part, file, first + 1)
    return rows


def _header_start(line: str) -> int:
    """After an export that lacks its last line end, the next header starts within a line."""
    before = line[: line.lower().index("mtu")]
    return len(before.removesuffix('"')) if _TIME.search(before) else 0
