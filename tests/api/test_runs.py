import math
import re
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import dayahead
from dayahead.pricing.catalogue import RULES
from tests.api.projects import project
from tests.readers import saved
from tests.readers.omie import made_up

ROOT = Path(__file__).parents[2]
EXAMPLE = ROOT / "resources" / "instances" / "example-2"


@pytest.fixture
def infeasible(tmp_path):
    return saved.save(
        tmp_path, orders=saved.ORDERS, exchanges="zone,period,side,quantity\nA,1,buy,99\n"
    )


def test_clear_goes_from_files_to_tables():
    result = dayahead.clear(str(EXAMPLE), "ip")
    assert repr(result) == "<Result of example-2 under ip: optimal, welfare 11,000.00 EUR>"
    assert result.summary["verified"]
    assert result.prices.loc[0, ["price_low", "price", "price_high"]].tolist() == [30, 35, 40]
    assert result.bids.query("pab")["make_whole"].tolist() == [5000]
    assert (len(result.dispatch), len(result.flows)) == (5, 0)


def test_a_kept_result_loads_and_verifies(tmp_path):
    result = dayahead.clear(EXAMPLE.parent, "chp", instance="example-2", out=tmp_path)
    loaded = dayahead.load_result(str(tmp_path))
    assert loaded.summary == result.summary
    pd.testing.assert_frame_equal(loaded.bids, result.bids)
    assert dayahead.verify_folder(str(tmp_path)) == []
    result.prices.assign(price=61.0).to_parquet(tmp_path / "prices.parquet")
    assert dayahead.verify_folder(tmp_path)


def test_compare_has_a_row_per_rule():
    market = dayahead.read_market(EXAMPLE)
    welfare = dayahead.compare(market)["welfare"]
    assert welfare.to_dict() == {"chp": 11_000, "ip": 11_000, "european": 5000}
    assert dayahead.compare(market, "join", engine="pyomo")["engine"].to_dict() == {"join": "pyomo"}


@pytest.mark.parametrize(
    ("rules", "expected"),
    [
        ("all", list(RULES)),
        ("ip, chp", ["ip", "chp"]),
        (["join", "all"], ["join", *(rule for rule in RULES if rule != "join")]),
    ],
)
def test_compare_takes_rules_as_the_command_does(rules, expected):
    assert dayahead.compare(EXAMPLE, rules).index.tolist() == expected


@pytest.mark.parametrize("rule", ["all", "ip,chp"])
def test_clear_takes_one_rule(rule):
    with pytest.raises(dayahead.DayaheadError, match=f"There is no rule '{rule}'"):
        dayahead.clear(EXAMPLE, rule)


def test_without_a_result_clear_raises_and_compare_reports(infeasible):
    with pytest.raises(dayahead.DayaheadError, match="cannot serve") as raised:
        dayahead.clear(infeasible, "ip", out=infeasible / "out")
    assert raised.value.status == "infeasible"
    with pytest.raises(dayahead.InputError, match="the run has no result"):
        dayahead.load_result(infeasible / "out")
    assert set(dayahead.compare(infeasible)["status"]) == {"infeasible"}


def test_bad_input_carries_its_faults(tmp_path):
    saved.save(tmp_path, orders=saved.ORDERS.replace("300", "dear"))
    with pytest.raises(dayahead.InputError) as raised:
        dayahead.clear(tmp_path, "ip")
    assert [(fault.file, fault.row) for fault in raised.value.faults] == [("orders.csv", 2)]
    assert dayahead.validate(tmp_path) == list(raised.value.faults)
    assert dayahead.validate(EXAMPLE) == []


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"timelimit": 5}, "Did you mean 'time_limit'?"),
        ({"time_limit": "5"}, "time_limit must be a number, not '5'"),
        ({"threads": 1.5}, "threads must be a whole number"),
        ({"engine": None}, "engine must be text"),
    ],
)
def test_bad_options_are_refused(options, cause):
    with pytest.raises(dayahead.DayaheadError, match=re.escape(cause)):
        dayahead.clear(EXAMPLE, "ip", **options)


def test_options_may_be_numpy_numbers_and_the_time_unlimited():
    result = dayahead.clear(EXAMPLE, "ip", price_cap=np.int64(500), time_limit=math.inf)
    assert {"price_cap": 500, "time_limit": None}.items() <= result.summary["settings"].items()


@pytest.mark.parametrize("call", [dayahead.clear, dayahead.compare])
def test_a_result_that_may_mislead_warns_the_caller(tmp_path, call):
    with pytest.warns(UserWarning, match="No border data") as caught:
        call(made_up.save(tmp_path, made_up.bid_files()), "ip")
    assert [warning.filename for warning in caught] == [__file__]


def test_progress_ends_at_the_result_in_any_thread():
    seen = []
    with ThreadPoolExecutor() as pool:
        pool.submit(
            dayahead.clear, EXAMPLE, "european", progress=lambda *s: seen.append(s)
        ).result()
    assert seen[-1][1:] == pytest.approx((5000, 5000), abs=0.01)


def test_importing_the_package_is_cheap():
    code = "import sys, dayahead; print({'numpy', 'pandas'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "set()\n"
    assert not hasattr(dayahead, "solve")


def test_the_manual_names_every_call_and_its_examples_run(monkeypatch, capsys, tmp_path):
    page = (ROOT / "docs" / "reference" / "api.md").read_text(encoding="utf-8")
    assert [name for name in dayahead.__all__ if f"`{name}" not in page] == []
    monkeypatch.chdir(tmp_path)
    shutil.copytree(EXAMPLE.parent / "omie-example", "resources/instances/omie-example")
    project(tmp_path / "my-study", {"omie-1990-01-15": EXAMPLE.parent / "omie-example"})
    examples = re.findall(r"(?s)```python\n(.*?)```\s*(?:```text\n(.*?)```)?", page)
    assert len(examples) == 6
    names = {}
    for code, printed in examples:
        exec(code, names)
        assert capsys.readouterr().out.split() == printed.split()


def test_european_alone_warns_where_it_is_not_the_exchanges_rule():
    market = dayahead.read_market(
        Path(__file__).parents[2] / "resources/instances/omie-old-example"
    )
    with pytest.warns(UserWarning, match="exchange's rule for this market is `european_mic`"):
        dayahead.clear(market, "european")
    assert not any(dayahead.compare(market, "european,european_mic").warnings)


def test_prices_have_their_clock_times_on_the_day_that_skips_an_hour(data_dir):
    result = dayahead.clear(data_dir / "omie" / "CAB_20250330.1", "ip")
    assert result.summary["date"] == "2025-03-30"
    starts = result.prices.query("zone == 'PT'").start.tolist()
    assert starts[1:3] == ["2025-03-30T01:00:00+01:00", "2025-03-30T03:00:00+02:00"]
    assert len(starts) == 23
