import fcntl
import os
import shutil

import pytest

from dayahead.readers import read_instance, read_market
from dayahead.readers.discovery import discover
from dayahead.report.page import write_report
from dayahead.workflow import ROOT
from tests.report.grids import (
    ALL_FOUR,
    EXAMPLE_1,
    EXAMPLE_2,
    HOSTILE_NAMES,
    PAPER_RULES,
    TWO_ZONES,
    hostile_market,
    in_scenario,
    load_sweep,
    solve,
)
from tests.report.reading import Report


@pytest.fixture(scope="session")
def example_1(tmp_path_factory):
    return solve(EXAMPLE_1, tmp_path_factory.mktemp("runs"))


@pytest.fixture(scope="session")
def example_2(tmp_path_factory):
    return solve(EXAMPLE_2, tmp_path_factory.mktemp("runs"))


@pytest.fixture(scope="session")
def two_zones(tmp_path_factory):
    return solve(TWO_ZONES, tmp_path_factory.mktemp("runs"))


@pytest.fixture(scope="session")
def sweep(tmp_path_factory):
    return load_sweep(tmp_path_factory.mktemp("runs"))


@pytest.fixture(scope="session")
def hostile(tmp_path_factory):
    markets = map(hostile_market, HOSTILE_NAMES)
    return [run for market in markets for run in solve(market, tmp_path_factory.mktemp("runs"))]


@pytest.fixture(scope="session")
def paper_instance(data_dir, tmp_path_factory):
    return solve(read_market(data_dir / "paper" / "daminst-1"), tmp_path_factory.mktemp("runs"))


@pytest.fixture
def report(tmp_path):
    """Builds the page without the chart library, which only a browser needs."""

    def build(runs, **options):
        (tmp_path / "empty.js").touch()
        write_report(runs, tmp_path / "report.html", tmp_path / "empty.js", **options)
        return Report(tmp_path / "report.html")

    return build


@pytest.fixture(scope="session")
def real_study(data_dir, tmp_path_factory):
    """The six real days with the list of units, and two scenarios under each day's own rule."""
    shared = tmp_path_factory.getbasetemp()
    folder = (shared.parent if "PYTEST_XDIST_WORKER" in os.environ else shared) / "real-study"
    folder.mkdir(exist_ok=True)
    # Whichever worker comes first builds it for all.
    with (folder / "lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not (folder / "done").exists():
            _clear_real_days(data_dir, folder)
            (folder / "done").touch()
    return sorted(file.parent for file in folder.glob("*/*/*/summary.json"))


def _clear_real_days(data_dir, folder):
    (days := folder / "days").mkdir(exist_ok=True)
    for file in (*(data_dir / "omie").iterdir(), *(data_dir / "omie-more").iterdir()):
        shutil.copyfile(file, days / file.name)
    scenarios = {
        "no-nuclear": dict(who={"technology": "Nuclear"}, quantity_scale=0),
        "battery": dict(add=f"{ROOT}/resources/additions/battery"),
    }
    for instance in discover(days).instances:
        market = read_instance(instance)
        rules = ALL_FOUR if market.has_income_bids else PAPER_RULES
        solve(market, folder / "as-submitted" / market.name, rules)
        for name, changes in scenarios.items():
            in_scenario(market, folder / name / market.name, name, rules[2:], **changes)
