"""Books of fill-or-kill blocks, as in north-western Europe."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.random import RandomState

from dayahead.generate.landscape import Landscape, convex_curves
from dayahead.market import NONE, Bids, Kind, Steps

_BLOCK_HOURS = (2, 4, 6, 8, 12, 16, 24)
_FLEXIBLE_HOURS = (1, 2, 4)
_MOST_STARTS = 8
_BUY_SHARE = 0.2
# EUR/MWh; the standard deviation of a block's price around the level of its periods.
_PRICE_SPREAD = 14.0


@dataclass(frozen=True)
class Block:
    zone: int
    start: int
    length: int
    quantity: float
    price: float
    group: str = ""
    parent: int = NONE
    min_ratio: float = 1.0


def block_landscape(random: RandomState, zones: int, periods: int) -> Landscape:
    return Landscape.of(random.uniform(1650, 12100, zones), random.uniform(40, 65, zones), periods)


def block_orders(
    random: RandomState, land: Landscape, depth: int, orders: int, linked: float, flexible: float
) -> tuple[Steps, Bids]:
    """`linked` and `flexible` are the shares of the orders that are children and that can move."""
    curves = convex_curves(random, land, depth, must_run=land.load, elastic_share=0.9)
    blocks: list[Block] = []
    possible_parents: list[int] = []
    for order in range(orders):
        draw = random.uniform()
        if draw < flexible:
            block = _block(random, land, _FLEXIBLE_HOURS)
            blocks += flexible_order(random, land, block, f"flexible-{order + 1}")
            continue
        if draw < flexible + linked and possible_parents:
            parent = possible_parents[random.randint(len(possible_parents))]
            blocks.append(_child(random, land, blocks[parent], parent))
        else:
            blocks.append(_block(random, land, _BLOCK_HOURS))
        possible_parents.append(len(blocks) - 1)
    steps, bids = block_tables(blocks)
    return Steps.concat(curves, steps), bids


def _block(random: RandomState, land: Landscape, hours: tuple[int, ...]) -> Block:
    zone = int(random.choice(land.zones, p=land.zone_share))
    length = land.periods_in(int(random.choice(hours)))
    start = random.randint(land.periods - length + 1)
    side = 1 if random.uniform() < _BUY_SHARE else -1
    size = min(max(random.lognormal(4, 1), 2), 800)
    price = random.normal(land.level[zone, start : start + length].mean(), _PRICE_SPREAD)
    return Block(zone, start, length, round(side * size, 1), round(price, 2))


def _child(random: RandomState, land: Landscape, parent: Block, row: int) -> Block:
    """More volume from the same plant, usually at a keener price, so that it can carry a loss."""
    own = _block(random, land, _BLOCK_HOURS)
    side = 1 if parent.quantity > 0 else -1
    price = round(parent.price + side * random.normal(6, 8), 2)
    return replace(
        own, zone=parent.zone, quantity=side * abs(own.quantity), price=price, parent=row
    )


def flexible_order(random: RandomState, land: Landscape, block: Block, name: str) -> list[Block]:
    """The block at several starts, as an exclusive group."""
    all_starts = land.periods - block.length + 1
    starts = min(random.randint(2, _MOST_STARTS + 1), all_starts)
    first = min(block.start, all_starts - starts)
    return [replace(block, start=first + shift, group=name) for shift in range(starts)]


def block_tables(blocks: list[Block], first: int = 0) -> tuple[Steps, Bids]:
    """`first` bids come before these in the book. A block's parent is its place in `blocks`."""
    bid = np.repeat(np.arange(len(blocks)), [block.length for block in blocks])
    steps = Steps.of(
        zone=np.array([block.zone for block in blocks])[bid],
        period=[block.start + shift for block in blocks for shift in range(block.length)],
        price=np.array([block.price for block in blocks])[bid],
        quantity=np.array([block.quantity for block in blocks])[bid],
        bid=first + bid,
        min_ratio=np.array([block.min_ratio for block in blocks])[bid],
    )
    return steps, Bids.of(
        id=[str(first + row + 1) for row in range(len(blocks))],
        kind=Kind.BLOCK,
        group=[block.group for block in blocks],
        parent=[NONE if block.parent == NONE else first + block.parent for block in blocks],
    )
