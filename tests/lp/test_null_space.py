import numpy as np
import pytest
from scipy.linalg import null_space as reference

from dayahead.lp import null_space
from dayahead.lp.sparse import Entries


@pytest.mark.parametrize("cluster", [1, 5, 12, 150])
@pytest.mark.parametrize("seed", range(8))
def test_clusters_give_the_space_of_the_whole_system(seed, cluster, monkeypatch):
    monkeypatch.setattr(null_space, "_CLUSTER", cluster)
    random = np.random.default_rng(seed)
    local = np.kron(np.eye(6), np.ones((3, 5))) * random.integers(-2, 3, (18, 30))
    spanning = random.integers(-1, 2, (seed % 4, 30)) * 1000.0
    rows = random.permutation(np.vstack([local, spanning, local[:1] - local[-1:]]))
    basis = null_space.null_space(Entries(*rows.nonzero(), rows[rows != 0]), 30)
    assert basis @ basis.T == pytest.approx(reference(rows) @ reference(rows).T, abs=1e-9)


@pytest.mark.parametrize("size", [3, 200])
def test_without_equalities_every_direction_is_open(size):
    assert np.array_equal(null_space.null_space(Entries.of(), size), np.eye(size))
