"""Solvers other than HiGHS: Debian's coinor-cbc and glpk-utils."""

import shutil

import pytest
from pytest import approx

from dayahead.clearing.run import clear_verified
from dayahead.errors import NoSolutionError, UnsupportedError
from dayahead.generate import generate_market
from dayahead.pricing.options import Options
from tests.support.books import bid, book, buy, sell

EXAMPLE_1_2 = book(buy(10, 300), buy(14, 10), bid(sell(12, 40), fixed_cost=200), sell(13, 100))


def needs(program):
    return pytest.mark.skipif(not shutil.which(program), reason=f"{program} is not installed")


@needs("cbc")
@pytest.mark.parametrize("rule", ["chp", "european"])
def test_cbc_agrees_with_highs_although_it_rounds_its_solutions(rule):
    market = generate_market("paper", 2, periods=3, bids=8, steps=60)
    ours = clear_verified(market, rule, Options("pyomo", "cbc"))
    theirs = clear_verified(market, rule)
    assert ours.summary["status"] == "optimal"
    assert ours.summary["bound"] == approx(theirs.summary["welfare"], abs=1e-3)
    assert ours.bids.commitment.tolist() == theirs.bids.commitment.tolist()
    assert ours.prices.price == approx(theirs.prices.price)


@needs("cbc")
def test_a_step_that_no_equation_mentions():
    market = book(buy(0, 50), buy(10, 300), bid(sell(12, 40), fixed_cost=200))
    summary = clear_verified(market, "ip", Options("pyomo", "cbc")).summary
    assert (summary["status"], summary["welfare"]) == ("optimal", approx(2400))


@needs("glpsol")
@pytest.mark.parametrize("rule, welfare", [("ip", 2400), ("european", 2000)])
def test_a_solver_whose_gap_we_cannot_set_proves_nothing(rule, welfare):
    summary = clear_verified(EXAMPLE_1_2, rule, Options("pyomo", "glpk")).summary
    assert summary["message"].startswith("Not proved by this solver, at most")
    assert (summary["status"], summary["welfare"]) == ("feasible", approx(welfare))
    assert summary["bound"] == approx(2400 + 100 / 3)


@pytest.mark.parametrize("name", ["hihgs", ""])
def test_an_unknown_solver_is_named_without_a_traceback(name, capfd):
    with pytest.raises(UnsupportedError, match=f"cannot find the solver '{name}'.*'highs'"):
        clear_verified(EXAMPLE_1_2, "ip", Options("pyomo", name))
    assert capfd.readouterr() == ("", "")


@needs("cbc")
def test_a_failing_solver_gives_its_own_message(monkeypatch):
    class LicenceError(Exception):
        pass

    def refuse(*_, **__):
        raise LicenceError("the licence has expired")

    monkeypatch.setattr("pyomo.opt.OptSolver.solve", refuse)
    with pytest.raises(NoSolutionError, match="cbc failed: the licence has expired"):
        clear_verified(EXAMPLE_1_2, "ip", Options("pyomo", "cbc"))
