"""The nearest point of a polytope that is known to hold the origin."""

from dataclasses import replace

import daqp
import numpy as np

from dayahead.arrays import Floats
from dayahead.errors import NoSolutionError
from dayahead.lp.polytope import Polytope
from dayahead.lp.quadratic import Quadratic
from dayahead.lp.simplex import Status

# Directions. Up to here one dense solve is quickest.
_SMALL = 200
_FAILED = "The choice among equally good solutions failed."


def project(point: Floats, rows: Floats, lower: Floats, upper: Floats) -> Floats:
    """Onto lower <= rows x <= upper.

    The answer differs from `point` only along the rows that bind, and these are usually few. So a
    large problem is solved in the span of the rows that have been broken so far.
    """
    nearest, kept = point, np.zeros(len(rows), bool)
    while True:
        activity = rows @ nearest
        broken = ~kept & ((activity < lower) | (activity > upper))
        if not broken.any():
            return nearest
        kept |= broken
        if len(point) <= max(_SMALL, kept.sum()):
            return _from_outside(point, rows, lower, upper)
        span, within = np.linalg.qr(rows[kept].T)
        inside = span.T @ point
        moved = _from_outside(inside, within.T, lower[kept], upper[kept])
        nearest = point + span @ (moved - inside)


def project_sparse(moves: Polytope, point: Floats, weight: Floats) -> Floats:
    """The least sum of weight x (x - point)^2, where many weights are 0."""
    pulled = np.flatnonzero(weight)
    weight, aim = weight[pulled] / weight[pulled].max(), point[pulled]
    # The origin is a candidate, so the answer is no further from the point.
    radius = 1 + np.sqrt(weight @ aim**2 / weight)
    low = np.maximum(moves.lower[pulled], aim - radius)
    high = np.minimum(moves.upper[pulled], aim + radius)
    # A curved column starts at 0. So each of these is a rise, less a fall in a further column.
    own = moves.matrix.of_columns(pulled, len(point))
    lower, upper, gain = moves.lower.copy(), moves.upper.copy(), np.zeros(len(point))
    lower[pulled], upper[pulled], gain[pulled] = 0, high, weight * aim
    program = Quadratic(replace(moves, lower=lower, upper=upper), gain)
    falling = replace(own, value=-own.value)
    falls = program.add_columns(falling, -weight * aim, 0 * low, -low)
    program.curve(np.append(pulled, falls), np.append(weight * high, -weight * low))
    if program.solve_exactly() is not Status.OPTIMAL:
        raise NoSolutionError(_FAILED)
    x = program.point()
    nearest = x[: len(point)].copy()
    nearest[pulled] -= x[falls]
    return nearest


def _from_outside(point: Floats, rows: Floats, lower: Floats, upper: Floats) -> Floats:
    """The dual active-set method. It is quick, but nearly parallel rows can defeat it."""
    iterations = 100 * (len(rows) + 10)
    # Two rows that face each other can leave no room at all; a sliver lets the method through.
    for sliver in (0.0, 1e-10, 1e-8):
        nearest, _, exit_flag, _ = daqp.solve(
            np.eye(len(point)),
            -point,
            np.ascontiguousarray(rows),
            np.minimum(upper + sliver, 1e30),
            np.maximum(lower - sliver, -1e30),
            primal_tol=max(sliver, 1e-11),
            iter_limit=iterations,
            # By default, ten tiny steps in a row count as cycling.
            cycle_tol=iterations,
        )
        if exit_flag == 1:
            return np.array(nearest)
    return _from_inside(point, rows, lower, upper)


def _from_inside(point: Floats, rows: Floats, lower: Floats, upper: Floats) -> Floats:
    """The primal active-set method. It walks from the origin, so cannot find the set empty."""
    faces, room = np.vstack([rows, -rows]), np.concatenate([upper, -lower])
    length = np.linalg.norm(faces, axis=1)
    real = np.isfinite(room) & (length > 0)
    faces, room = faces[real] / length[real, None], room[real] / length[real]
    x, rounding = np.zeros(len(point)), 1e-14 * np.linalg.norm(point)
    active: list[int] = []
    for _ in range(100 * (len(faces) + 10)):
        span, triangle = np.linalg.qr(faces[active].T)
        step = point - x
        # Twice, as once leaves the rounding of a long step in a short one.
        for _ in range(2):
            step = step - span @ (span.T @ step)
        approach = faces @ step
        ahead = np.flatnonzero(approach > max(1e-11 * np.linalg.norm(step), rounding))
        share = np.maximum(room[ahead] - faces[ahead] @ x, 0) / approach[ahead]
        x = x + share.min(initial=1) * step
        if (share < 1).any():
            active.append(int(ahead[share.argmin()]))
            continue
        pulling = np.flatnonzero(np.linalg.solve(triangle, span.T @ (point - x)) < -100 * rounding)
        if not len(pulling):
            return x
        # The first row enters and the first leaves: Bland's rule, which cannot cycle.
        active.remove(min(active[place] for place in pulling))
    raise NoSolutionError(_FAILED)
