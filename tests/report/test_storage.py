"""The chart of what stores hold and deliver."""

from dataclasses import replace

from tests.report.grids import ARBITRAGE, solve
from tests.support.books import book, buy, sell, store


def test_state_of_charge_and_net_output_under_each_rule(report, tmp_path):
    view = report(solve(ARBITRAGE, tmp_path, ["chp", "ip"])).view("day")
    for rule in ("chp", "ip"):
        rows = view.data("storage", "Store", "period", "held", "output", rule=rule)
        assert rows == [("s0 in zone Z0", 1, 13, -10), ("s0 in zone Z0", 2, 5, 8)]
    assert "0 non-convex bids, 1 store," in view.markup.text


def test_both_are_energy_in_short_periods(report, tmp_path):
    view = report(solve(replace(ARBITRAGE, period_minutes=15), tmp_path, ["ip"])).view("day")
    assert view.data("storage", "held", "output") == [(7, -2.5), (5, 2)]


def test_the_smaller_of_many_stores_are_summed(report, tmp_path):
    orders = sell(500, 10), buy(20, 90), sell(500, 50, period=2), buy(200, 90, period=2)
    market = book(*orders, stores=[store(size, size) for size in range(1, 9)])
    view = report(solve(market, tmp_path, ["ip"])).view("day")
    assert view.data("storage", "Store", "held", "top", period=1) == [
        *(("s7 in zone Z0", 8, 8), ("s6 in zone Z0", 7, 15), ("s5 in zone Z0", 6, 21)),
        *(("s4 in zone Z0", 5, 26), ("s3 in zone Z0", 4, 30), ("3 smaller stores", 6, 36)),
    ]
