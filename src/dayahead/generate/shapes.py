"""Convex steps that slope, or that last longer than a period."""

import numpy as np
from numpy.random import RandomState

from dayahead.arrays import Bools
from dayahead.generate.landscape import PRICE_CAP, PRICE_FLOOR, Landscape
from dayahead.market import NONE, Steps
from dayahead.market.products import long_steps

# EUR/MWh between the two ends of an interpolated step.
_LEAST_RISE, _MOST_RISE = 1.0, 20.0
# The periods of a long step, by their minutes.
_DURATION = {15: 4, 30: 2, 60: 4}


def with_slopes(random: RandomState, steps: Steps, share: float) -> Steps:
    """Tilt steps about their price, so that each is worth as much as before when it is whole."""
    chosen = _some_elastic(random, steps, share)
    room = np.minimum(steps.price - PRICE_FLOOR, PRICE_CAP - steps.price)
    half = np.minimum(random.uniform(_LEAST_RISE, _MOST_RISE, len(steps)) / 2, room).round(2)
    lead = np.sign(steps.quantity) * half
    return steps.having(
        price=np.where(chosen, (steps.price + lead).round(2), steps.price),
        price_end=np.where(chosen, (steps.price - lead).round(2), np.nan),
    )


def with_durations(random: RandomState, land: Landscape, steps: Steps, share: float) -> Steps:
    """Spread steps' energy over the hour, or the four hours, that they lie in."""
    chosen = _some_elastic(random, steps, share)
    span = _DURATION[land.period_minutes]
    start = np.where(chosen, steps.period - steps.period % span, steps.period)
    duration = np.where(chosen, np.minimum(span, land.periods - start), 1)
    quantity = np.where(chosen, (steps.quantity / duration).round(3), steps.quantity)
    return long_steps(steps.having(period=start, duration=duration, quantity=quantity))


def _some_elastic(random: RandomState, steps: Steps, share: float) -> Bools:
    """Load and must-run supply, at the price limits, keep their shape."""
    elastic = (steps.rise > 0) | ~np.isin(steps.price, (PRICE_FLOOR, PRICE_CAP))
    return (steps.bid == NONE) & elastic & (random.uniform(size=len(steps)) < share)
