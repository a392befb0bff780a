"""Seeded markets that are small enough to enumerate and awkward on purpose."""

import math
from dataclasses import replace
from itertools import combinations, permutations
from random import Random

import numpy as np

from dayahead.generate import generate_market
from dayahead.market import NONE, Constraints, Exchanges, Factors, Kind, NodePrices
from dayahead.market.participants import participant_of
from tests.support.books import bid, block, book, buy, line, sell, store, table

NETWORKS = ("lines", "flow_based", "dc")
# Units to the euro, and the prices at which price takers sell and buy.
_CURRENCIES = [(1, -500, 4000), (1, -500, 4000), (250, -125_000, 1e6), (400, -200_000, 1.6e6)]


class _Dice(Random):
    """Half of all markets draw from a few round numbers, so that ties are everywhere."""

    rate = 1

    def __init__(self, seed, zones, periods):
        super().__init__(seed)
        self.zones, self.periods = self.choice(zones), self.choice(periods)
        self.coarse = self.chance(0.5)
        self.level = self.choice([0, 0, 0, -40])

    def chance(self, probability):
        return self.random() < probability

    def price(self, low=0, high=80):
        drawn = self.randrange(low, high + 1, 10) if self.coarse else self.uniform(low, high)
        return self.level + round(drawn, 2)

    def size(self, most=30):
        if self.chance(0.04):
            return 0
        return self.randrange(5, most + 1, 5) if self.coarse else round(self.uniform(1, most), 1)

    def some_periods(self):
        """Not always consecutive, and on rare occasions none."""
        chosen = [t for t in range(1, self.periods + 1) if self.chance(0.75)]
        return chosen or ([] if self.chance(0.1) else [self.randint(1, self.periods)])

    def step(self, sells, **where):
        if sells:
            return sell(self.size(), self.price(0, 60), **where)
        return buy(self.size(), self.price(20, 80), **where)

    def power(self, choices):
        return self.choice(choices)

    def cost(self, choices):
        return self.choice(choices)

    def factor(self):
        return self.choice([-0.6, -0.25, 0.25, 0.5, 0.8])

    def reactance(self):
        return self.choice([0.1, 0.1, 0.25])


class _LargeDice(_Dice):
    """Tens of GW beside steps of 0.1 MW, in a currency of which `rate` are worth a euro."""

    def __init__(self, seed, zones, periods):
        super().__init__(seed, zones, periods)
        self.rate, self.floor, self.cap = self.choice(_CURRENCIES)
        self.coarse, self.scale = self.chance(0.2), self.choice([100, 500, 1000, 2000])

    def price(self, low=0, high=80):
        drawn = self.randrange(low, high + 1, 10) if self.coarse else self.uniform(low, high)
        return round(self.rate * (self.level + drawn), 2)

    def size(self, most=30):
        if self.chance(0.12):
            return self.choice([0.1, 0.1, 0.5, 1, 1])
        return round(self.uniform(0.01, most) * self.scale, 1)

    def price_taker(self, sells, **where):
        side, price = (sell, self.floor) if sells else (buy, self.cap)
        return side(self.size(), price, **where)

    def power(self, choices):
        return round(self.choice(choices) * self.scale * self.uniform(0.1, 1), 1)

    def cost(self, choices):
        return round(self.choice(choices) * self.scale * self.rate * self.random(), 2)

    def factor(self):
        return round(self.uniform(-0.6, 0.6), 4)

    def reactance(self):
        return round(self.uniform(0.01, 0.5), 3)


def random_market(seed, network=None):
    """Up to 3 zones, 3 periods and 7 bids, of every kind but minimum income."""
    dice = _Dice(f"market {seed}", zones=[2, 3, 3] if network else [1, 1, 2, 3], periods=[1, 2, 3])
    bids = []
    wanted = dice.choice([0, 2, 3, 4, 5, 5, 6])
    while len(bids) < wanted:
        draw = dice.choice([_complex, _complex, _complex, _block, _gradient, _joined, _twin])
        bids += draw(dice, bids)
    return _market(dice, f"random-{seed}", _curves(dice) + bids[:7], network)


def exchange_market(seed, network=None, large=False):
    """Interpolated and long steps, storage, and curtailable blocks where groups and links meet."""
    zones, periods = [2, 3] if network else [1, 1, 2, 3], [1, 2, 3, 4]
    dice = (_LargeDice if large else _Dice)(f"exchange {seed}", zones, periods)
    bids, wanted = [], dice.choice([0, 1, 2, 3, 4])
    while len(bids) < wanted:
        draws = [_complex, _block, _gradient, _twin, _tangle, _tangle, _plant]
        bids += dice.choice(draws + [_income] * large)(dice, bids)
    sloped, long = dice.choice([0, 0.4, 0.4, 1]), dice.choice([0, 0, 0.3, 1])
    orders = [_varied(dice, step, sloped, long) for step in _curves(dice)]
    stores = [_store(dice) for _ in range(dice.choice([0, 0, 1, 1, 2]))]
    return _market(dice, f"exchange-{seed}", orders + bids[:6], network, stores, curtailable=True)


def interpolated(market, seed):
    """The same book, with most of its convex steps spread over a few euros."""
    dice, steps = Random(seed), market.steps
    rise = [dice.choice([math.nan, 0.01, 3, 9]) if b == NONE else math.nan for b in steps.bid]
    return replace(
        market, steps=steps.having(price_end=steps.price - np.sign(steps.quantity) * rise)
    )


def _varied(dice, step, sloped, long):
    if dice.chance(sloped):
        rise = dice.rate * dice.choice([10, 20, 40] if dice.coarse else [0.01, 0.5, 7.3, 33.1, 900])
        step["price_end"] = step["price"] + (rise if step["quantity"] <= 0 else -rise)
    if dice.chance(long):
        step["duration"] = dice.randint(1, dice.periods - step["period"])
    return step


def _store(dice):
    energy = dice.size(20)
    return store(
        dice.size(15),
        energy,
        zone=dice.randrange(dice.zones),
        efficiency=dice.choice([1, 0.9, 0.5]),
        cost=dice.rate * dice.choice([0, 0, 5, 10]),
        initial=energy * dice.choice([0, 0, 0.5, 1]),
    )


def _tangle(dice, earlier):
    """Groups among children, and across generations."""
    first, members = len(earlier), []
    for index in range(dice.randint(2, 4)):
        parent = first + dice.randrange(index) if index and dice.chance(0.7) else NONE
        group = dice.choice([f"g{first}"] * 3 + ["", f"h{first}"])
        steps, least = _steps(dice, [0]), dice.choice([1, 1, 0.6, 0.3, 0.2, 0])
        members.append(block(*steps, min_ratio=least, group=group, parent=parent))
    return members


def _plant(dice, earlier):
    """Two on/off patterns, each with a child for the output above its minimum."""
    first, zone, members = len(earlier), dice.randrange(dice.zones), []
    for pattern in (0, 2):
        running = dice.some_periods()
        base, more = ([dice.step(True, zone=zone, period=t) for t in running] for _ in range(2))
        members.append(block(*base, group=f"g{first}"))
        members.append(block(*more, min_ratio=dice.choice([0, 0, 0.3]), parent=first + pattern))
    return members


def income_market(seed):
    """Sellers with a minimum income condition, some with scheduled stops and ramps."""
    dice = _Dice(f"income {seed}", zones=[1, 2], periods=[1, 2, 3])
    bids = []
    for _ in range(dice.randint(1, 4)):
        bids += _income(dice, bids)
    bids += _block(dice, bids) if dice.chance(0.4) else []
    return _market(dice, f"income-{seed}", _curves(dice) + bids, "lines")


def flexible_market(seed):
    """One or two flexible orders, each an exclusive group with a block for every start."""
    dice = _Dice(f"flexible {seed}", zones=[1, 2], periods=[3, 4])
    bids = dice.choice([_block, _complex])(dice, [])
    may_have_parent = bids[0]["kind"] == Kind.BLOCK
    for name in "fg"[: dice.randint(1, 2)]:
        sells, zone = dice.chance(0.5), dice.randrange(dice.zones)
        profile = [dice.step(sells, zone=zone, period=t) for t in range(1, dice.randint(2, 3))]
        parent = 0 if may_have_parent and dice.chance(0.3) else NONE
        terms = dict(group=name, parent=parent, min_ratio=dice.choice([1, 1, 0.4]))
        bids += [
            block(*({**step, "period": step["period"] + delay} for step in profile), **terms)
            for delay in range(min(dice.periods - len(profile) + 1, 3))
        ]
    return _market(dice, f"flexible-{seed}", _curves(dice) + bids, None)


def paradox_market(seed, blocks=8, network="lines"):
    """Fill-or-kill blocks priced near the market and large enough to move it past themselves."""
    dice = _Dice(f"paradox {seed}", zones=[1, 2, 3], periods=[2, 3, 4])
    dice.level = 0
    orders = []
    for zone in range(dice.zones):
        for period in range(1, dice.periods + 1):
            middle, where = dice.uniform(44, 56), dict(zone=zone, period=period)
            for rung in range(-4, 5):
                for side in (buy, sell):
                    price = round(middle + 4 * rung + dice.uniform(-2, 2), 0 if dice.coarse else 2)
                    orders.append(side(dice.size(10), price, **where))
    linked = dice.chance(0.25)
    for index in range(blocks):
        side, zone = dice.choice([sell, sell, buy]), dice.randrange(dice.zones)
        first = dice.randint(1, dice.periods)
        size = dice.choice([2, 5, 10, 20, 30, 45]) + (0 if dice.coarse else dice.randint(0, 9) / 10)
        price = round(dice.gauss(45 if side is sell else 55, 5), 0 if dice.coarse else 2)
        periods = range(first, dice.randint(first, dice.periods) + 1)
        ties = _random_ties(dice, index) if linked else {}
        orders.append(block(*(side(size, price, zone=zone, period=t) for t in periods), **ties))
    return _market(dice, f"paradox-{seed}", orders, network)


def large_market(seed, most_zones=6, most_periods=8):
    """A country's volumes and prices, in a book of up to 8 bids. Also its currency's limits."""
    dice = _LargeDice(f"large {seed}", range(1, most_zones + 1), range(1, most_periods + 1))
    draws = [_complex, _complex, _block, _block, _gradient, _joined, _twin]
    draws += [_income] * 3 * dice.chance(0.15)
    bids, wanted = [], dice.randint(0, 6)
    while len(bids) < wanted:
        bids += dice.choice(draws)(dice, bids)
    nodes = [dict(zone=z, period=t + 1) for z in range(dice.zones) for t in range(dice.periods)]
    takers = [dice.price_taker(s, **at) for at in nodes for s in (0, 1) if dice.chance(0.6)]
    density = dice.choice([1, 1, 0.6, 0.25])
    orders = [order for order in _curves(dice) + takers if dice.chance(density)] + bids[:7]
    if dice.chance(0.15):
        orders = _with_small_loss(dice, orders)
    network = dice.choice([*NETWORKS, "flow_based", "mixed"])
    limits = dict(price_floor=1.2 * dice.floor, price_cap=dice.cap)
    return _market(dice, f"large-{seed}", orders, network), limits


def _with_small_loss(dice, orders):
    """Two more periods, with a block that adds welfare and breaks even to within a few cents."""
    dice.periods += 2
    first, second = (dict(zone=0, period=dice.periods - back) for back in (1, 0))
    size, price, apart = dice.size() + 1, dice.price(), dice.choice([0.01, 0.05, 0.3])
    return [
        *orders,
        buy(size + 0.1, dice.cap, **first),
        buy(size, dice.cap, **second),
        sell(0.1, price - apart, **first),
        sell(0.1, price + apart, **second),
        block(
            sell(size + 0.1, price, **first),
            sell(size, price, **second),
            min_ratio=dice.choice([1, 1, 0.5]),
        ),
    ]


def _random_ties(dice, index):
    parent = dice.randrange(index) if index and dice.chance(0.3) else NONE
    return dict(parent=parent, group=dice.choice(["", "", "", "g", "h"]))


def _curves(dice):
    return [
        dice.step(sells, zone=zone, period=period)
        for zone in range(dice.zones)
        for period in range(1, dice.periods + 1)
        for sells in (True, False)
        for _ in range(dice.choice([0, 1, 1, 2, 2, 3]))
    ]


def _ramps(dice):
    if dice.chance(0.5):
        return {}
    return {way: dice.power([0, 5, 10, 10, 20, math.inf]) for way in ("ramp_up", "ramp_down")}


def _steps(dice, min_ratios):
    """Mostly on one side and in one zone."""
    sells, zone = dice.chance(0.6), dice.randrange(dice.zones)
    return [
        dice.step(
            sells != dice.chance(0.05),
            zone=dice.randrange(dice.zones) if dice.chance(0.05) else zone,
            period=period,
            min_ratio=dice.choice(min_ratios),
        )
        for period in dice.some_periods()
        for _ in range(dice.choice([1, 1, 2]))
    ]


def _complex(dice, earlier):
    steps = _steps(dice, [0, 0, 0.2, 0.5, 1])
    return [bid(*steps, fixed_cost=dice.cost([0, 50, 100, 300]), **_ramps(dice))]


def _income(dice, earlier):
    zone = dice.randrange(dice.zones)
    steps = [
        {**dice.step(True, zone=zone, period=t), "stays": t == 1 and dice.chance(0.3)}
        for t in dice.some_periods()
        for _ in range(dice.randint(1, 2))
    ]
    terms = dict(fixed_cost=dice.cost([0, 0, 100, 400]))
    terms["variable_cost"] = dice.rate * dice.randint(0, 50)
    return [bid(*steps, kind=Kind.MIN_INCOME, **terms, **_ramps(dice))]


def _gradient(dice, earlier):
    return [bid(*_steps(dice, [0]), kind=Kind.GRADIENT, ramp=dice.power([0, 5, 10]))]


def _block(dice, earlier, **ties):
    return [block(*_steps(dice, [0]), min_ratio=dice.choice([1, 1, 1, 0.5, 0.3, 0]), **ties)]


def _twin(dice, earlier):
    return [dict(dice.choice(earlier))] if earlier else []


def _joined(dice, earlier):
    """An exclusive group, a family, or both at once."""
    first, style = len(earlier), dice.choice(["group", "family", "mixed"])
    members = []
    for index in range(dice.randint(2, 4 if style == "mixed" else 3)):
        grouped = style == "group" or (style == "mixed" and dice.chance(0.6))
        linked = index and (style == "family" or (style == "mixed" and dice.chance(0.7)))
        parent = first + dice.randrange(index) if linked else NONE
        members += _block(dice, earlier, group=f"g{first}" if grouped else "", parent=parent)
    return members


def _market(dice, name, orders, network, stores=(), curtailable=False):
    network = network or dice.choice(["lines", *NETWORKS])
    nodes = [dict(zone=z, period=t) for z in range(dice.zones) for t in range(dice.periods)]
    fixed = [{**node, "quantity": dice.power([-5, 5])} for node in nodes if dice.chance(0.3)]
    aims = [{**node, "price": dice.price()} for node in nodes if dice.chance(0.5)]
    market = book(
        *orders,
        zones=tuple("ABCDEFGHIJKL"[: dice.zones]),
        periods=dice.periods,
        stores=stores,
        period_minutes=dice.choice([60, 60, 30, 15]),
        exchanges=table(Exchanges, fixed if dice.chance(0.15) else []),
        reference_prices=table(NodePrices, aims if dice.chance(0.1) else []),
        published_prices=table(NodePrices, aims if dice.chance(0.1) else []),
        **{"lines": _lines, "dc": _dc, "flow_based": _flow_based, "mixed": _mixed}[network](dice),
    )
    steps = market.steps if curtailable else _fill_or_kill_where_mixed(market)
    return replace(market, name=name, steps=steps)


def _fill_or_kill_where_mixed(market):
    bids, steps = market.bids, market.steps
    participant = participant_of(bids)
    mixed = set(participant[bids.group != ""]) & set(participant[bids.parent != NONE])
    whole = [owner != NONE and participant[owner] in mixed for owner in steps.bid]
    return steps.having(min_ratio=[max(m, w) for m, w in zip(steps.min_ratio, whole, strict=True)])


def _lines(dice, pairs=None):
    return dict(
        lines=[
            line(source, sink, dice.size(20), period=period)
            for source, sink in pairs or permutations(range(dice.zones), 2)
            for period in range(1, dice.periods + 1)
            if dice.chance(0.8)
        ]
    )


def _dc(dice):
    """A ring, at times with a parallel line or with a directed link beside it."""
    pairs = list(combinations(range(dice.zones), 2))
    lines = [
        line(*dice.sample(pair, 2), dice.size(20), period=t, reactance=dice.reactance())
        for pair in pairs + (pairs[:1] if dice.chance(0.2) else [])
        for t in range(1, dice.periods + 1)
        if dice.chance(0.95)
    ]
    return dict(lines=lines + (_lines(dice, pairs[:1])["lines"] if dice.chance(0.2) else []))


def _flow_based(dice):
    """The domain may be open, and a third zone may hang on directed lines."""
    inside = 2 if dice.zones == 3 and dice.chance(0.3) else dice.zones
    limits = [
        dict(id=f"c{k}", period=period, margin=dice.size(15))
        for period in range(dice.periods)
        for k in range(dice.choice([0, 1, 2, 3, 4]))
    ]
    factors = [
        dict(constraint=row, zone=zone, factor=dice.factor())
        for row in range(len(limits))
        for zone in range(inside)
        if dice.chance(0.8)
    ]
    return dict(
        flow_based_zones=tuple(range(inside)),
        constraints=table(Constraints, limits),
        factors=table(Factors, factors),
        **(_lines(dice, [(0, 2), (2, 0)]) if inside < dice.zones else {}),
    )


def _mixed(dice):
    """A flow-based domain, with some DC lines beside it."""
    return _flow_based(dice) | dict(lines=[k for k in _dc(dice)["lines"] if dice.chance(0.4)])


def every_kind_of_order(seed):
    kinds = dict(interpolated=0.5, long=0.3, storage=2, patterns=2)
    return generate_market("blocks", seed, zones=2, periods=4, bids=4, steps=96, **kinds)
