"""The warning of storage that charges and discharges in one period."""

import numpy as np

from dayahead.market import Market
from dayahead.market.outcome import StorageResults
from dayahead.phrases import listed, named_periods

# MW. Less is rounding.
_IDLE = 1e-6
_MOST_NAMED = 6


def storage_warnings(market: Market, results: StorageResults) -> list[str]:
    both = np.minimum(results.charge, results.discharge).reshape(-1, market.periods) > _IDLE
    names = market.bids.id[market.bids.is_storage]
    places = [
        f"{name} in {named_periods(own)}"
        for name, own in zip(names, both, strict=True)
        if own.any()
    ]
    if not places:
        return []
    return [
        f"Storage both charges and discharges within a period: {listed(places, _MOST_NAMED)}. At a "
        "negative price it pays to lose energy that way. A store that cannot switch within a "
        "period would take in less, and the price could be lower."
    ]
