"""Sparse square systems of equations, by HiGHS's factorisation."""

import highspy
import numpy as np

from dayahead.arrays import Floats, total_by
from dayahead.lp.polytope import Polytope
from dayahead.lp.rounding import ROUNDING
from dayahead.lp.simplex import Simplex
from dayahead.lp.sparse import Entries

# Unknowns. Up to here a dense solve is quicker than starting HiGHS.
_SMALL = 150
_EXACT = 1e-14


def solve_system(matrix: Entries, right: Floats) -> Floats | None:
    """The x with matrix x = right, or None if the matrix is singular."""
    size = len(right)
    solve = _Dense(matrix, size) if size <= _SMALL else _Sparse(matrix, size)
    x = np.zeros(size)
    # The later rounds correct the rounding of the first.
    for _ in range(3):
        terms = matrix.value * x[matrix.col]
        left = right - total_by(matrix.row, terms, size)
        if (np.abs(left) <= _EXACT + ROUNDING * total_by(matrix.row, np.abs(terms), size)).all():
            break
        scale = np.abs(left).max()
        if (more := solve(left / scale)) is None:
            return None
        x += scale * more
    return x if np.isfinite(x).all() else None


class _Dense:
    def __init__(self, matrix: Entries, size: int) -> None:
        self._matrix = matrix.dense(size, size)

    def __call__(self, right: Floats) -> Floats | None:
        try:
            return np.asarray(np.linalg.solve(self._matrix, right), float)
        except np.linalg.LinAlgError:
            return None


class _Sparse:
    def __init__(self, matrix: Entries, size: int) -> None:
        free, zero = np.full(size, np.inf), np.zeros(size)
        self._simplex = Simplex(Polytope(-free, free, matrix, zero, zero))
        basis = highspy.HighsBasis()
        basis.col_status = [highspy.HighsBasisStatus.kBasic] * size
        basis.row_status = [highspy.HighsBasisStatus.kLower] * size
        self._simplex.highs.setBasis(basis)

    def __call__(self, right: Floats) -> Floats | None:
        simplex = self._simplex
        simplex.set_row_bounds(np.arange(len(right)), right, right)
        simplex.highs.run()
        return simplex.point() if simplex.highs.getSolution().value_valid else None
