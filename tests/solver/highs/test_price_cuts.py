"""The cuts, node by node, against every European selection that enumeration finds."""

import numpy as np
import pytest

from dayahead.solver.formulation import Formulation
from dayahead.solver.highs.core import Core
from dayahead.solver.highs.price_cuts import areas
from dayahead.solver.highs.price_cuts.penalty import has_price_cuts
from dayahead.solver.highs.root import Root
from dayahead.solver.program import FREE
from tests.solver.highs.block_books import european_selections, random_state, tangled_book
from tests.support.books import bid, block, book, buy, line, sell, store
from tests.support.random_markets import interpolated


def check_random_nodes(market, commitments, welfare, seed, nodes=40):
    """Returns how many valid selections met a positive penalty."""
    core = Core(Root.of(Formulation(market)))
    random, bids, exercised = np.random.default_rng(seed), np.arange(len(market.bids)), 0
    for _ in range(nodes):
        state = random_state(random, market)
        value = core.lp.solve(state == 1, state != 0)
        inside = ((commitments == state) | (state == FREE)).all(axis=1)
        if not inside.any():
            continue
        shortfall = value - welfare[inside]
        # A gap that some selection only just meets tests the pruning of levels hardest.
        for gap in (shortfall.min() + 1e-6, random.choice(shortfall) + 1e-6, 1e6):
            costs = core.lp.reduced_costs()
            if penalty := core.price_cuts.penalty(state, costs, gap):
                claimed = penalty.least + penalty.extra[bids, commitments[inside]].sum(axis=1)
                within = shortfall <= gap
                assert (claimed[within] <= shortfall[within] + 1e-6).all(), (seed, state, gap)
                exercised += within.sum() * (penalty.least > 0)
    return exercised


@pytest.mark.parametrize("near", [1, 2, 8])
def test_no_european_selection_costs_less_than_its_penalty(near, monkeypatch):
    monkeypatch.setattr(areas, "_NEAR", near)
    exercised = 0
    for seed in range(100 * near, 100 * near + 15):
        market = tangled_book(seed)
        exercised += check_random_nodes(market, *european_selections(market), seed)
    assert exercised > 50


def test_nor_on_interpolated_curves():
    exercised = 0
    for seed in range(40):
        market = tangled_book(seed, blocks=5)
        if market.nodes <= 3:
            market = interpolated(market, seed)
            exercised += check_random_nodes(market, *european_selections(market), seed)
    assert exercised > 50


def test_nor_with_families_curtailable_blocks_complex_bids_and_storage():
    exercised = 0
    for seed in range(60):
        market = tangled_book(seed, blocks=5, mixed=True)
        exercised += check_random_nodes(market, *european_selections(market), seed, nodes=25)
    assert exercised > 50


def penalty_for_accepting_the_first(market, gap=1e4):
    core = Core(Root.of(Formulation(market)))
    state = np.where(np.arange(len(market.bids)) == 0, 1, FREE)
    core.lp.solve(*core.bounds(state))
    return core.price_cuts.penalty(state, core.lp.reduced_costs(), gap)


CURVE = [buy(100, 90), *(sell(10, price) for price in range(30, 70, 4))]


def test_a_loss_that_no_flip_can_mend_closes_the_node():
    market = book(*CURVE, block(sell(55, 50)), block(sell(2, 80)))
    assert penalty_for_accepting_the_first(market).least == np.inf


@pytest.mark.parametrize(
    "bystander",
    [block(sell(30, 500), min_ratio=0.5), block(buy(30, -500), min_ratio=0), bid(buy(30, -500))],
)
def test_nor_does_an_order_far_from_the_money_help(bystander):
    market = book(*CURVE, block(sell(55, 50)), bystander)
    assert penalty_for_accepting_the_first(market, gap=1e3).least > 1e3


def test_a_child_that_earns_enough_leaves_its_parent_no_loss():
    parent = block(sell(45, 49))
    assert penalty_for_accepting_the_first(book(*CURVE, parent, block(sell(20, 40), parent=0)))
    assert not penalty_for_accepting_the_first(book(*CURVE, parent, block(sell(20, 5), parent=0)))


def test_a_loss_costs_the_flip_that_mends_it():
    # With both blocks the price is 42. Without the second, which gains 2 x 20, it is 50.
    penalty = penalty_for_accepting_the_first(
        book(*CURVE, block(sell(45, 49)), block(sell(20, 40)))
    )
    assert 2 * 20 <= penalty.least <= 2 * 20 + 10 * 4 + 5 * 8
    assert penalty.branching_score[1].tolist() == [1, 0]


def test_areas_are_connected_and_those_that_reach_outside_cover_everything(monkeypatch):
    monkeypatch.setattr(areas, "_NEAR", 3)
    chain = np.eye(5, k=1, dtype=bool) | np.eye(5, k=-1, dtype=bool)
    found = areas.areas_around(0, chain)
    assert found.members.astype(int).tolist() == [[1, 0, 0], [1, 1, 0], [1, 1, 1], [1, 1, 1]]
    assert found.covers[:, -1].tolist() == [False, False, False, True]
    assert found.enters.sum(axis=1).tolist() == [1, 1, 1, 0]


@pytest.mark.parametrize(
    ("market", "expected"),
    [
        (book(*CURVE, block(sell(5, 40)), lines=[line(0, 1, 5)]), True),
        (book(*CURVE, block(sell(5, 40)), sell(5, 40, price_end=50)), True),
        (book(*CURVE, block(sell(5, 40)), sell(5, 40, duration=2)), False),
        (book(*CURVE, block(sell(5, 40)), stores=[store(5, 5)]), True),
        (book(*CURVE, block(sell(5, 40), min_ratio=0.5)), True),
        (book(*CURVE, block(sell(5, 40)), lines=[line(0, 1, 5, reactance=1)]), False),
        (book(*CURVE, block(sell(5, 40)), flow_based_zones=(0,)), False),
    ],
)
def test_cuts_are_used_only_where_prices_rise_with_demand(market, expected):
    assert has_price_cuts(Formulation(market)) == expected
