import numpy as np
import pytest

from dayahead.solver.formulation import Formulation
from dayahead.solver.highs.no_loss import NoLossTest
from dayahead.solver.highs.window import WindowLP
from tests.support.books import block, book, buy, sell


@pytest.mark.parametrize("drift", [-1e-4, 0, 1e-4])
@pytest.mark.parametrize(("loss", "passes"), [(0, True), (5e-5, False), (1, False)])
def test_the_verdict_does_not_rest_on_the_rounding_of_another_program(loss, passes, drift):
    formulation = Formulation(book(buy(50, 100), sell(100, 40), block(sell(10, 40 + loss / 10))))
    test = NoLossTest(formulation, WindowLP(formulation.program, np.array([40.0])))
    assert test.passes(np.array([True]), 3000 - loss + drift) is passes
