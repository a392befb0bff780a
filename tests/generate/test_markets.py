import numpy as np
import pytest
from pytest import approx

from dayahead.clearing.run import clear_verified
from dayahead.errors import UnsupportedError
from dayahead.generate import KINDS, NETWORKS, generate_market
from dayahead.market import NONE, Kind

SMALL = dict(zones=3, periods=6, bids=12, steps=360)


def per_bid(market, values):
    """The mean over each bid's steps."""
    owned = market.steps.bid != NONE
    return np.bincount(market.steps.bid[owned], values[owned]) / np.bincount(
        market.steps.bid[owned]
    )


@pytest.mark.parametrize("kind", KINDS)
def test_the_seed_decides_the_book(kind):
    first, again, other = (generate_market(kind, seed, **SMALL) for seed in (1, 1, 2))
    assert np.array_equal(first.steps.price, again.steps.price)
    assert not np.array_equal(first.steps.price[:360], other.steps.price[:360])
    assert first.origin.synthetic


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("periods, minutes", [(1, 60), (24, 60), (48, 30), (96, 15)])
def test_sizes(kind, periods, minutes):
    market = generate_market(kind, 1, zones=5, periods=periods, bids=20, steps=80 * periods)
    assert (len(market.zones), market.periods, market.period_minutes) == (5, periods, minutes)
    assert (len(market.bids), (market.steps.bid == NONE).sum()) == (20, 80 * periods)


def test_paper_books_have_every_non_convexity_on_both_sides():
    market = generate_market("paper", 1)
    buys = per_bid(market, market.steps.quantity) > 0
    for side in (buys, ~buys):
        assert (market.bids.fixed_cost[side] > 0).any()
        assert np.isfinite(market.bids.ramp_up[side]).any()
        assert (per_bid(market, market.steps.min_ratio)[side] > 0).all()


def test_blocks_are_fill_or_kill_on_both_sides_and_priced_around_the_market():
    market = generate_market("blocks", 1)
    steps = market.steps
    blocks = steps.take(steps.bid != NONE)
    assert (market.bids.kind == Kind.BLOCK).all() and (blocks.min_ratio == 1).all()
    assert 2 <= abs(blocks.quantity).min() < 10 and 400 < abs(blocks.quantity).max() <= 800
    assert (per_bid(market, steps.quantity) > 0).mean() == approx(0.2, abs=0.05)

    outcome = clear_verified(market, "ip")
    margin = per_bid(market, steps.price - outcome.prices.price[market.step_node])
    assert abs(margin.mean()) < 5 and margin.std() == approx(14, abs=2)
    assert 0.3 < outcome.bids.commitment.mean() < 0.6
    assert outcome.summary["congestion_rent"] > 0


def test_linked_and_flexible_orders():
    market = generate_market("blocks", 1, linked=0.3, flexible=0.1)
    bids, zone = market.bids, per_bid(market, market.steps.zone)
    children = np.flatnonzero(bids.parent != NONE)
    assert len(children) == approx(90, abs=20)
    assert (bids.parent[children] < children).all()
    assert (zone[bids.parent[children]] == zone[children]).all()

    groups = set(bids.group) - {""}
    assert len(groups) == approx(30, abs=12)
    assert len(groups) + (bids.group == "").sum() == 300
    for group in groups:
        middles = per_bid(market, market.steps.period)[bids.group == group]
        assert len(middles) > 1 and np.diff(middles) == approx(1)


@pytest.mark.parametrize("network", NETWORKS)
@pytest.mark.parametrize(
    "kind, options",
    [
        ("paper", SMALL),
        ("blocks", SMALL | dict(zones=6, linked=0.3, flexible=0.2)),
        ("paper", dict(zones=1, periods=1, bids=0, steps=1)),
        ("blocks", dict(zones=2, periods=1, bids=3, steps=1, flexible=1)),
        ("blocks", dict(zones=1, periods=2, bids=0, steps=8)),
    ],
)
def test_books_clear(kind, options, network):
    market = generate_market(kind, 3, network=network, **options)
    assert clear_verified(market, "european").summary["status"] == "optimal"


def test_flow_based_limits_describe_the_same_grid_as_dc_lines():
    welfare = {
        network: clear_verified(
            generate_market("blocks", 4, zones=6, periods=2, bids=0, network=network), "ip"
        ).summary["welfare"]
        for network in NETWORKS
    }
    # The factors are rounded to four decimals.
    assert welfare["flow_based"] == approx(welfare["dc"], abs=10)
    assert welfare["lines"] > welfare["dc"] + 100


@pytest.mark.parametrize(
    "options, message",
    [
        (dict(kind="bloks"), "kind must be one of paper, blocks, not 'bloks'"),
        (dict(network="ac"), "network must be one of lines, flow_based, dc"),
        (dict(seed=-1), "seed must be between 0 and"),
        (dict(zones=0), "zones must be between 1 and 100, not 0"),
        (dict(bids=10**6), "bids must be between 0 and 20,000"),
        (dict(linked=float("nan")), "linked must be between 0 and 1"),
        (dict(linked=0.6, flexible=0.6), "together at most 1"),
        (dict(kind="paper", linked=0.1), "use the kind 'blocks'"),
    ],
)
def test_bad_arguments(options, message):
    with pytest.raises(UnsupportedError, match=message):
        generate_market(**dict(kind="blocks", seed=1) | options)
