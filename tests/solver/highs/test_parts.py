from dataclasses import replace

import pytest

from dayahead.market import Lines
from dayahead.solver.clock import Clock
from dayahead.solver.formulation import Formulation
from dayahead.solver.highs.engine import HighsEngine
from dayahead.solver.highs.parts import independent_parts
from tests.solver.highs.block_books import tangled_book
from tests.support.books import block, book, buy, line, sell
from tests.support.brute_force import BruteForce

CURVES = [order(10, price, zone=z) for z in range(3) for order, price in ((buy, 90), (sell, 60))]


def blocks(first=(), last=()):
    return [block(sell(4, 40, zone=0), **dict(first)), block(sell(4, 40, zone=2), **dict(last))]


@pytest.mark.parametrize(
    ("orders", "network", "zones"),
    [
        (blocks(), {}, [("Z0", "Z1"), ("Z2",)]),
        (blocks(), dict(lines=[line(1, 2, 5), line(0, 1, 0)]), [("Z0",), ("Z1", "Z2")]),
        (blocks(), dict(flow_based_zones=(1, 2)), [("Z0",), ("Z1", "Z2")]),
        (blocks(), dict(lines=[line(0, 1, 5), line(2, 1, 5)]), []),
        (blocks(), dict(lines=[line(0, 2, 0, reactance=1)]), []),
        (blocks(), dict(flow_based_zones=(0, 2)), []),
        (blocks(last=dict(parent=0)), {}, []),
        (blocks(dict(group="g"), dict(group="g")), {}, []),
        ([*blocks(), block(sell(1, 40, zone=0), buy(1, 70, zone=2))], {}, []),
    ],
)
def test_zones_are_apart_only_if_no_line_bid_group_or_link_joins_them(orders, network, zones):
    parts = independent_parts(book(*CURVES, *orders, **network))
    assert [part.zones for part, _ in parts] == zones


def test_the_parts_together_give_the_enumerated_optimum():
    split = 0
    for seed in range(30):
        market = tangled_book(seed, blocks=5, mixed=seed % 2)
        market = replace(market, lines=Lines.of())
        if not independent_parts(market):
            continue
        split += 1
        found = HighsEngine(Formulation(market), Clock()).best_european_selection()
        expected = BruteForce(market).best("european")
        assert found.proved and tuple(found.allocation.commitment) == expected.commitment
        assert found.bound == pytest.approx(expected.welfare, abs=2e-3)
    assert split >= 8
