"""Prices that rest on the floor or cap are marked wherever the report shows them."""

from pathlib import Path

from dayahead.report.charts.chart import ON_LIMIT
from tests.report.grids import LONE_BUYER, along_sweep, copied, solve

VERSION_1 = Path(__file__).parents[1] / "storage" / "version_1"


def test_the_charts_and_the_tables_carry_the_mark(report, tmp_path):
    runs = solve(LONE_BUYER, tmp_path / "runs")
    page = report([*runs, *copied(runs, tmp_path / "more", instance="another")])
    day, time = page.view("day"), page.view("time")
    assert set(day.data("prices", "period", Note=ON_LIMIT)) == {(2,)}
    assert "red square" in day.charts["prices"]["caption"]
    assert set(time.data("level", "Note")) == {(ON_LIMIT,)}
    assert time.markup.row("levels", "IP")[:2] == ["*1,030.00", "*1,020.00"]
    assert page.markup.row("rules", "IP")[0] == "*1,030.00"
    for view in (time, page.view("answer")):
        assert "* includes prices that rest on the price floor or cap" in view.markup.text


def test_a_sweep_carries_the_mark(report, tmp_path):
    runs = [solve(LONE_BUYER, tmp_path / f"{x}", ["ip"], **along_sweep(x))[0] for x in (1, 2)]
    assert report(runs).view("scenarios").data("price", "Note") == [(ON_LIMIT,)] * 2


def test_nothing_is_marked_without_such_prices_or_without_the_column(report, example_2):
    for runs in (example_2, [VERSION_1]):
        page = report(runs)
        assert "Note" not in page.view("day").charts["prices"]["columns"]
        assert "price floor" not in page.view("time").markup.text
