"""What the comparison with enumeration leaves out: real size, and stopping early."""

import pytest
from pytest import approx

from dayahead.clearing.clear import clear_market
from dayahead.clearing.run import clear_verified
from dayahead.generate import generate_market
from dayahead.pricing.catalogue import RULES
from dayahead.pricing.options import Options
from dayahead.readers import read_market
from dayahead.solver.clock import Clock
from dayahead.solver.pyomo import search
from dayahead.verify import check

PYOMO = Options(engine="pyomo")


@pytest.fixture(scope="module")
def market():
    """A small market whose welfare optimum has a block that loses."""
    market = generate_market("blocks", 11, zones=2, periods=4, bids=30, steps=160)
    assert clear_verified(market, "ip").summary["pab"] > 0
    return market


def assert_engines_agree(market, rule):
    ours, theirs = clear_verified(market, rule, PYOMO), clear_verified(market, rule)
    assert ours.summary["status"] == theirs.summary["status"] == "optimal"
    assert ours.summary["welfare"] == approx(theirs.summary["welfare"], abs=1e-3)
    assert ours.bids.commitment.tolist() == theirs.bids.commitment.tolist()
    assert ours.prices.price == approx(theirs.prices.price, abs=1e-4)
    assert ours.dispatch.accepted == approx(theirs.dispatch.accepted, abs=1e-4)
    assert ours.flows.flow == approx(theirs.flows.flow, abs=1e-4)


def assert_valid_but_unproved(market, outcome, stopped):
    summary = outcome.summary
    assert (summary["status"], summary["stopped"]) == ("feasible", stopped)
    assert "EUR below the best welfare" in summary["message"]
    best = clear_verified(market, summary["rule"]).summary["welfare"]
    assert summary["welfare"] - 1e-3 <= best <= summary["bound"] + 1e-3
    assert check(market, outcome) == []


@pytest.mark.parametrize("rule", ["chp", "european"])
def test_the_engines_agree_on_a_real_instance(data_dir, rule):
    assert_engines_agree(read_market(data_dir / "paper" / "daminst-1"), rule)


@pytest.mark.parametrize("rule", [rule for rule in RULES if rule != "european_mic"])
def test_the_engines_agree_on_every_rule(market, rule):
    assert_engines_agree(market, rule)


@pytest.mark.parametrize("rule", ["chp", "european"])
def test_without_time_there_is_still_a_valid_outcome(market, rule):
    assert_valid_but_unproved(market, clear_market(market, rule, PYOMO, Clock(0)), "time_limit")


def test_stopping_within_the_reserved_time_is_put_down_to_the_limit(market, monkeypatch):
    monkeypatch.setattr(search, "_RESERVED_SOLVES", 1e12)
    assert_valid_but_unproved(market, clear_market(market, "european", PYOMO), "time_limit")


def test_an_interrupt_after_the_first_cut_keeps_its_bound(market, monkeypatch):
    optimum = clear_verified(market, "ip").summary["welfare"]

    def interrupt_at_the_optimum(seconds, welfare, bound):
        clock.interrupted |= bound < optimum + 1e-3

    monkeypatch.setattr(Clock, "_BOUND_INTERVAL", 0)
    clock = Clock(progress=interrupt_at_the_optimum)
    outcome = clear_market(market, "european", PYOMO, clock)
    assert_valid_but_unproved(market, outcome, "interrupt")
    assert outcome.summary["bound"] == approx(optimum, abs=1e-3)
