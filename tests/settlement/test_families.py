import numpy as np
import pytest

from dayahead.settlement import families
from tests.support.books import block, book, sell


@pytest.mark.parametrize("has_tie", [False, True])
def test_a_large_group_has_the_same_ties_with_and_without_the_joint_trial(has_tie, monkeypatch):
    patterns = [block(sell(1, 1), group="plant") for _ in range(30)]
    own = families.Families(book(*patterns, *(block(sell(1, 1), parent=k) for k in range(30))))
    profit = np.append(np.arange(30.0), np.arange(30.0) + 5)
    profit[3] += 52 * has_tie
    best = own.best(profit, np.ones(60))
    found = []
    for few in (0, 1000):
        monkeypatch.setattr(families, "_FEW_TRIALS", few)
        found.append(np.flatnonzero(own.undecided(profit, best, np.full(60, 0.01))).tolist())
    assert found == [[3, 29, 33, 59] if has_tie else []] * 2
