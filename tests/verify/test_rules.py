"""An outcome whose figures are all true still fails a rule whose promise it breaks."""

import math
from dataclasses import replace

import pytest

from dayahead.errors import InfeasibleError
from dayahead.market import Kind
from dayahead.pricing import hull
from dayahead.pricing.catalogue import RULES
from dayahead.verify import check
from dayahead.verify.accounts import Accounts
from dayahead.verify.book import Book
from dayahead.verify.minimality import least_join_objective, least_make_whole
from dayahead.verify.rules import CONDITIONS
from tests.support.books import bid, block, book, buy, sell
from tests.support.random_markets import exchange_market, random_market
from tests.verify.tampering import LOSER, assert_caught, verified, with_summary, with_value


def relabelled(outcome, rule):
    plain = with_summary(outcome, rule=rule, relaxation_welfare=None, exact_hull=None)
    return replace(plain, relaxation=None)


def test_every_rule_has_conditions():
    assert set(CONDITIONS) == set(RULES)


@pytest.mark.parametrize(
    ("cleared_by", "claimed", "words"),
    [
        ("ip", "european", "an accepted bid loses money"),
        ("ip", "european_mic", "an accepted bid loses money"),
        ("chp", "ip", "do not support the dispatch"),
        ("chp", "european", "do not support the dispatch"),
        ("ip", "min_make_whole", "make_whole is 1100 EUR, but other prices give 0"),
        ("ip", "join", "join_objective is 1100 EUR, but other prices give 275"),
        ("ip", "chp", "relaxation that proves the prices is missing"),
        ("ip", "aic", "loses money and was not capped"),
    ],
)
def test_one_rule_does_not_pass_for_another(cleared_by, claimed, words):
    assert_caught(LOSER, relabelled(verified(LOSER, cleared_by), claimed), words)


def test_ip_prices_do_not_pass_with_the_true_relaxation():
    chp = verified(LOSER, "chp")
    proof = {key: chp.summary[key] for key in ("rule", "relaxation_welfare", "exact_hull")}
    forged = replace(with_summary(verified(LOSER), **proof), relaxation=chp.relaxation)
    assert_caught(LOSER, forged, "not those of the relaxation")
    assert_caught(LOSER, forged, "but the duality gap is")


@pytest.mark.parametrize("rule", ["chp", "aic"])
def test_the_relaxation_must_be_feasible(rule):
    outcome = with_value(verified(LOSER, rule), "relaxation.ratio", 0, 0.1)
    assert_caught(LOSER, outcome, "in the relaxation, supply and demand are out of balance")


def test_the_dispatch_does_not_pass_as_its_own_relaxation():
    outcome = verified(LOSER, "chp")
    forged = with_summary(outcome, relaxation_welfare=outcome.summary["welfare"])
    assert_caught(LOSER, replace(forged, relaxation=outcome.allocation), "not those of")


def test_prices_are_not_called_approximate_without_cause():
    outcome = verified(LOSER, "chp")
    assert outcome.summary["exact_hull"] is True
    assert_caught(LOSER, with_summary(outcome, exact_hull=False), "exact_hull")


def test_a_closed_duality_gap_alone_does_not_make_hull_prices(monkeypatch):
    """The child excludes its own parent. Relaxed, the two sell together at 30; the hull's is 40."""
    parent, child = block(sell(10, 40), group="g"), block(sell(10, 20), group="g", parent=0)
    market = book(buy(5, 50), parent, child)
    assert verified(market, "chp").summary["lost_opportunity"] == pytest.approx(5 * (50 - 40))

    monkeypatch.setattr(hull, "_LATE_ROUNDS", -1)
    chp = verified(market, "chp")
    gap = chp.summary["relaxation_welfare"] - chp.summary["welfare"]
    assert chp.summary["lost_opportunity"] == pytest.approx(gap) == 5 * (50 - 30)
    assert chp.summary["exact_hull"] is False
    assert "approximate convex hull prices" in chp.summary["warnings"][0]
    assert_caught(market, with_summary(chp, warnings=[]), "no warning says so")
    for rule in ("join", "min_make_whole"):
        assert verified(market, rule).summary["warnings"] == chp.summary["warnings"]
    assert_caught(market, with_summary(chp, exact_hull=True), "the relaxation left the hull")


def test_aic_keeps_rejected_bids_out_of_its_relaxation():
    market = book(buy(10, 50), sell(20, 40), block(sell(30, 10)))
    assert_caught(market, with_summary(verified(market, "chp"), rule="aic"), "rejected bid takes")


def test_aic_holds_a_capped_bid_to_its_dispatch():
    market = book(buy(30, 200), bid(sell(100, 20), fixed_cost=600))
    assert verified(market, "aic").prices.price == pytest.approx([40], abs=1e-3)
    uncapped = with_summary(verified(market, "chp"), rule="aic")
    assert_caught(market, with_value(uncapped, "bids.capped", 0, True), "exceeds its cap")


def test_only_aic_caps_and_only_accepted_bids():
    market = book(buy(10, 50), sell(20, 40), block(sell(30, 10)))
    capped = with_value(verified(market, "aic"), "bids.capped", 0, True)
    assert_caught(market, capped, "a rejected bid is capped")


def test_a_relaxed_commitment_is_at_most_one():
    outcome = with_value(verified(LOSER, "chp"), "relaxation.commitment", 0, 1.01)
    assert_caught(LOSER, outcome, "outside [0, 1]")


@pytest.mark.parametrize("rule", ["min_make_whole", "join"])
def test_a_minimising_rule_claims_neither_an_interval_nor_a_hull(rule):
    outcome = verified(LOSER, rule)
    assert_caught(LOSER, with_value(outcome, "prices.price_high", 0, 500), "given as an interval")
    assert_caught(LOSER, with_summary(outcome, exact_hull=True), "does not apply")


def test_the_true_income_condition_is_enforced():
    def market(fixed_cost):
        seller = bid(sell(10, 5), kind=Kind.MIN_INCOME, fixed_cost=fixed_cost, variable_cost=30)
        return book(buy(20, 50), seller)

    outcome = verified(market(200), "european_mic")
    assert outcome.bids.payment == pytest.approx([200 + 10 * 30])
    dearer = market(200.02)
    assert_caught(
        dearer,
        with_summary(outcome, input_digest=dearer.digest),
        "misses its minimum income",
    )


def test_an_interval_may_not_reach_past_a_step():
    market = book(buy(10, 40), sell(10, 30))
    outcome = verified(market)
    assert_caught(market, with_value(outcome, "prices.price_high", 0, 41), "interval is wider")
    assert check(market, with_value(outcome, "prices.price_high", 0, 39)) == []


@pytest.mark.parametrize(
    "market",
    [*map(random_market, range(3000, 3040)), *map(exchange_market, range(3000, 3025))],
    ids=lambda market: market.name,
)
def test_the_least_objectives_are_the_same_from_any_prices(market):
    """The check's dual programs, started from wrong prices, meet the rules' own minima."""
    try:
        ip = verified(market)
    except InfeasibleError:
        return
    accounts = Accounts(
        Book(market, ip, income_condition=False), ip.allocation, ip.prices.price * 0.7 + 11
    )
    least = verified(market, "min_make_whole").summary["make_whole"]
    assert least_make_whole(accounts) == pytest.approx(least, abs=0.01)
    least = verified(market, "join").summary["join_objective"]
    # From wrong prices, the chords of interpolated steps give only a lower limit.
    lowest = -math.inf if market.steps.rise.any() else least - 0.01
    assert lowest <= least_join_objective(accounts) <= least + 0.01
