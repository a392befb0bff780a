"""Prices that rest on the floor or cap are marked wherever the report shows them."""

from pathlib import Path

from dayahead.report.charts.chart import ON_LIMIT
from tests.report.grids import LONE_BUYER, along_sweep, solve

VERSION_1 = Path(__file__).parents[1] / "storage" / "version_1"


def test_the_charts_and_the_table_of_means_carry_the_mark(report, tmp_path):
    page = report(solve(LONE_BUYER, tmp_path / "runs"))
    instance, group = page.view("instance"), page.view("group")
    for chart in ("prices", "differences"):
        assert set(instance.data(chart, "period", Note=ON_LIMIT)) == {(2,)}
        assert "red square" in instance.charts[chart]["caption"]
    assert set(group.data("volatility", "Note")) == {(ON_LIMIT,)}
    assert ["IP", "*1,030.00", "*1,020.00"] in [row[:3] for row in group.markup.rows()]
    assert "* includes prices that rest on the price floor or cap" in group.markup.text


def test_a_sweep_carries_the_mark(report, tmp_path):
    runs = [solve(LONE_BUYER, tmp_path / f"{x}", ["ip"], **along_sweep(x))[0] for x in (1, 2)]
    assert report(runs).view("sweep").data("price", "Note") == [(ON_LIMIT,)] * 2


def test_nothing_is_marked_without_such_prices_or_without_the_column(report, example_2):
    for runs in (example_2, [VERSION_1]):
        page = report(runs)
        assert "Note" not in page.view("instance").charts["prices"]["columns"]
        assert "price floor" not in page.view("group").markup.text
