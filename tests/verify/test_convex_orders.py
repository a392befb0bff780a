"""Falsified results with interpolated steps, long steps and storage."""

from dataclasses import replace

import pytest

from dayahead.market.outcome import Prices, Trace
from dayahead.settlement.decision import Decision
from dayahead.settlement.settle import settle
from tests.support.books import block, book, buy, sell, store
from tests.verify.tampering import assert_caught, verified, with_summary, with_value

SLOPED = book(buy(25, 90), sell(100, 20, price_end=40))
LONG = book(buy(10, 90), buy(10, 90, period=2), sell(20, 30, duration=2), sell(20, 50, period=2))
# Its rows 2 to 5 charge, discharge, charge and discharge.
STORED = book(sell(50, 10), buy(50, 90, period=2), stores=[store(10, 9, efficiency=0.5, initial=4)])


def at_prices(market, outcome, prices):
    """With all figures true for these prices."""
    moved = Prices(prices, prices, prices, 0 * prices)
    settled = settle(Decision(market, outcome.allocation, moved), Trace.of())
    return replace(settled, summary={**outcome.summary, **settled.summary})


def test_a_partly_accepted_interpolated_step_must_set_the_price_at_its_own_point():
    outcome = verified(SLOPED)
    assert outcome.prices.price.tolist() == [25]
    forged = at_prices(SLOPED, outcome, outcome.prices.price + 1e-4)
    assert forged.summary["lost_opportunity"] < 1e-6
    assert_caught(SLOPED, forged, "an interpolated step is not accepted up to where")


def test_it_leaves_no_interval_around_that_price():
    forged = with_value(verified(SLOPED), "prices.price_high", 0, 25.001)
    assert_caught(SLOPED, forged, "a price interval is wider")


def test_welfare_counts_an_interpolated_step_at_its_mean_price():
    assert_caught(SLOPED, with_summary(verified(SLOPED), welfare=25 * 70, bound=25 * 70), "welfare")


@pytest.mark.parametrize("rule", ["min_make_whole", "join"])
def test_the_least_objectives_are_checked_on_interpolated_curves(rule):
    market = book(buy(50, 90), sell(100, 20, price_end=120), block(sell(40, 45)))
    outcome = verified(market, rule)
    assert_caught(market, at_prices(market, outcome, outcome.prices.price - 1), "other prices give")


def test_a_long_step_has_one_ratio():
    forged = with_value(
        with_value(verified(LONG), "dispatch.ratio", 3, 0), "dispatch.ratio", 4, 0.5
    )
    assert_caught(LONG, forged, "the periods of a long step differ in ratio")


def test_a_long_step_is_judged_by_its_mean_price():
    outcome = verified(LONG)
    assert outcome.prices.price.mean() == pytest.approx(30)
    assert_caught(LONG, at_prices(LONG, outcome, outcome.prices.price + 1), "do not support")


@pytest.mark.parametrize(
    ("market", "row", "ratio", "words"),
    [
        (STORED, 5, 0.6, "falls below empty, or ends below its start, by 1: storage s0, period 2"),
        (STORED, 4, 0.6, "beyond its power, by 1: storage s0, period 2"),
        (replace(STORED, bids=STORED.bids.having(energy=8)), 2, 1, "more than its energy, by 1"),
    ],
)
def test_storage_keeps_its_limits(market, row, ratio, words):
    assert_caught(market, with_value(verified(market), "dispatch.ratio", row, ratio), words)


@pytest.mark.parametrize("column", ["charge", "discharge", "state_of_charge"])
def test_the_schedule_of_storage_is_recomputed(column):
    assert_caught(STORED, with_value(verified(STORED), f"storage.{column}", 1, 7), column)


def test_storage_cannot_be_switched_off_or_left_idle():
    assert_caught(STORED, with_value(verified(STORED), "bids.commitment", 0, 0), "switched off")
    outcome = verified(STORED)
    idle = replace(outcome, dispatch=outcome.dispatch.having(ratio=0))
    assert_caught(STORED, at_prices(STORED, idle, outcome.prices.price), "do not support")


def test_charging_while_discharging_needs_its_warning():
    market = book(sell(50, -20), stores=[store(12, 0, efficiency=0.5)])
    assert_caught(
        market, with_summary(verified(market), warnings=[]), "no warning says that storage"
    )
