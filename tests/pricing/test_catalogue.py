"""A rule is its file, its conditions in the verifier, and its row in the docs."""

import re
import subprocess
import sys
from importlib import import_module
from pathlib import Path

import pytest

from dayahead.pricing.catalogue import PAPER_RULES, RULES
from dayahead.pricing.options import Options
from dayahead.verify.rules import CONDITIONS

ROOT = Path(__file__).parents[2]


@pytest.mark.parametrize("name", RULES)
def test_what_is_read_from_a_rules_file_is_what_importing_it_gives(name):
    assert RULES[name] == import_module(f"dayahead.pricing.rules.{name}").RULE
    assert set(RULES[name].own_options) <= vars(Options()).keys()


@pytest.mark.parametrize("name", RULES)
def test_a_rule_has_its_conditions_and_its_row(name):
    assert CONDITIONS[name].income_condition == RULES[name].income_condition
    assert re.search(
        rf"^\| \[?`{name}`", (ROOT / "docs/reference/rules.md").read_text(), re.MULTILINE
    )


def test_the_released_rules_keep_their_order():
    assert PAPER_RULES == ("chp", "ip", "european")
    assert list(RULES)[3:7] == ["european_mic", "min_make_whole", "join", "aic"]


def test_no_other_code_names_a_rule():
    """But for the paper's own tables, each column of which is a figure of one rule."""
    quoted = re.compile(rf"""(["'])({"|".join(RULES)})\1""")
    patterns = ("Snakefile", "workflow/**/*.smk", "scripts/*.py", "src/**/*.py", "src/**/*.html")
    files = (file for pattern in (*patterns, "src/**/*.js") for file in ROOT.glob(pattern))
    naming = {"/".join(file.parts[-2:]) for file in files if quoted.search(file.read_text())}
    assert naming == {"verify/rules.py", "report/paper.py", "report/published.py"}


def test_the_rules_are_known_without_numpy_or_a_solver():
    code = "import sys, dayahead.workflow.startup; print(*sys.modules)"
    modules = set(subprocess.check_output([sys.executable, "-c", code], text=True).split())
    assert "dayahead.pricing.catalogue" in modules
    assert not modules & {"numpy", "highspy", "pyomo", "dayahead.solver", "dayahead.lp"}
