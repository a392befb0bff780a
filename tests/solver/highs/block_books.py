"""Small markets of blocks on sparse networks, built to be full of paradoxes."""

from itertools import product
from random import Random

import numpy as np

from dayahead.market import NONE
from dayahead.solver.program import FREE
from tests.support.books import bid, block, book, buy, line, sell, store
from tests.support.brute_force import BruteForce


def tangled_book(seed, blocks=7, mixed=False):
    """Rings and chains of up to five zones; some blocks span zones, sides, groups or links.

    A `mixed` book has more links, and curtailable blocks, a complex bid or a store.
    """
    dice = Random(seed)
    zones, periods, digits = dice.randint(1, 5), dice.randint(1, 3), dice.choice([0, 2])
    orders, lines = [], []
    for period in range(1, periods + 1):
        for zone in range(zones):
            middle, where = dice.uniform(44, 56), dict(zone=zone, period=period)
            for rung in range(-3, 4):
                for side in (buy, sell):
                    price = round(middle + 4 * rung + dice.uniform(-2, 2), digits)
                    orders.append(side(round(dice.uniform(1, 8), digits), price, **where))
        pairs = [(zone, (zone + 1) % zones) for zone in range(zones - dice.randint(0, 1))]
        for ends in pairs + [pair[::-1] for pair in pairs]:
            if ends[0] != ends[1] and dice.random() < 0.9:
                lines.append(line(*ends, dice.choice([0, 3, 10, 30, 80]), period=period))
    tied = dice.random() < (0.6 if mixed else 0.25)
    for index in range(blocks):
        side, first = dice.choice([sell, sell, buy]), dice.randint(1, periods)
        price = round(dice.gauss(47 if side is sell else 53, 3), digits)
        size = dice.choice([3, 6, 12, 20, 35])
        parts = [(side, dice.randrange(zones))]
        if dice.random() < 0.15:
            parts.append((dice.choice([side, side, buy]), dice.randrange(zones)))
        steps = [
            side(size * dice.choice([1, 1, 1, 0.5]), price, zone=zone, period=period)
            for period in range(first, dice.randint(first, periods) + 1)
            for side, zone in parts
        ]
        parent = dice.randrange(index) if tied and index and dice.random() < 0.3 else NONE
        group = dice.choice(["", "", "g"]) if tied else ""
        minimum = dice.choice([1, 1, 0.7, 0.3, 0]) if mixed else 1
        orders.append(block(*steps, parent=parent, group=group, min_ratio=minimum))
    stores = [store(4, 6, zone=dice.randrange(zones))] if mixed and dice.random() < 0.3 else []
    if mixed and dice.random() < 0.6:
        orders.append(_complex_bid(dice, dice.randrange(zones), periods))
    return book(*orders, lines=lines, stores=stores, period_minutes=dice.choice([60, 15]))


def _complex_bid(dice, zone, periods):
    side, terms = dice.choice([sell, buy]), dict(zone=zone, min_ratio=dice.choice([0, 0.4]))
    steps = [side(10, dice.randint(44, 56), period=t + 1, **terms) for t in range(periods)]
    return bid(*steps, fixed_cost=dice.choice([0, 15]), ramp=dice.choice([np.inf, 2]))


def european_selections(market):
    """Every valid selection's commitments, and its welfare per hour."""
    model = BruteForce(market)
    valid = [s for s in model.selections if model.has_prices(s, model.no_loss(s))]
    welfare = np.array([s.welfare for s in valid]) / market.hours
    return np.array([s.commitment for s in valid], int), welfare


def random_state(random, market):
    state = random.choice([0, 1, FREE], len(market.bids), p=[0.1, 0.25, 0.65]).astype(np.int8)
    state[market.bids.always_on] = 1
    return state


def thin_book(seed):
    """Whole numbers, hardly any curve, blocks, and complex bids that cost nothing while on."""
    dice = Random(seed)
    periods, orders = dice.randint(1, 2), []
    for period, side in product(range(1, periods + 1), (buy, buy, sell, sell)):
        orders.append(side(dice.randint(1, 4), dice.randint(20, 90), period=period))
    for _ in range(7):
        side, price, size = dice.choice([buy, sell]), dice.randint(40, 60), dice.randint(3, 20)
        hours = range(dice.randint(1, periods), periods + 1)
        orders.append(block(*(side(size, price, period=period) for period in hours)))
    for _ in range(4):
        side, size, price = dice.choice([buy, sell]), dice.randint(3, 30), dice.randint(40, 60)
        orders.append(bid(side(size, price, period=dice.randint(1, periods))))
    return book(*orders)
