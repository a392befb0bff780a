"""Every number in the paper's worked examples, from the instances that ship, on both engines."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

from dayahead.clearing.run import clear_verified
from dayahead.market import NONE
from dayahead.pricing.catalogue import PAPER_RULES
from dayahead.pricing.options import ENGINES, Options
from dayahead.readers import read_market

INSTANCES = Path(__file__).parents[2] / "resources" / "instances"

pytestmark = pytest.mark.parametrize("engine", ENGINES)


class Cleared:
    """An example's outcome, with the bids under the paper's letters."""

    def __init__(self, example, rule, engine, without=""):
        market = read_market(INSTANCES / f"example-{example}")
        letters = np.array(list("ABCDE"))[market.steps.id - 1]
        kept = np.flatnonzero(letters != without)
        self.market, self.letters = replace(market, steps=market.steps.take(kept)), letters[kept]
        self.outcome = clear_verified(self.market, rule, Options(engine=engine))
        self.summary = self.outcome.summary
        assert self.summary["status"] == "optimal"
        prices = self.outcome.prices
        self.price = prices.price.item()
        self.interval = prices.price_low.item(), prices.price_high.item()

    def ratios(self):
        return dict(zip(self.letters, self.outcome.dispatch.ratio, strict=True))

    def of(self, letter, column):
        step = list(self.letters).index(letter)
        bid = self.market.steps.bid[step]
        table, row = (self.outcome.dispatch, step) if bid == NONE else (self.outcome.bids, bid)
        return getattr(table, column)[row]

    def each(self, column):
        return {letter: self.of(letter, column) for letter in self.letters}


@pytest.mark.parametrize("rule", ["chp", "ip"])
@pytest.mark.parametrize(
    "example, welfare, ratios",
    [
        ("1-1", 2570, dict(A=1, B=1 / 14, C=11 / 12, D=0)),
        ("1-2", 2400, dict(A=1, B=0, C=10 / 12, D=0)),
        ("2", 11000, dict(A=1, B=1, C=0, D=1, E=1)),
    ],
)
def test_welfare_optimum(engine, rule, example, welfare, ratios):
    cleared = Cleared(example, rule, engine)
    assert cleared.summary["welfare"] == approx(welfare)
    assert cleared.ratios() == approx(ratios)


@pytest.mark.parametrize(
    "example, price, uplifts",
    [
        ("1-1", 40, dict(A=0, B=30, C=0, D=0)),
        ("1-2", 170 / 3, dict(A=0, B=0, C=100 / 3, D=0)),
        ("2", 60, dict(A=0, B=0, C=800, D=0, E=0)),
    ],
)
def test_convex_hull_uplifts_are_the_duality_gap(engine, example, price, uplifts):
    cleared = Cleared(example, "chp", engine)
    summary, total = cleared.summary, sum(uplifts.values())
    assert (cleared.price, *cleared.interval) == approx([price] * 3)
    assert cleared.each("lost_opportunity") == approx(uplifts, abs=1e-9)
    assert summary["lost_opportunity"] == approx(total)
    assert summary["relaxation_welfare"] - summary["welfare"] == approx(total)


def test_the_convex_hull_uplift_is_a_loss_in_example_1_2_and_not_in_example_2(engine):
    assert Cleared("1-2", "chp", engine).of("C", "profit") == approx(-100 / 3)
    assert Cleared("2", "chp", engine).summary["make_whole"] == 0


@pytest.mark.parametrize(
    "example, price, loss, paid", [("1-1", 10, 330, 440), ("1-2", 40, 200, 600)]
)
def test_ip_pays_c_its_costs_in_example_1(engine, example, price, loss, paid):
    cleared = Cleared(example, "ip", engine)
    assert (cleared.price, *cleared.interval) == approx([price] * 3)
    assert cleared.of("C", "profit") == approx(-loss)
    assert cleared.of("C", "commitment_price") == approx(-loss)
    assert cleared.of("C", "strict_payment") == approx(paid)
    assert cleared.of("C", "payment") + cleared.of("C", "make_whole") == approx(paid)
    assert cleared.of("C", "pab")
    assert cleared.summary["make_whole"] == approx(loss)


def test_the_ip_price_is_stuck_between_a_and_c_in_example_2(engine):
    cleared = Cleared("2", "ip", engine)
    assert (cleared.price, *cleared.interval) == approx([35, 30, 40])
    assert cleared.outcome.bids.pab.tolist() == [True, False]
    assert cleared.each("make_whole") == approx(dict(A=0, B=0, C=0, D=200 * (60 - 35), E=0))
    # Definition 1 pays each block as it bid.
    assert cleared.outcome.bids.strict_payment == approx([200 * 60, -200 * 90])


def test_without_c_example_2_has_an_equilibrium_at_75(engine):
    cleared = Cleared("2", "european", engine, without="C")
    assert cleared.ratios() == approx(dict(A=1, B=1, D=1, E=1))
    assert cleared.interval == approx([60, 90])
    # Our mid-point is that of A and B, the convex curves; the paper's 75 is that of D and E.
    assert cleared.price == approx(80)
    assert cleared.summary["lost_opportunity"] == approx(0)


@pytest.mark.parametrize("example, missed_profit", [("1-1", 720), ("1-2", 520)])
def test_european_rejects_c_paradoxically_in_example_1(engine, example, missed_profit):
    cleared = Cleared(example, "european", engine)
    assert cleared.ratios() == approx(dict(A=1, B=0, C=0, D=10 / 13))
    assert (cleared.price, *cleared.interval) == approx([100] * 3)
    assert cleared.summary["welfare"] == approx(2000)
    assert (cleared.summary["pab"], cleared.summary["prb"]) == (0, 1)
    assert cleared.of("C", "commitment_price") == approx(missed_profit)
    assert cleared.of("C", "strict_payment") == 0


def test_european_rejects_both_blocks_in_example_2(engine):
    cleared = Cleared("2", "european", engine)
    assert cleared.ratios() == approx(dict(A=1, B=1, C=0, D=0, E=0))
    assert (cleared.price, *cleared.interval) == approx([35, 30, 40])
    assert cleared.summary["welfare"] == approx(5000)
    assert cleared.outcome.bids.prb.tolist() == [False, True]


@pytest.mark.parametrize("example, number", [("1-1", 11), ("1-2", 12), ("2", 13)])
def test_the_examples_clear_like_the_authors_own_files(engine, data_dir, example, number):
    theirs = read_market(data_dir / "paper" / f"daminst-{number}")
    for rule in PAPER_RULES:
        ours, outcome = Cleared(example, rule, engine), clear_verified(theirs, rule)
        assert ours.price == approx(outcome.prices.price.item())
        assert ours.summary["welfare"] == approx(outcome.summary["welfare"])
