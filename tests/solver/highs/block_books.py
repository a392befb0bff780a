"""Small fill-or-kill books on sparse networks, built to be full of paradoxes."""

from random import Random

from dayahead.market import NONE
from tests.support.books import block, book, buy, line, sell


def tangled_book(seed, blocks=7):
    """Rings and chains of up to five zones; some blocks span zones, sides, groups or links."""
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
    tied = dice.random() < 0.25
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
        orders.append(block(*steps, parent=parent, group=group))
    return book(*orders, lines=lines, period_minutes=dice.choice([60, 15]))
