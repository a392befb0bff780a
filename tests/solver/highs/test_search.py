import os
import time
from contextlib import closing

import numpy as np
import pytest

from dayahead.clearing.run import clear_verified
from dayahead.generate import generate_market
from dayahead.pricing.options import Options
from dayahead.solver.clock import Clock
from dayahead.solver.formulation import Formulation
from dayahead.solver.highs import core, open_nodes, race, tree
from dayahead.solver.highs.engine import HighsEngine
from dayahead.solver.highs.heuristics import schedule
from dayahead.solver.highs.heuristics.reinsertion import Reinsertion
from dayahead.solver.highs.heuristics.worker import Worker
from dayahead.solver.highs.judge import Judge
from tests.solver.highs.block_books import tangled_book, thin_book
from tests.support.books import bid, block, book, buy, sell
from tests.support.brute_force import BruteForce
from tests.support.random_markets import exchange_market, paradox_market, random_market


@pytest.fixture
def as_on_large_books(monkeypatch):
    """Rebuild the core and reinsert from the first node on."""
    monkeypatch.setattr(core, "_SMALL", 0)
    monkeypatch.setattr(schedule, "_EASY", -1)


def engine(market, **options):
    return HighsEngine(Formulation(market), Clock(), **options)


def assert_finds_the_enumerated_optimum(market):
    model = BruteForce(market)
    if (best := model.best("european")) is None:
        return False
    for rule, search in (("ip", "best_selection"), ("european", "best_european_selection")):
        found, expected = getattr(engine(market), search)(), model.best(rule)
        assert found.proved
        assert tuple(found.allocation.commitment) == expected.commitment, (market.name, rule)
        assert found.bound == pytest.approx(expected.welfare, abs=2e-3)
    return best.welfare < model.best("ip").welfare - 0.01


@pytest.mark.parametrize("make", [tangled_book, paradox_market, random_market])
@pytest.mark.usefixtures("as_on_large_books")
def test_cuts_fixings_and_reinsertion_keep_the_optimum(make):
    paradoxical = sum(assert_finds_the_enumerated_optimum(make(seed)) for seed in range(7000, 7060))
    assert paradoxical >= 5


@pytest.mark.parametrize("network", ["lines", "dc", "flow_based"])
def test_the_priced_tree_alone_keeps_the_optimum(network, monkeypatch):
    for name in ("_NODES_WITHOUT_NETWORK", "_NODES_ALONE", "_NODES_ALONE_WITH_CUTS"):
        monkeypatch.setattr(race, name, 0)
    favour(monkeypatch, lambda racing: racing._priced)
    books = [paradox_market(seed, blocks=6, network=network) for seed in range(20)]
    books += [exchange_market(seed, network) for seed in range(10)]
    assert sum(map(assert_finds_the_enumerated_optimum, books)) >= 3


def favour(monkeypatch, chosen):
    """Once this method has joined the race, no other gets a turn."""
    step = race.Race._step

    def biased(racing):
        if method := chosen(racing):
            racing._spent |= dict.fromkeys(racing._spent, 1.0) | {method: 0.0}
        step(racing)

    monkeypatch.setattr(race.Race, "_step", biased)


@pytest.fixture
def mip_from_the_start(monkeypatch):
    monkeypatch.setattr(race, "_SECONDS_WITHOUT_MIP", -1)
    monkeypatch.setattr(race, "_EUROPEAN_SECONDS_WITHOUT_MIP", -1)
    monkeypatch.setattr(race.Race, "_has_groups", lambda racing: True)
    favour(monkeypatch, lambda racing: racing._mip)


@pytest.mark.usefixtures("mip_from_the_start")
def test_the_mip_alone_keeps_the_optimum_and_the_tie_rule():
    twins = (block(sell(6, 40, period=t), group=name) for name in "ab" for t in (1, 2))
    curves = (order(10, p, period=t) for t in (1, 2) for order, p in ((buy, 90), (sell, 60)))
    books = [book(*curves, *twins), exchange_market(3), exchange_market(4)]
    books += [paradox_market(seed, blocks=6) for seed in range(5)]
    assert sum(map(assert_finds_the_enumerated_optimum, books)) >= 1


@pytest.mark.usefixtures("mip_from_the_start")
def test_the_tree_finishes_if_the_mip_is_killed(monkeypatch):
    start, killed = race.Mip.__init__, []

    def start_and_kill(mip, *arguments):
        start(mip, *arguments)
        mip._child.process.kill()
        killed.append(mip)

    monkeypatch.setattr(race.Mip, "__init__", start_and_kill)
    assert_finds_the_enumerated_optimum(paradox_market(1, blocks=6))
    assert killed and all(mip.has_failed for mip in killed)


@pytest.mark.parametrize("seed", [362, 493])
def test_a_costless_bid_is_not_rejected_for_its_reduced_cost(seed):
    assert_finds_the_enumerated_optimum(thin_book(seed))


def test_the_search_stays_exact_when_memory_is_short(monkeypatch):
    monkeypatch.setattr(open_nodes, "_MEMORY", 0)
    books = (paradox_market(seed, network="dc") for seed in range(25))
    assert sum(map(assert_finds_the_enumerated_optimum, books)) >= 3


@pytest.mark.parametrize("seed", [7, 10, 11, 12])
def test_price_cuts_change_no_result_on_books_too_large_to_enumerate(seed, monkeypatch):
    market = generate_market("blocks", seed, bids=60, zones=3, steps=4000)
    with_cuts = engine(market).best_european_selection()
    monkeypatch.setattr(core, "has_price_cuts", lambda formulation: False)
    without = engine(market).best_european_selection()
    assert with_cuts.allocation.commitment.tolist() == without.allocation.commitment.tolist()


def selection_within(steps, market, european):
    root = engine(market).root
    judge = Judge(root, Clock(), european=european)
    search = tree.Tree(core.Core(root), root.value, judge)
    for _ in range(steps):
        search.step()
        if search.done:
            return judge.incumbent.selection.tolist()
    return None


@pytest.mark.parametrize("european", [False, True])
def test_blocks_at_the_price_are_accepted_in_order_without_listing_the_ties(european):
    sizes = np.random.RandomState(1).randint(50, 500, 60) / 10
    market = book(sell(1000, 40), buy(505.05, 4000), *(block(sell(size, 40)) for size in sizes))
    expected, room = [], 505.05
    for size in sizes:
        expected.append(size <= room)
        room -= size * expected[-1]
    assert selection_within(1500, market, european) == expected


@pytest.mark.parametrize("european", [False, True])
def test_bids_that_cost_nothing_to_switch_on_take_a_few_nodes_each(european):
    market = book(sell(10, 5), buy(5, 50), *(bid(sell(size, 200)) for size in range(1, 101)))
    assert selection_within(400, market, european) == [True] * 100


def test_idle_bids_do_not_multiply_the_nodes_of_a_paradox():
    curve = buy(50, 100), sell(30, 10), sell(100, 90)
    idle = (block(sell(5, 500 + k), min_ratio=0) for k in range(30))
    market = book(*curve, block(sell(40, 40)), *idle, flow_based_zones=(0,))
    assert selection_within(20, market, european=True) == [False] + [True] * 30


def test_the_dive_keeps_a_plant_whose_patterns_the_relaxation_mixes():
    curves = buy(10, 100, period=1), buy(10, 100, period=2), sell(50, 99), sell(50, 99, period=2)
    patterns = (block(sell(mw, 10), sell(mw, 10, period=2), group="plant") for mw in (9, 8, 14))
    *_, incumbent = after_the_dive(book(*curves, *patterns))
    assert incumbent.selection.tolist() == [True, False, False]


def after_the_dive(market):
    root = engine(market).root
    judge = Judge(root, Clock(), european=True)
    judge.dive_within(np.ones(len(market.bids), bool))
    return root.formulation.program, market.periods, root.prices, judge.incumbent


@pytest.fixture(scope="module")
def poor_dive():
    market = generate_market("blocks", 79)
    return market, engine(market).best_european_selection().bound


def test_reinsertion_improves_on_the_dive(poor_dive):
    market, optimum = poor_dive
    *task, incumbent = after_the_dive(market)
    first, reinsertion = incumbent.value, Reinsertion(*task, incumbent)
    while reinsertion.solves < 300:
        assert reinsertion.attempt(Clock())
    assert first + 1000 < incumbent.value <= optimum + 1e-3


def test_a_worker_process_sends_better_selections_and_ends(poor_dive):
    market, optimum = poor_dive
    *task, incumbent = after_the_dive(market)
    first = incumbent.value
    with closing(Worker(*task, incumbent, seed=1)) as worker:
        for _ in range(2000):
            if not worker.exchange() or incumbent.value > first:
                break
            time.sleep(0.03)
    assert first < incumbent.value <= optimum + 1e-3
    with pytest.raises(ProcessLookupError):
        os.kill(worker.child.process.pid, 0)


@pytest.mark.usefixtures("as_on_large_books")
def test_threads_change_no_proved_result(poor_dive, monkeypatch):
    market, optimum = poor_dive
    monkeypatch.setattr(schedule, "_SECONDS_ALONE", 0)
    assert engine(market, threads=2).best_european_selection().bound == pytest.approx(
        optimum, abs=2e-3
    )


def test_the_trace_rises_in_welfare_and_falls_in_bound(poor_dive):
    market, optimum = poor_dive
    trace = clear_verified(market, "european").trace
    assert trace.welfare[0] < optimum - 1000 < optimum + 1000 < trace.bound[0]
    assert (np.diff(trace.welfare) > -1e-3).all() and (np.diff(trace.bound) < 1e-3).all()
    assert (trace.welfare[-1], trace.bound[-1]) == pytest.approx((optimum, optimum), abs=2e-3)


@pytest.mark.parametrize("rule", ["chp", "ip", "european"])
def test_without_time_the_outcome_is_valid_and_not_called_optimal(poor_dive, rule):
    market, optimum = poor_dive
    summary = clear_verified(market, rule, Options(time_limit=1e-9)).summary
    assert (summary["status"], summary["stopped"]) == ("feasible", "time_limit")
    assert summary["welfare"] < optimum < summary["bound"]
