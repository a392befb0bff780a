"""Points of a polytope, where rounding has pushed a point out or made the polytope look empty.

A solver's tolerance is absolute, but the rounding in a row grows with its terms. So each row gets
room for its own rounding, and the correction is solved for apart from the large numbers.
"""

from dataclasses import replace

import numpy as np

from dayahead.arrays import Floats, total_by
from dayahead.lp.polytope import Polytope
from dayahead.lp.simplex import Simplex, Status
from dayahead.lp.sparse import Entries

# Of a sum, as a share of the size of its terms: a few units in the last place.
ROUNDING = 1e-15
# A row that is broken by less is met.
_HARMLESS = 1e-10
# Corrections are solved for in units this small, so that the solver's tolerance adds nothing.
_UNIT = 2.0**-10


def corrected(polytope: Polytope, x: Floats, tolerance: float = 0) -> Floats | None:
    """The point nearest to x that breaks no row by more than its rounding and the tolerance."""
    x = np.clip(x, polytope.lower, polytope.upper)
    # A correction uses all the room that it gets, so it gets little at first.
    for rounding in (ROUNDING / 10, ROUNDING):
        if (move := _least_move(_with_room(polytope, x, rounding, tolerance))) is not None:
            return np.clip(x + move, polytope.lower, polytope.upper)
    return None


def _least_move(moves: Polytope) -> Floats | None:
    size, matrix = len(moves.lower), moves.matrix
    if np.maximum(moves.row_lower, -moves.row_upper).max(initial=0) <= _HARMLESS:
        return np.zeros(size)
    rises_and_falls = Polytope(
        np.zeros(2 * size),
        np.concatenate([moves.upper, -moves.lower]) / _UNIT,
        Entries.concat(matrix, Entries(matrix.row, matrix.col + size, -matrix.value)),
        (moves.row_lower - _HARMLESS / 10) / _UNIT,
        (moves.row_upper + _HARMLESS / 10) / _UNIT,
    )
    simplex = Simplex(rises_and_falls, -np.ones(2 * size))
    if simplex.solve() is not Status.OPTIMAL:
        return None
    rise, fall = simplex.point().reshape(2, -1) * _UNIT
    return rise - fall


def point_of(polytope: Polytope, tolerance: float) -> Floats | None:
    """Any point that breaks no row by more than its rounding and the tolerance."""
    if (polytope.lower > polytope.upper + tolerance).any():
        return None
    polytope = replace(polytope, lower=np.minimum(polytope.lower, polytope.upper))
    size, matrix, rows = len(polytope.lower), polytope.matrix, np.arange(len(polytope.row_lower))
    # The last variable is the most by which a row is broken, so this program has a solution.
    elastic = Polytope(
        np.append(polytope.lower, 0),
        np.append(polytope.upper, np.inf),
        Entries.concat(
            matrix,
            Entries.of(rows, size, 1),
            matrix.shifted(rows=len(rows)),
            Entries.of(len(rows) + rows, size, -1),
        ),
        np.concatenate([polytope.row_lower, np.full(len(rows), -np.inf)]),
        np.concatenate([np.full(len(rows), np.inf), polytope.row_upper]),
    )
    x = Simplex(elastic, np.append(np.zeros(size), -1)).solve_to_optimum()[:size]
    return corrected(polytope, x, tolerance)


def _with_room(polytope: Polytope, x: Floats, rounding: float, tolerance: float) -> Polytope:
    """The moves from x, with each row widened by its rounding and the tolerance."""
    matrix, rows = polytope.matrix, len(polytope.row_lower)
    terms = matrix.value * x[matrix.col]
    activity = total_by(matrix.row, terms, rows)
    room = tolerance + rounding * total_by(matrix.row, np.abs(terms), rows)
    return Polytope(
        polytope.lower - x,
        polytope.upper - x,
        matrix,
        polytope.row_lower - activity - room,
        polytope.row_upper - activity + room,
    )
