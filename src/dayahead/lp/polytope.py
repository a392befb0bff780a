"""The feasible set of a linear program, as arrays."""

from dataclasses import dataclass

import numpy as np

from dayahead.arrays import Floats
from dayahead.lp.sparse import Entries


@dataclass(frozen=True, eq=False)
class Polytope:
    """The points x with lower <= x <= upper and row_lower <= matrix x <= row_upper."""

    lower: Floats
    upper: Floats
    matrix: Entries
    row_lower: Floats
    row_upper: Floats

    def extended(self, more: "Polytope") -> "Polytope":
        """Append variables and rows. `more` counts its rows from 0, and its columns as ours."""
        return Polytope(
            np.concatenate([self.lower, more.lower]),
            np.concatenate([self.upper, more.upper]),
            Entries.concat(self.matrix, more.matrix.shifted(rows=len(self.row_lower))),
            np.concatenate([self.row_lower, more.row_lower]),
            np.concatenate([self.row_upper, more.row_upper]),
        )


def rows_only(matrix: Entries, lower: Floats | float, upper: Floats | float) -> Polytope:
    """Rows to extend a polytope by. One of the bounds is an array."""
    return Polytope(np.zeros(0), np.zeros(0), matrix, *np.broadcast_arrays(lower, upper))
