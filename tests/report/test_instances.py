"""The page's view of one instance."""

import numpy as np
import pytest

from dayahead.market import Constraints, Factors
from dayahead.readers import read_market
from dayahead.report.charts.search import search_chart
from tests.report.grids import solve, timed_out
from tests.support.books import bid, block, book, buy, line, sell


def reasons(view):
    """Each listed bid's cells, rule after rule."""
    return [row for row in view.markup.rows("bids") if row[0] != "Bid"]


def test_prices_with_their_intervals(report, example_2):
    view = report(example_2).view("instance")
    assert view.data("prices", "Rule", "price", "low", "high") == [
        ("Convex hull", 60, 60, 60),
        ("IP", 35, 30, 40),
        ("European", 35, 30, 40),
    ]
    assert view.data("differences", "Rule", "difference") == [("Convex hull", 25), ("European", 0)]


def test_prices_beside_the_published_ones(report, two_zones):
    view = report(two_zones).view("instance")
    south = dict(zone="South", Rule="Convex hull")
    assert view.data("prices", "price", "published", **south) == [(50, 52), (10, 10)]
    assert view.data("differences", "difference", **south) == [(-2,), (0,)]
    assert view.markup.row("replay", "European") == ["3 of 4", "3 of 4", "0.500"]
    assert "Taken from the published outcome: the border's capacity." in view.markup.text


def test_both_directions_of_a_border_are_one_link(report, two_zones):
    view = report(two_zones).view("instance")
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
    view = report(solve(market, tmp_path, ["ip"])).view("instance")
    (row,) = [row for row in view.markup.rows() if row[0] == name]
    assert row[1:3] == ["1", "60.00"]
    assert view.data("flow", "flow", "upper", "lower", link="0") == [flow]


def test_why_example_1_is_paradoxical(report, example_1):
    view = report(example_1).view("instance")
    accepted, rejected = reasons(view)[-2:]
    assert accepted == [
        *("C", "Z0", "accepted", "330.00 paid back"),
        "It sells 11 MWh at 10.00 EUR/MWh on average, though it asked 40.00. "
        "It is accepted because the dispatch with the best welfare includes it.",
    ]
    assert rejected == [
        *("C", "Z0", "rejected", "720.00 forgone"),
        "It is rejected, though at these prices it would gain 720 EUR if it sold 12 MWh. "
        "The welfare optimum accepts it, but prices then move and it loses 330 EUR.",
    ]
    # Under convex hull pricing the loser is the convex buyer, who is no bid.
    assert "30 EUR of side payments goes to convex steps or the network" in view.markup.text


def test_a_bid_can_be_rejected_for_another_bids_loss(report, example_2):
    name, *_, why = reasons(report(example_2).view("instance"))[-1]
    assert name == "E"
    assert why.endswith("200 MWh. The welfare optimum accepts it, but leaves some bid with a loss.")


def test_an_unproved_run_claims_no_reason(report, example_2, tmp_path):
    view = report(timed_out(example_2, tmp_path / "a", "european", 7000)).view("instance")
    assert reasons(view)[-1][-1].endswith("leaves it out, but is not proved to be the best.")


@pytest.mark.parametrize(
    ("orders", "words"),
    [
        (
            [buy(10, 300), buy(5, 50), bid(sell(12, 40), fixed_cost=200)],
            "It sells 12 MWh and earns 120 EUR on them, short of its fixed cost of 200 EUR.",
        ),
        (
            [sell(10, 0), sell(10, 70), block(buy(12, 50))],
            "It buys 12 MWh at 70.00 EUR/MWh on average, though it offered 50.00.",
        ),
        (
            [buy(10, 300), sell(20, 50), block(sell(30, 40))],
            "would gain 300 EUR if it sold 30 MWh. Accepting it would not raise welfare.",
        ),
        (
            [
                buy(30, 300),
                sell(50, 50),
                block(sell(5, 10), group="g"),
                block(sell(40, 20), group="g"),
            ],
            "its group or family would gain 1,000 EUR if it sold 40 MWh.",
        ),
    ],
)
def test_reasons(report, tmp_path, orders, words):
    (row,) = reasons(report(solve(book(*orders), tmp_path, ["ip"])).view("instance"))
    assert words in row[-1]


def test_a_long_list_keeps_the_largest_and_counts_the_rest(report, tmp_path):
    too_large = [block(sell(100 + size, 40)) for size in range(45)]
    market = book(buy(10, 300), sell(20, 50), *too_large)
    view = report(solve(market, tmp_path, ["ip"])).view("instance")
    assert [row[0] for row in reasons(view)] == [f"b{size}" for size in range(44, 4, -1)]
    assert "5 smaller ones" in view.markup.text


def test_a_real_day_names_its_units(report, data_dir, tmp_path):
    market = read_market(data_dir / "omie" / "CAB_20250319.1")
    view = report(solve(market, tmp_path, ["european"])).view("instance")
    assert any("COFRENTES" in row[0] for row in reasons(view))
    assert view.markup.row("replay", "European")[0] == "48 of 48"


def test_a_market_without_orders(report, tmp_path):
    view = report(solve(book(), tmp_path)).view("instance")
    assert view.markup.row("costs", "European")[:3] == ["0", "0", "0"]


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
