import numpy as np
import pytest

from dayahead.solver.formulation import Formulation
from dayahead.solver.highs.no_loss import NoLossTest
from dayahead.solver.highs.root import Root
from tests.support.books import bid, block, book, buy, sell


@pytest.mark.parametrize("drift", [-1e-4, 0, 1e-4])
@pytest.mark.parametrize(("loss", "passes"), [(0, True), (5e-5, False), (1, False)])
def test_the_verdict_does_not_rest_on_the_rounding_of_another_program(loss, passes, drift):
    formulation = Formulation(book(buy(50, 100), sell(100, 40), block(sell(10, 40 + loss / 10))))
    test = NoLossTest(Root.of(formulation))
    assert (test.failure(np.array([True]), 3000 - loss + drift) is None) is passes


def test_bids_that_are_on_but_idle_are_no_way_out_of_a_failure():
    curve = buy(50, 100), sell(30, 10), sell(100, 90)
    idle = block(sell(5, 500), min_ratio=0), bid(buy(5, 1))
    parent_and_child = block(), block(sell(1, 2), min_ratio=0, parent=3)
    root = Root.of(Formulation(book(*curve, block(sell(40, 40)), *idle, *parent_and_child)))
    everything = np.ones(5, bool)
    failure = NoLossTest(root).failure(everything, root.lp.solve(everything, everything))
    assert failure.one_must_change.tolist() == [True, False, False, True, True]
