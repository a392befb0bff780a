"""The exact optimum of a concave quadratic program, from a guess at which constraints bind.

With that guess, the optimality conditions are a linear system. Its solution is the optimum if it
also keeps within the bounds, and no column or row would gain by leaving its own.
"""

from dataclasses import dataclass, replace

import numpy as np

from dayahead.arrays import Bools, Floats, components, positions, total_by
from dayahead.lp.linear_system import solve_system
from dayahead.lp.polytope import Polytope
from dayahead.lp.rounding import ROUNDING
from dayahead.lp.sparse import Entries

# In the units of the rows, as the simplex method's tolerances are.
TOLERANCE = 1e-9
# A binding row that is this close to a bound is moved onto it.
_DRIFT = 1e-6


@dataclass(frozen=True, eq=False)
class QuadraticProgram:
    """Maximise the sum of objective x - curvature x^2 / 2 over the polytope."""

    polytope: Polytope
    objective: Floats
    curvature: Floats

    def value(self, x: Floats) -> float:
        return float((self.objective - self.curvature * x / 2) @ x)

    def reduced_costs(self, x: Floats, duals: Floats) -> Floats:
        charged = self.polytope.matrix.transposed().times(duals, len(x))
        return self.objective - self.curvature * x - charged


@dataclass(frozen=True, eq=False)
class Guess:
    """A feasible point with its duals, the columns that may move, and the rows that bind."""

    x: Floats
    duals: Floats
    free: Bools
    binding: Bools


def newton_step(program: QuadraticProgram, guess: Guess) -> tuple[Guess | None, Bools]:
    """The optimum if the guess is right. If not, None and the columns near which it is wrong."""
    whole = program.polytope
    if (stationary := _stationary(program, guess)) is None:
        return None, np.ones(len(guess.x), bool)
    columns, rows = _faults(program, stationary)
    wrong = columns > 1, rows > 1
    if wrong[1].any() or (wrong[0] & (program.curvature == 0)).any():
        # The guess may itself break a condition, within the simplex method's tolerance.
        before = _faults(program, guess)
        wrong = columns > 1 + before[0] * (program.curvature == 0), rows > 1 + before[1]
    if not (wrong[0].any() or wrong[1].any()):
        return replace(stationary, x=stationary.x.clip(whole.lower, whole.upper)), wrong[0]
    size, matrix = len(guess.x), whole.matrix
    ties = matrix.take((guess.free | wrong[0])[matrix.col] & (guess.binding | wrong[1])[matrix.row])
    part = components(size + len(guess.duals), ties.col, size + ties.row)
    return None, np.isin(part, part[np.concatenate(wrong)])[:size]


def _stationary(program: QuadraticProgram, guess: Guess) -> Guess | None:
    whole, free, binding = program.polytope, guess.free, guess.binding
    matrix = whole.matrix.take(free[whole.matrix.col] & binding[whole.matrix.row])
    # In these units every curvature is 1, however steep or flat.
    curvature = program.curvature[free]
    unit = 1 / np.sqrt(np.where(curvature > 0, curvature, 1))
    column, count = positions(free)[matrix.col], len(unit)
    rows = Entries(count + positions(binding)[matrix.row], column, matrix.value * unit[column])
    curved = np.flatnonzero(curvature)
    system = Entries.concat(rows, rows.transposed(), Entries.of(curved, curved, 1))

    activity = whole.matrix.times(guess.x, len(binding))
    short = np.zeros(len(binding))
    for bound in (whole.row_lower, whole.row_upper):
        short = np.where(np.abs(bound - activity) < _DRIFT, bound - activity, short)
    gain = program.reduced_costs(guess.x, guess.duals)[free] * unit
    if (move := solve_system(system, np.concatenate([gain, short[binding]]))) is None:
        return None
    x, duals = guess.x.copy(), guess.duals.copy()
    x[free] += move[:count] * unit
    duals[binding] += move[count:]
    return Guess(x, duals, free, binding)


def _faults(program: QuadraticProgram, at: Guess) -> tuple[Floats, Floats]:
    """By how much each column and each row breaks its conditions, in tolerances."""
    whole, x, duals = program.polytope, at.x, at.duals
    matrix = whole.matrix
    size = np.ones(len(x))
    np.maximum.at(size, matrix.col, np.abs(matrix.value))
    charges = total_by(matrix.col, np.abs(matrix.value * duals[matrix.row]), len(x))
    dual_rounding = 4 * ROUNDING * (charges + np.abs(program.objective) + program.curvature * x)
    gain = program.reduced_costs(x, duals) / (TOLERANCE + np.abs(dual_rounding))
    beyond = np.maximum(x - whole.upper, whole.lower - x)
    columns = (
        beyond / (TOLERANCE / size + ROUNDING * np.abs(x)),
        gain * (at.free | (x < whole.upper)),
        -gain * (at.free | (x > whole.lower)),
    )
    terms = matrix.value * x[matrix.col]
    activity, volume = (total_by(matrix.row, of, len(duals)) for of in (terms, np.abs(terms)))
    above, below = activity - whole.row_upper, whole.row_lower - activity
    rows = (
        np.maximum(above, below) / (TOLERANCE + 4 * ROUNDING * volume),
        duals * (above < -_DRIFT) / TOLERANCE,
        -duals * (below < -_DRIFT) / TOLERANCE,
    )
    return np.max(columns, axis=0, initial=0), np.max(rows, axis=0, initial=0)
