"""Measure market depth: the demand that it takes to lift a zone's price past a level.

The price passes the level together with some area around the zone. The area's curves must then be
used up to the level, and the lines into it must be full. Which area it will be is not known, so
the depth is given for each. A fall is the mirror image.

Volumes are MW. Lost surplus is what curves and lines give up by moving, at the present prices, in
EUR per hour.
"""

from dataclasses import dataclass

import numpy as np

from dayahead.arrays import Floats, Ints
from dayahead.solver.formulation import Formulation
from dayahead.solver.highs.price_cuts.areas import Areas, areas_around
from dayahead.solver.highs.price_cuts.curves import Curves

# In place of infinity, which would turn a product with 0 into NaN.
UNREACHABLE = 1e30


@dataclass(frozen=True, eq=False)
class Dispatch:
    """An LP's optimum: per node its price and the MW taken from its curve, and the flows."""

    prices: Floats
    sold: Floats
    flow: Floats


@dataclass(frozen=True, eq=False)
class Depth:
    """Both arrays are periods x levels x areas."""

    areas: Areas
    volume: Floats
    lost_surplus: Floats


class MarketDepth:
    def __init__(self, formulation: Formulation, curves: Curves) -> None:
        market, network = formulation.market, formulation.network
        self._periods, zones = market.periods, len(market.zones)
        self._curves = curves
        source, period = np.divmod(network.corridor_source, market.periods)
        sink = network.corridor_sink // market.periods
        # Periods x zones x zones: the corridor between two zones, or -1.
        self._corridor = np.full((market.periods, zones, zones), -1, np.int32)
        self._corridor[period, source, sink] = np.arange(len(period))
        self._corridor[period, sink, source] = np.arange(len(period))
        self._adjacent = self._corridor.max(axis=0) >= 0
        self._capacity = np.array([network.forward_capacity, network.backward_capacity])
        self._areas: dict[int, Areas] = {}

    def up_to(self, now: Dispatch, zone: int, period: Ints, level: Floats, side: int) -> Depth:
        """`level` is periods x levels, and `side` is 1 for a rise and -1 for a fall."""
        if zone not in self._areas:
            self._areas[zone] = areas_around(zone, self._adjacent)
        areas = self._areas[zone]
        period, level = period[:, None, None], level[:, :, None]
        zone_volume, zone_loss = self._of_zones(now, areas, period, level, side)
        line_volume, line_loss = self._of_lines(now, areas, period, level, side)
        members, enters = areas.members.T.astype(float), areas.enters.T.astype(float)
        return Depth(
            areas,
            volume=zone_volume @ members + line_volume @ enters,
            lost_surplus=zone_loss @ members + line_loss @ enters,
        )

    def _of_zones(
        self, now: Dispatch, areas: Areas, period: Ints, level: Floats, side: int
    ) -> tuple[Floats, Floats]:
        node = areas.zones * self._periods + period
        volume, loss = self._curves.depth(node, now.sold[node], now.prices[node], level, side)
        # A zone that is past the level already is left out of every area.
        volume[side * (now.prices[node] - level) > 0] = UNREACHABLE
        return volume, loss

    def _of_lines(
        self, now: Dispatch, areas: Areas, period: Ints, level: Floats, side: int
    ) -> tuple[Floats, Floats]:
        # Forward and backward. The last column stands for a corridor that is missing in a period.
        spare = np.zeros((2, len(now.flow) + 1))
        spare[0, :-1], spare[1, :-1] = self._capacity[0] - now.flow, self._capacity[1] + now.flow
        corridor = self._corridor[period, areas.tail, areas.head]
        backward = ((areas.tail < areas.head) != (side > 0)).astype(int)
        inward, outward = spare[backward, corridor], spare[1 - backward, corridor]
        tail_price, head_price = (
            now.prices[end * self._periods + period] for end in (areas.tail, areas.head)
        )
        # A neighbour that is past the level already may draw on the area instead of supplying it.
        is_past = side * (tail_price - level) > 0
        spread = np.maximum(side * (tail_price - head_price), 0)
        return np.where(is_past, -outward, inward), np.where(is_past, 0, inward * spread)
