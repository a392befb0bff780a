"""Linked families of blocks that are large enough to move the price."""

from dataclasses import replace

import numpy as np
from numpy.random import RandomState

from dayahead.generate.blocks import Block, child_block, with_blocks
from dayahead.generate.landscape import Landscape
from dayahead.market import NONE, Bids, Steps

# The MW of a family's head as a share of its zone's mean load, and a child's as one of the head's.
_HEAD_SIZE, _CHILD_SIZE = (0.02, 0.1), (0.3, 1.0)
_MOST_CHILDREN = 3


def with_large_families(
    random: RandomState, land: Landscape, steps: Steps, bids: Bids, chance: float
) -> tuple[Steps, Bids]:
    """By that chance, a block with no parent and no group grows and gets children."""
    chosen = (bids.parent == NONE) & (bids.group == "") & (random.uniform(size=len(bids)) < chance)
    quantity = steps.quantity.copy()
    children: list[Block] = []
    for row in np.flatnonzero(chosen).tolist():
        own = steps.owned[steps.bid[steps.owned] == row]
        first = own[0]
        zone = steps.zone[first]
        size = land.load[zone].mean() * random.uniform(*_HEAD_SIZE)
        quantity[own] = round(np.sign(quantity[first]) * size, 1)
        head = Block(zone, steps.period[first], len(own), quantity[first], steps.price[first])
        children += _descendants(random, land, head, row, len(bids) + len(children))
    return with_blocks(steps.having(quantity=quantity), bids, children)


def _descendants(
    random: RandomState, land: Landscape, head: Block, row: int, first: int
) -> list[Block]:
    """The blocks below the head in `row`, which will stand from row `first` on."""
    family = [(head, row)]
    for place in range(first, first + random.randint(1, _MOST_CHILDREN + 1)):
        child = child_block(random, land, *family[random.randint(len(family))])
        quantity = round(head.quantity * random.uniform(*_CHILD_SIZE), 1)
        family.append((replace(child, quantity=quantity), place))
    return [block for block, _ in family[1:]]
