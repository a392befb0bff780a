"""Which columns a table has, and where its header is."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property, lru_cache

from dayahead.errors import Fault, InputError, refusal
from dayahead.phrases import listed
from dayahead.readers.limits import MAX_COLUMNS, require_at_most
from dayahead.readers.spelling import name_key, nearest, words_of
from dayahead.readers.tables.headings import Match, Naming, Rank

HEADER_SEARCH_ROWS = 100
# Enough to tell how a table writes its periods.
GLANCE_ROWS = 100
_NUMBER = re.compile(r"[+-]?\d+([.,]\d+)*")
_HOUR = re.compile(r"(?i)[^\d]*\d{1,3}([:hq]\d{1,2})*h?(\s*-\s*[\d:h]+)?(\W+\D*)?")
_ONLY_HOUR = re.compile(r"(?i)(h|hour|hora|period)?[ _]?\d{1,2}(:\d\d)*(\s*-\s*[\d:]+)?")


class NoHeaderError(InputError):
    """Nothing in a file suggests that it holds the table."""


def meant_by(heading: str, columns: Sequence[str]) -> str | None:
    """The column that an unknown heading misspells, or shares a word with."""
    bare = heading.replace("[", "(").partition("(")[0]
    related = [column for column in columns if set(words_of(bare)) & set(column.split("_"))]
    return nearest(bare, columns) or nearest(bare, related, 0)


def headings_found(header: Sequence[str]) -> str:
    """For the message on a missing column. It names the shape of a wide table."""
    headings = [heading.strip() for heading in header if heading.strip()]
    found = f"the headers are {listed([repr(heading[:40]) for heading in headings], 15)}"
    numbered = [heading for heading in headings if _HOUR.fullmatch(heading[:100])]
    if len(numbered) < 4 - 2 * all(map(_ONLY_HOUR.fullmatch, numbered)):
        return found
    return (
        f"{found}. This looks like a wide table, with a column per hour or period: reshape it to "
        "a long one, with a row per period and the period in a column `period`"
    )


@dataclass(frozen=True, eq=False)
class Layout:
    """A table that a reader expects."""

    name: str
    required: tuple[str, ...]
    optional: tuple[str, ...] = ()
    # The columns of numbers, which together settle the file's decimal mark.
    numeric: tuple[str, ...] = ()
    # For the columns that may have another name, or a unit.
    namings: Mapping[str, Naming] = field(default_factory=dict)
    # Other files have its name too. Unless the table is needed, one of another shape is left out.
    has_common_name: bool = False
    # Advice on a missing column, from its name and the headings that are not read.
    on_missing: Callable[[str, Sequence[str]], str] | None = None

    @cached_property
    def matches(self) -> Callable[[str], dict[str, Match]]:
        """The columns that a heading can mean."""
        own = {name_key(column): column for column in (*self.required, *self.optional)}

        @lru_cache(maxsize=4096)
        def matches(heading: str) -> dict[str, Match]:
            if column := own.get(name_key(heading)):
                return {column: Match(Rank.OWN, [])}
            if _NUMBER.fullmatch(heading):
                return {}
            found = {column: naming.match(heading) for column, naming in self.namings.items()}
            return {
                column: match
                for column, match in found.items()
                if match and (match.rank < Rank.LOOSE or column in self.required)
            }

        return matches

    def likeness(self, row: Sequence[str]) -> tuple[int, int, int]:
        """How many required columns a row names, how many by our own name, and how many in all."""
        found = [self.matches(cell) for cell in row[:MAX_COLUMNS]]
        named = {column for matches in found for column in matches}
        own = {c for matches in found for c, match in matches.items() if match.rank == Rank.OWN}
        return len(named.intersection(self.required)), len(own), len(named)

    def is_among(self, rows: Sequence[Sequence[object]]) -> bool:
        """Whether one of a sheet's first rows names every required column."""
        head = ([str(cell) for cell in row] for row in rows[:HEADER_SEARCH_ROWS])
        return any(self.likeness(row)[0] == len(self.required) for row in head)

    def find_header(self, rows: Sequence[Sequence[str]], file: str) -> int:
        """The position of the header among a file's first rows."""
        expected = ", ".join(self.required)
        if len(rows) < HEADER_SEARCH_ROWS and not any(c.strip() for row in rows for c in row):
            cause = f"it is empty; a table without rows needs its header ({expected})"
            raise NoHeaderError([Fault(file, None, cause)])
        position = max(range(len(rows)), key=lambda row: self.likeness(rows[row]))
        if not any(self.likeness(rows[position])):
            searched = f" of the first {len(rows)}" * (len(rows) == HEADER_SEARCH_ROWS)
            widest = max(rows, key=lambda row: sum(bool(cell.strip()) for cell in row))
            cause = f"the header is missing: no row{searched} names the columns {expected}"
            cause += f"; as far as can be told, {headings_found(widest)}"
            raise NoHeaderError([Fault(file, None, cause)])
        # Sorting a sheet can move the header down among the data.
        required = set(self.required)
        needed = [i for i, cell in enumerate(rows[position]) if required & set(self.matches(cell))]
        for number, row in enumerate(rows[:position], 1):
            cells = [row[i].strip() if i < len(row) else "" for i in needed]
            if all(cells) and any(map(_NUMBER.fullmatch, cells)):
                raise refusal(file, f"there is data above the header (row {position + 1})", number)
        return position

    def places(self, header: Sequence[str], file: str, row: int | None) -> dict[str, int]:
        """Where in the header each known column is. The surest matches choose first."""
        require_at_most(file, len(header), MAX_COLUMNS, "columns")
        places: dict[str, int] = {}
        ranks: dict[str, Rank] = {}
        for rank, place, column in sorted(
            (match.rank, place, column)
            for place, heading in enumerate(header)
            for column, match in self.matches(heading).items()
        ):
            if place in places.values():
                continue
            if ranks.setdefault(column, rank) == rank and places.setdefault(column, place) != place:
                cause = f"the column {column} is there twice"
                if rank != Rank.OWN:
                    both = f"{header[places[column]].strip()!r} and {header[place].strip()!r}"
                    cause += f", as {both}; name the one that is meant {column}"
                raise refusal(file, cause, row)
        return places
