from itertools import product

import numpy as np

from dayahead.solver.formulation import Formulation
from dayahead.solver.highs.implications import Implications
from dayahead.solver.program import FREE
from tests.solver.highs.block_books import tangled_book
from tests.support.books import bid, block, book, buy, sell
from tests.support.brute_force import BruteForce


def implications(*orders):
    return Implications(Formulation(book(buy(10, 50), *orders)))


def test_no_implication_or_branch_loses_a_feasible_selection():
    decided = 0
    for seed in range(25):
        market = tangled_book(seed, blocks=4, mixed=True)
        own, random = Implications(Formulation(market)), np.random.default_rng(seed)
        feasible = np.array([s.commitment for s in BruteForce(market).selections], np.int8)
        for selection, _ in product(feasible, range(3)):
            state = np.where(random.random(len(selection)) < 0.5, selection, FREE).astype(np.int8)
            free = np.flatnonzero(state == FREE)
            for chosen in free:
                children = own.branches(state, random.random(len(state)), chosen)
                assert any(((child == selection) | (child == FREE)).all() for child in children)
            assert own.complete(state) and ((state == selection) | (state == FREE)).all()
            decided += (state[free] != FREE).sum()
    assert decided > 20


def test_a_group_that_the_lp_mixes_is_split_into_halves():
    own = implications(*(block(sell(5, 40), group="g") for _ in range(6)))
    without, with_ = own.branches(np.full(6, FREE, np.int8), np.array([0, 0.5, 0, 0, 0.5, 0]), 1)
    assert without.tolist() == [0, 0, 0, FREE, FREE, FREE]
    assert with_.tolist() == [FREE, FREE, FREE, 0, 0, 0]


def test_a_bid_is_costless_only_if_being_on_binds_nobody():
    step = sell(5, 40)
    costless = block(step, min_ratio=0), bid(step), block()
    others = block(step, min_ratio=0.1), bid(step, fixed_cost=1), block(group="g"), block(parent=0)
    assert implications(*costless, *others).costless.tolist() == [True] * 3 + [False] * 4
