"""What the price floor and cap do to prices, and what a run says of it."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from dayahead.clearing.run import clear_verified, run_rule
from dayahead.errors import InfeasibleError
from dayahead.market import NodePrices
from dayahead.pricing.catalogue import PAPER_RULES, RULES
from dayahead.pricing.options import Options
from dayahead.readers import read_instance, read_market
from dayahead.readers.discovery import locate
from tests.support.books import block, book, buy, line, sell
from tests.support.brute_force import BruteForce
from tests.support.random_markets import random_market
from tests.verify.tampering import LOSER, assert_caught, verified, with_value

CASES = Path(__file__).parents[1] / "cases"
EXAMPLES = Path(__file__).parents[2] / "resources" / "instances"


def cleared(case, rule):
    outcome = clear_verified(read_market(CASES / case), rule)
    return outcome.prices, " ".join(outcome.summary["warnings"])


@pytest.mark.parametrize("rule", RULES)
def test_a_price_that_can_be_within_the_cap_is(rule):
    prices, warnings = cleared("price-could-be-at-cap", rule)
    assert prices.price == pytest.approx([10, 4000, 808])
    assert prices.rests_on_limit.tolist() == [False, True, True]
    assert "above price_cap" not in warnings


def test_the_interval_still_spans_all_supporting_prices():
    prices, _ = cleared("price-could-be-at-cap", "european")
    assert (prices.price_low[1], prices.price_high[1]) == pytest.approx((4000, 14_960))


@pytest.mark.parametrize("rule", ["chp", "european", "european_mic", "join", "aic"])
@pytest.mark.parametrize(
    ("case", "price", "words"),
    [
        ("price-above-cap", 24_450, "1 price lies above price_cap (4,000): zone Z in period 1."),
        ("price-below-floor", -11_960, "below price_floor (-600): zone A in period 1."),
    ],
)
def test_a_price_that_cannot_be_within_the_limits_is_warned_of(case, price, words, rule):
    prices, warnings = cleared(case, rule)
    assert prices.price[0] == pytest.approx(price) and words in warnings
    assert not prices.rests_on_limit.any()


def test_a_period_that_cannot_keep_within_the_cap_does_not_free_the_others():
    market = book(buy(5, 9000), sell(10, 5000), buy(10, 9000, period=2), sell(10, 20, period=2))
    assert clear_verified(market, "ip").prices.price.tolist() == [5000, 4000]


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize(
    ("case", "marked", "words"),
    [
        ("zone-typo", [2150.25, 1700, -277.375], "zone North. in periods 1-2; zone North in "),
        ("line-in-one-period", [-295, 2050], "zone A in period 2; zone B in period 2."),
    ],
)
def test_prices_that_rest_on_a_limit_are_marked(case, marked, words, rule, tmp_path):
    warnings = " ".join(run_rule(read_market(CASES / case), rule, tmp_path)["warnings"])
    prices = pd.read_parquet(tmp_path / "prices.parquet")
    assert prices.price[prices.rests_on_limit].tolist() == pytest.approx(marked)
    assert f"{len(marked)} prices rest on price_floor (-600) or price_cap (4,000)" in warnings
    assert words in warnings


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize(
    ("market", "marked"),
    [
        (book(buy(20, 4000), sell(10, 20)), [False]),
        (book(buy(10, 4000), sell(10, 20)), [False]),
        (book(buy(20, 4000)), [True]),
        (book(buy(9, 70), reference_prices=NodePrices.of(zone=[0], period=0, price=90)), [False]),
        (book(buy(9, 70), reference_prices=NodePrices.of(zone=[0], period=0, price=5e3)), [True]),
        (book(buy(9, 70), lines=[line(0, 1, 5), line(1, 0, 5)]), [True, True]),
        (book(buy(9, 70), sell(20, 30), lines=[line(0, 1, 5), line(1, 0, 5)]), [False, False]),
        (book(block(buy(9, 70)), sell(20, 30)), [False]),
    ],
)
def test_only_a_price_that_a_limit_decides_is_marked(market, marked, rule):
    assert clear_verified(market, rule).prices.rests_on_limit.tolist() == marked


@pytest.mark.parametrize("seed", range(40))
def test_narrow_limits_are_kept_where_enumeration_can_and_marked_where_they_decide(seed):
    market, floor, cap = random_market(seed), -45.5, 55.5
    axes = np.eye(market.nodes)
    within = [*((axis, cap) for axis in axes), *((-axis, -floor) for axis in axes)]
    for rule in PAPER_RULES:
        try:
            ours, *others = (
                clear_verified(market, rule, Options(price_floor=low, price_cap=high)).prices
                for low, high in ((floor, cap), (floor - 0.02, cap), (floor, cap + 0.02))
            )
        except InfeasibleError:
            continue
        moves = np.any([np.abs(other.price - ours.price) > 1e-6 for other in others], axis=0)
        assert ours.rests_on_limit.tolist() == moves.tolist(), rule
        truth = BruteForce(market, hull=rule == "chp")
        best = truth.dispatch() if rule == "chp" else truth.best(rule)
        possible = truth.has_prices(best, within + truth.no_loss(best) * (rule == "european"))
        assert (np.abs(ours.price - ours.price.clip(floor, cap)) < 1e-6).all() == possible, rule


def test_the_check_refuses_a_mark_on_a_price_that_a_step_sets():
    marked = with_value(verified(LOSER), "prices.rests_on_limit", 0, True)
    assert_caught(LOSER, marked, "rests_on_limit is true")


@pytest.mark.parametrize("instance", locate(EXAMPLES).instances, ids=lambda found: found.name)
def test_no_shipped_example_is_warned_of(instance):
    market = read_instance(instance)
    for rule in RULES:
        assert "price_" not in " ".join(clear_verified(market, rule).summary["warnings"]), rule
