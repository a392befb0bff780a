"""The set of equally good solutions of a program, shrunk to what is really undecided."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import cached_property

import numpy as np

from dayahead.arrays import Bools, Floats, Ints, components, positions, total_by
from dayahead.errors import NoSolutionError
from dayahead.lp.component import Component
from dayahead.lp.polytope import Polytope
from dayahead.lp.rounding import corrected, point_of
from dayahead.lp.simplex import Simplex, Status
from dayahead.lp.sparse import Entries

# Bounds that cross by less than this have met.
_CROSSING = 1e-9
# A polytope is empty if every point breaks a row by more than this.
_TOLERANCE = 1e-7
_NARROW = 1e-10


class EmptyRegionError(NoSolutionError):
    def __init__(self) -> None:
        super().__init__("No prices support the dispatch within the solver's tolerances.")


class Region:
    """A polytope, presolved into fixed values, free intervals and small independent components."""

    def __init__(self, polytope: Polytope) -> None:
        # Everything is measured from here.
        self._origin = np.zeros(len(polytope.lower))
        try:
            self._presolve(polytope)
        except EmptyRegionError:
            # Presolve divides by small coefficients, which can turn rounding into a contradiction.
            if (inside := point_of(polytope, 0)) is None:
                inside = point_of(polytope, _TOLERANCE)
            if inside is None:
                raise
            self._origin = inside
            self._presolve(polytope.moves_from(inside))

    def box(self) -> tuple[Floats, Floats]:
        """Bounds that hold for each variable; `ranges` gives the tightest."""
        return self._outward(self._lower), self._outward(self._upper)

    def ranges(self, count: int, *, bounded: bool = False) -> tuple[Floats, Floats]:
        """The least and greatest value of each of the first `count` variables.

        If they are known to be `bounded`, a solver that says otherwise is not believed.
        """
        low, high = self._lower.copy(), self._upper.copy()
        for members, component in self._components:
            wanted = np.flatnonzero(members < count)
            low[members[wanted]], high[members[wanted]] = component.ranges(wanted, bounded)
        return self._outward(low)[:count], self._outward(high)[:count]

    def greatest(self, weights: Floats) -> float:
        """The maximum of a linear function."""
        total = float(weights @ self._origin)
        weights = total_by(self._alias, weights, len(weights))
        for members, component in self._components:
            if weights[members].any():
                total += component.greatest(weights[members])
                weights[members] = 0
        rest = np.flatnonzero(weights)
        ends = np.where(weights[rest] > 0, self._upper[rest], self._lower[rest])
        return total + float(weights[rest] @ ends)

    def nearest(
        self, target: Floats, weight: Floats, preferred: tuple[Floats, Floats] | None = None
    ) -> Floats:
        """The point with the least sum of weight x (x - target)^2. Weights may be 0.

        Each independent part that can keep within the `preferred` bounds does so.
        """
        size, target = len(target), target - self._origin
        pull = total_by(self._alias, weight, size)
        mean = total_by(self._alias, weight * target, size) / np.maximum(pull, 1e-300)
        # A mean of one number, or of equal ones, must come out as that very number.
        target = np.where((pull == 0) | (np.abs(mean - target) < 1e-12), target, mean)
        lower, upper = self._lower.copy(), self._upper.copy()
        if preferred:
            np.maximum.at(lower, self._alias, preferred[0] - self._origin)
            np.minimum.at(upper, self._alias, preferred[1] - self._origin)
        x = np.clip(target, self._lower, self._upper)
        x = np.where(lower <= upper, np.clip(x, lower, upper), x)
        for members, component in self._components:
            aim, bounds = (target[members], pull[members]), (lower[members], upper[members])
            x[members] = found = component.nearest(*aim)
            if (np.abs(found - np.clip(found, *bounds)) > _CROSSING).any():
                with suppress(EmptyRegionError):
                    narrower = replace(component.polytope, lower=bounds[0], upper=bounds[1])
                    x[members] = Region(narrower).nearest(*aim)
        return self._outward(x)

    def any_point(self) -> Floats:
        return self._outward(self._inside)

    def _outward(self, x: Floats) -> Floats:
        return self._origin + x[self._alias]

    def _presolve(self, polytope: Polytope) -> None:
        # Variables that must be equal are represented by the first of them.
        self._alias = np.arange(len(polytope.lower))
        self._lower, self._upper = polytope.lower.copy(), polytope.upper.copy()
        self._matrix = polytope.matrix
        self._row_lower, self._row_upper = polytope.row_lower, polytope.row_upper
        while self._simplify():
            pass
        self._drop_slack_rows()
        self._inside = x = np.clip(0.0, self._lower, self._upper)
        activity = self._matrix.times(x, len(self._row_lower))
        if ((activity < self._row_lower) | (activity > self._row_upper)).any():
            members = np.unique(self._matrix.col)
            part = self._part(members, self._matrix)
            simplex = Simplex(part)
            found = corrected(part, simplex.point()) if simplex.solve() is Status.OPTIMAL else None
            if found is None:
                raise EmptyRegionError
            x[members] = found

    def _simplify(self) -> bool:
        """Substitute fixed variables, turn rows of one variable into bounds, merge equal ones."""
        fixed = self._fix_narrow()
        matrix, rows = self._matrix, len(self._row_lower)
        known = fixed[matrix.col]
        shift = matrix.take(known).times(self._lower, rows)
        self._row_lower, self._row_upper = self._row_lower - shift, self._row_upper - shift
        self._matrix = matrix = matrix.take(~known)
        count = np.bincount(matrix.row, minlength=rows)
        if ((count == 0) & ((self._row_lower > _CROSSING) | (self._row_upper < -_CROSSING))).any():
            raise EmptyRegionError

        single = matrix.take(count[matrix.row] == 1)
        ends = np.array([self._row_lower[single.row], self._row_upper[single.row]]) / single.value
        np.maximum.at(self._lower, single.col, ends.min(axis=0))
        np.minimum.at(self._upper, single.col, ends.max(axis=0))

        equates = (count == 2) & (self._row_lower == 0) & (self._row_upper == 0)
        equates &= total_by(matrix.row, matrix.value, rows) == 0
        self._keep_rows((count > 1) & ~equates)
        if equates.any():
            pairs = matrix.take(equates[matrix.row])
            ends = pairs.col[np.argsort(pairs.row)]
            first = components(len(fixed), ends[::2], ends[1::2])
            np.maximum.at(self._lower, first, self._lower.copy())
            np.minimum.at(self._upper, first, self._upper.copy())
            self._alias = first[self._alias]
            self._matrix = replace(self._matrix, col=first[self._matrix.col]).merged()
        return bool(len(single.row) or equates.any())

    def _fix_narrow(self) -> Bools:
        width = self._upper - self._lower
        if (width < -_CROSSING).any():
            raise EmptyRegionError
        fixed = width <= _NARROW
        # Of two ends that differ by rounding, the rounder one is the bid's own number.
        lower, upper = self._lower[fixed], self._upper[fixed]
        self._lower[fixed] = self._upper[fixed] = np.where(lower == lower.round(6), lower, upper)
        return fixed

    def _drop_slack_rows(self) -> None:
        matrix, rows = self._matrix, len(self._row_lower)
        ends = np.array([self._lower[matrix.col], self._upper[matrix.col]]) * matrix.value
        least, most = (total_by(matrix.row, end, rows) for end in (ends.min(0), ends.max(0)))
        self._keep_rows((least < self._row_lower) | (most > self._row_upper))

    def _keep_rows(self, kept: Bools) -> None:
        matrix = self._matrix.take(kept[self._matrix.row])
        self._matrix = replace(matrix, row=positions(kept)[matrix.row])
        self._row_lower, self._row_upper = self._row_lower[kept], self._row_upper[kept]

    @cached_property
    def _components(self) -> list[tuple[Ints, Component]]:
        if not len(self._matrix.row):
            return []
        return [
            (members, Component(self._part(members, entries), self._inside[members]))
            for members, entries in self._independent_parts()
        ]

    def _independent_parts(self) -> Iterator[tuple[Ints, Entries]]:
        matrix, size = self._matrix, len(self._alias)
        label = components(size + len(self._row_lower), matrix.col, size + matrix.row)[matrix.col]
        order = np.argsort(label, kind="stable")
        for chosen in np.split(order, np.flatnonzero(np.diff(label[order])) + 1):
            entries = matrix.take(chosen)
            yield np.unique(entries.col), entries

    def _part(self, members: Ints, entries: Entries) -> Polytope:
        rows, row = np.unique(entries.row, return_inverse=True)
        return Polytope(
            self._lower[members],
            self._upper[members],
            Entries(row, np.searchsorted(members, entries.col), entries.value),
            self._row_lower[rows],
            self._row_upper[rows],
        )
