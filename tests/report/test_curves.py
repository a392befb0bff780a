"""The supply and demand curves, as they are packed for the page."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from dayahead.generate import generate_market
from dayahead.market import Exchanges
from dayahead.report.curves import curves
from dayahead.report.stored import read_table
from tests.report.grids import ARBITRAGE, solve
from tests.support.books import block, book, buy, sell
from tests.support.random_markets import NETWORKS, random_market


def volume_range(packed, rule, curve):
    """The least and the most MW that a drawn curve offers at the price."""
    chosen = packed["rules"][rule]
    points = slice(*packed["starts"][curve : curve + 2])
    volumes = np.array(packed["volumes"][chosen["selection"]][points])
    first, last = (
        (chosen["price"][curve // 2] - np.array(prices[points])) * (-1) ** curve
        for prices in (packed["prices"], packed.get("ends", packed["prices"]))
    )
    start = chosen["traded"][curve] + chosen["fixed"][curve]
    width = np.maximum(first - last, 1e-9)
    # The page rounds prices to the cent.
    return tuple(start + volumes @ ((first + off) / width).clip(0, 1) for off in (-0.011, 0.011))


@pytest.mark.parametrize("network", NETWORKS)
def test_the_drawn_curves_cross_at_the_price(report, tmp_path, network):
    for seed in range(12):
        market = random_market(seed, network)
        # Ramps may hold a bid off its curve, and a fixed exchange may have nobody to serve it.
        free = market.bids.having(ramp_up=np.inf, ramp_down=np.inf)
        market = replace(market, bids=free, exchanges=Exchanges.of())
        (packed,) = report(solve(market, tmp_path / str(seed), ["ip"])).view("day").curves
        for node in range(market.nodes):
            supply, demand = (volume_range(packed, "ip", 2 * node + side) for side in (0, 1))
            assert max(supply[0], demand[0]) <= min(supply[1], demand[1]) + 0.05, (seed, node)


def test_thinned_curves_keep_their_volume_and_the_steps_near_the_price(tmp_path):
    market = book(buy(300.5, 4000), *(sell(1, price) for price in range(1000)))
    (run,) = solve(market, tmp_path, ["ip"])
    tables = {name: read_table(run, name) for name in ("prices", "bids", "flows")}
    (packed,) = curves(market, {"ip": tables}, budget=80)
    supply = slice(*packed["starts"][:2])
    prices = packed["prices"][supply]
    assert len(prices) <= 40 and prices == sorted(prices)
    assert set(range(291, 311)) <= set(prices)
    assert sum(packed["volumes"][0][supply]) == 1000
    assert volume_range(packed, "ip", 0) == (300, 301)


def test_fixed_exchanges_shift_the_curves(report, tmp_path):
    exported = Exchanges.of(zone=[0], period=[0], quantity=[15.0])
    market = book(buy(10, 100), sell(20, 5), sell(20, 50), exchanges=exported)
    (packed,) = report(solve(market, tmp_path, ["ip"])).view("day").curves
    assert [volume_range(packed, "ip", side) for side in (0, 1)] == [(20, 40), (25, 25)]


def at_prices(market, *prices, budget=1000):
    """The curves of one zone and period without bids, with a rule for each of these prices."""
    tables = dict(bids=dict(commitment=np.zeros(0), volume=np.zeros(0)), flows=dict(flow=[]))
    runs = {
        price: {**tables, "prices": dict(price=np.array([price]), net_position=0)}
        for price in prices
    }
    (packed,) = curves(market, runs, budget)
    return packed


def drawn(packed, curve, selection=0):
    """Each point's first price, last price and MW."""
    points = slice(*packed["starts"][curve : curve + 2])
    columns = packed["prices"], packed["ends"], packed["volumes"][selection]
    return list(zip(*(column[points] for column in columns), strict=True))


def test_overlapping_slopes_add_up_and_a_flat_step_cuts_them():
    sales = sell(20, 10, price_end=30), sell(40, 20, price_end=40), sell(5, 25), sell(7, 60)
    purchases = buy(30, 50, price_end=20), buy(10, 90, price_end=80), buy(0, 70, price_end=0)
    packed = at_prices(book(*sales, *purchases), 25)
    assert drawn(packed, 0) == [
        *((10, 20, 10), (20, 25, 15), (25, 25, 5)),
        *((25, 30, 15), (30, 40, 20), (60, 60, 7)),
    ]
    assert drawn(packed, 1) == [(90, 80, 10), (50, 20, 30)]


def test_a_rise_below_a_cent_is_flat_and_spoils_no_other_slope():
    packed = at_prices(book(sell(1e5, 20, price_end=20 + 1e-11), sell(3, 10, price_end=40)), 25)
    assert drawn(packed, 0) == [(10, 20, 1), (20, 20, 1e5), (20, 40, 2)]


@pytest.mark.parametrize("budget", [24, 80, 320])
def test_thinned_slopes_keep_volume_and_area_and_are_exact_at_every_rules_price(budget):
    random = np.random.default_rng(1)
    start, rise = random.uniform(0, 1000, 600).round(1), random.choice([0, 5, 80], 600)
    market = book(
        *(sell(10, p, price_end=p + r) for p, r in zip(start, rise, strict=True)),
        *(buy(10, p + r, price_end=p) for p, r in zip(start, rise, strict=True)),
    )
    prices = 100.03, 500.03, 900.03
    packed = at_prices(market, *prices, budget=budget)
    for curve in (0, 1):
        first, last, volume = np.array(drawn(packed, curve)).T
        assert len(volume) <= budget / 2
        assert (np.diff(np.column_stack([first, last]).ravel()) * (-1) ** curve >= 0).all()
        assert volume.sum() == approx(6000, abs=0.2)
        assert volume @ (first + last) / 2 == approx(10 * (start + rise / 2).sum(), rel=1e-4)
        for price in prices:
            sold = 10 * ((price - start) / np.maximum(rise, 1e-9)).clip(0, 1).sum()
            exact = 6000 - sold if curve else sold
            assert volume_range(packed, price, curve) == approx((exact, exact), abs=0.3)


def test_long_steps_are_offered_at_their_price_and_then_fixed(report, tmp_path):
    # At a mean price of 30 it sells all, though period 1 alone would not pay it.
    first, second = (sell(50, 10), buy(20, 90)), (sell(50, 50, period=2), buy(20, 90, period=2))
    market = book(*first, *second, sell(8, 25, duration=2), sell(4, 35, duration=2))
    view = report(solve(market, tmp_path, ["ip"])).view("day")
    (packed,) = view.curves
    chosen = packed["rules"]["ip"]
    assert (chosen["price"], chosen["fixed"]) == ([10, 50], [8, 0, 8, 0])
    assert packed["prices"][:3] == [10, 25, 35]
    assert [packed["volumes"][k][:3] for k in (0, chosen["selection"])] == [[50, 8, 4], [50, 0, 0]]
    assert "the accepted volume of long steps, which" in view.charts["curves"]["caption"]


def test_storage_is_fixed_and_has_no_price_on_the_curves(report, tmp_path):
    view = report(solve(ARBITRAGE, tmp_path, ["ip"])).view("day")
    (packed,) = view.curves
    assert packed["rules"]["ip"]["fixed"] == [0, 10, 8, 0]
    assert packed["prices"] == [10, 90, 50, 90]
    assert "the accepted volume of storage, which" in view.charts["curves"]["caption"]


def test_a_plain_market_carries_nothing_of_the_other_kinds(report, tmp_path):
    view = report(solve(book(buy(5, 50), block(sell(5, 10))), tmp_path, ["ip"])).view("day")
    assert "ends" not in view.curves[0] and "storage" not in view.charts
    for word in ("slope", "long step", "stor"):
        assert word not in view.markup.text.lower()


def test_curves_with_every_kind_of_order_cross_at_the_price(report, tmp_path):
    kinds = dict(interpolated=0.6, long=0.2, storage=3, patterns=2)
    market = generate_market("blocks", 2, zones=2, periods=6, bids=8, steps=4800, **kinds)
    (packed,) = report(solve(market, tmp_path, ["ip", "european"])).view("day").curves
    for rule in packed["rules"]:
        for node in range(market.nodes):
            supply, demand = (volume_range(packed, rule, 2 * node + side) for side in (0, 1))
            assert max(supply[0], demand[0]) <= min(supply[1], demand[1]) + 0.1, (rule, node)
