"""Ranges and least-squares projections on one small, connected polytope."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from dayahead.arrays import Bools, Floats, Ints, positions
from dayahead.lp.null_space import null_space
from dayahead.lp.polytope import Polytope
from dayahead.lp.projection import project, project_sparse
from dayahead.lp.rounding import corrected
from dayahead.lp.simplex import PRIMAL, Simplex, Status

_NEGLIGIBLE = 1e-9
# Weight, relative to the least real one, that holds a weightless variable near its last value.
_PROXIMAL_WEIGHT = 1e-4
_PROXIMAL_ROUNDS = 200
# Dense algebra costs the cube of their number, and the simplex method hardly notices them.
_MANY_WEIGHTLESS = 300


class Component:
    def __init__(self, polytope: Polytope, inside: Floats) -> None:
        """`inside` is any point of the polytope. Everything is measured from it."""
        self.polytope, self._inside, matrix = polytope, inside, polytope.matrix
        self._is_equality = polytope.row_lower == polytope.row_upper
        self._moves = polytope.moves_from(inside)
        equalities = matrix.take(self._is_equality[matrix.row])
        # The variables in equalities, and the directions in which they can move together.
        self._tied, column = np.unique(equalities.col, return_inverse=True)
        self._directions = null_space(replace(equalities, col=column), len(self._tied))
        self._can_move = np.ones(len(inside), bool)
        self._can_move[self._tied] = np.abs(self._directions).max(axis=1, initial=0) > _NEGLIGIBLE

    def ranges(self, wanted: Ints, bounded: bool = False) -> tuple[Floats, Floats]:
        moves = self._moves
        # Each vertex found may show, for free, that other variables reach their own bounds.
        least, most = np.zeros(len(self._inside)), np.zeros(len(self._inside))
        for variable in wanted[self._can_move[wanted]]:
            for sign, reached, bound in ((-1, least, moves.lower), (1, most, moves.upper)):
                if reached[variable] != bound[variable]:
                    vertex = self._vertex(sign * (np.arange(len(least)) == variable), bounded)
                    if vertex is None:
                        reached[variable] = sign * np.inf
                    else:
                        np.minimum(least, vertex, out=least)
                        np.maximum(most, vertex, out=most)
        self._can_move[wanted] = (most - least)[wanted] > _NEGLIGIBLE
        return (self._inside + least)[wanted], (self._inside + most)[wanted]

    def greatest(self, weights: Floats) -> float:
        vertex = self._vertex(weights)
        return np.inf if vertex is None else float(weights @ (self._inside + vertex))

    def nearest(self, target: Floats, weight: Floats) -> Floats:
        pulled = (weight > 0) & self._can_move
        if not pulled.any():
            return self._inside
        aim = np.where(pulled, target - self._inside, 0)
        if (self._can_move & ~pulled).sum() > _MANY_WEIGHTLESS:
            move = project_sparse(self._moves, aim, weight * pulled)
        else:
            move = self._dense_move(aim, weight, pulled)
        # Unequal weights and far targets magnify the rounding in a projection.
        moves = self._moves
        move = np.clip(move, moves.lower, moves.upper)
        if (x := corrected(self.polytope, self._inside + move)) is not None:
            return x
        better = corrected(moves, move)
        return self._inside + (move if better is None else better)

    def _dense_move(self, aim: Floats, weight: Floats, pulled: Bools) -> Floats:
        # A weightless variable is held in the unit of its rows. The dual of a link between blocks
        # of 10 GW moves by 10,000 for each EUR/MWh, and held as it is would let no price move.
        reach = np.zeros(len(weight))
        np.maximum.at(reach, self._moves.matrix.col, np.abs(self._moves.matrix.value))
        reach = reach.clip(1e-6, 1)
        weight = np.where(pulled, weight / weight[pulled].min(), _PROXIMAL_WEIGHT * reach**2)
        moves, basis, loose = self._moves, self._basis(np.sqrt(weight)), ~self._is_equality
        limits = moves.matrix.take(loose[moves.matrix.row])
        limits = replace(limits, row=positions(loose)[limits.row])
        rows = np.vstack([basis, limits.dense(int(loose.sum()), len(basis)) @ basis])
        lower = np.concatenate([moves.lower, moves.row_lower[loose]])
        upper = np.concatenate([moves.upper, moves.row_upper[loose]])
        matters = np.abs(rows).max(axis=1) > _NEGLIGIBLE
        rows, lower, upper = rows[matters], lower[matters], upper[matters]

        for _ in range(_PROXIMAL_ROUNDS):
            move = basis @ project(basis.T @ (weight * aim), rows, lower, upper)
            drift = np.abs((move - aim) * reach)[~pulled].max(initial=0)
            if drift * _PROXIMAL_WEIGHT < _NEGLIGIBLE / 10:
                break
            aim = np.where(pulled, aim, move)
        return move

    def _basis(self, scale: Floats) -> Floats:
        """Coordinates for the moves, in which the scaled distance is the plain one."""
        tied, count = self._tied, self._directions.shape[1]
        alone = np.setdiff1d(np.arange(len(scale)), tied, assume_unique=True)
        basis = np.zeros((len(scale), count + len(alone)))
        basis[tied, :count] = np.linalg.qr(self._directions * scale[tied, None])[0]
        basis[alone, count + np.arange(len(alone))] = 1
        return basis / scale[:, None]

    def _vertex(self, weights: Floats, bounded: bool = False) -> Floats | None:
        self._simplex.set_objective(np.arange(len(weights)), weights.astype(float))
        ends = np.where(weights > 0, self._moves.upper, self._moves.lower)[weights != 0]
        is_open = not bounded and bool(np.isinf(ends).any())
        status = self._simplex.solve([Status.OPTIMAL, *[Status.UNBOUNDED] * is_open])
        return self._simplex.point() if status is Status.OPTIMAL else None

    @cached_property
    def _simplex(self) -> Simplex:
        simplex = Simplex(self._moves)
        # Only the objective changes, so the last vertex stays feasible for the primal method.
        simplex.set(simplex_strategy=PRIMAL)
        return simplex
