"""What all generated markets share: zones with a load and a price level, and convex curves."""

from dataclasses import dataclass

import numpy as np
from numpy.random import RandomState

from dayahead.arrays import Floats
from dayahead.market import Steps

PRICE_FLOOR, PRICE_CAP = -500.0, 3000.0
# EUR/MWh; the scale of the heavy-tailed spread of limit prices around the zone's level.
_PRICE_SPREAD = 22.0


@dataclass(frozen=True)
class Landscape:
    """Arrays are zones x periods."""

    load: Floats  # MW that is bought at any price
    level: Floats  # EUR/MWh around which limit prices lie

    @classmethod
    def of(cls, mean_load: Floats, mean_level: Floats, periods: int) -> "Landscape":
        """A day with a morning and an evening peak."""
        hour = np.arange(periods) * 24 / periods
        shape = 1 + 0.26 * np.exp(-((hour - 9) ** 2) / 9) + 0.36 * np.exp(-((hour - 19) ** 2) / 6)
        shape /= shape.mean()
        return cls(np.outer(mean_load, shape), np.outer(mean_level, shape))

    @property
    def zones(self) -> int:
        return self.load.shape[0]

    @property
    def periods(self) -> int:
        return self.load.shape[1]

    @property
    def period_minutes(self) -> int:
        return {48: 30, 96: 15}.get(self.periods, 60)

    @property
    def zone_share(self) -> Floats:
        return self.load.sum(axis=1) / self.load.sum()

    def periods_in(self, hours: float) -> int:
        """As many periods as take that share of the day, and at least one."""
        return max(1, round(hours * self.periods / 24))


def convex_curves(
    random: RandomState, land: Landscape, depth: int, *, must_run: Floats, elastic_share: float
) -> Steps:
    """Per node and side, one step at the price limit and `depth` - 1 around the price level.

    `must_run` is the MW offered at the price floor. The other steps of each side add up to
    `elastic_share` of the load.
    """
    shape = (land.zones, land.periods, 2, depth - 1)
    share = random.gamma(0.7, size=shape)
    share /= share.sum(axis=-1, keepdims=True)
    elastic = share * elastic_share * land.load[..., None, None]
    limit = land.level[..., None, None] + _PRICE_SPREAD * random.standard_t(3, shape)
    limit = limit.clip(PRICE_FLOOR + 1, PRICE_CAP - 1)

    firm = np.stack([land.load, must_run], axis=-1)[..., None]
    extreme = np.broadcast_to([[PRICE_CAP], [PRICE_FLOOR]], firm.shape)
    size = np.concatenate([firm, elastic], axis=-1).round(1).clip(min=0.1)
    zone, period, side, _ = np.indices(size.shape).reshape(4, -1)
    return Steps.of(
        zone=zone,
        period=period,
        price=np.concatenate([extreme, limit], axis=-1).round(2).ravel(),
        quantity=np.where(side == 0, 1, -1) * size.ravel(),
    )
