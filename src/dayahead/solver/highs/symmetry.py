"""Find identical bids, for symmetry breaking.

The tie rule accepts them in input order, so the search need try no other order.
"""

import numpy as np

from dayahead.arrays import Ints, total_by
from dayahead.market import Market
from dayahead.market.participants import participant_of


def identical_bids(market: Market) -> list[Ints]:
    """Each set, in input order. A checksum finds the suspects, which are then compared in full."""
    steps, bids = market.steps, market.bids
    participant = participant_of(bids)
    alone = np.bincount(participant)[participant] == 1
    checksum = steps.quantity * (steps.price + market.step_node + 0.5)
    _, alike, count = np.unique(
        total_by(steps.bid + 1, checksum, len(bids) + 1)[1:],
        return_inverse=True,
        return_counts=True,
    )
    suspects = np.flatnonzero(alone & (count[alike] > 1))
    own = np.flatnonzero(np.isin(steps.bid, suspects))
    own = own[np.argsort(steps.bid[own], kind="stable")]
    columns = market.step_node, steps.price, steps.quantity, steps.min_ratio
    described = np.stack([column[own] for column in columns], axis=1)
    ends = np.searchsorted(steps.bid[own], suspects, side="right")
    sets: dict[tuple[object, ...], list[int]] = {}
    for bid, rows in zip(suspects, np.split(described, ends), strict=False):
        terms = bids.kind[bid], bids.fixed_cost[bid], bids.ramp_up[bid], bids.ramp_down[bid]
        sets.setdefault((*terms, rows.tobytes()), []).append(int(bid))
    return [np.array(members) for members in sets.values() if len(members) > 1]
