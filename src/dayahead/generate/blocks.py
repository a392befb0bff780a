"""Markets of blocks, as in north-western Europe."""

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
# The price-sensitive volume of each side, as a share of the load.
_ELASTIC_SHARE = 0.9
# The least and the greatest minimum ratio of a curtailable block.
_MIN_RATIOS = (0.1, 0.9)


@dataclass(frozen=True)
class Block:
    zone: int
    start: int
    length: int
    quantity: float
    price: float
    group: str = ""
    parent: int = NONE  # a row of the market's bids
    min_ratio: float = 1.0


def block_landscape(random: RandomState, zones: int, periods: int) -> Landscape:
    return Landscape.of(random.uniform(1650, 12100, zones), random.uniform(40, 65, zones), periods)


def block_orders(
    random: RandomState,
    land: Landscape,
    depth: int,
    orders: int,
    linked: float,
    flexible: float,
    thin: float,
) -> tuple[Steps, Bids]:
    """`linked` and `flexible` are the shares of the orders that are children and that can move.

    `thin` is the share of the price-sensitive volume that is taken away. `depth` is the number of
    steps in each convex curve.
    """
    elastic_share = _ELASTIC_SHARE * (1 - thin)
    curves = convex_curves(random, land, depth, must_run=land.load, elastic_share=elastic_share)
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
            blocks.append(child_block(random, land, blocks[parent], parent))
        else:
            blocks.append(_block(random, land, _BLOCK_HOURS))
        possible_parents.append(len(blocks) - 1)
    steps, bids = _tables(blocks)
    return Steps.concat(curves, steps), bids


def _block(random: RandomState, land: Landscape, hours: tuple[int, ...]) -> Block:
    zone = int(random.choice(land.zones, p=land.zone_share))
    length = land.periods_in(int(random.choice(hours)))
    start = random.randint(land.periods - length + 1)
    side = 1 if random.uniform() < _BUY_SHARE else -1
    size = min(max(random.lognormal(4, 1), 2), 800)
    price = random.normal(land.level[zone, start : start + length].mean(), _PRICE_SPREAD)
    return Block(zone, start, length, round(side * size, 1), round(price, 2))


def child_block(random: RandomState, land: Landscape, parent: Block, row: int) -> Block:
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


def with_minimum_ratios(random: RandomState, steps: Steps, bids: Bids, share: float) -> Steps:
    """Make that share of the bids curtailable. If it is above 0, all of them must be blocks."""
    # Drawn bid by bid, so that further bids leave the ratios of the earlier ones as they are.
    draw, ratio = random.uniform((0, _MIN_RATIOS[0]), (1, _MIN_RATIOS[1]), (len(bids), 2)).T
    rows = steps.owned[draw[steps.bid[steps.owned]] < share]
    min_ratio = steps.min_ratio.copy()
    min_ratio[rows] = ratio.round(2)[steps.bid[rows]]
    return steps.having(min_ratio=min_ratio)


def with_blocks(steps: Steps, bids: Bids, blocks: list[Block]) -> tuple[Steps, Bids]:
    """The steps and bids, with further blocks at their end."""
    if not blocks:
        return steps, bids
    more_steps, more_bids = _tables(blocks, len(bids))
    more_steps = more_steps.having(id=steps.id.max() + 1 + np.arange(len(more_steps)))
    return Steps.concat(steps, more_steps), Bids.concat(bids, more_bids)


def _tables(blocks: list[Block], first: int = 0) -> tuple[Steps, Bids]:
    """`first` bids come before these in the market."""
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
        parent=[block.parent for block in blocks],
    )
