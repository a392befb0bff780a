"""Solvers other than HiGHS: Debian's coinor-cbc and glpk-utils."""

import math
import os
import shutil
import sys

import pyomo.environ as pyo
import pytest
from pyomo.common import Executable
from pyomo.solvers.plugins.solvers.persistent_solver import PersistentSolver
from pytest import approx

from dayahead.clearing.run import clear_verified
from dayahead.errors import NoSolutionError, UnsupportedError
from dayahead.generate import generate_market
from dayahead.pricing.options import Options
from dayahead.solver.pyomo.solvers import OtherSolver
from tests.support.books import bid, book, buy, sell

EXAMPLE_1_2 = book(buy(10, 300), buy(14, 10), bid(sell(12, 40), fixed_cost=200), sell(13, 100))


def needs(program):
    return pytest.mark.skipif(not shutil.which(program), reason=f"{program} is not installed")


@needs("cbc")
@pytest.mark.parametrize("kinds", [{}, dict(interpolated=1, long=0.3, storage=1)])
@pytest.mark.parametrize("rule", ["chp", "european"])
def test_cbc_agrees_with_highs_although_it_rounds_its_solutions(rule, kinds):
    market = generate_market("paper", 2, periods=3, bids=8, steps=60, **kinds)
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


# The end of SCIP 10's log and its solution file, for a model of one variable and one row.
FAKE_SCIP = """#!{python}
import sys
if sys.argv[1] == "--version":
    sys.exit(print("SCIP version 10.0.2 [precision: 8 byte]"))
print('''SCIP Status        : solving was interrupted [{ending}]
Solving Time (sec) : 0.01
Solving Nodes      : 1
Primal Bound       : +1.99059187425920e+08 (2 solutions)
Dual Bound         : {dual:+.14e}
Gap                : 0.00 %''')
with open(sys.argv[1] + ".sol", "w") as file:
    print("{ending}", "", "Options", 3, 1, 1, 0, 1, 0, 1, 1, 1, "objno 0 400", sep="\\n", file=file)
"""


@pytest.fixture
def fake_scip(tmp_path, monkeypatch):
    def install(ending, gap):
        program = tmp_path / "scip"
        dual = 199_059_187.42592 + gap
        program.write_text(FAKE_SCIP.format(python=sys.executable, ending=ending, dual=dual))
        program.chmod(0o755)
        monkeypatch.setenv("PATH", str(tmp_path), prepend=os.pathsep)
        Executable("scip").rehash()

    yield install
    monkeypatch.undo()
    Executable("scip").rehash()


@pytest.mark.parametrize(
    ("ending", "gap", "seconds", "proved"),
    [
        ("gap limit reached", 0, 60, True),
        ("gap limit reached", 9e-5, math.inf, True),
        ("gap limit reached", 0.01, math.inf, False),
        ("time limit reached", 5, 60, False),
    ],
)
def test_scip_at_its_gap_limit_proves_what_its_bounds_show(fake_scip, ending, gap, seconds, proved):
    fake_scip(ending, gap)
    model = pyo.ConcreteModel()
    model.u = pyo.Var(domain=pyo.Binary)
    model.row = pyo.Constraint(expr=model.u <= 1)
    model.welfare = pyo.Objective(expr=model.u, sense=pyo.maximize)
    answer = OtherSolver("scip", model).solve(seconds)
    assert (answer.found, answer.best, model.u.value) == (True, proved, 1)


class PersistentCbc(PersistentSolver):
    """Like Pyomo's persistent interfaces, it solves the model as it was last handed over."""

    def __init__(self, cbc):
        self.cbc, self.copy = cbc, None

    def available(self, exception_flag):
        return True

    def set_instance(self, model):
        self.copy = model.clone()

    def solve(self, model, load_solutions, options):
        results = self.cbc.solve(self.copy, load_solutions=False)
        if len(results.solution):
            self.copy.solutions.load_from(results)
            self.copy.solutions.store_to(results)
        return results


@needs("cbc")
@pytest.mark.parametrize("name", ["gurobi_persistent", "cplex_persistent"])
def test_a_persistent_solver_sees_each_new_cut(monkeypatch, name):
    solver = PersistentCbc(pyo.SolverFactory("cbc"))
    monkeypatch.setattr(pyo, "SolverFactory", lambda _: solver)
    summary = clear_verified(EXAMPLE_1_2, "european", Options("pyomo", name, time_limit=10)).summary
    assert (summary["status"], summary["welfare"]) == ("optimal", approx(2000))
