"""Assemble a linear program block by block, without counting positions by hand."""

import numpy as np
from numpy.typing import ArrayLike

from dayahead.arrays import Floats, Ints
from dayahead.lp.polytope import Polytope
from dayahead.lp.sparse import Entries


class Builder:
    def __init__(self, start: Polytope, objective: Floats) -> None:
        """The columns and rows of `start` keep their positions."""
        self._columns = [np.array([start.lower, start.upper, objective])]
        self._rows = [np.array([start.row_lower, start.row_upper])]
        self._entries = [start.matrix]

    def columns(self, lower: ArrayLike, upper: ArrayLike, objective: ArrayLike = 0.0) -> Ints:
        """Append as many as the arrays have entries, and return their positions."""
        return _append(self._columns, lower, upper, objective)

    def rows(self, lower: ArrayLike, upper: ArrayLike) -> Ints:
        return _append(self._rows, lower, upper)

    def put(self, row: ArrayLike, column: ArrayLike, value: ArrayLike) -> None:
        self._entries.append(Entries.of(row, column, value))

    def built(self) -> tuple[Polytope, Floats]:
        """The feasible set and the objective."""
        (lower, upper, objective), rows = np.hstack(self._columns), np.hstack(self._rows)
        return Polytope(lower, upper, Entries.concat(*self._entries).merged(), *rows), objective


def _append(blocks: list[Floats], *values: ArrayLike) -> Ints:
    start = sum(block.shape[1] for block in blocks)
    blocks.append(np.array(np.broadcast_arrays(*values), float))
    return start + np.arange(blocks[-1].shape[1])
