"""The documented choices among equally good prices, dispatches and selections."""

import pytest

from dayahead.clearing.run import clear_verified
from dayahead.market import Exchanges, NodePrices
from dayahead.pricing.options import ENGINES, Options
from tests.support.books import bid, block, book, buy, line, sell


@pytest.fixture(params=ENGINES)
def clear(request):
    return lambda market, rule="ip", **more: clear_verified(
        market, rule, Options(engine=request.param, **more)
    )


def first_price(outcome):
    prices = outcome.prices
    return pytest.approx((prices.price_low[0], prices.price[0], prices.price_high[0]))


@pytest.mark.parametrize(
    ("orders", "expected"),
    [
        ([buy(10, 70), sell(10, 20)], (20, 45, 70)),
        ([sell(10, 20)], (-100, -40, 20)),
        ([buy(10, 70)], (70, 285, 500)),
        ([], (-100, 200, 500)),
        # The limits never cut off what a bid allows, and give way where one demands it.
        ([buy(10, 900), sell(10, 20)], (20, 460, 900)),
        ([buy(10, 900)], (900, 900, 900)),
    ],
)
def test_the_price_is_the_middle_and_limits_close_open_ends(clear, orders, expected):
    assert expected == first_price(clear(book(*orders), price_floor=-100, price_cap=500))


def test_coupled_zones_meet_between_their_own_middles(clear):
    orders = buy(10, 70), sell(10, 20), buy(10, 90, zone=1), sell(10, 40, zone=1)
    outcome = clear(book(*orders, lines=[line(0, 1, 99), line(1, 0, 99)]))
    assert first_price(outcome) == (40, (45 + 65) / 2, 70)


def test_european_leaves_the_middle_as_far_as_a_block_needs(clear):
    market = book(buy(20, 70), sell(10, 20), block(sell(10, 60)))
    assert first_price(clear(market, "ip")) == (20, 45, 70)
    assert first_price(clear(market, "european")) == (60, 60, 70)


def test_a_reference_price_is_aimed_at_and_a_published_one_is_not(clear):
    orders, known = (buy(10, 70), sell(10, 20)), NodePrices.of(zone=[0], period=0, price=25)
    assert first_price(clear(book(*orders, reference_prices=known))) == (20, 25, 70)
    assert first_price(clear(book(*orders, published_prices=known))) == (20, 45, 70)


def test_tied_steps_share_pro_rata_and_trade_all_they_can(clear):
    assert clear(book(buy(20, 50), sell(10, 30), sell(30, 30))).dispatch.accepted.tolist() == [
        20,
        5,
        15,
    ]
    assert clear(book(buy(20, 30), sell(10, 30))).dispatch.accepted == pytest.approx([10, 10])


def test_pro_rata_counts_the_part_above_the_minimum(clear):
    outcome = clear(book(buy(20, 50), sell(10, 30), bid(sell(20, 30, min_ratio=0.5))))
    assert outcome.dispatch.accepted == pytest.approx([20, 5, 15])


def test_flows_take_parallel_paths_by_least_squares(clear):
    lines = [line(0, 1, 99), line(0, 2, 99), line(2, 1, 99)]
    outcome = clear(book(sell(50, 10), buy(30, 50, zone=1), lines=lines))
    assert outcome.flows.flow == pytest.approx([20, 10, 10])


def test_among_tied_selections_the_earliest_bids_win(clear):
    blocks = block(sell(4, 20)), block(sell(10, 20)), block(sell(6, 20))
    demand = Exchanges.of(zone=[0], period=0, quantity=10)
    assert clear(book(*blocks, exchanges=demand)).bids.commitment.tolist() == [1, 0, 1]


def test_a_flag_that_rests_on_a_tie_says_so(clear):
    # At the hull price of 30 the plant earns nothing at 30 MW, and nothing by staying out.
    market = book(buy(10, 90), bid(sell(30, 20, min_ratio=0.2), fixed_cost=300))
    counts = ("pab_min", "pab_max", "prb", "prb_min", "prb_max")
    assert [clear(market, "chp").summary[count] for count in counts] == [1, 1, 0, 0, 1]
    assert [clear(market, "ip").summary[count] for count in counts] == [1, 1, 0, 0, 0]
