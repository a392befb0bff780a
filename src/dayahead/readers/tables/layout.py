"""Which columns a table has, and where its header is."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from dayahead.errors import refusal
from dayahead.readers.limits import MAX_COLUMNS, require_at_most
from dayahead.readers.spelling import IGNORED_IN_NAMES, name_key, nearest

HEADER_SEARCH_ROWS = 100
_NUMBER = re.compile(r"[+-]?\d+([.,]\d+)*")
_SYNONYMS = {"hour": "period", "time": "period", "mtu": "period", "mar": "ratio", "block": "bid"}


def meant_by(heading: str, columns: Sequence[str]) -> str | None:
    """The column that an unknown heading misspells, or shares a word with."""
    bare = heading.replace("[", "(").partition("(")[0]
    words = {_SYNONYMS.get(word, word) for word in IGNORED_IN_NAMES.split(bare.casefold())}
    related = [column for column in columns if words & set(column.split("_"))]
    return nearest(bare, columns) or nearest(bare, related, 0)


@dataclass(frozen=True)
class Layout:
    """A table that a reader expects."""

    name: str
    required: tuple[str, ...]
    optional: tuple[str, ...] = ()
    # The columns of numbers, which together settle the file's decimal mark.
    numeric: tuple[str, ...] = ()

    @cached_property
    def _by_key(self) -> dict[str, str]:
        return {name_key(column): column for column in (*self.required, *self.optional)}

    def column(self, heading: str) -> str | None:
        return self._by_key.get(name_key(heading))

    def likeness(self, row: Sequence[str]) -> tuple[int, int]:
        """How many required columns a row names, and how many known ones."""
        named = {self.column(cell) for cell in row[:MAX_COLUMNS]} - {None}
        return len(named.intersection(self.required)), len(named)

    def find_header(self, rows: Sequence[Sequence[str]], file: str) -> int:
        """The position of the header among a file's first rows."""
        expected = ", ".join(self.required)
        if len(rows) < HEADER_SEARCH_ROWS and not any(c.strip() for row in rows for c in row):
            raise refusal(file, f"it is empty; a table without rows needs its header ({expected})")
        position = max(range(len(rows)), key=lambda row: self.likeness(rows[row]))
        if not any(self.likeness(rows[position])):
            searched = f" of the first {len(rows)}" * (len(rows) == HEADER_SEARCH_ROWS)
            cause = f"the header is missing: no row{searched} names the columns {expected}"
            raise refusal(file, cause)
        # Sorting a sheet can move the header down among the data.
        needed = [i for i, cell in enumerate(rows[position]) if self.column(cell) in self.required]
        for number, row in enumerate(rows[:position], 1):
            cells = [row[i].strip() if i < len(row) else "" for i in needed]
            if all(cells) and any(map(_NUMBER.fullmatch, cells)):
                raise refusal(file, f"there is data above the header (row {position + 1})", number)
        return position

    def places(self, header: Sequence[str], file: str, row: int | None) -> dict[str, int]:
        """Where in the header each known column is."""
        require_at_most(file, len(header), MAX_COLUMNS, "columns")
        places: dict[str, int] = {}
        for place, heading in enumerate(header):
            if (column := self.column(heading)) and places.setdefault(column, place) != place:
                raise refusal(file, f"the column {column} is there twice", row)
        return places
