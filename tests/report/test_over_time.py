"""The page's view over time."""

from dataclasses import replace

from tests.report.grids import EXAMPLE_1, EXAMPLE_2, TWO_ZONES, copied, on_day, solve
from tests.support.books import bid, book, buy, sell


def test_the_charts_hold_the_differences(report, example_1, example_2):
    built = report([*example_1, *example_2])
    view = built.view("time")
    assert view.data("buyers", "Market", "y", Rule="IP") == [
        ("example-1", 570),
        ("example-2", 6250),
    ]
    assert view.data("welfare", "y", Rule="Convex hull") == [(570,), (6000,)]
    assert view.data("side_payments", "y", Rule="IP") == [(330,), (5000,)]
    assert view.data("side_payments", "y", Rule="European") == []
    assert view.data("level", "y") == [(100,), (35,)]
    assert view.data("price_differences", "y", Rule="Convex hull") == [(60,), (25,)]
    assert view.data("welfare_loss", "x", "y", Rule="IP") == [(570, 330), (6000, 5000)]
    assert view.data("trade_off", "x", "y", Rule="Convex hull") == [(30, 30), (0, 800), (15, 415)]
    assert built.view("time", baseline="ip").data("buyers", "y", Rule="European") == [
        (-570,),
        (-6250,),
    ]


def test_days_go_on_a_date_axis_unless_two_books_share_one(report, tmp_path):
    runs = solve(on_day(EXAMPLE_1, "2024-12-31"), tmp_path / "a")
    runs += solve(on_day(EXAMPLE_2, "2025-03-01"), tmp_path / "b")
    view = report(runs).view("time")
    assert "2 days, 31 December 2024 to 1 March 2025" in view.markup.text
    assert view.charts["buyers"]["spec"]["encoding"]["x"]["type"] == "temporal"
    assert view.data("buyers", "Day", Rule="IP") == [("2024-12-31",), ("2025-03-01",)]
    view = report([*runs, *copied(runs[:3], tmp_path / "c", instance="twin")]).view("time")
    assert view.charts["buyers"]["spec"]["encoding"]["x"]["field"] == "Market"


def test_charts_with_nothing_to_show_are_left_out(report, two_zones, tmp_path):
    view = report([*two_zones, *solve(replace(TWO_ZONES, name="again"), tmp_path)]).view("time")
    assert set(view.charts) == {"level"}
    assert view.data("level", "y", "low", "high", zone="South") == [(30, 10, 50)] * 2
    # North is flat, and South is 20 either side of its mean.
    assert view.markup.row("levels", "IP") == ["20.00", "10.00", "0.00", "0.00"]


def test_days_of_different_lengths_meet_by_the_clock(report, tmp_path):
    def day(date, periods, at):
        """Example 1.1 in period `at`, where IP is 90 below the European price."""
        calm = [
            o
            for t in range(1, periods + 1)
            if t != at
            for o in (buy(1, 9, period=t), sell(2, 5, period=t))
        ]
        hard = buy(10, 300, period=at), buy(14, 10, period=at), sell(13, 100, period=at)
        market = book(*calm, *hard, bid(sell(12, 40, min_ratio=11 / 12, period=at)))
        return solve(on_day(market, date), tmp_path / date, ["ip", "european"])

    view = report([*day("2025-03-29", 24, at=9), *day("2025-03-30", 23, at=8)]).view("time")
    assert [row for row in view.data("time_of_day", "period", "y") if row[1]] == [(9, -90)]
    assert '"08:00"' in view.charts["time_of_day"]["spec"]["transform"][0]["calculate"]


def test_one_outlier_does_not_flatten_the_other_days(report, example_1, tmp_path):
    days = [run for n in range(6) for run in copied(example_1, tmp_path / f"{n}", instance=f"{n}")]
    assert "Log scale" not in report(days).view("time").charts["side_payments"]["caption"]
    days += copied(example_1, tmp_path / "x", only="ip", instance="example-1", make_whole=1e6)
    chart = report(days).view("time").charts["side_payments"]
    assert chart["spec"]["encoding"]["y"]["scale"]["type"] == "symlog"
