"""Sparse matrices as triplets. Importing scipy would cost more than solving a small market."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from dayahead.arrays import Bools, Floats, Ints, total_by


@dataclass(frozen=True, eq=False)
class Entries:
    row: Ints
    col: Ints
    value: Floats

    @classmethod
    def of(cls, row: ArrayLike = (), col: ArrayLike = (), value: ArrayLike = ()) -> Self:
        """Scalars are repeated."""
        arrays = np.asarray(row, int), np.asarray(col, int), np.asarray(value, float)
        return cls(*np.broadcast_arrays(*arrays))

    @classmethod
    def concat(cls, *parts: Self) -> Self:
        return cls(
            np.concatenate([part.row for part in parts]),
            np.concatenate([part.col for part in parts]),
            np.concatenate([part.value for part in parts]),
        )

    def take(self, chosen: Bools | Ints) -> Self:
        if chosen.dtype == bool:
            chosen = np.flatnonzero(chosen)
        return type(self)(self.row[chosen], self.col[chosen], self.value[chosen])

    def of_columns(self, chosen: Ints, columns: int) -> Self:
        """The entries in some of the `columns`, which are numbered as in `chosen`."""
        place = np.full(columns, -1)
        place[chosen] = np.arange(len(chosen))
        own = self.take(place[self.col] >= 0)
        return type(self)(own.row, place[own.col], own.value)

    def shifted(self, rows: int = 0, cols: int = 0) -> Self:
        return type(self)(self.row + rows, self.col + cols, self.value)

    def transposed(self) -> Self:
        return type(self)(self.col, self.row, self.value)

    def merged(self) -> Self:
        """Sorted by column, with entries in one place added up and zeros dropped."""
        if not len(self.row):
            return self
        height = int(self.row.max()) + 1
        key = self.col * height + self.row
        order = np.argsort(key, kind="stable")
        key, value = key[order], self.value[order]
        starts = np.flatnonzero(np.diff(key, prepend=-1))
        total = np.add.reduceat(value, starts)
        # What is left when entries cancel is rounding noise.
        kept = np.abs(total) > 1e-12 * np.add.reduceat(np.abs(value), starts)
        col, row = np.divmod(key[starts[kept]], height)
        return type(self)(row, col, total[kept])

    def dense(self, rows: int, columns: int) -> Floats:
        """For entries that are each in a place of their own."""
        array = np.zeros((rows, columns))
        array[self.row, self.col] = self.value
        return array

    def column_norms(self, columns: int) -> Floats:
        """Per column, the sum of its entries' sizes."""
        return total_by(self.col, np.abs(self.value), columns)

    def times(self, x: Floats, rows: int) -> Floats:
        return total_by(self.row, self.value * x[self.col], rows)
