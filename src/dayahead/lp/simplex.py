"""HiGHS behind a small, checked surface."""

from collections.abc import Collection, Iterator
from contextlib import contextmanager
from enum import Enum

import highspy
import numpy as np

from dayahead.arrays import Bools, Floats, Ints
from dayahead.errors import NoSolutionError
from dayahead.lp.polytope import Polytope
from dayahead.lp.sparse import Entries

# HiGHS's codes for its simplex methods.
DUAL, PRIMAL = 1, 4

# `threads` stays unset: HiGHS refuses a change within a process, and its simplex is serial.
_OPTIONS = {
    "output_flag": False,
    # Presolve discards the warm start, and has reported feasible models as infeasible.
    "presolve": "off",
    "primal_feasibility_tolerance": 1e-9,
    "dual_feasibility_tolerance": 1e-9,
    # Devex pricing: steepest-edge weights are rebuilt whenever a row is added.
    "simplex_dual_edge_weight_strategy": 1,
}


class Status(Enum):
    OPTIMAL = "optimal"
    INFEASIBLE = "infeasible"
    UNBOUNDED = "unbounded"
    # Proved to be no better than the cutoff, or stopped by an iteration limit.
    CUT_OFF = "cut off"


_STATUSES = {
    highspy.HighsModelStatus.kOptimal: Status.OPTIMAL,
    highspy.HighsModelStatus.kModelEmpty: Status.OPTIMAL,
    highspy.HighsModelStatus.kInfeasible: Status.INFEASIBLE,
    highspy.HighsModelStatus.kUnbounded: Status.UNBOUNDED,
    highspy.HighsModelStatus.kObjectiveBound: Status.CUT_OFF,
    highspy.HighsModelStatus.kIterationLimit: Status.CUT_OFF,
}
# An infeasibility below this may be magnified rounding, so it needs every method to agree.
_BARELY = 1e-4
BOUNDED = Status.OPTIMAL, Status.INFEASIBLE, Status.CUT_OFF
# From a cold start: each method with HiGHS's usual scaling, by the largest entries, and with none;
# and last with the bounds in units 2^10 times as large.
_OTHER_WAYS = [
    {"simplex_strategy": method, "simplex_scale_strategy": scaling, "user_bound_scale": bounds}
    for scaling, bounds in ((2, 0), (4, 0), (0, 0), (2, -10))
    for method in (DUAL, PRIMAL)
]


class Simplex:
    """Maximises over a polytope that may change; each solve starts from the last basis."""

    def __init__(self, polytope: Polytope, objective: Floats | None = None) -> None:
        self.highs = highspy.Highs()
        self.set(**_OPTIONS)
        self.columns = self.rows = 0
        self.add_rows(Entries.of(), polytope.row_lower, polytope.row_upper)
        objective = np.zeros(len(polytope.lower)) if objective is None else objective
        self.add_columns(polytope.matrix, objective, polytope.lower, polytope.upper)

    def set(self, **options: object) -> None:
        for name, value in options.items():
            _check(self.highs.setOptionValue(name, value))

    def add_columns(
        self, entries: Entries, objective: Floats, lower: Floats, upper: Floats
    ) -> Ints:
        """`entries` counts the new columns from 0. Returns their positions."""
        count = len(objective)
        _check(self.highs.addCols(count, -objective, lower, upper, *_compressed(entries, count)))
        self.columns += count
        return np.arange(self.columns - count, self.columns)

    def add_rows(self, entries: Entries, lower: Floats, upper: Floats) -> Ints:
        """`entries` counts the new rows from 0. Returns their positions."""
        count = len(lower)
        _check(self.highs.addRows(count, lower, upper, *_compressed(entries.transposed(), count)))
        self.rows += count
        return np.arange(self.rows - count, self.rows)

    def drop_rows(self, rows: Ints) -> None:
        _check(self.highs.deleteRows(len(rows), rows.astype(np.int32)))
        self.rows -= len(rows)

    def set_objective(self, columns: Ints, objective: Floats) -> None:
        _check(self.highs.changeColsCost(len(columns), columns.astype(np.int32), -objective))

    def set_bounds(self, columns: Ints, lower: Floats, upper: Floats) -> None:
        _check(self.highs.changeColsBounds(len(columns), columns.astype(np.int32), lower, upper))

    def set_row_bounds(self, rows: Ints, lower: Floats, upper: Floats) -> None:
        _check(self.highs.changeRowsBounds(len(rows), rows.astype(np.int32), lower, upper))

    def require_integers(self, columns: Ints) -> None:
        kinds = np.ones(len(columns), np.uint8)
        _check(self.highs.changeColsIntegrality(len(columns), columns.astype(np.int32), kinds))
        self.set(mip_rel_gap=0.0, mip_abs_gap=1e-7, mip_feasibility_tolerance=1e-9)

    def solve(self, possible: Collection[Status] = BOUNDED) -> Status:
        """An ending that is not `possible` is numerical trouble, and other ways are tried."""
        self.highs.run()
        endings = [self._status()]
        for options in _OTHER_WAYS:
            if endings[-1] in possible and not self._is_barely_infeasible():
                break
            self._run_afresh(options)
            endings.append(self._status())
        for status in reversed(endings):
            if status and status in possible:
                return status
        ending = self.highs.modelStatusToString(self.highs.getModelStatus())
        raise NoSolutionError(f"HiGHS could not solve a linear program ({ending}).")

    @property
    def is_optimal(self) -> bool:
        """The last solve found the optimum, and nothing has changed since."""
        return bool(self.highs.getModelStatus() == highspy.HighsModelStatus.kOptimal)

    def _is_barely_infeasible(self) -> bool:
        return (
            self.highs.getModelStatus() == highspy.HighsModelStatus.kInfeasible
            and self.highs.getInfo().max_primal_infeasibility < _BARELY
        )

    def _status(self) -> Status | None:
        status = self.highs.getModelStatus()
        if status == highspy.HighsModelStatus.kUnknown:
            # A primal and dual feasible basis is optimal. HiGHS doubts one whose two objectives
            # differ, as they do by rounding when large terms cancel.
            info, feasible = self.highs.getInfo(), highspy.SolutionStatus.kSolutionStatusFeasible
            if info.basis_validity and (
                info.primal_solution_status == info.dual_solution_status == int(feasible)
            ):
                return Status.OPTIMAL
        return _STATUSES.get(status)

    def _run_afresh(self, options: dict[str, int]) -> None:
        usual = {name: self.highs.getOptionValue(name)[1] for name in options}
        self.highs.clearSolver()
        self.set(**options)
        self.highs.run()
        self.set(**usual)

    def solve_to_optimum(self) -> Floats:
        """For a program that is known to have an optimum."""
        self.solve([Status.OPTIMAL])
        return self.point()

    def solve_precisely(self) -> Floats:
        self.solve_to_optimum()
        self.factorise()
        return self.solve_to_optimum()

    @contextmanager
    def strictly(self) -> Iterator[None]:
        """With the least feasibility tolerance that HiGHS allows."""
        self.set(primal_feasibility_tolerance=1e-10)
        yield
        self.set(primal_feasibility_tolerance=_OPTIONS["primal_feasibility_tolerance"])

    def factorise(self) -> None:
        """Start the next solve from fresh factors: many updates leave errors of 1e-6."""
        _check(self.highs.setBasis(self.highs.getBasis()))

    def basis(self) -> tuple[Bools, Bools]:
        """The columns that are basic, and the rows that are not."""
        basic, binding = np.zeros(self.columns, bool), np.ones(self.rows, bool)
        members = np.asarray(self.highs.getBasicVariables()[1], int)
        basic[members[members >= 0]], binding[-1 - members[members < 0]] = True, False
        return basic, binding

    def value(self) -> float:
        return -float(self.highs.getObjectiveValue())

    def point(self) -> Floats:
        return np.array(self.highs.getSolution().col_value, float)

    def reduced_costs(self) -> Floats:
        """What a unit more of each column would add to the objective."""
        return -np.array(self.highs.getSolution().col_dual, float)

    def duals(self) -> Floats:
        """What a unit more on each row's bound would gain."""
        return -np.array(self.highs.getSolution().row_dual, float)


def _compressed(entries: Entries, columns: int) -> tuple[object, ...]:
    entries = entries.take(np.argsort(entries.col, kind="stable"))
    starts = np.searchsorted(entries.col, np.arange(columns))
    return len(entries.row), starts.astype(np.int32), entries.row.astype(np.int32), entries.value


def _check(status: highspy.HighsStatus) -> None:
    if status == highspy.HighsStatus.kError:
        raise NoSolutionError("HiGHS refused the model; are there extremely large numbers in it?")
