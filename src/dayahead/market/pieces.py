"""Interpolated steps, cut into the straight pieces of the curves that they add up to."""

import numpy as np

from dayahead.arrays import Floats, Ints, total_by
from dayahead.market.tables import Steps


class Pieces:
    """A piece slopes from `low` to `high`, with no other price of its curve in between."""

    def __init__(self, sloped: Steps, curve: Ints, flat_curve: Ints, flat_price: Floats) -> None:
        """`curve` is per sloped step. The curves are cut at the prices of their flat parts too."""
        self._rise = sloped.rise
        # Complex numbers sort by their real part first, and so keep both keys exact.
        ends = curve + 1j * np.sort([sloped.price, sloped.price_end], axis=0)
        flats = flat_curve + 1j * flat_price if len(sloped) else np.zeros(0)
        cuts, place = np.unique(np.append(ends, flats), return_inverse=True)
        (self._first, self._last), self._cuts = place[: ends.size].reshape(2, -1), len(cuts)
        begun, ended = (np.bincount(end, minlength=len(cuts)) for end in (self._first, self._last))
        self._kept = kept = np.flatnonzero(np.cumsum(begun - ended))
        # Per piece, by curve and price.
        self.curve, self.low, self.high = (
            cuts.real[kept].astype(int),
            cuts.imag[kept],
            cuts.imag[kept + 1],
        )

    def volumes(self, of_steps: Floats) -> Floats:
        """From MW per sloped step to MW per piece."""
        density = _covering(self._first, self._last, of_steps / self._rise, self._cuts)
        return np.asarray(density[self._kept] * (self.high - self.low), float)


def _covering(first: Ints, last: Ints, values: Floats, size: int) -> Floats:
    """Per position, the sum of the values whose range [first, last) holds it.

    A running sum would leave the rounding of large values in small ones. So each range is split
    into aligned runs of 1, 2, 4, ... positions, and nothing is ever subtracted.
    """
    total, level = np.zeros(size), 0
    while len(first):
        odd_first, odd_last = first & 1, last & 1
        runs = total_by(first, values * odd_first, size) + total_by(
            last - 1, values * odd_last, size
        )
        total += runs[np.arange(size) >> level]
        first, last, level = (first + odd_first) >> 1, last >> 1, level + 1
        left = first < last
        first, last, values = first[left], last[left], values[left]
    return total
