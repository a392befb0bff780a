import errno
import json
import shutil
import signal
from pathlib import Path

import pandas as pd
import pytest

from dayahead.clearing import run
from dayahead.cli.progress import ProgressLine
from tests.readers import saved
from tests.readers.omie import made_up

UNSERVED = "zone,period,side,quantity\nA,1,buy,99\n"


def summary(folder="out"):
    return json.loads(Path(folder, "summary.json").read_text())


@pytest.fixture
def clear(dayahead):
    return lambda source, *more, rule="ip", out="out": dayahead(
        "clear", source, "--rule", rule, "--out", out, *more
    )


@pytest.fixture
def hard_book(dayahead):
    """A book whose first European outcome is not proved best."""
    assert dayahead("generate", "book", "--kind", "blocks", "--seed", 3).code == 0
    return "book"


@pytest.fixture
def interrupt_at_first_outcome(monkeypatch):
    def progress(self, seconds, welfare, bound):
        if welfare > 0 and not sent:
            sent.append(welfare)
            signal.raise_signal(signal.SIGINT)

    sent = []
    monkeypatch.setattr(ProgressLine, "__call__", progress)
    return sent


@pytest.mark.parametrize("engine", ["highs", "pyomo"])
def test_clear_stores_and_prints_a_verified_result(clear, example, engine):
    ended = clear(example / "mp_hourly.csv", "--engine", engine, out="new/Día 1")
    assert ended.code == 0
    assert ended.out.startswith("example-2 under ip: optimal, verified\n")
    assert ended.row("Make-whole (EUR)") == ["5,000.00"]
    assert pd.read_parquet("new/Día 1/prices.parquet")["price"].tolist() == [35]
    assert summary("new/Día 1")["engine"] == engine


def test_options_reach_the_result(clear, example):
    clear(example, "--threads", 2, "--time-limit", 9, "--price-floor", -5, "--price-cap", 999)
    expected = {"threads": 2, "time_limit": 9, "price_floor": -5, "price_cap": 999}
    assert expected.items() <= summary()["settings"].items()


def test_clear_reports_published_prices_and_what_it_took_from_them(clear):
    ended = clear(made_up.save(Path("day"), made_up.whole_day()))
    assert ended.row("Published prices matched") == ["48", "of", "48"]
    assert "Taken from the published outcome: French prices; border capacities." in ended.out


def test_a_missing_border_is_a_warning_on_stderr(clear):
    ended = clear(made_up.save(Path("day"), made_up.bid_files()))
    assert ended.code == 0 and "WARNING: No border data" in ended.err


def test_one_of_several_instances_must_be_named(clear, instances):
    assert clear(instances).refused("markets; choose one of example-1-1")
    assert clear(instances, "--instance", "example-2").code == 0


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--rule eur", "Did you mean 'european'?"),
        ("--engine cplex", "There is no engine 'cplex'"),
        ("--solver cbc", "Only the pyomo engine can drive"),
        ("--time-limit 0", "above 0 seconds"),
        ("--time-limit nan", "above 0 seconds"),
        ("--threads 0", "at least 1 thread"),
        ("--price-floor 5000", "must be below the price cap"),
        ("--aic-margin -1", "above 0 MW"),
    ],
)
def test_a_bad_option_is_refused_before_anything_is_written(clear, example, options, cause):
    assert clear(example, *options.split()).refused(cause)
    assert not Path("out").exists()


@pytest.mark.parametrize(
    ("tables", "status", "cause"),
    [
        ({"orders": saved.ORDERS.replace("300", "dear")}, "invalid_input", "orders.csv, row 2"),
        ({"orders": saved.ORDERS, "exchanges": UNSERVED}, "infeasible", "cannot serve"),
        ({}, "invalid_input", "no market found"),
    ],
)
def test_a_failure_replaces_an_earlier_result_by_its_cause(clear, example, tables, status, cause):
    clear(example)
    Path("out/notes.txt").write_text("mine")
    assert clear(saved.save(Path("market"), tables)).refused(cause)
    assert (summary()["instance"], summary()["status"]) == ("market", status)
    assert {f.name for f in Path("out").rglob("*") if f.is_file()} == {"summary.json", "notes.txt"}


def test_a_result_never_overwrites_an_input(clear, dayahead, example):
    dayahead("convert", example, "work/market", "--format", "parquet")
    before = {file: file.read_bytes() for file in Path("work/market").iterdir()}
    assert clear("work/market", out="work/market").refused("holds the input")
    assert clear("work/market", out="work").refused("holds the input")
    for out in ("work", "work/market"):
        assert clear(example, out=out).refused("holds tables that are not from a run")
    assert clear(example, out="work/market/orders.parquet").refused("is a file")
    assert {file: file.read_bytes() for file in Path("work/market").iterdir()} == before


def test_a_full_disk_leaves_no_result(clear, example, monkeypatch):
    def full(*_):
        raise OSError(errno.ENOSPC, "")

    clear(example)
    monkeypatch.setattr(run, "save_summary", full)
    assert clear(example).refused("Cannot write the result to out: No space left on device.")
    assert not Path("out/summary.json").exists()


def test_a_time_limit_keeps_the_best_outcome(clear, hard_book):
    ended = clear(hard_book, "--time-limit", 0.001, rule="european")
    assert ended.code == 0 and "Stopped by the time limit" in ended.out
    assert (summary()["status"], summary()["verified"]) == ("feasible", True)
    assert ended.row("Bound (EUR)") == [f"{summary()['bound']:,.2f}"]


@pytest.mark.parametrize("threads", [1, 2])
def test_an_interrupt_keeps_the_best_outcome(clear, hard_book, interrupt_at_first_outcome, threads):
    assert clear(hard_book, "--threads", threads, rule="european").code == 0
    assert (summary()["status"], summary()["stopped"]) == ("feasible", "interrupt")
    assert summary()["welfare"] >= interrupt_at_first_outcome[0] - 0.01


def test_an_interrupt_ends_a_comparison_with_what_it_has(
    dayahead, example, interrupt_at_first_outcome
):
    ended = dayahead("compare", example)
    assert len(ended.row("Status")) == 1
    assert ended.code == 130 and "Interrupted" in ended.err


def test_compare_prints_the_papers_rules(dayahead, example):
    ended = dayahead("compare", example)
    assert ended.code == 0 and not list(Path().iterdir())
    assert ended.row("Price (EUR/MWh)") == ["chp", "ip", "european"]
    assert ended.row("1, period 1") == ["60.00", "35.00", "35.00"]
    assert ended.row("Below the highest (EUR)") == ["0.00", "0.00", "6,000.00"]


def test_compare_takes_any_rules(dayahead, example):
    chosen = dayahead("compare", example, "--rule", "join, ip", "--rule", "aic", "--rule", "ip")
    assert chosen.row("Price (EUR/MWh)") == ["join", "ip", "aic"]
    assert dayahead("compare", example, "--rule", "all").row("Status") == ["optimal"] * 7


def test_compare_adds_the_income_rule_but_does_not_rank_its_welfare(dayahead, instances):
    ended = dayahead("compare", instances / "omie-old-example")
    assert "(synthetic)" in ended.out.splitlines()[0]
    assert ended.row("Mean price (EUR/MWh)")[-1] == "european_mic"
    assert ended.row("Below the highest (EUR)") == ["0.00", "0.00", "0.00", "-"]


def test_compare_lists_every_price_beside_the_published_one(dayahead):
    day = made_up.save(Path("day"), made_up.whole_day())
    ended = dayahead("compare", day, "--rule", "ip", "--prices")
    assert ended.row("Price (EUR/MWh)") == ["ip", "published"]
    assert ended.row("PT, period 24") == ["70.00", "70.00"]


def test_compare_marks_the_prices_that_rest_on_a_limit(dayahead, example):
    cases = Path(__file__).parents[1] / "cases"
    ended = dayahead("compare", cases / "line-in-one-period", "--rule", "ip")
    assert ended.row("B, period 1") == ["100.00"] and ended.row("B, period 2") == ["*2,050.00"]
    assert "* rests on the price floor or cap" in ended.out
    means = dayahead("compare", cases / "imbalance-eur", "--rule", "ip")
    assert means.row("Z0")[0].startswith("*") and "* includes prices that rest" in means.out
    assert "*" not in dayahead("compare", example).out


def test_compare_fits_a_narrow_terminal(dayahead, example, monkeypatch):
    monkeypatch.setenv("COLUMNS", "60")
    monkeypatch.setattr("sys.stdout.isatty", lambda: True)
    out = dayahead("compare", example, "--rule", "all").out
    rows = [line.removesuffix("\x1b[0m") for line in out.splitlines() if line.startswith("Status")]
    assert max(map(len, rows)) <= 60 and "".join(rows).count("optimal") == 7


def test_compare_shows_failed_rules_and_fails(dayahead):
    ended = dayahead("compare", saved.save(Path("m"), orders=saved.ORDERS, exchanges=UNSERVED))
    assert ended.row("Status") == ["infeasible"] * 3
    assert ended.refused("chp: The bids and the network cannot serve")


def test_names_cannot_control_the_terminal(dayahead):
    orders = saved.ORDERS.replace("A,", "\x1b[2J[red],")
    assert (
        "\\x1b[2J[red], period 1" in dayahead("compare", saved.save(Path("m"), orders=orders)).out
    )


def test_verify_finds_the_tampered_run_among_many(clear, dayahead, example):
    clear(example, out="runs/good")
    clear("nowhere", out="runs/failed")
    assert dayahead("verify", "runs").out.splitlines() == [
        "no result  runs/failed: invalid_input",
        "verified   runs/good",
        "1 result verified.",
    ]
    shutil.copytree("runs/good", "runs/bad")
    Path("runs/bad/summary.json").write_text(json.dumps(summary("runs/bad") | {"welfare": 12e3}))
    ended = dayahead("verify", "runs")
    assert ended.refused("1 of 2 results failed the check") and "FAILED     runs/bad" in ended.out
    assert dayahead("verify", "runs/bad").refused("welfare")
    assert dayahead("verify", "runs/good/summary.json").code == 0


def test_verify_never_passes_what_is_no_result(clear, dayahead, example):
    assert dayahead("verify", "out").refused("there is no such folder")
    assert dayahead("verify", ".").refused("There is no run in or below")
    clear("nowhere")
    assert dayahead("verify", "out").refused("the run has no result")
    assert dayahead("verify", ".").refused("None of these runs has a result")
    clear(example)
    Path("out/summary.json").unlink()
    assert dayahead("verify", "out").refused("summary.json: the file is missing")
