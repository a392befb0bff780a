import numpy as np
import pytest

from dayahead.lp.certified import CertifiedLP
from dayahead.lp.polytope import Polytope
from dayahead.lp.sparse import Entries


def knapsack(scale=1.0):
    """Maximise 3x + 2y with x + y <= 3, and both in [0, 2]."""
    row = Entries.of(0, [0, 1], 1)
    polytope = Polytope(np.zeros(2), np.full(2, 2.0), row, np.array([-np.inf]), np.array([3.0]))
    return CertifiedLP(polytope, np.array([3.0, 2.0]), scale)


@pytest.mark.parametrize("scale", [1, 1e-3])
def test_the_bound_is_the_optimum_and_comes_with_its_duals(scale):
    optimum = knapsack(scale).solve(0, np.inf)
    assert 8 <= optimum.bound < 8 + 1e-6
    assert optimum.values.tolist() == [2, 1, 3]
    assert [*optimum.reduced_costs, *optimum.duals] == pytest.approx([1, 0, 2])


def test_a_program_below_the_cutoff_or_without_a_point_is_pruned():
    lp = knapsack()
    assert lp.solve(8.01, np.inf) == -np.inf
    lp.set_bounds(np.array([2, 2, -np.inf]), np.array([2.0, 2, 3]))
    assert lp.solve(-np.inf, np.inf) == -np.inf


def test_what_highs_claims_without_a_certificate_prunes_nothing():
    lp = knapsack()
    # HiGHS now solves a tighter program than the one that is certified.
    lp._simplex.set_row_bounds(np.array([0]), np.array([-np.inf]), np.array([1.0]))
    assert lp.solve(7, np.inf).bound >= 8
    lp._simplex.set_row_bounds(np.array([0]), np.array([-np.inf]), np.array([-1.0]))
    assert lp.solve(7, np.inf) == np.inf


def test_cuts_that_stay_idle_are_dropped_and_the_binding_one_is_kept():
    lp = knapsack()
    for limit in (1.5, *range(2, 60)):
        lp.add_cuts(Entries.of([0], 0, 1), np.array([float(limit)]))
        optimum = lp.solve(0, np.inf)
        assert optimum.bound == pytest.approx(7.5)
    assert len(optimum.duals) < 30
