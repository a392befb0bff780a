"""Interpolated and long steps, storage, and groups with links, in cases worked by hand."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

import dayahead
from dayahead.clearing.run import clear_verified
from dayahead.market import NONE
from dayahead.market.products import long_steps
from dayahead.pricing.catalogue import PAPER_RULES, RULES
from dayahead.pricing.options import ENGINES, Options
from dayahead.readers import read_market
from dayahead.solver import european
from tests.support.books import block, book, buy, line, sell, store
from tests.support.random_markets import random_market

CASES = Path(__file__).parents[1] / "cases"


@pytest.fixture(params=[(rule, "highs") for rule in RULES] + [("european", "pyomo")], ids="-".join)
def cleared(request):
    """Convex markets have one answer under every rule."""
    rule, engine = request.param
    return lambda market: clear_verified(market, rule, Options(engine=engine))


def test_two_slopes_meet_at_one_price(cleared):
    outcome = cleared(book(buy(60, 90, price_end=30), sell(100, 20, price_end=45)))
    assert outcome.dispatch.accepted == approx([56, 56])
    assert outcome.prices.price_low == outcome.prices.price_high == approx([34])
    assert outcome.dispatch.profit == approx([56 * 56 / 2, 56 * 14 / 2])
    assert outcome.summary["welfare"] == approx(56 * 70 / 2)


def test_a_slope_follows_the_price_of_a_flat_step_in_another_zone(cleared):
    orders = buy(100, 90), sell(200, 31), sell(40, 20, price_end=64, zone=1)
    outcome = cleared(book(*orders, lines=[line(1, 0, 50), line(0, 1, 50)]))
    assert (outcome.prices.price.tolist(), outcome.flows.flow) == ([31, 31], approx([10, 0]))


def test_a_gap_between_two_slopes_leaves_an_interval(cleared):
    outcome = cleared(book(buy(10, 90), sell(10, 10, price_end=20), sell(10, 40, price_end=50)))
    assert outcome.prices.price.tolist() == [30]


def test_a_wall_within_a_cent_beside_a_sliver_over_thousands(cleared):
    wall, sliver = sell(1e5, 1e6, price_end=1e6 + 0.01), sell(0.1, 0, price_end=2e6)
    outcome = cleared(book(buy(30_000, 2e6), wall, sliver))
    assert outcome.dispatch.accepted == approx([30_000, 29_999.95, 0.05], abs=1e-6)
    assert outcome.prices.price == approx([1e6 + 0.002999995], abs=1e-8)


def test_a_long_step_runs_at_a_loss_in_one_period_for_its_gain_in_another(cleared):
    first = buy(10, 90), sell(20, 20)
    second = buy(10, 90, period=2), sell(20, 70, period=2)
    outcome = cleared(book(*first, *second, sell(6, 40, duration=2)))
    assert outcome.prices.price.tolist() == [20, 70]
    assert outcome.dispatch.accepted[-2:].tolist() == [6, 6]
    assert outcome.dispatch.payment[-2:] == approx([6 * 20, 6 * 70])
    assert outcome.dispatch.profit[-2:] == approx([6 * 5, 6 * 5])
    assert (outcome.summary["make_whole"], outcome.summary["steps"]) == (0, 5)


def test_dust_on_a_steep_slope_still_sets_the_price(cleared):
    orders = buy(1000, 30, price_end=29.99), sell(0.1, 0), buy(1, 30, price_end=-500, zone=1)
    outcome = cleared(book(*orders, lines=[line(0, 1, 100), line(1, 0, 100)]))
    assert outcome.prices.price == approx([30 - 1e-6] * 2, abs=1e-9)


@pytest.mark.parametrize("cap", [4000, 50])
@pytest.mark.parametrize("rule", ["ip", "chp"])
@pytest.mark.parametrize("seed", range(15))
def test_hourly_orders_clear_in_quarter_hours_as_they_do_in_hours(seed, rule, cap):
    drawn = random_market(seed, "lines")
    convex = drawn.steps.take(drawn.steps.bid == NONE)
    hours = replace(book(zones=drawn.zones, periods=drawn.periods), steps=convex, lines=drawn.lines)
    lines = drawn.lines.take(np.arange(len(drawn.lines)).repeat(4))
    quarters = replace(
        hours,
        periods=4 * hours.periods,
        period_minutes=15,
        steps=long_steps(convex.having(period=4 * convex.period, duration=4)),
        lines=lines.having(period=4 * lines.period + np.arange(len(lines)) % 4),
    )
    short, long = (clear_verified(m, rule, Options(price_cap=cap)) for m in (quarters, hours))
    assert short.summary["welfare"] == approx(long.summary["welfare"])
    assert short.dispatch.ratio == approx(long.dispatch.ratio.repeat(4))
    assert short.prices.price == approx(long.prices.price.repeat(4))
    assert short.prices.rests_on_limit.tolist() == long.prices.rests_on_limit.repeat(4).tolist()


def day_and_night(**terms):
    night, day = (buy(20, 90), sell(100, 10)), (buy(20, 90, period=2), sell(100, 60, period=2))
    return book(*night, *day, stores=[store(**terms)])


def test_storage_loses_on_charging_and_pays_on_discharging(cleared):
    outcome = cleared(day_and_night(power=10, energy=50, efficiency=0.8, cost=5, initial=3))
    schedule = np.array(list(outcome.storage.columns().values()))
    assert schedule == approx(np.array([[10, 0], [0, 8], [11, 3]]))
    assert outcome.bids.profit == approx([8 * (60 - 5) - 10 * 10])
    assert (outcome.summary["non_convex_bids"], outcome.summary["steps"]) == (0, 4)
    assert outcome.summary["warnings"] == []


def test_storage_that_is_marginal_sets_the_price(cleared):
    outcome = cleared(day_and_night(power=40, energy=50, efficiency=0.8, cost=5))
    assert outcome.prices.price == approx([10, 10 / 0.8 + 5])


def test_energy_is_counted_in_mwh_whatever_the_period(cleared):
    outcome = cleared(replace(day_and_night(power=10, energy=2), period_minutes=15))
    assert (outcome.storage.charge, outcome.storage.state_of_charge) == (
        approx([8, 0]),
        approx([2, 0]),
    )


def test_storage_that_gains_nothing_stays_idle(cleared):
    orders = sell(10, 30), buy(10, 30, period=2)
    assert not cleared(book(*orders, stores=[store(5, 5)])).dispatch.accepted.any()


def test_at_a_negative_price_storage_shares_the_period_and_the_run_says_so(cleared):
    outcome = cleared(book(sell(50, -20), stores=[store(12, 0, efficiency=0.5)]))
    assert (outcome.storage.charge, outcome.storage.discharge) == (approx([8]), approx([4]))
    assert (
        "both charges and discharges within a period: s0 in period 1"
        in outcome.summary["warnings"][0]
    )


def test_the_result_has_the_schedule_of_storage():
    table = dayahead.clear(day_and_night(power=10, energy=50), "ip").storage
    assert table.to_dict("list") == dict(
        bid=["s0", "s0"],
        zone=["Z0", "Z0"],
        period=[1, 2],
        charge=[10, 0],
        discharge=[0, 10],
        state_of_charge=[10, 0],
    )


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("rule", PAPER_RULES)
def test_a_pattern_with_half_its_child(rule, engine):
    outcome = clear_verified(read_market(CASES / "group-and-link"), rule, Options(engine=engine))
    assert outcome.dispatch.ratio.tolist() == [1, 1, 0.5, 0]
    assert (outcome.prices.price.tolist(), outcome.summary["welfare"]) == ([20], approx(1300))


@pytest.mark.parametrize("engine", ENGINES)
def test_a_child_may_hold_its_parent_up_at_a_rivals_expense(engine):
    """Scaling the child down would hand the group's room to a better rival, yet nobody loses."""
    parent = block(sell(10, 40), min_ratio=0.2, group="g")
    child = block(sell(10, 45), min_ratio=0.6, parent=1)
    # Whole, the rival would leave too little room for the large buyer.
    rival = block(sell(10, 20), min_ratio=0.2, group="g")
    market = book(block(buy(16, 100)), buy(50, 50), parent, child, rival)
    outcome = clear_verified(market, "european", Options(engine=engine))
    assert outcome.bids.commitment.tolist() == [1, 1, 1, 1]
    assert outcome.summary["welfare"] == approx(1600 - 6 * 40 - 6 * 45 - 4 * 20)


def tied_child(*third_period):
    """The parent sells at 74 in period 3, and its child ties with a rival for the group's room."""
    demand = [buy(mw, price, period=t) for t in (1, 2) for mw, price in ((3, 1000), (20, 50))]
    child = block(sell(10, 10), min_ratio=0, group="g", parent=0)
    rival = block(sell(10, 10, period=2), min_ratio=0, group="g")
    return book(*demand, *third_period, block(sell(10, 74, period=3)), child, rival)


@pytest.mark.parametrize("engine", ENGINES)
def test_a_tie_goes_to_the_child_as_far_as_its_parent_needs(engine):
    market = tied_child(buy(20, 50, period=3))
    outcome = clear_verified(market, "european", Options(engine=engine))
    assert (outcome.summary["status"], outcome.summary["welfare"]) == ("optimal", approx(5860))
    assert outcome.dispatch.ratio[-3:] == approx([1, 0.6, 0.4])


@pytest.mark.parametrize("engine", ENGINES)
def test_a_selection_that_fails_without_proof_stays_in_the_bound(engine, monkeypatch):
    """At 50 in period 3 the child can carry its parent, and at 0 it cannot."""
    market, options = (
        tied_child(buy(10, 50, period=3), buy(10, 0, period=3)),
        Options(engine=engine),
    )
    assert clear_verified(market, "european", options).summary["welfare"] == approx(5860)
    real = european._family_profits
    monkeypatch.setattr(european, "_family_profits", lambda *given: real(*given[:2], np.zeros(3)))
    summary = clear_verified(market, "european", options).summary
    assert (summary["status"], summary["bound"]) == ("feasible", approx(5860))
    assert summary["welfare"] < 5000


def test_schedules_are_sought_beyond_the_cap():
    children = (block(sell(10, price), parent=0, group="g") for price in (5000, 6000))
    prices = clear_verified(book(buy(10, 20), block(sell(10, 5000)), *children), "chp").prices
    assert (prices.price_low, prices.price, prices.price_high) == (
        approx(20),
        approx(2510),
        approx(5000),
    )
    assert not prices.rests_on_limit.any()


def test_a_flexible_child_is_priced_at_the_true_hull():
    """Half the parent would let each start run by half, which no mix of schedules does."""
    starts = (block(sell(10, 0, period=t), min_ratio=0.6, group="f", parent=0) for t in (1, 2))
    demand = buy(5, 100), buy(5, 100, period=2), buy(100, 0, period=3)
    outcome = clear_verified(book(*demand, block(sell(10, 60, period=3)), *starts), "chp")
    assert outcome.summary["exact_hull"] is True
    assert outcome.summary["relaxation_welfare"] == approx(2 * 500 - 600)
    assert outcome.summary["lost_opportunity"] == approx(400)
