"""Small concave quadratic programs by the primal active-set method, in dense algebra."""

import math

import numpy as np

# EUR per MW. A smaller gain is rounding.
_LEVEL = 1e-9


def maximise_quadratic(gain, curvature, matrix, row_low, row_high, low, high, start):
    """The optimum of gain x - curvature x^2 / 2, and its point. `start` is feasible."""
    # In MW, so that one tolerance suits all columns.
    unit = np.abs(matrix).max(axis=0, initial=1)
    gain, curvature, x = gain / unit, curvature / unit**2, start * unit
    faces = np.vstack([matrix / unit, -matrix / unit, np.eye(len(x)), -np.eye(len(x))])
    limits = np.concatenate([row_high, -row_low, high * unit, -low * unit])
    length = np.linalg.norm(faces, axis=1)
    real = np.isfinite(limits) & (length > 0)
    faces, limits = faces[real] / length[real, None], limits[real] / length[real]
    active = []
    for _ in range(5_000):
        slope = gain - curvature * x
        step, longest = _ascent(faces[active], slope, curvature)
        if longest:
            approach, room = faces @ step, limits - faces @ x
            ahead = np.flatnonzero(approach > 1e-9 * np.linalg.norm(step))
            share = np.where(room > 1e-12, room, 0)[ahead] / approach[ahead]
            x = x + share.min(initial=longest) * step
            active += [ahead[share.argmin()]] if (share < longest).any() else []
            continue
        pushes_back = np.linalg.lstsq(faces[active].T, slope, rcond=None)[0] < -100 * _LEVEL
        if not pushes_back.any():
            return gain @ x - curvature @ x**2 / 2, np.where(np.abs(x) < 1e-11, 0, x / unit)
        # The first face leaves, as in Bland's rule.
        active.remove(min(np.array(active)[pushes_back]))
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
