"""Columns of text, as they stand in a file.

pyarrow imports pandas as soon as it is handed a Python value or asked for a numpy array, so only
buffers cross over here.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from dayahead.arrays import Bools, Ints
from dayahead.errors import refusal
from dayahead.readers.tables.layout import Layout
from dayahead.storage.arrow_text import to_arrow

_MOST_IGNORED_READ = 30


def to_numpy(array: pa.Array) -> NDArray[Any]:
    """Numbers or flags, none of them null."""
    if array.type == pa.bool_():
        return to_numpy(array.cast(pa.uint8())).astype(bool)
    kind = np.dtype(str(array.type))
    end = array.offset + len(array)
    return np.frombuffer(array.buffers()[1] or b"", kind, end)[array.offset :]


def _from_numpy(indices: Ints) -> pa.Array:
    data = pa.py_buffer(np.ascontiguousarray(indices, np.int64))
    return pa.Array.from_buffers(pa.int64(), len(indices), [None, data])


@dataclass(frozen=True, eq=False)
class Cells:
    """One column. Each spelling is kept once, so that it is parsed once."""

    spellings: pa.Array
    codes: Ints
    # Per row: the file stores a number, so its spelling is ours and has a decimal point.
    stored: Bools

    @classmethod
    def of(cls, texts: pa.Array, stored: Bools | bool = False) -> "Cells":
        coded = texts.dictionary_encode()
        codes = to_numpy(coded.indices)
        spellings = pc.utf8_trim_whitespace(coded.dictionary)
        return cls(spellings, codes, np.broadcast_to(stored, len(codes)))

    @classmethod
    def blank(cls, rows: int) -> "Cells":
        return cls(to_arrow([""]), np.broadcast_to(0, rows), np.broadcast_to(False, rows))

    def text(self, row: int) -> str:
        return self.spellings[int(self.codes[row])].as_py()

    def filled(self) -> Bools:
        return (to_numpy(pc.binary_length(self.spellings)) > 0)[self.codes]

    def take(self, rows: Bools | Ints | slice) -> "Cells":
        """Without the spellings of the other rows, so that a day of a year is quick to read."""
        used, codes = np.unique(self.codes[rows], return_inverse=True)
        return Cells(self.spellings.take(_from_numpy(used)), codes, self.stored[rows])

    def joined(self, other: "Cells", between: str) -> "Cells":
        """Each row's text, followed by that of the other column where it has any."""
        first, second = self.spellings.to_pylist(), other.spellings.to_pylist()
        pairs = self.codes.astype(np.int64) * len(second) + other.codes
        used, codes = np.unique(pairs, return_inverse=True)
        parts = ((first[pair // len(second)], second[pair % len(second)]) for pair in used.tolist())
        texts = to_arrow(between.join(filter(None, pair)) for pair in parts)
        return Cells(texts, codes, np.broadcast_to(False, len(codes)))


@dataclass(frozen=True, eq=False)
class Grid:
    """What a file holds: a header, and below it the columns that a reader knows, by our names."""

    header: Sequence[str]
    header_row: int | None
    columns: dict[str, Cells]
    # Each row's number in an editor or a spreadsheet.
    rows: Ints
    # Commas separate the cells, so a point is a decimal point unless the numbers say otherwise.
    comma_separated: bool = False
    code_page: str | None = None
    # Rows that were left out because their cells do not line up with the header: (row, cause).
    misshapen: list[tuple[int, str]] = field(default_factory=list)
    # Where in the header each of `columns` is.
    places: dict[str, int] = field(default_factory=dict)
    # The other columns, by their place. None stands for content that was not read.
    ignored: dict[int, Cells | None] = field(default_factory=dict)
    # The cells above the header.
    titles: Sequence[str] = ()

    @classmethod
    def of(
        cls,
        layout: Layout,
        file: str,
        header: Sequence[str],
        header_row: int | None,
        rows: Ints,
        cells_at: Callable[[int], Cells | None],
    ) -> "Grid":
        """`cells_at` gives the column at a place, or None if it holds neither numbers nor text."""
        places = layout.places(header, file, header_row)
        columns = {}
        for column, place in places.items():
            if (cells := cells_at(place)) is None:
                raise refusal(file, f"the column {column} holds neither numbers nor text")
            columns[column] = cells
        others = [place for place in range(len(header)) if place not in places.values()]
        ignored = dict.fromkeys(place for place in others if header[place].strip())
        ignored |= {place: cells_at(place) for place in others[:_MOST_IGNORED_READ]}
        return cls(header, header_row, columns, rows, places=places, ignored=ignored)

    def take(self, rows: Bools | Ints) -> "Grid":
        columns = {name: cells.take(rows) for name, cells in self.columns.items()}
        ignored = {place: cells and cells.take(rows) for place, cells in self.ignored.items()}
        return replace(self, columns=columns, ignored=ignored, rows=self.rows[rows])

    def reading(self, column: str, place: int, cells: Cells) -> "Grid":
        """With the column at this place of the header read as `column`, and as nothing else."""
        places = {name: at for name, at in self.places.items() if at != place}
        columns = {name: self.columns[name] for name in places}
        ignored = {at: other for at, other in self.ignored.items() if at != place}
        return replace(
            self,
            columns=columns | {column: cells},
            places=places | {column: place},
            ignored=ignored,
        )

    def ignoring(self, column: str) -> "Grid":
        columns, places = dict(self.columns), dict(self.places)
        ignored = self.ignored | {places.pop(column): columns.pop(column)}
        return replace(self, columns=columns, places=places, ignored=ignored)
