import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from dayahead.clearing.run import clear_verified
from dayahead.settlement.funding import fund
from tests.support.books import block, book, buy, sell


@pytest.mark.parametrize(
    ("amount", "rate", "paid", "shortfall"),
    [
        (0, 0, [0, 0, 0], 0),
        (20, 0.5, [5, 15, 0], 0),
        (100, 3, [10, 90, 0], 0),
        (400, 10, [10, 300, 0], 90),
    ],
)
def test_the_levy_is_uniform_until_a_payer_runs_out(amount, rate, paid, shortfall):
    funding = fund(amount, np.array([10.0, 30, 50]), np.array([10.0, 300, -5]))
    assert (funding.rate, funding.paid.tolist(), funding.shortfall) == (rate, paid, shortfall)


@given(st.lists(st.tuples(st.integers(1, 50), st.integers(-20, 500))), st.integers(1, 2000))
def test_the_levy_balances_and_no_lower_rate_would(payers, amount):
    volume, surplus = np.array(payers, float).reshape(-1, 2).T
    funding, means = fund(amount, volume, surplus), np.maximum(surplus, 0)
    assert funding.paid.sum() + funding.shortfall == pytest.approx(amount)
    assert funding.shortfall == pytest.approx(max(amount - means.sum(), 0), abs=1e-9)
    assert (funding.paid <= means).all()
    assert np.minimum((funding.rate - 1e-6) * volume, means).sum() < amount


def test_children_carry_their_parent_before_they_pay_a_levy():
    family = block(sell(10, 60)), block(sell(10, 20), parent=0)
    outcome = clear_verified(book(buy(30, 100), sell(50, 50), *family), "european")
    assert outcome.bids.profit.tolist() == [-100, 300]
    assert (outcome.summary["make_whole"], outcome.summary["pab"]) == (0, 0)
    assert outcome.summary["sellers_surplus_funded"] == 200
