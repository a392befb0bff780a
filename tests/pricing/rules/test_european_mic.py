from dataclasses import replace

import numpy as np
import pytest

from dayahead.clearing.run import clear_verified
from dayahead.errors import InfeasibleError, NoSolutionError
from dayahead.market import Exchanges, Kind, NodePrices
from dayahead.pricing.options import ENGINES, Options
from dayahead.pricing.rules import european_mic
from tests.support.books import bid, block, book, buy, sell

CURVES = (buy(100, 300), sell(70, 30), sell(100, 80))


def income(*steps, fixed=0.0, variable=0.0, **terms):
    return bid(*steps, kind=Kind.MIN_INCOME, fixed_cost=fixed, variable_cost=variable, **terms)


def stop(quantity, price):
    return sell(quantity, price) | {"stays": True}


def clear(market, **options):
    return clear_verified(market, "european_mic", Options(**options))


def crowded(seed):
    """Ten plants that offer below their cost, and would sink the price if all of them ran."""
    random = np.random.default_rng(seed)
    hours = range(1, 5)
    orders = [buy(round(random.uniform(500, 900), 1), 300, period=t) for t in hours]
    orders += [sell(60, price, period=t) for t in hours for price in range(10, 160, 10)]
    for _ in range(10):
        size, price, variable = random.uniform((30, 0, 40), (120, 9, 90)).round(1)
        steps = (sell(size, price, period=t) for t in hours)
        orders.append(income(*steps, fixed=random.choice([0, 2000]), variable=variable))
    return book(*orders)


@pytest.mark.parametrize("engine", ENGINES)
def test_a_bid_that_earns_its_income_runs_and_its_terms_stay_out_of_welfare(engine):
    outcome = clear(book(*CURVES, income(sell(50, 0), fixed=500, variable=20)), engine=engine)
    assert outcome.prices.price.tolist() == [30]
    assert outcome.summary["welfare"] == outcome.summary["bound"] == 100 * 300 - 50 * 30
    assert (outcome.summary["status"], outcome.summary["message"]) == ("optimal", "")
    assert "not comparable" in outcome.summary["notes"][0]


@pytest.mark.parametrize("engine", ENGINES)
def test_a_bid_that_is_a_euro_short_is_withdrawn_and_nothing_is_claimed(engine):
    outcome = clear(book(*CURVES, income(sell(50, 0), fixed=501, variable=20)), engine=engine)
    summary = outcome.summary
    assert (outcome.bids.commitment[0], outcome.prices.price[0]) == (0, 80)
    assert (summary["welfare"], summary["bound"]) == (30_000 - 70 * 30 - 30 * 80, 28_500)
    assert summary["status"] == "feasible" and "heuristic" in summary["message"]
    assert summary["prb"] == 1


def test_a_bid_that_could_not_earn_its_income_is_no_paradox():
    outcome = clear(book(*CURVES, income(sell(50, 0), variable=81)))
    assert (outcome.bids.commitment[0], outcome.summary["prb"]) == (0, 0)


def test_a_scheduled_stop_sells_although_its_bid_is_withdrawn():
    outcome = clear(book(*CURVES, income(stop(10, 0), sell(40, 0), variable=90)))
    assert outcome.bids.commitment[0] == 0
    assert outcome.dispatch.accepted[3:].tolist() == [10, 0]
    assert outcome.dispatch.payment[3] == 10 * 80


def test_a_scheduled_stop_is_no_part_of_the_schedule_that_a_withdrawn_bid_misses():
    cheap_hour = (buy(100, 300, period=2), sell(200, 5, period=2))
    plant = income(stop(90, 0) | {"period": 1}, sell(40, 0), variable=50)
    assert clear(book(*CURVES, *cheap_hour, plant)).bids.prb.tolist() == [True]


def test_an_open_price_rises_as_far_as_the_income_needs():
    market = book(*CURVES, income(sell(30, 0), variable=70))
    prices = clear(market).prices
    assert (prices.price[0], prices.price_low[0], prices.price_high[0]) == (70, 70, 80)
    toward = replace(market, reference_prices=NodePrices.of(zone=[0], period=[0], price=[75]))
    assert clear(toward).prices.price[0] == 75


def test_blocks_beside_income_bids_still_lose_nothing():
    outcome = clear(book(*CURVES, income(sell(10, 0), variable=25), block(sell(40, 35))))
    assert outcome.bids.commitment.tolist() == [1, 0]
    assert outcome.summary["make_whole"] == 0


def test_among_a_few_bids_the_best_choice_is_found():
    # The second is short at the prices that the first leaves, yet does more good on its own.
    supply = [sell(1, price) for price in range(1, 121)]
    plants = income(sell(50, 45), variable=45), income(sell(20, 0), variable=70)
    outcome = clear(book(buy(100, 300), *supply, *plants))
    assert outcome.bids.commitment.tolist() == [0, 1]


@pytest.mark.parametrize("engine", ENGINES)
def test_without_income_bids_it_is_european(engine):
    market = book(*CURVES, block(sell(40, 35)))
    ours, european = clear(market, engine=engine), clear_verified(market, "european")
    assert ours.prices.price.tolist() == european.prices.price.tolist() == [80]
    assert (ours.summary["status"], ours.summary["notes"]) == ("optimal", [])


def test_infeasible_is_said_only_where_it_is_proved():
    def exporting(quantity):
        exchanges = Exchanges.of(zone=[0], period=[0], quantity=[quantity])
        return book(sell(10, 5), income(sell(20, 0), variable=50), exchanges=exchanges)

    with pytest.raises(InfeasibleError):
        clear(exporting(31))
    with pytest.raises(NoSolutionError, match="The heuristic found no choice"):
        clear(exporting(25))


@pytest.mark.parametrize("seed", range(4))
def test_the_screen_for_large_books_chooses_as_whole_auctions_do(seed, monkeypatch):
    whole = clear(crowded(seed))
    monkeypatch.setattr(european_mic, "_MANY_STEPS", 0)
    screened = clear(crowded(seed))
    assert 0 < whole.bids.commitment.sum() < 10
    assert screened.bids.commitment.tolist() == whole.bids.commitment.tolist()
    assert screened.prices.price == pytest.approx(whole.prices.price)


def test_another_engine_says_that_highs_did_the_screening(monkeypatch):
    monkeypatch.setattr(european_mic, "_MANY_STEPS", 0)
    ours, theirs = (clear(crowded(0), engine=engine) for engine in ENGINES)
    assert theirs.prices.price == pytest.approx(ours.prices.price)
    assert theirs.summary["notes"][0].startswith("HiGHS selected the minimum income bids")
    assert len(ours.summary["notes"]) == 1


def test_out_of_time_it_still_gives_a_valid_outcome():
    summary = clear(crowded(0), time_limit=1e-9).summary
    assert (summary["status"], summary["stopped"]) == ("feasible", "time_limit")
    assert summary["verified"]
