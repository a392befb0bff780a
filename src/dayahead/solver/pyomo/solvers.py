"""HiGHS, which keeps the model between solves, and any other solver for the master problems.

Linear programs always go to HiGHS: solution files can round a dispatch (CBC's to eight digits)
until it no longer balances. Another solver gets the whole model each time, so its `_persistent`
interface is no faster than its `_direct` one.
"""

import logging
import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.common.errors import ApplicationError
from pyomo.common.log import LoggingIntercept
from pyomo.contrib import appsi
from pyomo.solvers.plugins.solvers.persistent_solver import PersistentSolver

from dayahead.arrays import Floats
from dayahead.errors import NoSolutionError, UnsupportedError
from dayahead.solver.clock import Clock
from dayahead.solver.engine import WELFARE_TOLERANCE
from dayahead.solver.pyomo.model import Model

# EUR. The usual relative gap of 1e-4 is as large as the effects under study.
_GAP = WELFARE_TOLERANCE / 10
_WHOLE = 1e-9

# Per solver, the options that make "optimal" a proof, and the name of its time limit.
_KNOWN: dict[str, tuple[dict[str, float | str], str]] = {
    "cbc": (
        {
            "ratioGap": 0,
            "allowableGap": _GAP,
            "increment": _GAP,
            "integerTolerance": _WHOLE,
            "timeMode": "elapsed",
        },
        "sec",
    ),
    "cplex": (
        {
            "mip_tolerances_mipgap": 0,
            "mip_tolerances_absmipgap": _GAP,
            "mip_tolerances_integrality": _WHOLE,
        },
        "timelimit",
    ),
    "gurobi": ({"MIPGap": 0, "MIPGapAbs": _GAP, "IntFeasTol": _WHOLE}, "TimeLimit"),
    "scip": ({"limits/gap": 0, "limits/absgap": _GAP, "numerics/feastol": _WHOLE}, "limits/time"),
}
HIGHS_NAMES = ("highs", "appsi_highs")
# These have the same options as their namesakes.
_ALIASES = {
    f"{name}_{interface}": name
    for name in ("gurobi", "cplex")
    for interface in ("direct", "persistent")
}


@dataclass(frozen=True)
class Answer:
    # Whether the model's variables now hold a feasible point.
    found: bool
    # A proved upper limit on the objective: -inf if infeasible, inf if the solver gave none.
    bound: float
    # The commitments are proved best, but the bound is left to an exact solve of their dispatch.
    best: bool = False


class Highs:
    """Persistent: only changed bounds and cuts are passed on, and the basis is kept."""

    def __init__(self, model: Model, clock: Clock) -> None:
        self._model = model
        self._solver = solver = appsi.solvers.Highs(only_child_vars=True)
        solver.config.load_solution = False
        solver.highs_options = {
            "output_flag": False,
            "mip_rel_gap": 0.0,
            "mip_abs_gap": _GAP,
            "primal_feasibility_tolerance": 1e-9,
            "dual_feasibility_tolerance": 1e-9,
        }
        never_changes = (
            "check_for_new_or_removed_vars",
            "check_for_new_or_removed_params",
            "check_for_new_objective",
            "update_constraints",
            "update_named_expressions",
            "update_objective",
        )
        for check in never_changes:
            setattr(solver.update_config, check, False)
        solver.set_instance(model)

        # Pyomo has no call to stop a solve, but it does return the incumbent of a time-out.
        def stop_if_interrupted(_: object) -> None:
            if clock.interrupted:
                highs.setOptionValue("time_limit", 0.0)

        highs = solver._solver_model
        highs.cbMipInterrupt.subscribe(stop_if_interrupted)

    def solve(self, seconds: float = math.inf) -> Answer:
        ended = appsi.base.TerminationCondition
        self._solver.config.time_limit = seconds
        # Presolve has called feasible models infeasible.
        for presolve in ("choose", "off"):
            self._solver.highs_options["presolve"] = presolve
            results = self._solver.solve(self._model)
            if results.termination_condition in (ended.optimal, ended.maxTimeLimit):
                break
        else:
            if results.termination_condition in (ended.infeasible, ended.infeasibleOrUnbounded):
                return Answer(False, -math.inf)
            raise NoSolutionError(f"HiGHS failed ({results.termination_condition.name})")
        found = results.best_feasible_objective is not None
        if found:
            results.solution_loader.load_vars()
        bound = results.best_objective_bound
        return Answer(found, bound if bound is not None and math.isfinite(bound) else math.inf)

    def as_passed(self) -> tuple[Any, Mapping[int, int], Mapping[Any, int]]:
        """The model as HiGHS holds it, the column of each variable's id, and the rows."""
        solver = self._solver
        solver.update()
        solver._solver_model.ensureColwise()
        places = solver._pyomo_var_to_solver_var_map, solver._pyomo_con_to_solver_con_map
        return solver._solver_model.getLp(), *places

    def balance_duals(self) -> Floats:
        """Of the last linear program, per node."""
        rows = list(self._model.balance.values())
        duals = self._solver.get_duals(rows)
        return np.array([duals[row] for row in rows])


class OtherSolver:
    """Pyomo's classic interface. A solver whose gap we cannot set proves nothing."""

    def __init__(self, name: str, model: Model) -> None:
        self._name, self._model = name, model
        self._solver = _available_solver(name)
        self._gap_options, self._time_option = _KNOWN.get(_ALIASES.get(name, name), ({}, ""))

    def solve(self, seconds: float = math.inf) -> Answer:
        ended = pyo.TerminationCondition
        arguments: dict[str, Any] = {"options": dict(self._gap_options)}
        if math.isfinite(seconds):
            if self._time_option:
                arguments["options"][self._time_option] = seconds
            else:
                arguments["timelimit"] = math.ceil(seconds)
        try:
            if isinstance(self._solver, PersistentSolver):
                # It does not notice the bounds and cuts that changed since its last solve. So it is
                # no faster than its `_direct` twin.
                self._solver.set_instance(self._model)
            results = self._solver.solve(self._model, load_solutions=False, **arguments)
        except Exception as error:  # Each solver raises its own kind, as for a missing licence.
            raise NoSolutionError(f"the solver {self._name} failed: {error}") from error
        ending = results.solver.termination_condition
        if ending in (ended.infeasible, ended.infeasibleOrUnbounded):
            return Answer(False, -math.inf)
        # SCIP ends so, and not as optimal, when the gap that we gave it is what stops it.
        at_gap = "gap limit reached" in str(results.solver.message)
        if ending != ended.optimal and not at_gap and not math.isfinite(seconds):
            raise NoSolutionError(f"the solver {self._name} failed ({ending})")
        # Out of time without a selection, a solver may still hand back the relaxation's point.
        if not len(results.solution) or ending == ended.intermediateNonInteger:
            return Answer(False, math.inf)
        with LoggingIntercept(module="pyomo.core", level=logging.WARNING):
            self._model.solutions.load_from(results)
        proved = _bounds_meet(results.solver) if at_gap else ending == ended.optimal
        return Answer(True, math.inf, best=proved and bool(self._gap_options))


def _bounds_meet(report: Any) -> bool:
    """Whether the bounds in SCIP's log, which has 15 digits of each, are within our gap."""
    primal, dual = (getattr(report, name, math.nan) for name in ("primal_bound", "dual_bound"))
    return abs(dual - primal) <= min(_GAP + 1e-14 * abs(primal), WELFARE_TOLERANCE)


def _available_solver(name: str) -> Any:
    # Pyomo logs a traceback for a name that it does not know.
    with LoggingIntercept(module="pyomo", level=logging.WARNING):
        try:
            solver = pyo.SolverFactory(name)
            if solver.available(exception_flag=False):
                return solver
        except (ApplicationError, ImportError, RuntimeError, ValueError):
            pass
    raise UnsupportedError(
        f"Pyomo cannot find the solver {name!r} on this machine. Install it and put it on PATH, "
        "or use the solver 'highs', which comes with dayahead."
    )
