"""Small concave quadratic programs by the primal active-set method, in dense algebra."""

import math

import numpy as np

# EUR per MW. A smaller gain is rounding.
_LEVEL = 1e-9


def maximise_quadratic(gain, curvature, matrix, row_low, row_high, low, high, start):
    """The optimum of gain x - curvature x^2 / 2, and its point. `start` is feasible."""
    # In MW, so that one tolerance suits all columns.
    unit, size = np.abs(matrix).max(axis=0, initial=1), len(gain)
    gain, curvature, x = gain / unit, curvature / unit**2, start * unit
    # The first 2 x size faces are the bounds.
    faces = np.vstack([np.eye(size), -np.eye(size), matrix / unit, -matrix / unit])
    limits = np.concatenate([high * unit, -low * unit, row_high, -row_low])
    length = np.linalg.norm(faces, axis=1).clip(1e-9)
    faces, limits = faces / length[:, None], limits / length
    active = (limits - faces @ x <= 1e-12) & (np.arange(len(faces)) < 2 * size)
    active[size : 2 * size] &= ~active[:size]
    for _ in range(5_000):
        slope, free = gain - curvature * x, ~(active[:size] | active[size : 2 * size])
        rows = 2 * size + np.flatnonzero(active[2 * size :])
        step = np.zeros(size)
        step[free], longest = _ascent(faces[rows][:, free], slope[free], curvature[free])
        if longest:
            approach, room = faces @ step, limits - faces @ x
            ahead = np.flatnonzero(approach > 1e-9 * np.linalg.norm(step))
            share = np.where(room > 1e-12, room, 0)[ahead] / approach[ahead]
            x = x + share.min(initial=longest) * step
            if (share < longest).any():
                active[ahead[share.argmin()]] = True
            continue
        push = np.zeros(len(faces))
        span, triangle = np.linalg.qr(faces[rows][:, free].T)
        push[rows] = np.linalg.solve(triangle, span.T @ slope[free])
        push[: 2 * size] = faces[: 2 * size] @ (slope - push @ faces)
        if not (pulling := active & (push < -100 * _LEVEL)).any():
            return gain @ x - curvature @ x**2 / 2, np.where(np.abs(x) < 1e-11, 0, x / unit)
        # The first face leaves, as in Bland's rule.
        active[pulling.argmax()] = False
    raise RuntimeError("the active-set method does not end")


def _ascent(active, slope, curvature):
    """A direction along the active faces, and how far it gains: 0 if none does."""
    free = np.linalg.qr(active.T, "complete")[0][:, len(active) :]
    _, root, axes = np.linalg.svd(np.sqrt(curvature)[:, None] * free)
    axes, flat = free @ axes.T, root < 1e-7
    pull = axes.T @ slope
    if np.abs(pull[flat]).max(initial=0) > _LEVEL:
        return axes[:, flat] @ pull[flat], math.inf
    gains = np.abs(pull[~flat]).max(initial=0) > _LEVEL / 10
    return axes[:, ~flat] @ (pull[~flat] / root[~flat] ** 2), int(gains)
