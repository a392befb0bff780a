import json
import os
import re
import shutil
from datetime import date

import pandas as pd
import pytest

import dayahead
from dayahead.report import STUDY_FILES
from dayahead.report.tables import write_summary
from tests.api.projects import project

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

ORDERS = pd.DataFrame(
    {
        "zone": ["NA", "NA", "=B;-C", "=B;-C"],
        "period": 1,
        "side": ["buy", "sell", "buy", "sell"],
        "price": [300, 20.1, 300, 1 / 3],
        "quantity": [10, 15, 10, 15],
        "unit": ["007", "008", "007", "008"],
    }
)
SOURCES = {"007": {"orders": ORDERS, "settings": {"date": "2025-03-01"}}, "=año": ORDERS}


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    return project(
        tmp_path_factory.mktemp("study"), SOURCES, scenarios={"1": {"demand_scale": 1.2}}
    )


@pytest.fixture
def results(original, tmp_path):
    return shutil.copytree(original / "results", tmp_path / "results")


def assert_same(study, other):
    for name in ("summary", *STUDY_FILES):
        pd.testing.assert_frame_equal(getattr(study, name), getattr(other, name), check_exact=True)


def test_names_stay_text_and_numbers_are_exact(original):
    study = dayahead.load_study(str(original))
    assert repr(study).endswith("results: 8 runs of 2 markets under ip, european; 1 scenario>")
    for name in ("summary", *STUDY_FILES):
        table = getattr(study, name)
        assert set(table.instance) == {"007", "=año"} and set(table.scenario) == {"", "1"}
    assert set(study.units.unit) == {"007", "008"}
    zones = study.zones.query("instance == '007' and rule == 'ip' and scenario == ''")
    assert dict(zip(zones.zone, zones.mean_price, strict=True)) == {
        "NA": 20.1,
        "=B;-C": study.result("007", "ip").prices.price[1],
    }
    assert study.summary.dtypes[["verified", "pab", "welfare"]].tolist() == [bool, int, float]
    assert set(study.summary.message) == {""}
    assert_same(study, dayahead.load_study(original / "results"))


def test_a_project_of_an_earlier_release_opens_and_is_left_as_it_is(original, results):
    for file in STUDY_FILES.values():
        (results / file).unlink()
    before = set(results.rglob("*"))
    assert_same(dayahead.load_study(results), dayahead.load_study(original))
    assert set(results.rglob("*")) == before


def test_the_tables_open_without_their_runs(original, results):
    shutil.rmtree(results / "runs")
    study = dayahead.load_study(results)
    assert_same(study, dayahead.load_study(original))
    with pytest.raises(dayahead.InputError, match=r"summary\.json: the file is missing"):
        study.result("007", "ip")
    (results / "units.parquet").unlink()
    with pytest.raises(
        dayahead.InputError, match=r"units\.parquet: it is missing, and so are runs"
    ):
        dayahead.load_study(results)


def test_tables_of_other_runs_than_the_summarys_are_not_used(results):
    write_summary([results / "runs/007/ip"], results / "summary.csv")
    assert dayahead.load_study(results).zones.rule.tolist() == ["ip", "ip"]


def test_a_run_that_is_newer_than_the_tables_shows(results):
    run = results / "runs/007/ip"
    market = dayahead.vary(SOURCES["007"], demand_scale=0.5)
    labels = json.loads((run / "summary.json").read_text())
    summary = dayahead.clear(market, "ip", out=run).summary
    (run / "summary.json").write_text(json.dumps(labels | summary | {"instance": "007"}))
    for file in STUDY_FILES.values():
        os.utime(results / file, (0, 0))
    with pytest.warns(UserWarning, match=r"summary\.csv is older than 1 run"):
        assert dayahead.load_study(results).zones.bought.min() == 5


def test_one_run_opens_by_name_or_day(original):
    study = dayahead.load_study(original)
    del study.summary["rule"]
    assert study.result(date(2025, 3, 1), "ip").summary["instance"] == "007"
    result = study.result("=año", "european", 1)
    assert repr(result).startswith("<Result of =año under european in scenario 1: optimal")
    assert result.zones.bought.tolist() == [12, 12]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (("07", "ip"), "There is no instance '07'. Did you mean '007'?"),
        (("", "ip"), "There is no instance ''."),
        (("007", "chp"), "under the rule 'chp'. Choose from ip, european."),
        (("007", "ip", "2"), "in the scenario '2'. Choose from 1."),
        (("007", None), "must be a name, not None"),
        ((None, "ip"), "`instance` must be a name, not None"),
        (("007",), "missing a required argument: 'rule'"),
    ],
)
def test_an_unknown_run_is_refused(original, arguments, cause):
    with pytest.raises(dayahead.DayaheadError, match=re.escape(cause)):
        dayahead.load_study(original).result(*arguments)


def test_failed_and_unproved_runs_are_warned_of(tmp_path):
    exchanges = pd.DataFrame({"zone": ["NA"], "period": 1, "side": "buy", "quantity": 99})
    project(tmp_path, {"a": ORDERS, "b": {"orders": ORDERS, "exchanges": exchanges}}, ["ip"])
    summary = tmp_path / "results/summary.csv"
    summary.write_text(summary.read_text().replace("optimal", "feasible"))
    with pytest.warns(UserWarning) as caught:
        study = dayahead.load_study(tmp_path)
    heads = [str(warning.message).partition(". ")[0] for warning in caught]
    assert heads == ["1 of 2 runs failed: b/ip", "1 of 2 runs unproved: a/ip"]
    assert {warning.filename for warning in caught} == {__file__}
    assert repr(study).endswith("; 1 failed; 1 unproved>") and set(study.zones.instance) == {"a"}


def test_a_project_without_runs_has_empty_tables(tmp_path):
    study = dayahead.load_study(project(tmp_path, {}))
    assert study.summary.empty and study.zones.empty and "buyers_payment" in study.zones
    with pytest.raises(dayahead.DayaheadError, match="There is none to choose"):
        study.result("a", "ip")


@pytest.mark.parametrize(
    ("file", "content", "cause"),
    [
        ("summary.csv", "", "summary.csv: the file is damaged"),
        ("summary.csv", "a,b\n1,2\n", "summary.csv: the column instance is missing"),
        ("zones.csv", "instance,rule,scenario\na,ip\n", "zones.csv, row 2: the row has 2 cells"),
        ("units.parquet", "PAR1", "units.parquet: the file is damaged"),
    ],
)
def test_a_damaged_table_is_named(results, file, content, cause):
    (results / file).write_text(content)
    with pytest.raises(dayahead.InputError, match=re.escape(cause)):
        dayahead.load_study(results)


@pytest.mark.parametrize(
    ("folder", "cause"),
    [("runs/007/ip", "`load_result` opens it"), ("runs", "run the workflow"), ("no", "no such")],
)
def test_another_folder_is_refused(original, folder, cause):
    with pytest.raises(dayahead.InputError, match=cause):
        dayahead.load_study(original / "results" / folder)
