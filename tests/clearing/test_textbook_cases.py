"""Unit commitment examples from the literature, with one on/off decision per unit."""

from dataclasses import dataclass
from pathlib import Path

import pytest
from pytest import approx

from dayahead.clearing.run import clear_verified
from dayahead.market import NodePrices
from dayahead.pricing.options import ENGINES, Options
from dayahead.readers import read_market
from tests.support.books import bid, book, buy, sell

VALUE_OF_LOAD = 4000

HUA_BALDICK_1 = [
    bid(sell(50, 50, min_ratio=10 / 50), fixed_cost=100),
    bid(sell(50, 10, min_ratio=1), fixed_cost=100),
]
SCARF = [
    *[bid(sell(16, 3), fixed_cost=53)] * 6,
    *[bid(sell(7, 2), fixed_cost=30)] * 5,
    *[bid(sell(6, 7, min_ratio=2 / 6))] * 5,
]
GRIBIK_HOGAN_POPE = [
    sell(100, 65),
    sell(100, 110),
    bid(sell(100, 40), sell(100, 90), fixed_cost=6000),
]
HUA_BALDICK_2 = [
    *(sell(100, 60, period=hour) for hour in (1, 2, 3)),
    bid(sell(60, 56, period=2), sell(100, 56, period=3), fixed_cost=1200, ramp=60),
]
CHEN_ONEILL_WHITMAN = [
    *(sell(100, 10, period=hour) for hour in (1, 2, 3)),
    bid(
        *(sell(mw, 50, period=t, min_ratio=20 / mw) for t, mw in enumerate((22.5, 35, 35), 1)),
        fixed_cost=1090,
        ramp=5,
    ),
]


@dataclass
class Case:
    units: list
    load: list
    cost: float
    ip_prices: list
    make_whole: float
    chp_prices: list
    lost_opportunity: float
    # Several prices support the IP dispatch, and the source took one end of the interval.
    ip_is_open: bool = False

    def clear(self, rule, engine, aim=(), **options):
        load = (buy(mw, VALUE_OF_LOAD, period=hour) for hour, mw in enumerate(self.load, 1))
        aims = NodePrices.of(zone=[0] * len(aim), period=range(len(aim)), price=aim)
        market = book(*load, *self.units, reference_prices=aims)
        outcome = clear_verified(market, rule, Options(engine, **options))
        assert outcome.summary["status"] == "optimal"
        assert VALUE_OF_LOAD * sum(self.load) - outcome.summary["welfare"] == approx(self.cost)
        return outcome


CASES = {
    "hua-baldick-1": Case(HUA_BALDICK_1, [35], 1850, [50], 100, [12], 1430),
    "scarf-61": Case(SCARF, [61], 388, [3], 205, [6.3125], 3.875),
    "scarf-10": Case(SCARF, [10], 65, [7], 0, [44 / 7], 2.143),
    "gribik-hogan-pope-150": Case(GRIBIK_HOGAN_POPE, [150], 12000, [110], 0, [95], 750),
    "gribik-hogan-pope-190": Case(GRIBIK_HOGAN_POPE, [190], 15850, [65], 3500, [95], 800),
    "hua-baldick-2": Case(HUA_BALDICK_2, [70, 100, 170], 20960, [60] * 3, 560, [60, 60, 65.6], 168),
    "chen-oneill-whitman": Case(
        CHEN_ONEILL_WHITMAN,
        [95, 100, 130],
        7340,
        [10, 10, 90],
        1690,
        [10, 10, 145.077],
        37.692,
        ip_is_open=True,
    ),
}
each_case = pytest.mark.parametrize("case", CASES.values(), ids=CASES)
each_engine = pytest.mark.parametrize("engine", ENGINES)


@each_case
@each_engine
def test_ip(case, engine):
    outcome = case.clear("ip", engine, aim=case.ip_prices if case.ip_is_open else ())
    assert outcome.prices.price == approx(case.ip_prices)
    assert outcome.summary["make_whole"] == approx(case.make_whole, abs=1e-9)


@each_engine
def test_the_open_ip_price(engine):
    # One MW less in hour 3 saves 50 + 40, since the ramp lets hour 2 fall too. One more costs
    # 50 + 40 + 40, since hour 1 must rise from its minimum. The source has 90. The mid-point
    # method aims at the middle of the convex curves, 10 and 4,000, and so takes 130.
    outcome = CASES["chen-oneill-whitman"].clear("ip", engine)
    assert outcome.prices.price_low == approx([10, 10, 90])
    assert outcome.prices.price_high == approx([10, 10, 130])
    assert outcome.prices.price == approx([10, 10, 130])
    assert outcome.summary["make_whole"] == approx(1690 - 30 * (130 - 90))


@each_case
@each_engine
def test_chp(case, engine):
    outcome = case.clear("chp", engine)
    assert outcome.prices.price == approx(case.chp_prices, abs=5e-4)
    assert outcome.summary["lost_opportunity"] == approx(case.lost_opportunity, abs=5e-4)


@each_engine
def test_aic(engine):
    # The unit runs at 20, 25 and 30 MW and earns 10 EUR/MWh in the first two hours, so the third
    # must pay (1,090 + 75 x 50 - 45 x 10) / 30 = 146.33, the published price.
    outcome = CASES["chen-oneill-whitman"].clear("aic", engine)
    assert outcome.prices.price == approx([10, 10, 146.33], abs=5e-3)
    assert outcome.summary["make_whole"] < 0.01


@each_engine
def test_aic_with_a_wide_margin_is_chp(engine):
    case = CASES["chen-oneill-whitman"]
    outcome = case.clear("aic", engine, aic_margin=5)
    assert outcome.prices.price == approx(case.chp_prices, abs=5e-4)


def test_the_shipped_scarf_example_is_the_textbook_case():
    market = read_market(Path(__file__).parents[2] / "resources" / "instances" / "example-scarf")
    for rule in ("ip", "chp"):
        shipped, typed = clear_verified(market, rule), CASES["scarf-61"].clear(rule, "highs")
        assert shipped.prices.price == approx(typed.prices.price)
        assert shipped.bids.profit == approx(typed.bids.profit)
