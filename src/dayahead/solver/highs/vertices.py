"""Each node's convex curve as a chain of vertices, measured from the root.

A vertex has a volume, a price, and the surplus that the curve's steps lose, at the root's price, by
supplying that volume. No better outcome costs a curve more than the gap, so a short stretch of each
is enough. An interpolated step becomes its tangents, which understate what it loses.

Volumes are MW, prices EUR/MWh, and surplus is EUR per hour.
"""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from dayahead.arrays import Bools, Floats, Ints, repeats
from dayahead.market.columns import Table, column

# MW. A stretch runs on by this much, so that it holds a jump in price at its very end.
_MARGIN = 1e-3
# The share of the gap by which all tangents together may understate the lost surplus.
_LOOSE = 0.002
_MOST_CHORDS = 32


@dataclass(frozen=True, eq=False)
class Segments(Table):
    """Supply by node and in merit order, with prices less the root's."""

    node: Ints = column(int)
    price: Floats = column(float)
    rise: Floats = column(float)
    width: Floats = column(float)

    def sold(self) -> Floats:
        """The MW of each that lie below the root's price."""
        share = np.divide(-self.price, self.rise, out=1.0 * (self.price < 0), where=self.rise > 0)
        return self.width * np.clip(share, 0, 1)


@dataclass(frozen=True, eq=False)
class Vertices(Table):
    """By node and along its curve. Each point of a curve is a mix of two neighbours.

    Where a curve is used up, its price can go on without end. The chain then ends with a *ray*,
    whose price is infinite.
    """

    node: Ints = column(int)
    volume: Floats = column(float)
    price: Floats = column(float)
    lost: Floats = column(float)
    # By how much price x volume must be lowered where two tangents meet, to stay below the truth.
    sag: Floats = column(float)

    @property
    def is_ray(self) -> Bools:
        return np.isinf(self.price)

    def starts(self, nodes: int) -> Ints:
        """Where each node's chain starts, and where the last one ends."""
        return np.searchsorted(self.node, np.arange(nodes + 1))


def vertices(segments: Segments, nodes: int, gap: float) -> Vertices:
    sold, density = segments.sold(), segments.rise / segments.width
    # Leading away from the root's price: the distance of each near end, the slope and the width.
    down = np.array([np.maximum(-segments.price - segments.rise, 0), density, sold])
    up = np.array([np.maximum(segments.price, 0), density, segments.width - sold])
    limits = np.searchsorted(segments.node, np.arange(nodes + 1))
    chains = []
    for start, end in pairwise(limits):
        left, right = (
            _outwards(side, gap, _LOOSE * gap / nodes)
            for side in (down[:, start:end][:, ::-1], up[:, start:end])
        )
        left[:2] *= -1
        chains.append(_corners(np.hstack([left[:, ::-1], np.zeros((4, 1)), right])))
    node = np.repeat(np.arange(nodes), [chain.shape[1] for chain in chains])
    return Vertices(node, *np.hstack(chains))


def _outwards(segments: Floats, gap: float, error: float) -> Floats:
    """One side of one curve, as rows of volume, price, lost surplus and sag."""
    price, density, width = segments[:, segments[2] > 0]
    volume = np.cumsum(np.append(0, width))
    lost = np.cumsum(np.append(0, width * (price + density * width / 2)))
    count = int((lost <= gap).sum())
    is_used_up = count > len(width)
    price, density, width = price[:count], density[:count], width[:count]
    if not is_used_up:
        left = gap - lost[count - 1]
        mean_price = (price[-1] + np.sqrt(price[-1] ** 2 + 2 * density[-1] * left)) / 2
        width[-1] = min(width[-1], left / max(mean_price, 1e-300) + _MARGIN)

    # A flat segment gives its two ends. A slope gives its chords' ends, and between them the
    # points where their tangents meet, which miss the lost surplus by density x chord^2 / 8.
    chords = np.ceil(width * np.sqrt(density / (8 * error))).clip(1, _MOST_CHORDS).astype(int)
    strides = np.where(density > 0, 2 * chords, 1)
    of, stride = repeats(strides + 1)
    along = width[of] * (stride / strides[of])
    rise = density[of] * along
    sag = (stride % 2) * density[of] * (width / chords)[of] ** 2 / 4
    lost_here = lost[of] + along * (price[of] + rise / 2) - sag / 2
    chain = np.array([volume[of] + along, price[of] + rise, lost_here, sag])
    return np.column_stack([chain, [volume[-1], np.inf, 0, 0]]) if is_used_up else chain


def _corners(chain: Floats) -> Floats:
    """Without repeats, and without the vertices inside a run at one price or at one volume."""
    chain = chain[:, np.append(True, (np.abs(np.diff(chain[:2])) > 1e-12).any(axis=0))]
    is_straight = (np.diff(chain[:2]) == 0) & np.isfinite(np.diff(chain[1]))
    inside = (is_straight[:, 1:] & is_straight[:, :-1]).any(axis=0)
    return chain[:, np.concatenate([[True], ~inside, [True]])]
