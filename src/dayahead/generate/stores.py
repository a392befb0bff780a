"""Batteries and pumped hydro."""

import numpy as np
from numpy.random import RandomState

from dayahead.generate.landscape import Landscape
from dayahead.market.stores import Stores

_HOURS_AT_FULL_POWER = (1, 2, 4, 8)


def draw_stores(random: RandomState, land: Landscape, count: int) -> Stores:
    """Each is drawn in turn, so that a market with more stores begins with the same ones."""
    return Stores.concat(Stores.of(), *(_store(random, land, row) for row in range(count)))


def _store(random: RandomState, land: Landscape, row: int) -> Stores:
    power = round(np.clip(random.lognormal(4.6, 0.8), 10, 1000))
    hours = random.choice(_HOURS_AT_FULL_POWER)
    # The longest are pumped hydro, which loses more than a battery and wears less.
    pumped = hours == _HOURS_AT_FULL_POWER[-1]
    efficiency, cost = ((0.72, 0.8), (0, 2)) if pumped else ((0.85, 0.93), (1, 6))
    return Stores.of(
        id=[f"store-{row + 1}"],
        zone=random.choice(land.zones, p=land.zone_share),
        power=power,
        energy=power * hours,
        efficiency=round(random.uniform(*efficiency), 2),
        cost=round(random.uniform(*cost), 2),
        initial=round(power * hours * random.uniform(0, 0.5)),
    )
