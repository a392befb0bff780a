"""Merging the segments of curves into a limited number of points."""

import numpy as np

from dayahead.arrays import Floats, Ints, total_by
from dayahead.report.segments import Segments, changes

# EUR/MWh; a solver's price is this close to the step that sets it.
_SAME_PRICE = 1e-6
# A price splits a merged run in three.
_POINTS_PER_PRICE = 2


def thinned(segments: Segments, cleared: Floats, most: int) -> tuple[Ints, Ints]:
    """The point of each segment, and the curve of each point. `cleared` is rules x curves.

    Segments of one price share a point. On a curve with more than `most` prices, those nearest the
    median cleared price keep their own points, and the others merge in runs that grow with the
    distance. Where there are slopes, the segment at each rule's price stays apart too.
    """
    count = cleared.shape[1]
    merit_sign = 1 - 2 * (segments.curve % 2)
    order = np.lexsort((merit_sign * segments.middle, segments.curve))
    curve, merit = segments.curve[order], (merit_sign * segments.middle)[order]
    limit = merit_sign[order] * np.median(cleared, axis=0)[curve]
    new_level = changes(curve) | changes(merit)
    level = np.cumsum(new_level) - 1
    levels = np.bincount(curve[new_level], minlength=count)
    in_money = np.bincount(curve[new_level & (merit <= limit)], minlength=count)
    rank = level - (np.cumsum(levels) - levels + in_money)[curve]
    distance = np.where(rank < 0, -1 - rank, rank)
    reach = np.where(rank < 0, in_money[curve], (levels - in_money)[curve])
    # Slopes cut each other into so many segments that the rules' prices lie many of them apart.
    kept = cleared if segments.any_slope else cleared[:0]
    exact = max((most - _POINTS_PER_PRICE * len(kept)) // 4, 1)
    far = (levels[curve] > most) & (distance >= exact)
    distance[far] = exact + exact * np.log(distance[far] / exact) / np.log(reach[far] / exact)
    new_point = changes(curve) | changes(rank < 0) | changes(distance)
    for price in kept[:, curve]:
        new_point |= changes(segments.low[order] >= price - _SAME_PRICE)
        new_point |= changes(segments.high[order] > price + _SAME_PRICE)
    point = np.empty_like(order)
    point[order] = np.cumsum(new_point) - 1
    return point, curve[new_point]


def price_ranges(segments: Segments, point: Ints, volume: Floats) -> tuple[Floats, Floats]:
    """Per point, its mean price, and how far it slopes to either side of that.

    A point that holds a slope reaches as far as the prices of its segments allow. So merging keeps
    the area under the curve, and the order along it.
    """
    points = point.max(initial=-1) + 1
    # Rounding can leave a segment of a tiny step without volume.
    weight = np.maximum(volume, 1e-12)
    mean = total_by(point, weight * segments.middle, points) / total_by(point, weight, points)
    low, high = np.full(points, np.inf), np.full(points, -np.inf)
    np.minimum.at(low, point, segments.low)
    np.maximum.at(high, point, segments.high)
    slopes = total_by(point, segments.high - segments.low, points) > 0
    return mean, np.where(slopes, np.minimum(mean - low, high - mean), 0)
