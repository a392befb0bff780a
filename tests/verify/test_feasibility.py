"""Each broken constraint is found, and named."""

import pytest

from dayahead.market import Constraints, Factors, Kind
from dayahead.verify import check
from tests.support.books import bid, block, book, buy, line, sell
from tests.verify.tampering import EVERYTHING, LOSER, assert_caught, verified, with_value

DEMAND = buy(100, 90), buy(100, 90, period=2)
BLOCK = book(*DEMAND, block(sell(10, 5), sell(10, 5, period=2), min_ratio=0.5))
GROUP = book(*DEMAND, *(block(sell(10, price), group="g", min_ratio=0) for price in (5, 6)))
FAMILY = book(*DEMAND, block(sell(10, 5), min_ratio=0), block(sell(10, 6), parent=0))
RISING = book(*DEMAND, bid(sell(10, 5), sell(50, 5, period=2), ramp=20))
# The bid has no step in period 2, so it must come down to 0 there.
GAP = book(*DEMAND, bid(sell(50, 5), ramp=20))
GRADIENT = book(*DEMAND, bid(sell(10, 95), kind=Kind.GRADIENT, ramp=20))
TRADE = sell(50, 10), buy(30, 90, zone=1)
LINE = book(*TRADE, lines=[line(0, 1, 20), line(1, 0, 20)])
PARALLEL = book(*TRADE, lines=[line(0, 1, 25, reactance=0.1), line(1, 0, 25, reactance=0.2)])
DOMAIN = book(
    *TRADE,
    zones=("A", "B", "C"),
    flow_based_zones=(0, 1),
    constraints=Constraints.of(id=["c"], period=0, margin=10),
    factors=Factors.of(constraint=[0], zone=0, factor=0.5),
)


@pytest.mark.parametrize(
    ("market", "place", "row", "value", "words"),
    [
        (LOSER, "dispatch.ratio", 0, 2 / 3 + 1e-7, "out of balance"),
        (EVERYTHING, "flows.flow", 0, 2, "out of balance"),
        (LOSER, "dispatch.ratio", 2, 1.001, "beyond what is on offer"),
        (LOSER, "dispatch.ratio", 1, -0.001, "below its minimum ratio"),
        (LOSER, "dispatch.ratio", 3, 0.999, "below its minimum ratio"),
        (LOSER, "bids.commitment", 0, 0, "beyond what is on offer"),
        (LOSER, "bids.commitment", 0, 0.9999999, "neither 0 nor 1"),
        (GRADIENT, "bids.commitment", 0, 0, "gradient bid is switched off"),
        (BLOCK, "dispatch.ratio", 2, 0.9, "steps of a block differ"),
        (GROUP, "dispatch.ratio", 3, 0.01, "exclusive group"),
        (FAMILY, "dispatch.ratio", 2, 0.99, "child's ratio exceeds"),
        (RISING, "dispatch.ratio", 3, 0.601, "ramp limit"),
        (GAP, "dispatch.ratio", 2, 0.401, "ramp limit"),
        (LINE, "flows.flow", 0, 20.001, "outside its line's capacity"),
        (LINE, "flows.flow", 1, -0.001, "outside its line's capacity"),
        (PARALLEL, "flows.flow", 1, -25.001, "outside its line's capacity"),
        (DOMAIN, "prices.net_position", [0, 1], [20.01, -20.01], "margin is exceeded"),
        (DOMAIN, "prices.net_position", 0, 19, "do not sum to zero"),
        (DOMAIN, "prices.net_position", [0, 2], [19, 1], "net position is out of bounds"),
    ],
)
def test_a_broken_constraint_is_found(market, place, row, value, words):
    assert_caught(market, with_value(verified(market), place, row, value), words)


def test_a_balanced_loop_flow_breaks_only_the_voltage_law():
    outcome = verified(PARALLEL)
    assert outcome.flows.flow == pytest.approx([20, -10])
    [failure] = check(PARALLEL, with_value(outcome, "flows.flow", [0, 1], [19.999, -10.001]))
    assert "Kirchhoff" in failure


def test_a_failure_names_its_place_and_its_size():
    outcome = with_value(verified(LINE), "flows.flow", [0, 1], [22, 2])
    assert check(LINE, outcome) == [
        "a flow is outside its line's capacity, by 2: line Z0 to Z1, period 1"
    ]
