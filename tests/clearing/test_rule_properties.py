"""What each rule is best at, on seeded random markets and at equal dispatch."""

import numpy as np
import pytest

from dayahead.clearing.clear import clear_market
from dayahead.errors import InfeasibleError
from dayahead.market import NONE
from dayahead.pricing.options import Options
from dayahead.verify import check
from tests.support.random_markets import (
    NETWORKS,
    exchange_market,
    flexible_market,
    income_market,
    paradox_market,
    random_market,
)

WELFARE_OPTIMAL_RULES = ("chp", "ip", "min_make_whole", "join", "aic")
SLACK = 1e-3  # EUR


def clears(market):
    try:
        return bool(clear_market(market, "ip"))
    except InfeasibleError:
        return False


def assert_each_rule_is_best_at_its_aim(market):
    if not clears(market):
        for rule in WELFARE_OPTIMAL_RULES:
            with pytest.raises(InfeasibleError):
                clear_market(market, rule)
        return
    outcomes = {rule: clear_market(market, rule) for rule in WELFARE_OPTIMAL_RULES}
    chp, ip, least_paid, join, _ = (outcome.summary for outcome in outcomes.values())
    assert ip["local_lost_opportunity"] <= SLACK
    for rule, outcome in outcomes.items():
        assert check(market, outcome) == [], rule
        np.testing.assert_allclose(outcome.dispatch.ratio, outcomes["ip"].dispatch.ratio, atol=1e-6)
        summary = outcome.summary
        assert summary["lost_opportunity"] >= chp["lost_opportunity"] - SLACK, rule
        assert summary["make_whole"] >= least_paid["make_whole"] - SLACK, rule
        assert summary["join_objective"] >= join["join_objective"] - SLACK, rule
        assert summary["join_objective"] <= summary["lost_opportunity"] + SLACK, rule
        assert_funding_only_moves_surplus(market, summary)


def assert_funding_only_moves_surplus(market, summary):
    sides = [summary[f"{side}_surplus_funded"] for side in ("buyers", "sellers", "network")]
    # A child on one side of the market may carry a parent on the other.
    assert min(sides) >= -SLACK or (market.bids.parent != NONE).any()
    available = summary["welfare"] - summary["exchange_payment"] + summary["unfunded"]
    assert sum(sides) == pytest.approx(available, abs=SLACK)


@pytest.mark.parametrize("seed", range(1000, 1120))
def test_random_market(seed):
    assert_each_rule_is_best_at_its_aim(random_market(seed))


@pytest.mark.parametrize("seed", range(1000, 1030))
def test_book_with_paradoxical_blocks(seed):
    assert_each_rule_is_best_at_its_aim(paradox_market(seed, network=NETWORKS[seed % 3]))


@pytest.mark.parametrize("seed", range(1000, 1020))
def test_flexible_orders(seed):
    assert_each_rule_is_best_at_its_aim(flexible_market(seed))


@pytest.mark.parametrize("seed", range(1000, 1020))
def test_converted_income_bids(seed):
    assert_each_rule_is_best_at_its_aim(income_market(seed))


# Under the last seed, a family's child is capped below its parent's minimum.
@pytest.mark.parametrize(
    ("seed", "large"), [*((s, s % 3 == 0) for s in range(1000, 1050)), (124, True)]
)
def test_orders_of_other_exchanges(seed, large):
    market = exchange_market(seed, large=large)
    assert_each_rule_is_best_at_its_aim(market)
    if market.has_income_bids and not len(market.exchanges):
        assert check(market, clear_market(market, "european_mic")) == []


@pytest.mark.parametrize(
    "market",
    [*map(random_market, range(2000, 2020)), *map(exchange_market, range(2000, 2008))],
    ids=lambda market: market.name,
)
@pytest.mark.parametrize("rule", ["min_make_whole", "join", "aic"])
def test_engines_agree_on_the_newer_rules(rule, market):
    assert clears(market)
    highs, pyomo = (clear_market(market, rule, Options(engine=e)) for e in ("highs", "pyomo"))
    assert check(market, pyomo) == []
    np.testing.assert_allclose(pyomo.prices.price, highs.prices.price, rtol=0, atol=1e-4)
