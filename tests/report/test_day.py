"""The page's view of one instance."""

from dataclasses import replace

import numpy as np
import pytest

from dayahead.market import Constraints, Factors
from dayahead.report.charts.periods import Periods
from dayahead.report.charts.search import search_chart
from tests.report.grids import on_day, solve
from tests.support.books import book, buy, line, sell


def test_prices_with_their_intervals(report, example_2):
    view = report(example_2).view("day")
    assert view.data("prices", "Rule", "price", "low", "high") == [
        ("Convex hull", 60, 60, 60),
        ("IP", 35, 30, 40),
        ("European", 35, 30, 40),
    ]
    assert "differences" in view.charts


def test_the_rules_are_compared_against_each_in_turn(report, example_2):
    view = report(example_2).view("day")
    assert view.showing(baseline="european").row("rules", "IP")[1:5] == [
        *("+6,250", "-250", "0", "+6,000")
    ]
    assert view.showing(baseline="ip").row("rules", "European")[1] == "-6,250"


@pytest.mark.parametrize(
    ("day", "minutes", "periods", "third_hour"),
    [("2025-03-30", 60, 23, "03:00"), ("2025-10-26", 15, 100, "02:00")],
)
def test_a_real_day_has_clock_times(day, minutes, periods, third_hour):
    market = replace(book(sell(1, 1, period=periods)), period_minutes=minutes)
    clock = Periods.of_market(on_day(market, day)).clock
    assert (len(clock), clock[0], clock[120 // minutes]) == (periods, "00:00", third_hour)


def test_one_price_at_the_cap_does_not_flatten_the_others(report, tmp_path):
    hours = [
        order for t in range(1, 13) for order in (buy(9, 900, period=t), sell(20, t, period=t))
    ]
    calm = report(solve(book(*hours), tmp_path / "a", ["ip"])).view("day")
    spike = report(solve(book(*hours, buy(30, 3000)), tmp_path / "b", ["ip"])).view("day")
    assert "symlog" not in str(calm.charts["prices"]["spec"])
    assert "symlog" in str(spike.charts["prices"]["spec"])
    assert "Log scale." in spike.charts["prices"]["caption"]


def test_prices_beside_the_published_ones(report, two_zones):
    view = report(two_zones).view("day")
    south = dict(zone="South", Rule="Convex hull")
    assert view.data("prices", "price", "published", **south) == [(50, 52), (10, 10)]
    # All rules agree, so there is no difference to draw.
    assert "differences" not in view.charts
    assert view.markup.row("replay", "European") == ["3 of 4", "3 of 4", "0.500"]
    assert "Taken from the published outcome: the border's capacity." in view.markup.text


def test_both_directions_of_a_border_are_one_link(report, two_zones):
    view = report(two_zones).view("day")
    assert view.data("flow", "flow", "upper", "lower", "shadow", rule="ip") == [
        (30, 30, -15, 40),
        (80, 90, 0, 0),
    ]
    assert view.data("congestion", "Link", "period", rule="ip") == [("North → South", 1)]
    assert ["North → South", "1", "40.00", "1,200"] in view.markup.rows()


@pytest.mark.parametrize(
    ("name", "flow", "network"),
    [
        (
            "A → C",
            (80, 80, -80),
            dict(
                lines=[
                    line(a, b, c, reactance=1) for a, b, c in [(0, 2, 80), (0, 1, 500), (2, 1, 500)]
                ]
            ),
        ),
        (
            "A-C flow-based",
            (80, 80, None),
            dict(
                flow_based_zones=(0, 1, 2),
                constraints=Constraints.of(id=["A-C"], period=0, margin=80),
                factors=Factors.of(constraint=0, zone=[0, 1], factor=[2 / 3, 1 / 3]),
            ),
        ),
    ],
)
def test_shadow_prices_of_the_three_node_case(report, tmp_path, name, flow, network):
    # Worked in tests/test_three_nodes.py.
    orders = sell(200, 10), sell(200, 30, zone=1), buy(150, 100, zone=2)
    market = book(*orders, zones=("A", "B", "C"), **network)
    view = report(solve(market, tmp_path, ["ip"])).view("day")
    (row,) = [row for row in view.markup.rows() if row[0] == name]
    assert row[1:3] == ["1", "60.00"]
    assert view.data("flow", "flow", "upper", "lower", link="0") == [flow]


def test_a_market_without_orders(report, tmp_path):
    view = report(solve(book(), tmp_path)).view("day")
    assert view.showing(baseline="ip").row("rules", "European")[1:] == ["0"] * 6


def test_the_search_is_drawn_as_distances_from_its_end():
    trace = dict(seconds=[1, 2, 3], welfare=[np.nan, 90, 100], bound=[130, 130, 104])
    chart = search_chart({"european": {key: np.array(v, float) for key, v in trace.items()}})
    drawn = [(row["Series"], row["seconds"], row["gap"]) for row in chart.rows()]
    assert drawn == [
        ("Best outcome so far", 2, -10),
        ("Best outcome so far", 3, 0),
        ("Proved bound", 1, 30),
        ("Proved bound", 2, 30),
        ("Proved bound", 3, 4),
    ]
