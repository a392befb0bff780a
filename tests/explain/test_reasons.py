"""One small market for each reason, with figures that can be worked by hand."""

import datetime
from dataclasses import replace
from pathlib import Path

import pytest

from dayahead.clearing.clear import clear_market
from dayahead.explain import explain
from dayahead.explain.verdicts import Verdict
from dayahead.market import Exchanges, Kind, Units
from dayahead.readers import read_market
from tests.explain.runs import marked, sections
from tests.support.books import bid, block, book, buy, line, sell, store

EXAMPLE_1 = book(buy(10, 300), buy(14, 10), sell(13, 100), bid(sell(12, 40, min_ratio=11 / 12)))
EXAMPLE_2 = book(
    *(sell(50, 30), buy(50, 130), sell(40, 40)),
    *(block(sell(200, 60), id="D"), block(buy(200, 90), id="E")),
)


def prices(*levels):
    """Steps that are large enough to hold each period at its price."""
    return [side(500, p, period=t) for t, p in enumerate(levels, 1) for side in (buy, sell)]


def said(market, rule, name=None, others=(), **summary):
    outcome = clear_market(market, rule)
    outcome = replace(outcome, summary={**outcome.summary, **summary})
    others = {other: clear_market(market, other) for other in others}
    section = explain(market, outcome, name, others).sections[0]
    return f"{section.verdict}. {' '.join(section.sentences)}"


def of_one_unit(market, steps):
    unit = [0 if step in steps else -1 for step in market.steps.id]
    return replace(market, units=Units.of(code=["U"]), steps=market.steps.having(unit=unit))


def test_why_example_1_is_paradoxical():
    accepted = said(EXAMPLE_1, "ip", "b0")
    assert accepted.startswith("paradoxically accepted. It sells 11 of the 12 MWh")
    assert "for 110 EUR, or 10.00 EUR/MWh on average" in accepted
    assert "They lose 30.00 EUR/MWh on average, or 330 EUR" in accepted
    assert "accepted because the dispatch with the best welfare includes it" in accepted
    assert accepted.endswith("a side payment of 330 EUR, which leaves it with 0 EUR.")
    rejected = said(EXAMPLE_1, "european", "b0", ["chp", "ip"])
    assert "would gain 720 EUR with a schedule in which it trades 12 MWh" in rejected
    assert "The welfare optimum accepts it, but prices then move and it loses 330 EUR" in rejected
    # Under convex hull pricing the loser is the convex buyer, who is no bid.
    assert "30 EUR go to buyers in zone Z0, for period 1." in said(EXAMPLE_1, "chp")


def test_a_bid_can_be_rejected_for_another_bids_loss():
    accepts = "200 MWh. The welfare optimum accepts it, but leaves some bid with a loss."
    cost = "This rule allows no such loss, and gives up 6,000 EUR of welfare over the whole market."
    named = "Under IP pricing, D loses most: 5,000 EUR."
    assert said(EXAMPLE_2, "european", "E", ["ip"]).endswith(f"{accepts} {named} {cost}")
    assert said(EXAMPLE_2, "european", "E", ["chp"]).endswith(f"{accepts} {cost}")


def test_without_a_proved_optimum_both_causes_stay_open():
    either = "Accepting it would leave it or another bid with a loss, or not raise welfare."
    assert said(EXAMPLE_2, "european", "E").endswith(f"200 MWh. {either}")
    european, ip = (clear_market(EXAMPLE_2, rule) for rule in ("european", "ip"))
    unproved = {"ip": replace(ip, summary={**ip.summary, "status": "feasible"})}
    assert explain(EXAMPLE_2, european, "E", unproved).sections[0].sentences[-1] == either


def test_an_unproved_run_claims_no_reason():
    rejected = said(EXAMPLE_2, "european", "E", ["ip"], status="feasible")
    assert rejected.endswith("leaves it out, but is not proved to be the best.")
    accepted = said(EXAMPLE_2, "ip", "D", status="feasible")
    assert "the best dispatch found includes it" in accepted
    assert "welfare" not in accepted + rejected


def test_nothing_is_assumed_of_an_unknown_rule():
    outcome = clear_market(EXAMPLE_2, "european")
    outcome = replace(outcome, summary={**outcome.summary, "rule": "{new}"})
    last = explain(EXAMPLE_2, outcome, "E").sections[0].sentences[-1]
    assert last == "The best dispatch that the rule allows leaves it out."


REASONS = [
    (
        [buy(10, 300), buy(5, 50), bid(sell(12, 40), fixed_cost=200)],
        "paradoxically accepted",
        "It earns 120 EUR on its steps, short of its fixed cost of 200 EUR.",
    ),
    (
        [sell(10, 0), sell(10, 70), block(buy(12, 50))],
        "paradoxically accepted",
        "It bids 50.00 EUR/MWh, and the prices average 70.00 over its volume.",
    ),
    (
        [buy(10, 300), sell(20, 50), block(sell(30, 40))],
        "paradoxically rejected",
        "gain 300 EUR with a schedule in which it trades 30 MWh. Accepting it would not raise",
    ),
    (
        [buy(30, 300), sell(50, 50), block(sell(40, 20), group="g"), block(sell(5, 10), group="g")],
        "paradoxically rejected",
        "its group or family would gain 1,000 EUR more with a schedule in which it trades 40 MWh",
    ),
    (
        [*prices(50), block(sell(10, 52.5))],
        "out of the money",
        "out of the money by 2.50 EUR/MWh, or 25 EUR on the whole block",
    ),
    (
        [*prices(50), block(sell(1000, 50.0004))],
        "out of the money",
        "by 0.0004 EUR/MWh, or 0.40 EUR",
    ),
    ([buy(6, 90), block(sell(10, 50), min_ratio=0.2)], "marginal", "It is curtailed to 60%."),
    (
        [*prices(50), block(sell(10, 40), group="g"), block(sell(20, 40), group="g")],
        "displaced in its group",
        "displaced by b1, which takes 100% and has a surplus of 200 EUR",
    ),
    (
        [buy(10, 300), sell(20, 50), *(block(sell(size, 40), group="g") for size in (30, 40))],
        "passed over",
        "takes no more of it, and more of b1.",
    ),
    (
        [*prices(50), block(sell(10, 40), parent=1), block(sell(10, 70))],
        "held by its parent",
        "Its parent b1 is rejected",
    ),
    (
        [*prices(50), block(sell(10, 55)), block(sell(10, 30), parent=0)],
        "carried by its children",
        "The blocks below it carry its loss of 50 EUR.",
    ),
    (
        [*prices(50), block(sell(10, 30), parent=1), block(sell(10, 55))],
        "in the money",
        "50 EUR of its surplus count against losses further up its family.",
    ),
    (
        [*prices(50), bid(sell(10, 40), fixed_cost=130)],
        "fixed cost not covered",
        "would gain 100 EUR. Its fixed cost is 130 EUR. At best it would therefore lose 30 EUR.",
    ),
    (
        [*prices(50, 10), bid(sell(10, 40), sell(10, 40, period=2, min_ratio=0.5))],
        "held by its minimum",
        "would hold it to 5 MWh that are out of the money, in period 2, and lose 150 EUR",
    ),
    (
        [*prices(0, 50), bid(sell(10, 40), sell(10, 40, period=2), ramp=4, kind=Kind.GRADIENT)],
        "held by its ramp",
        "at most 4 MW a period, and are at that limit on entering period 2. Without ramp limits, "
        "its best schedule would gain 60 EUR more.",
    ),
    (
        [*prices(50, 50), bid(sell(10, 40, min_ratio=1), ramp=4)],
        "held by its ramp",
        "It cannot be switched on at any price",
    ),
]


@pytest.mark.parametrize(("orders", "verdict", "words"), REASONS)
def test_reasons(orders, verdict, words):
    text = said(book(*orders), "ip", "b0")
    assert text.startswith(f"{verdict}. ")
    assert words in text


def test_a_minimum_income_is_a_condition_or_a_cost():
    def market(fixed):
        terms = dict(kind=Kind.MIN_INCOME, fixed_cost=fixed, variable_cost=45)
        return book(*prices(50), bid(sell(10, 20), **terms))

    met, unmet = (said(market(fixed), "european_mic", "b0") for fixed in (30, 80))
    assert met.startswith("minimum income met")
    assert "Its income of 500 EUR meets its minimum, which comes to 480 EUR." in met
    assert unmet.startswith("minimum income not met")
    assert "would sell 10 MWh for 500 EUR, short of the 530 EUR that it would need" in unmet
    converted = said(market(80), "european", "b0")
    assert converted.startswith("fixed cost not covered")
    assert "counts the first as a fixed cost" in converted
    assert "would gain 50 EUR. Its fixed cost is 80 EUR." in converted


def test_a_store_says_what_limits_it_by_the_clock():
    market = book(*prices(10, 20, 90), stores=[store(10, 8, efficiency=0.8)])
    text = said(replace(market, date=datetime.date(2025, 1, 1)), "ip", "s0").replace("\u2013", "-")
    assert text.startswith("cycles")
    assert "It buys 10 MWh in period 1 (00:00-01:00), for 100 EUR, or 10.00 EUR/MWh" in text
    assert "It sells 8 MWh in period 3 (02:00-03:00), for 720 EUR, or 90.00 EUR/MWh" in text
    assert "power limit in period 1 (00:00-01:00). It is full at the end of periods 1-2 (" in text
    idle = said(book(*prices(10, 11), stores=[store(10, 8, efficiency=0.8)]), "ip", "s0")
    assert idle.startswith("idle") and "no cycle would gain" in idle


def test_an_interpolated_step_is_cut_where_it_meets_the_price():
    text = said(of_one_unit(book(sell(100, 20, price_end=60), buy(25, 99)), {1}), "ip", "U")
    assert "25 MWh of its convex steps are in the money and accepted. They gain 5.00 " in text
    assert "It is marginal in period 1, where an interpolated step" in text
    assert (
        "75 MWh of its convex steps are out of the money and rejected. They would lose 15" in text
    )


def test_a_long_step_is_judged_by_its_mean_price():
    text = said(of_one_unit(book(sell(10, 30, duration=2), *prices(20, 50)), {1}), "ip", "U")
    assert "20 MWh of its convex steps are in the money and accepted. They gain 5.00 " in text
    assert "judged by their mean price" in text and "and yet" not in text


def test_convex_steps_off_the_merit_order():
    losing = said(of_one_unit(EXAMPLE_1, {2}), "chp", "U")
    assert losing.startswith("has steps accepted at a loss")
    assert "1 MWh of its convex steps are out of the money and yet accepted" in losing
    assert "convex hull pricing does not use that dispatch's marginal prices" in losing
    assert "30 EUR go to U, for period 1." in said(of_one_unit(EXAMPLE_1, {2}), "chp")
    missed = said(of_one_unit(EXAMPLE_2, {3}), "chp", "U")
    assert missed.startswith("has steps rejected in the money")
    assert "They would gain 20.00 EUR/MWh on average, or 800 EUR." in missed


def test_a_marked_up_bid_gives_its_price_as_submitted():
    market = book(sell(500, 50), buy(100, 99), block(sell(10, 40)))
    text = said(marked(market), "ip", "b0")
    assert "It asks 44.00 EUR/MWh, and the prices average 55.00" in text
    assert "to 44.00 EUR/MWh on average, from 40.00 as submitted" in text
    assert "At the prices that it submitted, its surplus is 150 EUR" in text


def test_who_funds_the_side_payments():
    text = said(EXAMPLE_2, "ip")
    assert "5,000 EUR go to D, a block." in text
    assert "19.00 EUR per accepted MWh raises 5,000 EUR: 4,750 EUR from buyers and 250 EUR" in text
    assert "there are no side payments" in said(EXAMPLE_2, "european")


def test_the_network_can_receive_a_side_payment():
    # A's block must send 20 MW to B. Its own price is set at home, and B's by its cheap seller.
    orders = buy(10, 300), block(sell(30, 40)), buy(25, 300, zone=1), sell(100, 20, zone=1)
    text = said(book(*orders, lines=[line(0, 1, 50)]), "chp")
    assert "The network receives 400 EUR" in text


def test_what_nobody_can_fund_is_said():
    export = Exchanges.of(zone=[0], period=0, quantity=10)
    text = said(book(bid(sell(20, 40), fixed_cost=100), exchanges=export), "ip")
    assert "Nobody has the surplus to fund 100 EUR of the side payments." in text


def test_a_real_day(data_dir):
    market = read_market(data_dir / "omie" / "CAB_20250319.1")
    outcomes = {rule: clear_market(market, rule) for rule in ("ip", "european")}
    text = " ".join(str(explain(market, outcomes["european"], None, outcomes)).split())
    assert "block of COF1 (C.N. COFRENTES): paradoxically rejected" in text
    assert "in the money by 1.09 EUR/MWh, or 8,337 EUR" in text
    assert "prices then move and it loses 4,094 EUR" in text
    bids, _ = sections(market, outcomes, "european")
    assert [section.verdict for section in bids].count("fixed cost not covered") == 29


def test_the_manual_lists_every_verdict():
    manual = (Path(__file__).parents[2] / "docs" / "reference" / "explain.md").read_text()
    assert [verdict for verdict in Verdict if f"`{verdict}`" not in manual] == []
