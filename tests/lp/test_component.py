import numpy as np
import pytest
from scipy.optimize import LinearConstraint, minimize

from dayahead.lp import component, projection
from dayahead.lp.polytope import Polytope
from dayahead.lp.sparse import Entries


@pytest.mark.parametrize("small", [0, 200])
@pytest.mark.parametrize("seed", range(10))
def test_the_nearest_point_is_that_of_a_general_solver(seed, small, monkeypatch):
    monkeypatch.setattr(projection, "_SMALL", small)
    random, size = np.random.default_rng(seed), 14
    rows = random.normal(size=(5, size)) * (random.random((5, size)) < 0.4) + np.eye(5, size)
    room = np.array([0, 0, 0.1, 0.5, 1])
    target, weight = random.normal(0, 0.7, size), random.uniform(1, 4, size)
    matrix, ones = Entries(*rows.nonzero(), rows[rows != 0]), np.ones(size)
    found = component.Component(Polytope(-ones, ones, matrix, -room, room), 0 * ones).nearest(
        target, weight
    )
    expected = minimize(
        lambda x: weight @ (x - target) ** 2,
        0 * ones,
        jac=lambda x: 2 * weight * (x - target),
        bounds=[(-1, 1)] * size,
        constraints=[LinearConstraint(rows[k], -room[k], room[k]) for k in range(5)],
        tol=1e-14,
    )
    assert found == pytest.approx(expected.x, abs=1e-6)


def test_a_weightless_variable_on_a_larger_scale_does_not_hold_the_others_back():
    # x <= y / 10,000 and y <= 50,000: so x can reach 5.
    matrix = Entries(np.array([0, 0]), np.array([0, 1]), np.array([1, -1e-4]))
    polytope = Polytope(np.zeros(2), np.array([9, 5e4]), matrix, np.full(1, -np.inf), np.zeros(1))
    found = component.Component(polytope, np.zeros(2)).nearest(np.array([7.0, 0]), np.array([1, 0]))
    assert found[0] == pytest.approx(5)
