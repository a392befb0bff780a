"""Markets like the paper's: plants and large consumers with fixed costs, minimums and ramps."""

import numpy as np
from numpy.random import RandomState

from dayahead.generate.landscape import Landscape, convex_curves
from dayahead.market import Bids, Steps

# Every n-th bid is of that sort, so that small markets have each sort too.
_BUYER_EVERY, _RAMPED_EVERY, _PART_DAY_EVERY = 9, 7, 4
# Of the MW that plants offer, roughly what runs. Must-run supply covers the rest of the load.
_RUNNING_SHARE = 0.3
# Thin convex curves, so that one plant moves the price and the rules disagree.
_ELASTIC_SHARE = 0.15


def plant_landscape(random: RandomState, zones: int, periods: int) -> Landscape:
    """One large zone and smaller neighbours, like Spain and Portugal."""
    load = random.uniform(4000, 6000, zones)
    load[0] *= 3
    return Landscape.of(load, random.uniform(42, 58, zones), periods)


def plant_orders(
    random: RandomState, land: Landscape, depth: int, count: int
) -> tuple[Steps, Bids]:
    plants = [_plant(random, land, row) for row in range(count)]
    steps = Steps.concat(Steps.of(), *(steps for steps, _ in plants))
    offered = np.zeros_like(land.load)
    np.add.at(offered, (steps.zone, steps.period), -steps.quantity)
    must_run = land.load - _RUNNING_SHARE * offered
    curves = convex_curves(random, land, depth, must_run=must_run, elastic_share=_ELASTIC_SHARE)
    return Steps.concat(curves, steps), Bids.concat(Bids.of(), *(bid for _, bid in plants))


def _plant(random: RandomState, land: Landscape, row: int) -> tuple[Steps, Bids]:
    side = 1 if row % _BUYER_EVERY == 1 else -1
    ramped = row % _RAMPED_EVERY == 2
    zone = random.choice(land.zones, p=land.zone_share)
    periods = np.arange(land.periods)
    # A ramped bid spans the day: it could not jump from nothing to its minimum.
    if row % _PART_DAY_EVERY == 0 and not ramped:
        periods = periods[random.randint(land.periods // 2 + 1) :]

    capacity = random.uniform(150, 850)
    upper_steps = random.randint(1, 7)
    base = random.uniform(0.35, 0.6)
    size = (capacity * np.r_[base, (1 - base) * random.dirichlet([3] * upper_steps)]).round(1)
    min_ratio = np.r_[round(random.uniform(0.5, 1), 2), np.zeros(upper_steps)]
    # The curve starts in the money by `margin` and moves away from it step by step.
    margin = random.normal(3, 12) - np.r_[0, random.uniform(0.2, 2.5, upper_steps).cumsum()]
    price = land.level[zone].mean() + side * margin + random.normal(0, 0.5, (len(periods), 1))

    energy = capacity * len(periods) * land.period_minutes / 60
    fixed_cost = round(energy * random.uniform(1, 9)) if random.uniform() < 0.7 else 0
    ramps = (capacity * random.uniform(0.1, 0.35, 2)).round() if ramped else (np.inf, np.inf)
    steps = Steps.of(
        zone=zone,
        period=periods.repeat(len(size)),
        price=price.round(2).ravel(),
        quantity=np.tile(side * size, len(periods)),
        bid=row,
        min_ratio=np.tile(min_ratio, len(periods)),
    )
    return steps, Bids.of(
        id=[str(row + 1)], fixed_cost=fixed_cost, ramp_up=ramps[0], ramp_down=ramps[1]
    )
