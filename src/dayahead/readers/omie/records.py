"""The rows of a small separated file, such as those that accompany the bids."""

import csv
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import islice

from dayahead.errors import refusal
from dayahead.readers.limits import require_few_lines
from dayahead.readers.spelling import name_key
from dayahead.readers.tables.layout import HEADER_SEARCH_ROWS

# The comma comes late, because it may be the decimal mark; ENTSO-E's area names hold a bar.
_SEPARATORS = ";\t,|"

# A row's number and its cells as they stand, which costs far less than a Record.
Row = tuple[int, Sequence[str]]


@dataclass(frozen=True)
class Record:
    row: int
    cells: Sequence[str]

    @classmethod
    def of(cls, row: Row) -> "Record":
        """The row with its cells trimmed."""
        return cls(row[0], [cell.strip() for cell in row[1]])

    def __getitem__(self, place: int) -> str:
        return self.cells[place] if place < len(self.cells) else ""


def split_lines(text: str, file: str) -> list[str]:
    require_few_lines(file, text)
    # Not splitlines(): it also breaks at Latin-1 characters that a name may hold.
    return text.replace("\r\n", "\n").replace("\r", "\n").split("\n")


def read_records(text: str, file: str) -> list[Record]:
    """The rows that are not empty."""
    records = map(Record.of, split_rows(split_lines(text, file), file))
    return [record for record in records if any(record.cells)]


def split_rows(lines: Sequence[str], file: str, first_row: int = 1) -> list[Row]:
    sample = [line for line in lines[: 2 * HEADER_SEARCH_ROWS] if line.strip()]
    common = (m for m in _SEPARATORS if 2 * sum(m in line for line in sample) >= len(sample))
    reader = csv.reader(lines, delimiter=next(common, ";"), skipinitialspace=True)
    above = first_row - 1
    try:
        rows: list[Row] = [(above + reader.line_num, cells) for cells in reader]
    except csv.Error as error:
        cause = f"the row cannot be split into cells ({error})"
        raise refusal(file, cause, above + reader.line_num) from error
    filled = list(islice((row for row in reversed(rows) if "".join(row[1]).strip()), 2))
    if len(filled) == 2 and filled[0][0] == above + len(lines):
        # No line end follows the last row, so its last number may have lost digits.
        (row, last), (_, before) = filled
        if 1 < len(last) < len(before) or lines[-1].count('"') % 2:
            raise refusal(file, "the file is truncated: its last row is cut short", row)
    return rows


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
