"""The rows of a small separated file, such as those that accompany the bids."""

import csv
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

from dayahead.errors import refusal
from dayahead.readers.limits import require_few_lines
from dayahead.readers.spelling import name_key
from dayahead.readers.tables.layout import HEADER_SEARCH_ROWS

# The comma comes late, because it may be the decimal mark; ENTSO-E's area names hold a bar.
_SEPARATORS = ";\t,|"


@dataclass(frozen=True)
class Record:
    row: int
    cells: Sequence[str]

    def __getitem__(self, place: int) -> str:
        return self.cells[place] if place < len(self.cells) else ""


def split_lines(text: str, file: str) -> list[str]:
    require_few_lines(file, text)
    # Not splitlines(): it also breaks at Latin-1 characters that a name may hold.
    return text.replace("\r\n", "\n").replace("\r", "\n").split("\n")


def read_records(text: str, file: str) -> list[Record]:
    """The rows that are not empty, with their cells trimmed."""
    lines = split_lines(text, file)
    sample = [line for line in lines[: 2 * HEADER_SEARCH_ROWS] if line.strip()]
    common = (m for m in _SEPARATORS if 2 * sum(m in line for line in sample) >= len(sample))
    separator = next(common, ";")
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    try:
        rows = [Record(reader.line_num, [cell.strip() for cell in cells]) for cells in reader]
    except csv.Error as error:
        raise refusal(
            file, f"the row cannot be split into cells ({error})", reader.line_num
        ) from error
    records = [record for record in rows if any(record.cells)]
    if len(records) > 1 and records[-1].row == len(lines):
        # No line end follows the last row, so its last number may have lost digits.
        last = records[-1].cells
        if 1 < len(last) < len(records[-2].cells) or lines[-1].count('"') % 2:
            raise refusal(file, "the file is truncated: its last row is cut short", len(lines))
    return records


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
