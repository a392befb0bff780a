"""Exclusive groups and links as rows of a linear program."""

import numpy as np

from dayahead.arrays import Floats, Ints
from dayahead.lp.sparse import Entries
from dayahead.market import NONE, Bids, Market
from dayahead.market.participants import group_of


def coupling_layout(bids: Bids) -> tuple[Ints, Ints]:
    """The order of the rows: each group by its first bid, and then each link by its child."""
    group = group_of(bids)
    return np.unique(group[group != NONE]), np.flatnonzero(bids.parent != NONE)


def coupling_rows(market: Market) -> tuple[Entries, Floats]:
    """Groups and links as rows over the blocks' ratios: entries and upper bounds."""
    group, parent = group_of(market.bids), market.bids.parent
    leaders, children = coupling_layout(market.bids)
    members = np.flatnonzero(group != NONE)
    links = len(leaders) + np.arange(len(children))
    entries = Entries.concat(
        Entries.of(np.searchsorted(leaders, group[members]), members, 1),
        Entries.of(links, children, 1),
        Entries.of(links, parent[children], -1),
    )
    return entries, np.concatenate([np.ones(len(leaders)), np.zeros(len(children))])


def lineages(parent: Ints, start: Ints) -> tuple[Ints, Ints]:
    """Pairs of a position in `start` and a bid: the one there, and each of its ancestors.

    A start of NONE has no pair.
    """
    place, bid, pairs = np.arange(len(start)), start, [np.zeros((2, 0), int)]
    while (exists := bid != NONE).any():
        place, bid = place[exists], bid[exists]
        pairs.append(np.array([place, bid]))
        bid = parent[bid]
    place, bid = np.hstack(pairs)
    return place, bid
