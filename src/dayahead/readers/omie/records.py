"""The rows of a small separated file, such as those that accompany the bids."""

import csv
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import count, repeat

from dayahead.errors import refusal
from dayahead.readers.limits import require_few_lines
from dayahead.readers.spelling import name_key
from dayahead.readers.tables.layout import HEADER_SEARCH_ROWS

# The comma comes late, because it may be the decimal mark; ENTSO-E's area names hold a bar.
_SEPARATORS = ";\t,|"
# Between cells that were split already. No text that is read holds this character.
_JOINED = "\0"
_LONG_LINE = csv.field_size_limit()

# A row's number, text and separator. Splitting it is left for later, because a day needs few of the
# rows in a year of French prices.
Row = tuple[int, str, str]


@dataclass(frozen=True)
class Record:
    row: int
    cells: Sequence[str]

    @classmethod
    def of(cls, row: Row) -> "Record":
        """The row split into cells, which are trimmed."""
        number, text, separator = row
        if separator == _JOINED:
            cells = text.split(_JOINED)
        else:
            cells = next(csv.reader([text], delimiter=separator, skipinitialspace=True))
        return cls(number, [cell.strip() for cell in cells])

    def __getitem__(self, place: int) -> str:
        return self.cells[place] if place < len(self.cells) else ""


def split_lines(text: str, file: str) -> list[str]:
    require_few_lines(file, text)
    # Not splitlines(): it also breaks at Latin-1 characters that a name may hold.
    return text.replace("\r\n", "\n").replace("\r", "\n").split("\n")


def read_records(text: str, file: str) -> list[Record]:
    """The rows that are not empty."""
    records = map(Record.of, read_rows(split_lines(text, file), file))
    return [record for record in records if any(record.cells)]


def read_rows(lines: Sequence[str], file: str, first_row: int = 1) -> list[Row]:
    sample = [line for line in lines[: 2 * HEADER_SEARCH_ROWS] if line.strip()]
    common = (m for m in _SEPARATORS if 2 * sum(m in line for line in sample) >= len(sample))
    separator = next(common, ";")
    if any(line.count('"') % 2 for line in sample) or max(map(len, lines)) > _LONG_LINE:
        rows = _split_now(lines, separator, file, first_row)
    else:
        rows = list(zip(count(first_row), lines, repeat(separator)))
    backwards = (record for record in map(Record.of, reversed(rows)) if any(record.cells))
    last, before = next(backwards, None), next(backwards, None)
    # Where no line end follows the last row, its last number may have lost digits.
    if last and before and last.row == first_row + len(lines) - 1:
        cut_short = 1 < len(last.cells) < len(before.cells) or lines[-1].count('"') % 2
        if cut_short:
            raise refusal(file, "the file is truncated: its last row is cut short", last.row)
    return rows


def row_of(number: int, cells: Iterable[str]) -> Row:
    return number, _JOINED.join(cells), _JOINED


def _split_now(lines: Sequence[str], separator: str, file: str, first_row: int) -> list[Row]:
    """For lines that may not be rows on their own: a title or a heading can span several."""
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    try:
        return [row_of(first_row - 1 + reader.line_num, cells) for cells in reader]
    except csv.Error as error:
        cause = f"the row cannot be split into cells ({error})"
        raise refusal(file, cause, first_row - 1 + reader.line_num) from error


def find_header(
    records: Iterable[Record], patterns: Mapping[str, str]
) -> tuple[int, dict[str, int]] | None:
    """The position of the first record with a cell for every pattern, and where those cells are.

    Patterns see a heading without its case, spaces, hyphens and underscores.
    """
    for position, record in zip(range(HEADER_SEARCH_ROWS), records, strict=False):
        places = {name: find_column(record, pattern) for name, pattern in patterns.items()}
        found = {name: place for name, place in places.items() if place is not None}
        if len(found) == len(patterns):
            return position, found
    return None


def find_column(header: Record, pattern: str) -> int | None:
    matching = (k for k, cell in enumerate(header.cells) if re.fullmatch(pattern, name_key(cell)))
    return next(matching, None)
