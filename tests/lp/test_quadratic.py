"""Tangents and Newton steps, against a dense active-set method."""

import numpy as np
import pytest
from pytest import approx

from dayahead.lp import component, linear_system
from dayahead.lp.polytope import Polytope
from dayahead.lp.quadratic import Quadratic
from dayahead.lp.region import Region
from dayahead.lp.simplex import Status
from dayahead.lp.sparse import Entries
from tests.support.active_set import maximise_quadratic


def random_program(seed, rows=6, columns=14):
    """It holds the origin. Half the seeds have whole numbers, and so ties."""
    random = np.random.default_rng(seed)

    def draw(low, high, *shape):
        return random.uniform(low, high, shape).round(3 * (seed % 2))

    matrix = draw(-2, 2, rows, columns) * (random.random((rows, columns)) < 0.5)
    room = draw(0, 5, rows) * (random.random(rows) < 0.5)
    entries = Entries.of(*np.nonzero(matrix), matrix[matrix != 0])
    polytope = Polytope(np.zeros(columns), draw(1, 9, columns), entries, -room, room)
    fall = draw(1, 9, columns) * (random.random(columns) < 0.6)
    return polytope, matrix, draw(-3, 9, columns), fall


@pytest.mark.parametrize("dense_up_to", [0, 150])
@pytest.mark.parametrize("seed", range(30))
def test_tangents_bound_the_optimum_and_the_last_step_reaches_it(seed, dense_up_to, monkeypatch):
    monkeypatch.setattr(linear_system, "_SMALL", dense_up_to)
    polytope, matrix, gain, fall = random_program(seed)
    limits = polytope.row_lower, polytope.row_upper, polytope.lower, polytope.upper
    optimum, x = maximise_quadratic(gain, fall / polytope.upper, matrix, *limits, 0 * gain)
    program = Quadratic(polytope, gain)
    program.curve(np.arange(len(gain)), fall)
    while program.solve() is Status.OPTIMAL and program.tighten(1e-3):
        pass
    assert optimum - 1e-9 <= program.value() <= optimum + 1e-3
    assert program.solve_exactly() is Status.OPTIMAL
    assert program.value() == approx(optimum, abs=1e-9)
    assert program.point()[: len(x)][fall > 0] == approx(x[fall > 0], abs=1e-9)


@pytest.mark.parametrize("seed", range(20))
def test_the_sparse_projection_agrees_with_the_dense_one(seed, monkeypatch):
    polytope, _, target, weight = random_program(seed)
    dense = Region(polytope).nearest(target, weight)
    monkeypatch.setattr(component, "_MANY_WEIGHTLESS", -1)
    assert Region(polytope).nearest(target, weight)[weight > 0] == approx(
        dense[weight > 0], abs=1e-6
    )
