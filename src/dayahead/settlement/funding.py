"""Who pays for make-whole payments."""

from dataclasses import dataclass

import numpy as np

from dayahead.arrays import Floats, total_by
from dayahead.market import Bids
from dayahead.market.participants import generations
from dayahead.settlement.accounts import carried


@dataclass(frozen=True, eq=False)
class Funding:
    rate: float
    paid: Floats
    # What is still missing when every payer has given all its surplus.
    shortfall: float


def fund(amount: float, volume: Floats, surplus: Floats) -> Funding:
    """The smallest rate per MWh that raises `amount` when nobody pays more than its surplus."""
    payers = np.flatnonzero((volume > 0) & (surplus > 0))
    if amount <= 0 or not len(payers):
        return Funding(0.0, np.zeros(len(volume)), max(amount, 0.0))
    limit = surplus[payers] / volume[payers]
    order = payers[np.argsort(limit)]
    # Were the payers before each one exhausted, the others would pay this rate.
    exhausted = np.cumsum(surplus[order]) - surplus[order]
    rates = (amount - exhausted) / np.cumsum(volume[order][::-1])[::-1]
    affordable = np.flatnonzero(rates <= surplus[order] / volume[order])
    rate = float(rates[affordable[0]] if len(affordable) else limit.max())
    paid = np.minimum(rate * volume, np.maximum(surplus, 0))
    return Funding(rate, paid, 0.0 if len(affordable) else max(amount - float(paid.sum()), 0.0))


def retained_surplus(bids: Bids, profit: Floats) -> Floats:
    """What each bid keeps once children have covered their parents' losses, pro rata."""
    spare = np.maximum(carried(bids, profit), 0)
    # A subtree's retained surplus, shared between its top bid and the subtrees below.
    left, own = spare.copy(), np.maximum(profit, 0)
    pool = own + total_by(bids.parent + 1, spare, len(bids) + 1)[1:]
    pool[pool == 0] = 1
    for children in generations(bids):
        parent = bids.parent[children]
        left[children] = left[parent] * spare[children] / pool[parent]
    return left * own / pool
