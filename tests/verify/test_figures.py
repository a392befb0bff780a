"""No reported figure or flag can be changed unnoticed."""

import math
from dataclasses import fields, replace

import pytest

from dayahead.generate import generate_market
from dayahead.market import Origin
from dayahead.market.outcome import (
    BidResults,
    ConstraintResults,
    LineResults,
    PriceResults,
    StepResults,
)
from dayahead.verify import check
from tests.support.books import bid, block, book, buy, line, sell
from tests.verify.tampering import (
    EVERYTHING,
    LOSER,
    assert_caught,
    verified,
    with_summary,
    with_value,
)

TABLES = {
    "prices": PriceResults,
    "dispatch": StepResults,
    "bids": BidResults,
    "flows": LineResults,
    "constraints": ConstraintResults,
}
COLUMNS = [f"{name}.{spec.name}" for name, table in TABLES.items() for spec in fields(table)]


@pytest.fixture(scope="module", params=["ip", "chp"])
def outcome(request):
    return verified(EVERYTHING, request.param)


def values(outcome, place):
    table, column = place.split(".")
    return getattr(getattr(outcome, table), column)


@pytest.mark.parametrize("place", COLUMNS)
def test_every_cell_is_checked(outcome, place):
    # An interval that is too wide is found only where a convex step bounds it.
    shifts = {"prices.price_low": [0.02], "prices.price_high": [-0.02]}.get(place, [0.02, -0.02])
    for row, value in enumerate(values(outcome, place)):
        for changed in [not value] if value.dtype == bool else [*(value + shifts), math.nan]:
            assert check(EVERYTHING, with_value(outcome, place, row, changed)), (row, changed)


def test_every_number_in_the_summary_is_checked(outcome):
    numbers = {k: v for k, v in outcome.summary.items() if type(v) in (int, float)}
    assert len(numbers) > 25
    for key in numbers.keys() - {"seconds"}:
        for changed in (numbers[key] + 0.02, numbers[key] - 0.02, math.nan, None):
            assert check(EVERYTHING, with_summary(outcome, **{key: changed})), (key, changed)


@pytest.mark.parametrize("key", ["input_digest", "synthetic", "warnings", "settings", "exact_hull"])
def test_a_key_that_is_dropped_or_of_the_wrong_type_fails(key):
    outcome = verified(EVERYTHING, "aic")
    others = {name: value for name, value in outcome.summary.items() if name != key}
    for summary in (others, *({**others, key: v} for v in ("x", 5, {"aic_margin": "x"}))):
        assert_caught(EVERYTHING, replace(outcome, summary=summary), key.replace("settings", "aic"))


@pytest.mark.parametrize("key", ["warnings", "notes", "from_published"])
def test_what_the_market_says_of_itself_cannot_be_dropped(key):
    market = replace(LOSER, origin=Origin(**{key: ("Mind this.",)}))
    assert_caught(market, with_summary(verified(market), **{key: []}), key)


def test_a_missing_row_is_found(outcome):
    short = replace(outcome, dispatch=outcome.dispatch.take([0, 1]))
    assert_caught(EVERYTHING, short, "has 2 rows for 6 steps")


def test_only_a_closed_gap_is_optimal(outcome):
    loose = with_summary(outcome, bound=outcome.summary["welfare"] + 5)
    assert_caught(EVERYTHING, loose, "status is optimal")
    assert_caught(EVERYTHING, with_summary(outcome, stopped="time_limit"), "search stopped")
    assert check(EVERYTHING, with_summary(loose, status="feasible")) == []
    below = with_summary(outcome, status="feasible", bound=outcome.summary["welfare"] - 0.02)
    assert_caught(EVERYTHING, below, "below welfare")


@pytest.mark.parametrize("changed", [{"status": "infeasible"}, {"rule": "pay_as_bid"}])
def test_what_cannot_be_judged_does_not_pass(outcome, changed):
    assert_caught(EVERYTHING, with_summary(outcome, **changed), repr(*changed.values()))


def test_errors_under_a_cent_do_not_add_up_unseen():
    market = book(buy(100, 50), *(sell(1, 10) for _ in range(20)))
    outcome = verified(market)
    skimmed = with_value(outcome, "dispatch.profit", slice(None), outcome.dispatch.profit - 0.005)
    assert_caught(market, skimmed, "over all steps")


def test_two_cents_are_found_in_ten_billion():
    market = book(*(order for k in range(99) for order in (buy(25e3 + k, 4000), sell(26e3, k / 7))))
    outcome = verified(market)
    assert outcome.summary["welfare"] > 9e9
    raised = outcome.summary["welfare"] + 0.02
    assert_caught(market, with_summary(outcome, welfare=raised, bound=raised), "welfare is")


def test_a_ramp_limits_the_profit_of_a_rejected_bid():
    demand = [order(100, 50, period=t) for t in (1, 2) for order in (buy, sell)]
    market = book(*demand, sell(1, 50), bid(sell(50, 40), ramp=20, fixed_cost=1000))
    outcome = verified(market)
    assert outcome.bids.commitment_price == pytest.approx([20 * 10 - 1000])
    unramped = with_value(outcome, "bids.commitment_price", 0, 50 * 10 - 1000)
    assert_caught(market, unramped, "commitment_price")


def test_a_bid_that_its_ramps_keep_off_has_no_commitment_price():
    market = book(buy(100, 50), buy(1, 5, period=2), bid(sell(50, 40, min_ratio=1), ramp=20))
    assert_caught(market, with_value(verified(market), "bids.commitment_price", 0, 500), "empty")


def test_a_group_has_one_lost_opportunity():
    market = book(buy(10, 50), *(block(sell(20, price), group="g") for price in (10, 20)))
    outcome = verified(market)
    lost = outcome.summary["lost_opportunity"]
    each = with_value(outcome, "bids.lost_opportunity", [0, 1], lost / 2)
    assert_caught(market, each, "several members")


def test_shadow_prices_on_the_wrong_dc_line_are_found():
    lines = [line(0, 1, 10, reactance=0.1), line(0, 1, 10, reactance=0.2)]
    market = book(sell(50, 10), buy(30, 90, zone=1), lines=lines)
    outcome = verified(market)
    assert outcome.flows.shadow_price == pytest.approx([120, 0])
    assert_caught(market, with_value(outcome, "flows.shadow_price", [0, 1], [0, 120]), "DC lines")


def test_a_shadow_price_is_never_negative(outcome):
    assert_caught(EVERYTHING, with_value(outcome, "constraints.shadow_price", 0, -1), "negative")


def test_shadow_prices_are_precise_enough_on_a_european_domain():
    """Here, errors of 1e-6 EUR/MWh in the solver's duals once added up to 0.6 EUR."""
    sizes = dict(zones=30, periods=96, bids=200, steps=60_000, linked=0.2, flexible=0.02)
    outcome = verified(generate_market("blocks", 2, network="flow_based", **sizes), "chp")
    assert outcome.constraints.shadow_price.max() > 1


def test_no_match_is_claimed_without_published_prices():
    assert_caught(LOSER, with_summary(verified(LOSER), published_matched=1), "there are none")


def test_a_levy_that_balances_but_is_not_uniform_is_found():
    outcome = verified(LOSER)
    shifted = outcome.dispatch.levy[[0, 2]] + [1, -1]
    assert_caught(LOSER, with_value(outcome, "dispatch.levy", [0, 2], shifted), "levy is")


def test_a_uniform_levy_that_raises_too_much_is_found():
    outcome = verified(LOSER)
    greedy = with_value(outcome, "dispatch.levy", slice(None), outcome.dispatch.levy * 1.01)
    assert_caught(LOSER, with_summary(greedy, levy=outcome.summary["levy"] * 1.01), "levies miss")


def test_a_levy_past_a_payers_surplus_is_found():
    """The seller at 9.9 gains 0.5 EUR, which is less than the uniform rate would take."""
    market = book(sell(5, 9.9), sell(30, 10), buy(60, 200), block(sell(40, 35)))
    outcome = verified(market)
    assert outcome.dispatch.levy == pytest.approx([0.5, 0, 999.5, 0])
    uncapped = with_value(outcome, "dispatch.levy", [0, 2], [5000 / 65, 60_000 / 65])
    assert_caught(market, with_summary(uncapped, levy=1000 / 65), "levy is 76.9")


def test_a_levy_may_not_take_what_carries_a_parent():
    parent, child = block(sell(10, 60)), block(sell(10, 39), parent=0)
    market = book(sell(15, 50), buy(50, 90), sell(50, 89), parent, child, block(sell(20, 70)))
    outcome = verified(market)
    assert outcome.bids.profit == pytest.approx([-100, 110, -400])
    assert outcome.bids.levy == pytest.approx([0, 10, 0])
    assert_caught(market, with_value(outcome, "bids.levy", 1, 11), "leaves a bid with a loss")
