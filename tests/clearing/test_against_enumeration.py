"""Both engines against brute force, and against each other, on seeded random markets."""

import math
from collections import Counter
from dataclasses import replace

import numpy as np
import pytest

from dayahead.clearing.clear import clear_market
from dayahead.errors import InfeasibleError
from dayahead.market import NONE, Kind
from dayahead.market.income import as_paper_bids
from dayahead.market.participants import groups_and_links_meet
from dayahead.pricing.catalogue import PAPER_RULES, RULES
from dayahead.pricing.options import ENGINES, Options
from dayahead.verify import check
from tests.support.brute_force import TIE, BruteForce, best_income_welfare
from tests.support.random_markets import (
    NETWORKS,
    exchange_market,
    flexible_market,
    income_market,
    interpolated,
    large_market,
    paradox_market,
    random_market,
)

RANDOM_SEEDS = range(200)
PARADOX_SEEDS = range(60)
EXCHANGE_MARKETS = [exchange_market(s, NETWORKS[s % 3] if s % 2 else None) for s in range(110)]
# Under the last seeds, a block of tens of GW breaks even to within a cent.
LARGE_SEEDS = [*range(45), 137, 173, 365, 514]


def assert_close(actual, expected, tolerance=1e-5):
    np.testing.assert_allclose(actual, expected, rtol=0, atol=tolerance)


def assert_matches_enumeration(market, rules=PAPER_RULES, engines=ENGINES):
    truth = BruteForce(market)
    for rule in rules:
        best = truth.best(rule)
        outcomes = []
        for engine in engines:
            if best is None:
                with pytest.raises(InfeasibleError):
                    clear_market(market, rule, Options(engine=engine))
                continue
            outcome = clear_market(market, rule, Options(engine=engine))
            assert outcome.summary["status"] == "optimal", (rule, engine)
            assert outcome.summary["welfare"] == pytest.approx(best.welfare, abs=TIE), (
                rule,
                engine,
            )
            assert tuple(outcome.bids.commitment) == best.commitment, (rule, engine)
            assert check(market, outcome) == [], (rule, engine)
            outcomes.append(outcome)
        if outcomes:
            assert_same_outcome(outcomes[0], outcomes[-1])
            assert_true_intervals(truth, best, outcomes[0])
            assert truth.fairer_dispatch(best, outcomes[0].dispatch.ratio) < 1e-3, rule


def assert_same_outcome(first, second):
    for table in ("prices", "dispatch", "flows", "bids"):
        for name, values in getattr(first, table).columns().items():
            if name != "shadow_price":
                assert_close(values, getattr(getattr(second, table), name), 1e-4)


def assert_true_intervals(truth, best, outcome):
    rule, prices = outcome.summary["rule"], outcome.prices
    if rule == "chp":
        truth = BruteForce(truth.market, hull=True)
        best = truth.dispatch()
        assert outcome.summary["relaxation_welfare"] == pytest.approx(best.welfare, abs=1e-5)
        gap = best.welfare - outcome.summary["welfare"]
        assert outcome.summary["lost_opportunity"] == pytest.approx(gap, abs=1e-4)
        assert outcome.summary["exact_hull"]
    low, high = truth.price_intervals(best, truth.no_loss(best) if rule == "european" else ())
    if np.isfinite([low, high]).all():
        assert_close([prices.price_low, prices.price_high], [low, high])
        return
    # The limits close the open ends, which may in turn narrow the others.
    limits = Options.price_floor, Options.price_cap
    floor, cap = np.where(np.isinf(low), limits[0], low), np.where(np.isinf(high), limits[1], high)
    axes = np.eye(truth.market.nodes)
    within = truth.no_loss(best) if rule == "european" else []
    within += [*zip(axes, cap, strict=True), *zip(-axes, -floor, strict=True)]
    if truth.has_prices(best, within):
        assert_close([prices.price_low, prices.price_high], truth.price_intervals(best, within))
    assert (prices.price_low >= low - 1e-5).all() and (prices.price_high <= high + 1e-5).all()


def features_at_work(market):
    try:
        outcome = clear_market(market, "ip")
    except InfeasibleError:
        return []
    steps, bids, ratio = market.steps, market.bids, outcome.dispatch.ratio
    on, traded = outcome.bids.commitment == 1, (steps.bid != NONE) & (ratio > 0)
    kind = np.append(bids.kind, NONE)[steps.bid]
    unramped = replace(market, bids=bids.having(ramp_up=math.inf, ramp_down=math.inf))
    congested, is_dc = outcome.flows.shadow_price > 1, ~np.isnan(market.lines.reactance)
    marginal = (steps.bid == NONE) & (ratio > 0) & (ratio < 1)
    features = {
        f"{market.period_minutes} minutes": True,
        "a non-convex buyer": traded & (steps.quantity > 0) & (steps.min_ratio > 0),
        "a non-convex seller": traded & (steps.quantity < 0) & (steps.min_ratio > 0),
        "a fixed cost": on & (bids.fixed_cost > 0),
        "a binding ramp": BruteForce(unramped).dispatch(tuple(on)).welfare
        > outcome.summary["welfare"] + 1,
        "a load gradient": traded & (kind == Kind.GRADIENT),
        "a block in part": traded & (kind == Kind.BLOCK) & (ratio < 1),
        "a group": on & (bids.group != ""),
        "a child": on & (bids.parent != NONE),
        "a full line": congested & ~is_dc,
        "a full DC line": congested & is_dc,
        "a full flow-based margin": outcome.constraints.shadow_price > 1,
        "a negative price": outcome.prices.price_high < 0,
        "a tie in price": outcome.prices.price_high > outcome.prices.price_low + 1,
        "a tie in dispatch": np.bincount(market.step_node[marginal]) > 1,
    }
    return [name for name, where in features.items() if np.any(where)]


@pytest.mark.parametrize("seed", RANDOM_SEEDS)
def test_random_market(seed):
    assert_matches_enumeration(random_market(seed))


@pytest.mark.parametrize("seed", range(200, 220))
@pytest.mark.parametrize("network", NETWORKS)
def test_random_network(network, seed):
    assert_matches_enumeration(random_market(seed, network))


# Under the last seed, blocks of several periods share a tie with convex steps.
@pytest.mark.parametrize("seed", [*range(20), 5019])
def test_flexible_orders(seed):
    assert_matches_enumeration(flexible_market(seed))


@pytest.mark.parametrize("market", EXCHANGE_MARKETS, ids=lambda market: market.name)
def test_orders_of_other_exchanges(market):
    assert_matches_enumeration(market)


def test_those_markets_have_every_new_feature_at_work():
    seen = Counter()
    for market in EXCHANGE_MARKETS:
        try:
            chp = clear_market(market, "chp")
        except InfeasibleError:
            continue
        steps, ratio, stored = market.steps, chp.dispatch.ratio, chp.storage
        partly = (ratio > 0) & (ratio < 1) & (steps.quantity != 0)
        mixed = np.append(groups_and_links_meet(market.bids), False)[steps.bid]
        plain = BruteForce(market).dispatch().welfare
        features = {
            "an interpolated step in part": partly & (steps.rise > 0),
            "a long step in part": partly & (steps.duration > 1),
            "one that is both": partly & (steps.rise > 0) & (steps.duration > 1),
            "storage that charges": stored.charge > 0,
            "storage that does both": np.minimum(stored.charge, stored.discharge) > 0,
            "a block in part where groups and links meet": partly & mixed,
            "a relaxation wider than the hull": plain > chp.summary["relaxation_welfare"] + 1,
        }
        seen.update(name for name, where in features.items() if np.any(where))
    assert len(seen) == 7
    assert min(seen.values()) >= 3, seen


@pytest.mark.parametrize("seed", range(8))
def test_paradoxical_blocks_on_interpolated_curves(seed):
    market = interpolated(paradox_market(seed, blocks=5), seed)
    assert_matches_enumeration(market, ("european",))


@pytest.mark.parametrize("seed", LARGE_SEEDS)
def test_tens_of_gigawatts_and_prices_near_a_million(seed):
    market, limits = large_market(seed, 4, 4)
    truth = BruteForce(as_paper_bids(market))
    runs = [(rule, "highs") for rule in RULES if not RULES[rule].income_condition]
    for rule, engine in runs + [("european", "pyomo")] * (seed % 3 == 0):
        options = Options(engine=engine, **limits) if seed % 2 else Options(engine=engine)
        if (best := truth.best(rule)) is None:
            with pytest.raises(InfeasibleError):
                clear_market(market, rule, options)
            continue
        outcome = clear_market(market, rule, options)
        assert outcome.summary["status"] == "optimal", (rule, engine)
        assert outcome.summary["welfare"] == pytest.approx(best.welfare, abs=TIE), (rule, engine)
        assert tuple(outcome.bids.commitment) == best.commitment, (rule, engine)
        assert check(market, outcome) == [], (rule, engine)


def test_the_random_markets_have_every_feature_at_work():
    seen = Counter(name for seed in RANDOM_SEEDS for name in features_at_work(random_market(seed)))
    assert len(seen) == 17
    assert min(seen.values()) >= 10, seen


@pytest.mark.parametrize("seed", PARADOX_SEEDS)
def test_book_with_paradoxical_blocks(seed):
    market = paradox_market(seed, network=NETWORKS[seed % 3])
    assert_matches_enumeration(market, ("ip", "european"), ENGINES if seed < 15 else ("highs",))


@pytest.mark.parametrize("seed", range(100, 115))
def test_deeper_european_search(seed):
    assert_matches_enumeration(paradox_market(seed, blocks=11), ("european",), ("highs",))


def test_the_no_loss_rule_binds_in_many_paradoxical_books():
    truths = [BruteForce(paradox_market(seed)) for seed in PARADOX_SEEDS[:20]]
    pairs = [(truth.best("ip"), truth.best("european")) for truth in truths]
    assert sum(ip.welfare > european.welfare + 1 for ip, european in pairs if european) >= 7


@pytest.mark.parametrize("seed", range(60))
def test_income_rule_reaches_what_enumeration_finds(seed):
    market = income_market(seed)
    known = best_income_welfare(market)
    if known == -math.inf:
        with pytest.raises(InfeasibleError):
            clear_market(market, "european_mic")
        return
    outcome = clear_market(market, "european_mic")
    assert check(market, outcome) == []
    assert outcome.summary["welfare"] >= known - TIE
