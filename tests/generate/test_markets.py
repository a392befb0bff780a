import numpy as np
import pytest
from pytest import approx

from dayahead.clearing.run import clear_verified
from dayahead.errors import UnsupportedError
from dayahead.generate import KINDS, NETWORKS, generate_market
from dayahead.market import NONE, Kind
from dayahead.market.stores import stores_of

SMALL = dict(zones=3, periods=6, bids=12, steps=360)
EVERY_KIND = dict(interpolated=0.5, long=0.3, storage=2, patterns=2)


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


def test_large_families_are_a_share_of_the_orders_and_of_their_zones_load():
    plain, market = (
        generate_market("blocks", 1, bids=1000, linked=0.3, flexible=0.2, large=share)
        for share in (0, 0.2)
    )
    steps, parent, known = market.steps, market.bids.parent, len(plain.bids)
    size, zone = per_bid(market, steps.quantity), per_bid(market, steps.zone).astype(int)
    heads = np.flatnonzero(size[:known] != per_bid(plain, plain.steps.quantity))
    assert len(heads) == approx(200, abs=30)
    assert (parent[heads] == NONE).all() and not any(market.bids.group[heads])
    load = np.bincount(steps.zone, steps.quantity * (steps.price == 3000)) / market.periods
    share = abs(size[heads]) / load[zone[heads]]
    assert (share.min(), share.max()) == approx((0.02, 0.1), abs=0.002)
    assert (size[heads] * per_bid(plain, plain.steps.quantity)[heads] > 0).all()

    children = np.arange(known, len(parent))
    assert (parent[children] < children).all() and (parent[children] >= known).any()
    head = children
    while (head >= known).any():
        head = np.where(head >= known, parent[head], head)
    assert set(head) == set(heads) and set(np.bincount(head)[heads]) == {1, 2, 3}
    assert (zone[children] == zone[head]).all()
    relative = size[children] / size[head]
    assert (relative.min(), relative.max()) == approx((0.3, 1), abs=0.01)


def test_large_families_leave_the_rest_of_the_book_as_it_is():
    options = SMALL | dict(linked=0.2, curtailable=0.5, interpolated=0.5, long=0.3)
    plain, more = (generate_market("blocks", 1, **options, large=share) for share in (0, 0.3))
    steps = more.steps.take(np.arange(len(plain.steps)))
    heads = np.isin(steps.bid, more.bids.parent[len(plain.bids) :])
    assert heads.any() and more.bids.take(np.arange(len(plain.bids))) == plain.bids
    restored = np.where(heads, plain.steps.quantity, steps.quantity)
    assert steps.having(quantity=restored) == plain.steps and more.lines == plain.lines
    assert len(set(more.steps.id[more.steps.elapsed == 0])) == (more.steps.elapsed == 0).sum()


def test_shares_of_the_orders_may_add_up_to_one():
    market = generate_market("blocks", 1, **SMALL, linked=0.33, flexible=0.56, large=0.11)
    bids = market.bids
    alone = np.flatnonzero((bids.parent == NONE) & (bids.group == ""))
    assert len(alone) and set(alone) <= set(bids.parent)


def test_curtailable_blocks_differ_only_in_their_minimum_ratio():
    plain, market = (
        generate_market("blocks", 1, linked=0.2, patterns=2, curtailable=share)
        for share in (0, 0.3)
    )
    steps = market.steps
    assert steps.having(min_ratio=plain.steps.min_ratio) == plain.steps
    assert market.bids == plain.bids and market.lines == plain.lines
    changed = steps.take(steps.min_ratio != plain.steps.min_ratio)
    blocks = set(changed.bid)
    assert len(blocks) == approx(90, abs=20) and blocks <= set(range(300))
    assert changed.min_ratio == approx(per_bid(market, steps.min_ratio)[changed.bid])
    assert (changed.min_ratio.min(), changed.min_ratio.max()) == approx((0.1, 0.9), abs=0.03)


@pytest.mark.parametrize("thin", [0.25, 0.9, 1])
def test_thin_curves_lose_that_share_of_their_price_sensitive_volume(thin):
    plain, market = (generate_market("blocks", 1, thin=share) for share in (0, thin))
    before, after = plain.steps.quantity, market.steps.quantity
    elastic = (plain.steps.bid == NONE) & ~np.isin(plain.steps.price, (-500, 3000))
    assert abs(after - (1 - thin) * before)[elastic].max() < 0.11 and (after * before > 0).all()
    assert market.steps.having(quantity=np.where(elastic, before, after)) == plain.steps
    assert market.bids == plain.bids and market.lines == plain.lines


def test_interpolated_steps_tilt_about_the_price_that_they_had():
    plain, steps = (generate_market("paper", 1, interpolated=share).steps for share in (0, 0.4))
    elastic = (plain.bid == NONE) & ~np.isin(plain.price, (-500, 3000))
    assert (steps.rise[elastic] > 0).mean() == approx(0.4, abs=0.03)
    assert not steps.rise[~elastic].any()
    assert not (steps.quantity * (steps.price_end - steps.price) > 0).any()
    assert steps.mean_price(np.ones(len(steps))) == approx(plain.price)


@pytest.mark.parametrize("periods, durations", [(24, {4}), (48, {2}), (96, {4}), (6, {4, 2})])
def test_long_steps_start_on_the_hour_and_keep_their_energy(periods, durations):
    plain, steps = (
        generate_market("blocks", 1, periods=periods, bids=0, steps=9600, long=share).steps
        for share in (0, 0.3)
    )
    long = steps.take((steps.duration > 1) & (steps.elapsed == 0))
    assert set(long.duration) == durations and not (long.period % max(durations)).any()
    assert len(long) / (~np.isin(plain.price, (-500, 3000))).sum() == approx(0.3, abs=0.02)
    assert np.bincount(steps.id, steps.quantity)[1:] == approx(plain.quantity, abs=0.01)


def test_stores_are_plausible():
    stores = stores_of(generate_market("blocks", 1, storage=60))
    assert len(stores) == 60 and set(stores.zone) == {0, 1, 2, 3}
    assert set(stores.energy / stores.power) == {1, 2, 4, 8}
    assert ((stores.efficiency > 0.7) & (stores.efficiency < 0.95)).all()
    assert ((stores.initial >= 0) & (stores.initial < stores.energy) & (stores.cost >= 0)).all()


@pytest.mark.parametrize("kind", KINDS)
def test_patterns_have_links_below_groups_and_groups_below_links(kind):
    market = generate_market(kind, 1, patterns=6)
    bids, least = market.bids, per_bid(market, market.steps.min_ratio)
    patterns = np.array([group.startswith("plant") for group in bids.group])
    children = bids.parent != NONE
    assert len(set(bids.group[patterns])) == 6 and len(set(bids.id)) == len(bids)
    assert set(bids.parent[children]) == set(np.flatnonzero(patterns))
    assert (least[patterns] == 1).all() and (least[children] < 1).all()
    assert set(bids.group[children]) == {"", "overload-1", "overload-4"}
    owned = market.steps.take(market.steps.bid != NONE)
    runs = set(zip(owned.bid, owned.zone, owned.period, strict=True))
    assert all((bids.parent[bid], zone, t) in runs for bid, zone, t in runs if children[bid])


def test_further_participants_leave_the_rest_of_the_book_as_it_is():
    plain = generate_market("blocks", 1, **SMALL)
    more = generate_market("blocks", 1, **SMALL, storage=2, patterns=2)
    assert more.steps.take(np.arange(len(plain.steps))) == plain.steps
    assert more.lines == plain.lines and len(set(more.steps.id)) == len(more.steps)


@pytest.mark.parametrize("network", NETWORKS)
@pytest.mark.parametrize(
    "kind, options",
    [
        ("paper", SMALL),
        ("blocks", SMALL | dict(zones=6, linked=0.3, flexible=0.2)),
        ("blocks", SMALL | dict(large=0.2, curtailable=0.3, thin=0.5, patterns=1)),
        ("blocks", dict(zones=1, periods=1, bids=0, steps=8, large=1, curtailable=1, thin=1)),
        ("paper", SMALL | EVERY_KIND),
        ("blocks", dict(zones=1, periods=1, bids=0, steps=8) | EVERY_KIND),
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
        (dict(interpolated=1.5), "interpolated must be between 0 and 1, not 1.5"),
        (dict(storage=-1), "storage must be between 0 and 1,000, not -1"),
        (dict(linked=0.6, flexible=0.6), "together at most 1"),
        (dict(linked=0.6, large=0.6), "together at most 1"),
        (dict(thin=1.1), "thin must be between 0 and 1, not 1.1"),
        (dict(kind="paper", linked=0.1), "use the kind 'blocks'"),
        (dict(kind="paper", large=0.1), "large is for markets of blocks"),
        (dict(kind="paper", curtailable=0.1), "curtailable is for markets of blocks"),
        (dict(kind="paper", thin=0.1), "thin is for markets of blocks"),
    ],
)
def test_bad_arguments(options, message):
    with pytest.raises(UnsupportedError, match=message):
        generate_market(**dict(kind="blocks", seed=1) | options)
