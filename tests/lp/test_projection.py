import numpy as np
import pytest

from dayahead.lp import projection


def test_many_tiny_moves_are_not_taken_for_cycling():
    point = np.random.RandomState(0).uniform(-1e-8, 1e-8, 100)
    nearest = projection.project(point, 100 * np.eye(100), np.zeros(100), np.ones(100))
    assert nearest == pytest.approx(np.maximum(point, 0), abs=1e-13)


@pytest.mark.parametrize("seed", range(20))
def test_both_methods_find_one_point_though_many_rows_bind_at_the_origin(seed):
    random = np.random.default_rng(seed)
    rows = random.normal(size=(12, 8))
    rows = np.vstack([rows, rows[:2], -rows[2:3]])
    upper = random.random(15) * (random.random(15) < 0.6)
    problem = random.normal(0, 3, 8), rows, np.where(random.random(15) < 0.3, -1, -np.inf), upper
    assert projection._from_inside(*problem) == pytest.approx(
        projection._from_outside(*problem), abs=1e-8
    )


def test_nearly_parallel_rows_do_not_make_the_set_look_empty():
    rows = np.array([[0, 100], [1e-5, 100]])
    lower, upper = np.array([0, -np.inf]), np.array([np.inf, 0])
    nearest = projection.project(np.array([2500.0, 0]), rows, lower, upper)
    assert nearest == pytest.approx([0, 0], abs=1e-6)
