"""A linear or mixed-integer program, assembled from arrays and maximised by HiGHS."""

import highspy
import numpy as np
from numpy.typing import ArrayLike

from dayahead.arrays import Floats, Ints, total_by
from dayahead.verify.findings import EUR

_OPTIONS = {
    "output_flag": False,
    "presolve": "off",
    "dual_feasibility_tolerance": 1e-9,
    "mip_feasibility_tolerance": 1e-9,
    "mip_rel_gap": 0.0,
    "mip_abs_gap": 1e-7,
    "small_matrix_value": 1e-12,
}
# The dual and the primal simplex method, under each of HiGHS's scalings.
_WAYS = [(method, scaling) for scaling in (2, 4, 0) for method in (1, 4)]


class SolverFailure(Exception):
    """HiGHS did not solve one of the check's programs, all of which have an optimum."""


class Program:
    """Scalars are repeated to the shape of the arrays that they are passed with."""

    def __init__(self) -> None:
        self._columns = [np.zeros((4, 0))]
        self._rows = [np.zeros((2, 0))]
        self._entries = [np.zeros((3, 0))]

    def columns(
        self, gain: ArrayLike, low: ArrayLike, high: ArrayLike, whole: bool = False
    ) -> Ints:
        return _append(self._columns, gain, low, high, whole)

    def rows(self, low: ArrayLike, high: ArrayLike) -> Ints:
        return _append(self._rows, low, high)

    def put(self, rows: ArrayLike, columns: ArrayLike, values: ArrayLike) -> None:
        """Add to the matrix. Entries in the same place are summed."""
        _append(self._entries, rows, columns, values)

    def at_most(self, smaller: Ints, larger: Ints, factor: ArrayLike = 1.0) -> None:
        """Require column `smaller` <= factor x column `larger`, pair by pair."""
        rows = self.rows(-np.inf, np.zeros(len(smaller)))
        self.put(rows, smaller, 1.0)
        self.put(rows, larger, np.negative(factor))

    def maximise(self) -> tuple[float, Floats]:
        """The optimum, and the columns' values there."""
        gain, low, high, whole = np.hstack(self._columns)
        if not len(gain):
            return 0.0, gain
        row_low, row_high = np.hstack(self._rows)
        row, column, value = np.hstack(self._entries)
        place, entry = np.unique((column * len(row_low) + row).astype(int), return_inverse=True)
        columns, rows = np.divmod(place, max(len(row_low), 1))
        highs = highspy.Highs()
        for option, setting in _OPTIONS.items():
            highs.setOptionValue(option, setting)
        highs.passModel(
            *(len(gain), len(row_low), len(place)),
            *(highspy.MatrixFormat.kColwise, highspy.ObjSense.kMaximize, 0.0),
            *(gain, low, high, row_low, row_high),
            np.searchsorted(columns, np.arange(len(gain))).astype(np.int32),
            rows.astype(np.int32),
            total_by(entry, value, len(place)),
            whole.astype(np.int32),
        )
        for method, scaling in _WAYS:
            highs.setOptionValue("simplex_strategy", method)
            highs.setOptionValue("simplex_scale_strategy", scaling)
            highs.clearSolver()
            highs.run()
            if _is_proved(highs):
                break
        else:
            ending = highs.modelStatusToString(highs.getModelStatus())
            raise SolverFailure(f"HiGHS ended with '{ending}'")
        values = np.array(highs.getSolution().col_value)
        return float(gain @ values), values


def _is_proved(highs: highspy.Highs) -> bool:
    """Optimal, or with a feasible point and feasible duals that agree to a tenth of a cent.

    HiGHS asks for a relative agreement, which an optimum of 0 between large terms cannot have.
    """
    if highs.getModelStatus() != highspy.HighsModelStatus.kUnknown:
        return highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
    info, feasible = highs.getInfo(), int(highspy.SolutionStatus.kSolutionStatusFeasible)
    gap = info.primal_dual_objective_error * (1 + 2 * abs(info.objective_function_value))
    return info.primal_solution_status == info.dual_solution_status == feasible and gap <= EUR / 10


def _append(parts: list[Floats], *arrays: ArrayLike) -> Ints:
    start = sum(part.shape[1] for part in parts)
    parts.append(np.array(np.broadcast_arrays(*arrays), float).reshape(len(arrays), -1))
    return start + np.arange(parts[-1].shape[1])
