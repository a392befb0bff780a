"""Varied markets under the rules: the example of docs/reference/scenarios.md, and random ones."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from dayahead.clearing.run import clear_verified, run_rule
from dayahead.pricing.catalogue import RULES
from dayahead.readers import read_market
from dayahead.report.study import run_tables
from dayahead.scenarios import vary
from dayahead.storage.markets import load_market
from dayahead.verify import verify_folder
from dayahead.workflow.config_layers import load_config
from tests.support.random_markets import (
    every_kind_of_order,
    exchange_market,
    income_market,
    random_market,
)
from tests.workflow.harness import EXAMPLES, REPOSITORY

# The price, and Coal's true profit, at markups of 0, 10, 20, 30 and 40%.
BY_HAND = {
    "ip": ([20, 20, 20, 20, 20], [0, 160, 320, 480, 640]),
    "chp": ([50, 50, 50, 52, 56], [400, 400, 400, 480, 640]),
    "european": ([100, 100, 100, 100, 100], [2400, 2400, 2400, 0, 0]),
}


@pytest.mark.parametrize("rule", BY_HAND)
def test_the_shipped_overbidding_sweep(rule):
    sweep = load_config([REPOSITORY / "config.yaml"]).scenarios["overbidding"]
    market = read_market(EXAMPLES / sweep.instances[0])
    prices, profits = [], []
    for markup in (0, *sweep.markup):
        varied = vary(market, **sweep.changes | {"markup": markup})
        outcome = clear_verified(varied, rule)
        units = run_tables(varied, outcome)["units"].to_pandas().set_index("unit")
        prices.append(outcome.prices.price[0])
        profits.append(units.true_profit["Coal"])
    assert prices == pytest.approx(BY_HAND[rule][0])
    assert profits == pytest.approx(BY_HAND[rule][1])


def addition_for(market):
    zone = market.zones[-1]
    orders = dict(zone=zone, period=1, side="sell", price=[5, 9, 7], quantity=3)
    return {
        "orders": pd.DataFrame(orders | {"bid": ["top", "below", None]}),
        "bids": pd.DataFrame(dict(bid=["below", "top"], type="block", parent=["top", None])),
        "storage": pd.DataFrame([dict(bid="cell", zone=zone, power=2, energy=3, cost=1)]),
    }


@pytest.mark.parametrize("seed", [1, 2])
@pytest.mark.parametrize(
    "draw", [every_kind_of_order, exchange_market, income_market, random_market]
)
def test_every_rule_clears_stores_and_verifies_a_varied_market(draw, seed, tmp_path):
    market = draw(seed)
    market = replace(market, exchanges=market.exchanges.of())
    with_steps = market.bids.id[np.unique(market.steps.bid[market.steps.owned])]
    varied = vary(market, who={"bid": with_steps[0]}, quantity_scale=0, add=addition_for(market))
    varied = vary(vary(varied, who={"side": "sell"}, quantity_scale=1.5), markup=0.3 * seed**2)
    for rule in RULES:
        summary = run_rule(varied, rule, tmp_path / rule)
        assert summary["verified"], summary["message"]
    assert verify_folder(tmp_path / "chp") == []
    assert load_market(tmp_path / "chp/market").steps == varied.steps


@pytest.mark.parametrize("rule", RULES)
def test_a_market_from_which_all_is_removed_clears(rule):
    nothing = vary(read_market(EXAMPLES / "example-overbidding"), quantity_scale=0)
    assert clear_verified(nothing, rule).summary["welfare"] == 0
