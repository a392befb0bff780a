"""Concave quadratic programs by the simplex method: tangents for a bound, then a Newton step.

A *curved* column's marginal gain falls linearly from one bound to the other. The LP holds its
tangents, each as a linear column that runs to where the next tangent takes over. So every solve
overestimates the optimum, and its duals give valid bounds. Tangents are added only where the
solution lies. Once the basis is the right one, `newton.py` turns it into the exact optimum.
"""

from collections.abc import Collection
from dataclasses import replace

import numpy as np

from dayahead.arrays import Bools, Floats, Ints, spans, total_by
from dayahead.lp.newton import TOLERANCE, Guess, QuadraticProgram, newton_step
from dayahead.lp.polytope import Polytope, rows_only
from dayahead.lp.simplex import BOUNDED, Simplex, Status
from dayahead.lp.sparse import Entries


class Quadratic(Simplex):
    """A curved column keeps its position, and reads as the sum of its tangents."""

    def __init__(self, polytope: Polytope, objective: Floats) -> None:
        # The program as the caller knows it. The columns of further tangents are empty in it.
        nothing = np.zeros(0)
        self._program = QuadraticProgram(rows_only(Entries.of(), nothing, 0.0), nothing, nothing)
        # Per curved column: its position, and its largest entry.
        self._curved, self._size = np.zeros(0, int), nothing
        self._entries = Entries.of()
        # Per tangent, in order: its curved column, where it touches, from 0 to 1, and its own
        # column with that column's upper bound.
        self._of, self._at = np.zeros(0, int), nothing
        self._column, self._length = np.zeros(0, int), nothing
        self._optimum: Guess | None = None
        super().__init__(polytope, objective)

    def curve(self, columns: Ints, fall: Floats) -> None:
        """Let their marginal gain `fall` by so much between 0 and their upper bound.

        From then on, these columns' bounds, gains and entries stay as they are.
        """
        whole = self._program.polytope
        curved = (fall > 0) & (whole.upper[columns] > 0)
        columns, fall = columns[curved], fall[curved]
        if not len(columns):
            return
        self._program.curvature[columns] = fall / whole.upper[columns]
        new = len(self._curved) + np.arange(len(columns))
        own = whole.matrix.of_columns(columns, self.columns).shifted(cols=new[0]).merged()
        self._entries = Entries.concat(self._entries, own)
        self._curved = np.append(self._curved, columns)
        self._size = np.append(self._size, np.ones(len(new)))
        np.maximum.at(self._size, own.col, np.abs(own.value))
        self._of, self._at = np.append(self._of, new), np.append(self._at, np.zeros(len(new)))
        self._column = np.append(self._column, columns)
        self._length = np.append(self._length, whole.upper[columns])
        self._add_tangents(new, np.ones(len(new)))

    def tighten(self, allowed_excess: float) -> bool:
        """Add tangents if the last solve overestimates its point by more. True if any are."""
        used = super().point()[self._column]
        x = total_by(self._of, used, len(self._curved))
        counted = self._width * total_by(self._of, self._at * used, len(x))
        excess = self._program.curvature[self._curved] * (x**2 / 2 - counted)
        return excess.sum() > allowed_excess and self._refine(excess > excess.max() / 10)

    def finish(self) -> bool:
        """Move from the last solve to the exact optimum, or add tangents and return False."""
        guess = self._guess()
        optimum, doubtful = newton_step(self._program, guess)
        if optimum is None:
            if self._refine(doubtful[self._curved]) or self._refine(self._size > 0):
                return False
            # The tangents are as close as the tolerances can tell. Where the volumes are, the
            # duals are the surer guide.
            wanted = self._wanted(guess.duals) * self._width
            agree = np.abs(guess.x[self._curved] - wanted) * self._size <= TOLERANCE
            guess.x[self._curved[agree]] = wanted[agree]
        self._optimum = optimum or guess
        return True

    @property
    def is_finished(self) -> bool:
        """The exact optimum is known, and the program has not changed since."""
        return self._optimum is not None

    def solve_exactly(self) -> Status:
        while (status := self.solve()) is Status.OPTIMAL and not self.finish():
            pass
        return status

    def solve(self, possible: Collection[Status] = BOUNDED) -> Status:
        self._optimum = None
        return super().solve(possible)

    def value(self) -> float:
        return self._program.value(self._optimum.x) if self._optimum else super().value()

    def point(self) -> Floats:
        return self._optimum.x if self._optimum else self._summed(super().point())

    def duals(self) -> Floats:
        return self._optimum.duals if self._optimum else super().duals()

    def reduced_costs(self) -> Floats:
        if self._optimum:
            return self._program.reduced_costs(self._optimum.x, self._optimum.duals)
        return super().reduced_costs()

    def add_columns(
        self, entries: Entries, objective: Floats, lower: Floats, upper: Floats
    ) -> Ints:
        self._note_columns(entries, objective, lower, upper)
        return super().add_columns(entries, objective, lower, upper)

    def add_rows(self, entries: Entries, lower: Floats, upper: Floats) -> Ints:
        polytope = self._program.polytope.extended(rows_only(entries, lower, upper))
        self._program, self._optimum = replace(self._program, polytope=polytope), None
        return super().add_rows(entries, lower, upper)

    def set_objective(self, columns: Ints, objective: Floats) -> None:
        self._program.objective[columns], self._optimum = objective, None
        super().set_objective(columns, objective)

    def set_bounds(self, columns: Ints, lower: Floats, upper: Floats) -> None:
        whole = self._program.polytope
        whole.lower[columns], whole.upper[columns] = lower, upper
        self._optimum = None if len(columns) else self._optimum
        super().set_bounds(columns, lower, upper)

    def set_row_bounds(self, rows: Ints, lower: Floats, upper: Floats) -> None:
        whole = self._program.polytope
        whole.row_lower[rows], whole.row_upper[rows] = lower, upper
        self._optimum = None if len(rows) else self._optimum
        super().set_row_bounds(rows, lower, upper)

    def _note_columns(
        self, entries: Entries, objective: Floats, lower: Floats, upper: Floats
    ) -> None:
        program, whole, self._optimum = self._program, self._program.polytope, None
        polytope = replace(
            whole,
            lower=np.append(whole.lower, lower),
            upper=np.append(whole.upper, upper),
            matrix=Entries.concat(whole.matrix, entries.shifted(cols=self.columns)),
        )
        curvature = np.append(program.curvature, np.zeros(len(objective)))
        self._program = QuadraticProgram(
            polytope, np.append(program.objective, objective), curvature
        )

    def _summed(self, x: Floats) -> Floats:
        total = total_by(self._of, x[self._column], len(self._curved))
        x[self._column] = 0
        x[self._curved] = total
        return x

    def _guess(self) -> Guess:
        x, count = super().point(), len(self._curved)
        basic, binding = self.basis()
        used = x[self._column]
        any_basic, any_used, any_left = (
            total_by(self._of, holds, count) > 0
            for holds in (basic[self._column], used > 0, used < self._length)
        )
        x, basic[self._column] = self._summed(x), False
        basic[self._curved] = any_basic | (any_used & any_left)
        full = self._curved[~any_basic & ~any_left]
        x[full] = self._program.polytope.upper[full]
        return Guess(x, super().duals(), basic, binding)

    def _wanted(self, duals: Floats) -> Floats:
        """Per curved column, where it would be at these duals, from 0 to 1."""
        program, curved = self._program, self._curved
        margin = program.objective[curved] - self._entries.transposed().times(duals, len(curved))
        return np.clip(margin / self._fall, 0, 1)

    def _refine(self, chosen: Bools) -> bool:
        """Add tangents where the last solve put a column, and where its duals would put it."""
        actual = np.clip(self._summed(super().point())[self._curved] / self._width, 0, 1)
        wanted = self._wanted(super().duals())
        apart = np.abs(actual - wanted)
        least = np.maximum(
            TOLERANCE / self._size / self._width, TOLERANCE * self._size / self._fall
        )
        coarse = np.flatnonzero(chosen & (apart > np.maximum(least, 1e-15)))
        of, at = np.tile(coarse, 2), np.append(actual[coarse], wanted[coarse])
        # Complex numbers sort by their real part first, and so keep both keys exact.
        after = np.searchsorted(self._of + 1j * self._at, of + 1j * at)
        before = np.where(at > 0, after - 1, after)
        is_new = np.minimum(self._at[after] - at, at - self._at[before]) > apart[of] / 4
        if is_new.any():
            self._add_tangents(of[is_new], at[is_new])
        return bool(is_new.any())

    @property
    def _width(self) -> Floats:
        return self._program.polytope.upper[self._curved]

    @property
    def _fall(self) -> Floats:
        return self._program.curvature[self._curved] * self._width

    def _add_tangents(self, of: Ints, at: Floats) -> None:
        starts, ends = (np.searchsorted(self._entries.col, of, side) for side in ("left", "right"))
        entries = self._entries.take(spans(starts, ends))
        entries = replace(entries, col=np.repeat(np.arange(len(of)), ends - starts))
        gain = self._program.objective[self._curved[of]] - self._fall[of] * at
        zero = np.zeros(len(of))
        self._note_columns(Entries.of(), zero, zero, zero)
        columns = super().add_columns(entries, gain, zero, zero)

        of, at = np.append(self._of, of), np.append(self._at, at)
        order = np.lexsort((at, of))
        self._of, self._at = of, at = of[order], at[order]
        self._column = np.append(self._column, columns)[order]
        # Two tangents cross midway between the points where they touch.
        half = np.diff(at) * (np.diff(of) == 0) / 2
        length = np.append(half, 0) + np.append(0, half)
        length *= self._width[of]
        changed = np.flatnonzero(length != np.append(self._length, zero)[order])
        self._length = length
        super().set_bounds(self._column[changed], np.zeros(len(changed)), length[changed])
