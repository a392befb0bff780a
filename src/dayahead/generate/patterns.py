"""Plants bid with blocks: an exclusive group of on/off patterns, each with curtailable children."""

from dataclasses import replace

from numpy.random import RandomState

from dayahead.generate.blocks import Block, flexible_order, with_blocks
from dayahead.generate.landscape import Landscape
from dayahead.market import Bids, Steps

# The hours from and to which a plant may run. Every plant offers the first.
_PATTERNS = ((0, 24), (6, 22), (6, 13), (16, 23))
_CHILD_HOURS, _OVERLOAD_HOURS = 4, 2
# Every n-th plant, from the first, also offers overload: a flexible child of its all-day pattern.
# So exclusive groups occur both above and below links.
_OVERLOAD_EVERY = 3


def with_pattern_plants(
    random: RandomState, land: Landscape, steps: Steps, bids: Bids, count: int
) -> tuple[Steps, Bids]:
    blocks: list[Block] = []
    for plant in range(count):
        blocks += _plant(random, land, plant, len(bids) + len(blocks))
    return with_blocks(steps, bids, blocks)


def _plant(random: RandomState, land: Landscape, plant: int, first: int) -> list[Block]:
    """Its blocks, which will stand from row `first` on."""
    zone = int(random.choice(land.zones, p=land.zone_share))
    capacity = random.uniform(100, 600)
    minimum = round(capacity * random.uniform(0.3, 0.6), 1)
    headroom = round(capacity - minimum, 1)
    cost = round(land.level[zone].mean() + random.normal(-2, 8), 2)
    start_up = capacity * random.uniform(10, 50)

    blocks: list[Block] = []
    for start, end in _spans(random, land):
        # A block has no fixed cost, so the price of the minimum output recovers the start-up.
        price = round(cost + start_up / (minimum * (end - start) * land.period_minutes / 60), 2)
        parent = first + len(blocks)
        blocks.append(Block(zone, start, end - start, -minimum, price, f"plant-{plant + 1}"))
        length = land.periods_in(_CHILD_HOURS)
        blocks += [
            Block(zone, begin, min(length, end - begin), -headroom, cost, "", parent, 0.0)
            for begin in range(start, end, length)
        ]
    if plant % _OVERLOAD_EVERY == 0:
        length = land.periods_in(_OVERLOAD_HOURS)
        start = random.randint(land.periods - length + 1)
        overload = Block(zone, start, length, -round(capacity / 10, 1), round(cost + 5, 2))
        overload = replace(overload, parent=first, min_ratio=0.25)
        blocks += flexible_order(random, land, overload, f"overload-{plant + 1}")
    return blocks


def _spans(random: RandomState, land: Landscape) -> list[tuple[int, int]]:
    """The whole day, then some shorter runs. In a day of few periods some coincide."""
    others = 1 + random.permutation(len(_PATTERNS) - 1)[: random.randint(1, len(_PATTERNS))]
    hours = (_PATTERNS[pattern] for pattern in (0, *sorted(others)))
    spans = ((start * land.periods // 24, -(-end * land.periods // 24)) for start, end in hours)
    return list(dict.fromkeys(spans))
