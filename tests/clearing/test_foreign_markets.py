"""Markets that others made, against figures that were computed elsewhere."""

from pathlib import Path

import numpy as np
import pytest
from pytest import approx

from benchmarks.books import unpacked
from dayahead.clearing.run import clear_verified
from dayahead.readers import read_market
from dayahead.solver.clock import Clock
from dayahead.solver.formulation import Formulation
from dayahead.solver.highs.judge import Judge
from dayahead.solver.highs.root import Root

CASES = Path(__file__).parents[1] / "cases"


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
        ("modam-linear-3", "european", 5_030_766_889.20),
        ("apem-arpa", "ip", 10_070_620.76),
        ("modam-1", "european", 5_043_357_481.79),
        ("modam-3", "european", 5_027_572_437.33),
        ("modam-6", "european", 5_563_707_463.64),
        ("modam-12", "european", 4_307_187_967.47),
        ("modam-13", "european", 4_670_700_234.81),
        ("modam-15", "european", 4_921_306_885.81),
        ("modam-19", "european", 5_999_325_373.60),
        ("hard-curtailable", "european", 2_379_511_206.68),
        ("hard-flow-based", "european", 2_379_468_012.70),
    ],
)
def test_welfare(read, name, rule, welfare):
    summary = clear_verified(read(name), rule).summary
    assert (summary["status"], summary["welfare"]) == ("optimal", approx(welfare, abs=0.01))


@pytest.mark.parametrize(
    ("name", "rule", "welfare"),
    [("slow-one-curtailable", "european", 46_475.53), ("slow-ten-flexible", "ip", 45_973_242.50)],
)
def test_small_books_that_defeat_a_plain_tree(name, rule, welfare):
    summary = clear_verified(read_market(CASES / name), rule).summary
    assert (summary["status"], summary["welfare"]) == ("optimal", approx(welfare, abs=0.01))


def test_the_first_outcome_of_plants_bid_as_patterns_is_near_the_bound(read):
    root = Root.of(Formulation(read("apem-pypsa")))
    judge = Judge(root, Clock(), european=True)
    judge.dive_within(np.ones(len(root.reduced_costs), bool))
    assert judge.incumbent.value == approx(root.value, rel=1e-6)


def test_european_prices_on_interpolated_curves(read):
    outcome = clear_verified(read("modam-linear-1"), "european")
    assert outcome.summary["status"] == "optimal"
    assert outcome.summary["welfare"] == approx(5_069_689_126.57, abs=0.01)
    assert outcome.prices.price[[0, 11, 23]] == approx([129.994, 176.5163, 101.9975], abs=5e-5)


@pytest.mark.parametrize(("name", "bids"), [("apem-ieee-rts", 5827), ("apem-pypsa", 11_394)])
def test_the_large_test_systems_are_read_without_a_warning(read, name, bids):
    market = read(name)
    assert (len(market.bids), market.origin.warnings) == (bids, ())
