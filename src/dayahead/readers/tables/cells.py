"""Columns of text, as they stand in a file.

pyarrow imports pandas as soon as it is handed a Python value or asked for a numpy array, so only
buffers cross over here.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from dayahead.arrays import Bools, Ints
from dayahead.storage.arrow_text import to_arrow


def to_numpy(array: pa.Array) -> NDArray[Any]:
    """Numbers or flags, none of them null."""
    if array.type == pa.bool_():
        return to_numpy(array.cast(pa.uint8())).astype(bool)
    kind = np.dtype(str(array.type))
    end = array.offset + len(array)
    return np.frombuffer(array.buffers()[1] or b"", kind, end)[array.offset :]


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
        codes = to_numpy(coded.indices).astype(np.int64)
        spellings = pc.utf8_trim_whitespace(coded.dictionary)
        return cls(spellings, codes, np.broadcast_to(stored, len(codes)))

    @classmethod
    def blank(cls, rows: int) -> "Cells":
        return cls(to_arrow([""]), np.zeros(rows, int), np.zeros(rows, bool))

    def text(self, row: int) -> str:
        return self.spellings[int(self.codes[row])].as_py()

    def filled(self) -> Bools:
        return (to_numpy(pc.binary_length(self.spellings)) > 0)[self.codes]

    def take(self, rows: Bools | Ints) -> "Cells":
        return replace(self, codes=self.codes[rows], stored=self.stored[rows])


@dataclass(frozen=True, eq=False)
class Grid:
    """What a file holds: a header, and below it the columns that a reader asked for."""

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

    def take(self, rows: Bools) -> "Grid":
        columns = {name: cells.take(rows) for name, cells in self.columns.items()}
        return replace(self, columns=columns, rows=self.rows[rows])
