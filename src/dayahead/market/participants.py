"""What decides together: the steps of a block, exclusive groups and linked families."""

import numpy as np

from dayahead.arrays import Bools, Floats, Ints, components, total_by
from dayahead.market import NONE, Bids, Market


def block_terms(market: Market, per_step: Floats, otherwise: float) -> Floats:
    """Per bid, a value that all its steps share."""
    values = np.full(len(market.bids) + 1, otherwise, float)
    values[market.steps.bid] = per_step
    return values[:-1]


def unit_of_steps(market: Market) -> Ints:
    """That of a step's bid, if the bid names one, and otherwise its own."""
    steps = market.steps
    unit, of_bid = steps.unit.copy(), market.bids.unit[steps.bid[steps.owned]]
    unit[steps.owned] = np.where(of_bid == NONE, unit[steps.owned], of_bid)
    return unit


def unit_of_bids(market: Market) -> Ints:
    """The unit that all of a bid's steps have, or NONE."""
    bid, of_step = market.steps.bid[market.steps.owned], unit_of_steps(market)[market.steps.owned]
    unit = market.bids.unit.copy()
    unit[bid] = of_step
    unit[bid[unit[bid] != of_step]] = NONE
    return unit


def buying_bids(market: Market) -> Bools:
    """A bid is a buyer if it offers to buy more than to sell. So a store is a seller."""
    steps = market.steps
    return total_by(steps.bid[steps.owned], steps.quantity[steps.owned], len(market.bids)) > 0


def steps_of_buyers(market: Market) -> Bools:
    """Convex purchases, and all the steps of `buying_bids`."""
    steps = market.steps
    of_buyer = steps.quantity > 0
    of_buyer[steps.owned] = buying_bids(market)[steps.bid[steps.owned]]
    return of_buyer


def group_of(bids: Bids) -> Ints:
    """For each bid the first bid of its exclusive group, or NONE."""
    first: dict[str, int] = {}
    leaders = [first.setdefault(name, bid) if name else NONE for bid, name in enumerate(bids.group)]
    return np.array(leaders, int)


def participant_of(bids: Bids) -> Ints:
    """For each bid the first of the bids that groups and links join it to."""
    partner = np.concatenate([group_of(bids), bids.parent])
    member = np.tile(np.arange(len(bids)), 2)
    return components(len(bids), member[partner != NONE], partner[partner != NONE])


def participant_has(bids: Bids, marked: Bools) -> Bools:
    """For each bid, whether any bid of its participant is marked."""
    participant = participant_of(bids)
    return np.isin(participant, participant[marked])


def rivals(bids: Bids, among: Bools) -> Bools:
    """The bids of `among` that share an exclusive group with another of them."""
    grouped = among & (bids.group != "")
    if not grouped.any():
        return grouped
    group = group_of(bids)
    return grouped & (np.bincount(group[grouped], minlength=len(bids))[group] > 1)


def groups_and_links_meet(bids: Bids) -> Bools:
    """The bids whose participant has both."""
    return participant_has(bids, bids.group != "") & participant_has(bids, bids.parent != NONE)


def generations(bids: Bids) -> list[Ints]:
    """The bids that have a parent, by depth: children first, then grandchildren."""
    levels = []
    current = bids.parent == NONE
    while (current := (bids.parent != NONE) & current[bids.parent]).any():
        levels.append(np.flatnonzero(current))
    return levels
