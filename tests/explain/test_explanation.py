"""Names, and the text that an explanation prints."""

import datetime
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest

from dayahead.clearing.clear import clear_market
from dayahead.errors import DayaheadError
from dayahead.explain import explain
from dayahead.explain.places import Places
from dayahead.explain.styles import STYLES
from dayahead.market import Units
from dayahead.scenarios import vary
from tests.support.books import block, book, buy, sell


@pytest.fixture(scope="module")
def run():
    blocks = (block(sell(5, 10), id=name) for name in ("ABO1", "abo1", "77", "x\x1b[2J"))
    market = book(buy(50, 90), sell(60, 20), *blocks)
    units = Units.of(code=["ABO1", "ABO2", "W1", "W2"], name=["C.T. Aboño", "", "Wind", "Wind"])
    market = replace(market, units=units, bids=market.bids.having(unit=[0, 0, 2, 3]))
    return market, clear_market(market, "ip")


@pytest.mark.parametrize(
    ("name", "found"),
    [
        ("ABO1", ["bid ABO1", "unit ABO1"]),
        ("abo1", ["bid abo1"]),
        ("Abo1", ["bid ABO1", "bid abo1", "unit ABO1"]),
        ("ct abono", ["unit ABO1"]),
        ("WIND", ["unit W1", "unit W2"]),
        (77, ["bid 77"]),
    ],
)
def test_names(run, name, found):
    assert [f"{part.kind} {part.name}" for part in explain(*run, name).sections] == found


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("aboño", r"no bid or unit 'aboño'. The nearest: ABO1 \(C.T. Aboño\)"),
        ("Wimd", r"The nearest: W1 \(Wind\)"),
        ("", "no bid or unit ''"),
        (["ABO1"], "is text, not list"),
    ],
)
def test_unknown_names(run, name, cause):
    with pytest.raises(DayaheadError, match=cause):
        explain(*run, name)


@pytest.mark.parametrize("name", ["Pumpé", "PUMPE"])
def test_a_flexible_bid_goes_by_its_plain_name(name):
    starts = (block(sell(5, 10, period=t), id=f"Pumpé@{t}", group="Pumpé") for t in (1, 2))
    market = book(buy(5, 20), buy(5, 90, period=2), *starts)
    run = market, clear_market(market, "ip")
    assert [part.name for part in explain(*run, name).sections] == ["Pumpé@2", "Pumpé@1"]
    assert [part.name for part in explain(*run, f"{name}@1").sections] == ["Pumpé@1"]
    assert len(vary(market, who={"bid": name}, quantity_scale=0).bids) == 0


def test_a_market_without_names():
    market = book(buy(5, 9), sell(5, 1))
    outcome = clear_market(market, "ip")
    with pytest.raises(DayaheadError, match="convex steps alone"):
        explain(market, outcome, "A")
    assert "No bid is paradoxically accepted or rejected." in str(explain(market, outcome))


def test_other_outcomes_must_be_of_the_same_market(run):
    with pytest.raises(DayaheadError, match="under chp is of another market"):
        explain(*run, "77", {"chp": clear_market(book(buy(5, 9), sell(5, 1)), "chp")})


def test_it_prints_as_plain_text(run):
    explanation = explain(*run, "W2")
    assert str(explanation) == repr(explanation)
    assert str(explanation).splitlines()[:3] == [
        "book under IP pricing",
        "",
        "Unit W2, Wind: accepted",
    ]
    assert "  Bid x\\x1b[2J: in the money. 5 MWh accepted, for a surplus of 50 EUR." in str(
        explanation
    )
    assert "It offers nothing in this market." in str(explain(*run, "ABO2"))


def test_a_doubtful_run_carries_its_warnings(run):
    market, outcome = run
    doubts = dict(status="feasible", message="Interrupted.", warnings=["Odd prices."])
    text = str(explain(market, replace(outcome, summary={**outcome.summary, **doubts}), "77"))
    assert "WARNING: The outcome is not proved to be the best. Interrupted.\nWARNING: Odd" in text


def test_a_long_list_keeps_the_largest_and_counts_the_rest():
    market = book(buy(10, 300), sell(20, 50), *(block(sell(100 + n, 40)) for n in range(25)))
    _, counts, *bids = explain(market, clear_market(market, "ip")).sections
    assert [part.name for part in bids] == [f"b{n}" for n in range(24, 4, -1)]
    assert "rejected: 25 bids. The 20 with the largest" in " ".join(counts.sentences)


@pytest.mark.parametrize(
    ("style", "value", "text"),
    [
        ("eur", 99.994, "99.99"),
        ("eur", 99.996, "100"),
        ("eur", -1234.5, "\N{MINUS SIGN}1,235"),
        ("eur", -0.001, "0"),
        ("eur", 2.5, "2.50"),
        ("size", 2.5, "2.5"),
        ("size", 1234.56, "1,234.6"),
        ("price", 0, "0.00"),
        ("gap", 0.00123, "0.00123"),
        ("gap", 0.0123, "0.01"),
        ("rate", 0.0123, "0.0123"),
    ],
)
def test_figures(style, value, text):
    assert STYLES[style].text(value) == text


@pytest.mark.parametrize(
    ("periods", "text"),
    [
        ([2, 3], "periods 2-3 (01:00-04:00)"),
        ([1, 23], "periods 1 (00:00-01:00) and 23 (23:00-24:00)"),
        ([1, 3, 4, 6, 8], "periods 1, 3-4, 6 and 8"),
        (range(1, 24), "all 23 periods"),
    ],
)
def test_periods_on_the_day_that_the_clock_changes(periods, text):
    market = book(periods=23, date=datetime.date(2025, 3, 30), time_zone="Europe/Madrid")
    words = Places(market).periods(np.zeros(len(periods), int), np.array(periods) - 1, 1)
    assert words.texts[words.index[0]].replace("\N{EN DASH}", "-") == text


def test_the_solver_is_not_imported():
    code = "import sys, dayahead.explain; print({'highspy', 'dayahead.solver'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
