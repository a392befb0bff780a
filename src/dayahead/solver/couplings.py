"""Exclusive groups and links as rows of a linear program."""

import numpy as np

from dayahead.arrays import Floats
from dayahead.lp.sparse import Entries
from dayahead.market import NONE, Market
from dayahead.market.participants import group_of


def coupling_rows(market: Market) -> tuple[Entries, Floats]:
    """Groups and links as rows over the blocks' ratios: entries and upper bounds."""
    group, parent = group_of(market.bids), market.bids.parent
    members, children = np.flatnonzero(group != NONE), np.flatnonzero(parent != NONE)
    leaders, row = np.unique(group[members], return_inverse=True)
    links = len(leaders) + np.arange(len(children))
    entries = Entries.concat(
        Entries.of(row, members, 1),
        Entries.of(links, children, 1),
        Entries.of(links, parent[children], -1),
    )
    return entries, np.concatenate([np.ones(len(leaders)), np.zeros(len(children))])
