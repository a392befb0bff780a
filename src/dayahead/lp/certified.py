"""An LP for bounds alone, in which nothing that HiGHS claims is taken on trust.

Each bound is recomputed from the duals by weak duality, and each infeasibility from its ray. So a
badly scaled program gives a weak answer, or none. Duals are never exact, and leave a trace of cost
on unbounded columns. That is charged as if such a column could reach the program's largest number.
"""

from dataclasses import dataclass

import highspy
import numpy as np

from dayahead.arrays import Floats, positions
from dayahead.lp.polytope import Polytope
from dayahead.lp.simplex import Simplex
from dayahead.lp.sparse import Entries

_TOLERANCE = 1e-7
# A bound also holds for points that miss a row by this share of its largest entry.
_ROUNDING = 1e-11
# A solve that takes more pivots than this, plus as many per row, has stalled.
_PIVOTS, _PIVOTS_PER_ROW = 500, 4
# A cut is dropped after so many solves in which it did not bind.
_IDLE_SOLVES = 6


@dataclass(frozen=True, eq=False)
class Optimum:
    # No feasible point is worth more.
    bound: float
    # The columns, and then the rows.
    values: Floats
    # Both are as `Simplex` defines them, and are the ones that prove `bound`.
    reduced_costs: Floats
    duals: Floats


class CertifiedLP:
    def __init__(self, polytope: Polytope, objective: Floats, scale: float) -> None:
        """HiGHS sees the objective times `scale`."""
        self._simplex = Simplex(polytope, scale * objective)
        self._simplex.set(
            primal_feasibility_tolerance=_TOLERANCE, dual_feasibility_tolerance=_TOLERANCE
        )
        self._objective, self._scale, self._columns = objective, scale, len(objective)
        self._matrix, self._first_cut = polytope.matrix, len(polytope.row_lower)
        # Of the columns, and then of the rows.
        self._lower = np.append(polytope.lower, polytope.row_lower)
        self._upper = np.append(polytope.upper, polytope.row_upper)
        self._play = _play(polytope.matrix, self._first_cut)
        numbers = np.abs(np.concatenate([polytope.matrix.value, self._lower, self._upper]))
        self._largest = numbers[np.isfinite(numbers)].max(initial=1)
        self._idle = np.zeros(0, int)

    def set_bounds(self, lower: Floats, upper: Floats) -> None:
        """Of the columns, and then of the rows that are not cuts."""
        own = slice(len(lower))
        changed = np.flatnonzero((lower != self._lower[own]) | (upper != self._upper[own]))
        self._lower[own], self._upper[own] = lower, upper
        columns, rows = changed[changed < self._columns], changed[changed >= self._columns]
        self._simplex.set_bounds(columns, lower[columns], upper[columns])
        self._simplex.set_row_bounds(rows - self._columns, lower[rows], upper[rows])

    def basis(self) -> object:
        """To start a later solve from. None once there are cuts, which come and go."""
        return None if len(self._idle) else self._simplex.highs.getBasis()

    def start_from(self, basis: object) -> None:
        if basis is not None and not len(self._idle):
            self._simplex.highs.setBasis(basis)

    def add_cuts(self, entries: Entries, upper: Floats) -> None:
        self._drop_idle_cuts()
        lower = np.full(len(upper), -np.inf)
        self._matrix = Entries.concat(self._matrix, entries.shifted(rows=self._simplex.rows))
        self._simplex.add_rows(entries, lower, upper)
        self._lower, self._upper = np.append(self._lower, lower), np.append(self._upper, upper)
        self._play = np.append(self._play, _play(entries, len(upper)))
        self._idle = np.append(self._idle, np.zeros(len(upper), int))

    def solve(self, cutoff: float, seconds: float) -> Optimum | float:
        """The optimum, or -inf if it is proved to be below `cutoff`, or inf if that is open."""
        highs, statuses = self._simplex.highs, highspy.HighsModelStatus
        pivots = _PIVOTS + _PIVOTS_PER_ROW * self._simplex.rows
        self._simplex.set(simplex_iteration_limit=pivots, time_limit=highs.getRunTime() + seconds)
        # HiGHS's usual scaling makes these programs stall.
        for objective_bound, scaling in ((-cutoff * self._scale, 0), (np.inf, 4)):
            self._simplex.set(objective_bound=objective_bound, simplex_scale_strategy=scaling)
            highs.run()
            status = highs.getModelStatus()
            if status == statuses.kInfeasible and self._has_ray():
                return -np.inf
            if status not in (statuses.kOptimal, statuses.kObjectiveBound):
                highs.clearSolver()
                continue
            solution = highs.getSolution()
            duals = -np.array(solution.row_dual) / self._scale
            bound, reduced_costs, duals = self._bound(self._objective, duals, self._scale)
            if bound < cutoff:
                return -np.inf
            if status == statuses.kOptimal and bound < np.inf:
                self._idle = np.where(duals[self._first_cut :] == 0, self._idle + 1, 0)
                values = np.array(solution.col_value + solution.row_value)
                return Optimum(bound, values, reduced_costs, duals)
        return np.inf

    def _has_ray(self) -> bool:
        """Whether some duals prove that even an objective of 0 cannot be reached."""
        highs = self._simplex.highs
        if not highs.getDualRayExist()[1]:
            return False
        ray = -np.asarray(highs.getDualRay()[2])
        return self._bound(0 * self._objective, ray / np.abs(ray).max(), 1)[0] < 0

    def _bound(
        self, objective: Floats, duals: Floats, scale: float
    ) -> tuple[float, Floats, Floats]:
        columns = self._columns
        side = np.where(duals > 0, self._upper[columns:], self._lower[columns:])
        duals = np.where(np.isfinite(side), duals, 0)
        costs = objective - self._matrix.transposed().times(duals, columns)
        end = np.where(costs > 0, self._upper[:columns], self._lower[:columns])
        is_open = np.isinf(end)
        if np.abs(costs[is_open]).max(initial=0) * scale > 10 * _TOLERANCE:
            return np.inf, costs, duals
        trace = np.abs(costs[is_open]).sum() * self._largest
        costs[is_open] = 0
        bound = costs @ np.where(is_open, 0, end) + duals @ np.where(duals != 0, side, 0)
        return float(bound + trace + np.abs(duals) @ self._play), costs, duals

    def _drop_idle_cuts(self) -> None:
        idle = self._idle > _IDLE_SOLVES
        # Dropping rows costs HiGHS its factors, so it is done in batches.
        if idle.sum() < 10 + 0.3 * len(idle):
            return
        kept = np.append(np.ones(self._first_cut, bool), ~idle)
        self._simplex.drop_rows(np.flatnonzero(~kept))
        left = self._matrix.take(kept[self._matrix.row])
        self._matrix = Entries(positions(kept)[left.row], left.col, left.value)
        self._play, self._idle = self._play[kept], self._idle[~idle]
        kept = np.append(np.ones(self._columns, bool), kept)
        self._lower, self._upper = self._lower[kept], self._upper[kept]


def _play(matrix: Entries, rows: int) -> Floats:
    """By how much a point may miss each row and still count as feasible."""
    largest = np.zeros(rows)
    np.maximum.at(largest, matrix.row, np.abs(matrix.value))
    return np.where(largest > 1, _TOLERANCE, _ROUNDING) + _ROUNDING * largest
