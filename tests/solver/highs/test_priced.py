"""The priced LP, node by node, against every European selection that enumeration finds."""

import numpy as np
import pytest

from dayahead.market.income import as_paper_bids
from dayahead.solver.clock import Clock
from dayahead.solver.formulation import Formulation
from dayahead.solver.highs.core import Core
from dayahead.solver.highs.priced.bound import PricedBound
from dayahead.solver.highs.priced.model import PricedModel
from dayahead.solver.highs.root import Root
from dayahead.solver.program import FREE
from tests.solver.highs.block_books import european_selections, random_state, tangled_book
from tests.support.books import block, book, buy, line, sell, store
from tests.support.random_markets import exchange_market, interpolated, paradox_market

BOOKS = {
    "mixed": lambda seed: tangled_book(seed, blocks=5, mixed=True),
    "dc": lambda seed: paradox_market(seed, blocks=6, network="dc"),
    "flow_based": lambda seed: paradox_market(seed, blocks=6, network="flow_based"),
    "interpolated": lambda seed: interpolated(paradox_market(seed, blocks=4), seed),
    "exchange": lambda seed: as_paper_bids(exchange_market(seed)),
    "large": lambda seed: as_paper_bids(exchange_market(seed, large=True)),
}


def priced(root, cutoff):
    """With the bids that the cutoff fixes."""
    fixed = Core(root).narrowed(cutoff).fixed
    model = PricedModel.within(10**6, root, fixed, cutoff)
    return PricedBound(root, model, root.value - cutoff, Clock()), fixed


def agrees(selection, state):
    return ((selection == state) | (state == FREE)).all(axis=-1)


def survives(bound, state, limits, cutoff, selection, welfare, depth=8):
    """Whether some line of descendants keeps the selection, under a bound that covers it."""
    verdict = bound.examine(state, limits, cutoff)
    if verdict.bound < welfare - 1e-4 or not agrees(selection, verdict.state):
        return False
    return not (depth and verdict.children) or any(
        survives(bound, *child, cutoff, selection, welfare, depth - 1)
        for child in verdict.children
        if agrees(selection, child[0])
    )


@pytest.mark.parametrize("kind", BOOKS)
def test_no_bound_cut_fixing_or_branch_loses_a_european_selection(kind):
    tightened = 0
    for seed in range(60 if kind == "mixed" else 12):
        market, random = BOOKS[kind](seed), np.random.default_rng(seed)
        commitments, welfare = european_selections(market)
        if not len(welfare):
            continue
        root = Root.of(Formulation(market))
        for chosen in {welfare.argmax(), *random.integers(len(welfare), size=5)}:
            # A cutoff that the selection only just meets tests the narrowing hardest.
            selection, cutoff = commitments[chosen], welfare[chosen] - 1e-3
            bound, fixed = priced(root, cutoff)
            for decided in (False, random_state(random, market) != FREE, selection == 1, True):
                state = np.where(decided | (fixed != FREE), selection, FREE).astype(np.int8)
                assert survives(bound, state, None, cutoff, selection, welfare[chosen]), seed
                plain = root.lp.solve(state == 1, state != 0)
                tightened += bound.examine(state, None, cutoff).bound < plain - 0.01
    assert tightened >= 2


def curves(zones=1, periods=1):
    where = [dict(zone=z, period=t + 1) for z in range(zones) for t in range(periods)]
    offers = [sell(10, price, **at) for at in where for price in range(30, 70, 4)]
    return [*offers, *(buy(75, 90, **at) for at in where)]


LOSER = block(sell(55, 56))


@pytest.mark.parametrize(
    "market",
    [
        book(*curves(), LOSER),
        book(*curves(), block(sell(60, 56), min_ratio=0.9)),
        book(*curves(), LOSER, block(sell(1, 20), parent=0)),
        book(*curves(2), LOSER, flow_based_zones=(0, 1)),
        book(*curves(2), LOSER, lines=[line(0, 1, 500, reactance=1)]),
        book(*curves(periods=2), LOSER, stores=[store(5, 5)]),
        book(*curves(periods=2), buy(4, 45, duration=2), LOSER),
    ],
)
def test_a_loss_that_nothing_can_mend_closes_the_node(market):
    root = Root.of(Formulation(market))
    state = np.ones(len(market.bids), np.int8)
    cutoff = root.lp.solve(state, state) - 50
    bound, _ = priced(root, cutoff)
    nodes = [(state, None)]
    for _ in range(40):
        verdict = bound.examine(*nodes.pop(), cutoff)
        if verdict.bound >= cutoff:
            nodes += verdict.children or [(verdict.state, verdict.limits)]
        if not nodes:
            break
    assert not nodes


def test_a_link_that_holds_a_curtailable_parent_keeps_its_dual_in_a_fixed_family():
    family = block(sell(1000, 50), min_ratio=0), block(sell(1000, 0), parent=0)
    market = book(*curves(), buy(1990, 500), *family, block(sell(20, 45)))
    root, selection = Root.of(Formulation(market)), np.ones(3, np.int8)
    welfare = root.lp.solve(selection, selection)
    model = PricedModel.within(10**6, root, np.array([1, 1, FREE], np.int8), welfare - 100)
    assert model.link_child.tolist() == [1]
    bound = PricedBound(root, model, 100, Clock())
    assert survives(bound, selection, None, welfare - 100, selection, welfare)


def test_a_program_that_is_too_large_is_not_built():
    root = Root.of(Formulation(book(*curves(), LOSER)))
    assert PricedModel.within(5, root, Core(root).fixed, root.value - 1e4) is None
