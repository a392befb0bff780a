"""Cases worked on paper, among them those of docs/reference/rules.md."""

from dataclasses import replace

import numpy as np
import pytest

from dayahead.clearing.run import clear_verified
from dayahead.generate import generate_market
from dayahead.pricing.options import ENGINES, Options
from tests.support.books import bid, block, book, buy, sell

FIGURES = ("make_whole", "local_lost_opportunity", "lost_opportunity", "levy")
EXAMPLE_2 = book(
    sell(50, 30), buy(50, 130), sell(40, 40), block(sell(200, 60)), block(buy(200, 90))
)
# The plant runs at its minimum of 60 MW for 3,600 EUR: 60 EUR/MWh, where full load would cost 52.
PLANT = book(buy(90, 200), sell(50, 20), bid(sell(100, 40, min_ratio=0.6), fixed_cost=1200))
# The same with every side and price mirrored around 100 EUR/MWh.
SMELTER = book(sell(90, 0), buy(50, 180), bid(buy(100, 160, min_ratio=0.6), fixed_cost=1200))


@pytest.fixture(params=ENGINES)
def clear(request):
    def price_and_figures(market, rule):
        outcome = clear_verified(market, rule, Options(engine=request.param))
        return pytest.approx(
            [outcome.prices.price[0], *(outcome.summary[key] for key in FIGURES)], abs=0.01
        )

    return price_and_figures


@pytest.mark.parametrize(
    ("rule", "expected"),
    [
        ("ip", [35, 5000, 0, 5000, 19]),
        ("european", [35, 0, 0, 11000, 0]),
        *((rule, [60, 0, 800, 800, 0]) for rule in ("chp", "min_make_whole", "join", "aic")),
    ],
)
def test_example_2(clear, rule, expected):
    assert expected == clear(EXAMPLE_2, rule)


@pytest.mark.parametrize(
    ("rule", "expected"),
    [
        ("ip", [20, 2400, 0, 2400, 2400 / 90]),
        ("chp", [52, 480, 1120, 1120, 480 / 120]),
        ("join", [52, 480, 1120, 1120, 480 / 120]),
        ("min_make_whole", [60, 0, 1600, 1600, 0]),
        ("aic", [60, 0, 1600, 1600, 0]),
    ],
)
def test_a_plant_at_its_minimum_and_its_mirror_image(clear, rule, expected):
    assert expected == clear(PLANT, rule)
    assert [200 - expected[0], *expected[1:]] == clear(SMELTER, rule)


def test_a_rejected_block_sets_the_hull_price_but_not_the_join_price(clear):
    market = book(buy(10, 90), sell(20, 50), block(sell(30, 40)))
    assert clear(market, "chp") == [40, 100, 100, 100, 10]
    assert clear(market, "join") == [50, 0, 0, 300, 0]


def test_aic_caps_a_bid_that_loses_only_after_the_first_round():
    # Lifting the price to pay the seller makes the buyer lose, who was content at IP prices.
    seller = bid(sell(100, 40, min_ratio=0.6), fixed_cost=1200)
    buyer = bid(buy(40, 50, min_ratio=0.5))
    outcome = clear_verified(book(buy(65, 200), sell(50, 20), seller, buyer), "aic")
    assert outcome.bids.capped.tolist() == [True, True]
    assert outcome.summary["make_whole"] > 0


def test_rounding_in_the_flows_does_not_push_min_make_whole_away_from_the_hull_prices():
    market = generate_market("paper", 957, zones=3, bids=20, steps=288, network="dc")
    steps, lines = market.steps, market.lines
    kept = (np.random.default_rng(0).random(len(steps)) < 0.3) & (steps.zone != 1)
    thin = replace(
        market,
        steps=steps.take(kept | (steps.bid >= 0)),
        lines=lines.having(capacity=lines.capacity * 0.1),
    )
    wide = Options(price_floor=-1e6, price_cap=1e6)
    hull, found = (clear_verified(thin, rule, wide) for rule in ("chp", "min_make_whole"))
    assert found.summary["make_whole"] == pytest.approx(0, abs=1e-6)
    # A separate linear program confirms that no nearer prices are free of losses.
    assert np.linalg.norm(found.prices.price - hull.prices.price) == pytest.approx(139.48, abs=0.01)
