import numpy as np
import pytest

from dayahead.market import Market, Steps
from dayahead.solver.formulation import Formulation
from dayahead.solver.highs.window import WindowLP


@pytest.mark.parametrize("expected_price", [0.1, 0.37, 41.3])
def test_the_value_of_a_large_book_does_not_drift_with_the_expected_prices(expected_price):
    periods, depth = 2000, 100
    period, tenths = np.divmod(np.arange(periods * depth), depth)
    steps = Steps.concat(
        Steps.of(zone=0, period=period, price=-500 - tenths / 10, quantity=-73.1),
        Steps.of(zone=0, period=np.arange(periods), price=0.1, quantity=8000.0),
    )
    program = Formulation(Market("large", ("A",), periods, steps)).program
    lp = WindowLP(program, np.full(periods, expected_price))
    cents = 731 * int((5001 + tenths).sum())
    assert lp.solve(np.zeros(0), np.zeros(0)) == pytest.approx(cents / 100, abs=1e-5)
