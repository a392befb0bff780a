"""A digest must cover all the code that its job runs, or an edit would leave stale results."""

import json
import subprocess
import sys
from pathlib import Path

import pytest

from dayahead.pricing.catalogue import RULES
from dayahead.readers import read_market
from dayahead.storage.markets import save_market
from dayahead.workflow import digests
from tests.workflow.harness import EXAMPLES

PRICE = """
from dayahead.pricing.options import Options
from dayahead.clearing.run import run_rule
from dayahead.storage.markets import load_market
rule, engine = sys.argv[1:]
summary = run_rule(load_market(Path("market")), rule, Path("run"), Options(engine=engine))
assert summary["verified"], summary
"""
VARY = """
from dayahead.scenarios.apply import change_market
from dayahead.storage.markets import load_market
change_market(load_market(Path("market")), json.loads(sys.argv[1]))
"""
CONVERT = """
from dayahead.readers import read_market
read_market(sys.argv[1])
"""


def imported_by(code, folder, *args):
    """The file of each module that a new process has imported after running `code`."""
    files = "{name: getattr(m, '__file__', None) for name, m in list(sys.modules.items())}"
    program = f"import json, sys\nfrom pathlib import Path\n{code}\nprint(json.dumps({files}))"
    output = subprocess.check_output([sys.executable, "-c", program, *args], cwd=folder)
    return json.loads(output.splitlines()[-1])


def ours(modules):
    """Without the packages' own files, which hold a docstring or a list of names."""
    files = {Path(file) for name, file in modules.items() if name.startswith("dayahead.")}
    return {file for file in files if file.name != "__init__.py"}


@pytest.mark.parametrize(
    ("rule", "engine"), [*((r, "highs") for r in RULES), ("european", "pyomo")]
)
def test_pricing(tmp_path, rule, engine):
    save_market(read_market(EXAMPLES / "omie-old-example"), tmp_path / "market")
    modules = imported_by(PRICE, tmp_path, rule, engine)
    assert ours(modules) <= digests.pricing_sources(rule, engine, in_scenario=False)
    if engine == "highs":
        assert not modules.keys() & {"pandas", "scipy", "pyomo", "snakemake", "pydantic"}


@pytest.mark.parametrize("adds", [False, True])
def test_scenarios(tmp_path, adds):
    save_market(read_market(EXAMPLES / "omie-example"), tmp_path / "market")
    changes = {"who": {"zone": "ES"}, "markup": 0.1}
    changes |= {"add": str(EXAMPLES.parent / "additions/solar-park")} if adds else {}
    modules = imported_by(VARY, tmp_path, json.dumps(changes))
    sources = digests.pricing_sources("ip", "highs", in_scenario=True, adds=adds)
    assert (digests.PACKAGE / "readers/tidy/orders.py" in sources) == adds
    assert {file for file in ours(modules) if adds or "readers" not in file.parts} <= sources
    assert not modules.keys() & {"pandas", "pydantic"}


def test_planning_imports_neither_pandas_nor_a_solver(tmp_path):
    modules = imported_by("import dayahead.workflow.startup", tmp_path)
    assert not modules.keys() & {"pandas", "highspy", "pyomo"}


def test_pricing_covers_the_whole_search_and_no_reader_or_report():
    sources = digests.pricing_sources("european", "highs", in_scenario=False)
    assert set((digests.PACKAGE / "solver/highs").glob("[!_]*.py")) <= sources
    folders = {file.relative_to(digests.PACKAGE).parts[0] for file in sources}
    assert not folders & {"readers", "report", "cli", "generate"}


@pytest.mark.parametrize(
    ("example", "format"),
    [("example-2", "paper"), ("tidy-example", "tidy"), ("omie-example", "omie")],
)
def test_conversion(tmp_path, example, format):
    modules = imported_by(CONVERT, tmp_path, EXAMPLES / example)
    assert ours(modules) <= digests.conversion_sources(format)
