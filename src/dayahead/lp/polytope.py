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

    def moves_from(self, inside: Floats) -> "Polytope":
        """The same set, measured from one of its points.

        The origin is then feasible exactly, so rounding can never make the set look empty.
        """
        activity = self.matrix.times(inside, len(self.row_lower))
        is_loose = self.row_lower != self.row_upper
        return Polytope(
            np.minimum(self.lower - inside, 0),
            np.maximum(self.upper - inside, 0),
            self.matrix,
            np.minimum(self.row_lower - activity, 0) * is_loose,
            np.maximum(self.row_upper - activity, 0) * is_loose,
        )


def rows_only(matrix: Entries, lower: Floats | float, upper: Floats | float) -> Polytope:
    """Rows to extend a polytope by. One of the bounds is an array."""
    return Polytope(np.zeros(0), np.zeros(0), matrix, *np.broadcast_arrays(lower, upper))
