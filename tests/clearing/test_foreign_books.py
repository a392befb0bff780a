"""Books that others made, against figures that were computed elsewhere."""

import pytest
from pytest import approx

from benchmarks.books import unpacked
from dayahead.clearing.run import clear_verified
from dayahead.readers import read_market


@pytest.fixture
def read(data_dir, tmp_path):
    return lambda name: read_market(unpacked(data_dir / "books", name, tmp_path))


@pytest.mark.parametrize(
    ("name", "rule", "welfare"),
    [
        ("modam-linear-1", "ip", 5_069_715_704.04),
        ("modam-linear-3", "ip", 5_030_959_736.71),
        ("modam-linear-4", "ip", 5_843_549_915.99),
        ("modam-linear-4", "european", 5_843_511_134.43),
        ("apem-arpa", "ip", 10_070_620.76),
    ],
)
def test_welfare(read, name, rule, welfare):
    summary = clear_verified(read(name), rule).summary
    assert (summary["status"], summary["welfare"]) == ("optimal", approx(welfare, abs=0.01))


def test_european_prices_on_interpolated_curves(read):
    outcome = clear_verified(read("modam-linear-1"), "european")
    assert outcome.summary["status"] == "optimal"
    assert outcome.summary["welfare"] == approx(5_069_689_126.57, abs=0.01)
    assert outcome.prices.price[[0, 11, 23]] == approx([129.994, 176.5163, 101.9975], abs=5e-5)


@pytest.mark.parametrize(("name", "bids"), [("apem-ieee-rts", 5827), ("apem-pypsa", 11_394)])
def test_the_large_test_systems_are_read_without_a_warning(read, name, bids):
    market = read(name)
    assert (len(market.bids), market.origin.warnings) == (bids, ())
