"""Outer approximation of interpolated steps, for solvers of linear programs.

In a master problem, tangents bound each quadratic term from below, so its optimum is a bound. With
tangents at a selection's exact dispatch, the master values that selection exactly. That dispatch
comes from `lp/quadratic.py`. Every step gets tangents of its own, so this suits small markets.
"""

from typing import Any

import numpy as np
import pyomo.environ as pyo

from dayahead.arrays import Floats
from dayahead.lp.polytope import Polytope
from dayahead.lp.quadratic import Quadratic
from dayahead.lp.simplex import Status
from dayahead.lp.sparse import Entries
from dayahead.market import Market
from dayahead.solver.pyomo.model import Model, curvatures
from dayahead.solver.pyomo.solvers import Highs

# EUR. A term that its tangents miss by less needs no other.
_EXACT = 1e-9


class OuterApproximation:
    def __init__(self, model: Model, market: Market) -> None:
        self._model, self._curvature = model, curvatures(market)
        # The bound of 0 on a term is its tangent at 0.
        self._touching = {step: [0.0] for step in self._curvature}
        model.tangents = pyo.ConstraintList()
        self.add_tangents(np.ones(len(market.steps)))
        # Of the balances, in the last exact solve.
        self.duals = np.zeros(0)

    def add_tangents(self, ratio: Floats) -> bool:
        """At these ratios of the market's steps. False if all of them are there already."""
        m, known = self._model, len(self._model.tangents)
        for step, curvature in self._curvature.items():
            at = float(ratio[step])
            if curvature * min((at - other) ** 2 for other in self._touching[step]) > _EXACT:
                self._touching[step].append(at)
                m.tangents.add(m.quadratic_term[step] >= curvature * at * (2 * m.x[step] - at))
        return len(m.tangents) > known

    def solve_exactly(self, highs: Highs) -> bool:
        """Solve the continuous program with its true quadratic terms. False if it is infeasible."""
        m = self._model
        lp, column_of, row_of = highs.as_passed()
        terms = [column_of[id(term)] for term in m.quadratic_term.values()]
        starts, matrix = np.array(lp.a_matrix_.start_), lp.a_matrix_
        column = np.repeat(np.arange(lp.num_col_), np.diff(starts))
        entries = Entries.of(matrix.index_, column, matrix.value_)
        is_tangent = np.isin(np.arange(lp.num_row_), [row_of[row] for row in m.tangents.values()])
        lower, upper, gain = (np.array(v) for v in (lp.col_lower_, lp.col_upper_, lp.col_cost_))
        upper[terms] = 0
        program = Quadratic(
            Polytope(
                lower,
                upper,
                entries.take(~is_tangent[entries.row]),
                np.where(is_tangent, -np.inf, lp.row_lower_),
                np.where(is_tangent, np.inf, lp.row_upper_),
            ),
            gain,
        )
        curved = np.array([column_of[id(m.x[step])] for step in self._curvature])
        program.curve(curved, 2 * np.array(list(self._curvature.values())))
        if program.solve_exactly() is not Status.OPTIMAL:
            return False
        values: list[Any] = program.point().tolist()
        for variable in m.component_data_objects(pyo.Var):
            variable.set_value(values[column_of[id(variable)]], skip_validation=True)
        self.duals = program.duals()[[row_of[row] for row in m.balance.values()]]
        return True
