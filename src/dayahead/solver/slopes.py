"""Interpolated steps, added up into each product's curve.

Written as supply, such a step sells evenly between a low and a high price. The steps of a product
overlap, so the curve is cut at every price where one starts or ends, or where a flat segment lies.
The *slopes* between those prices do not overlap, and so have a place in the merit order.

A slope may hold 100 GW within a cent, or 0.1 MW over thousands of euros. So positions are always
measured from a nearby end, and never as a price or as a running total.
"""

import numpy as np

from dayahead.arrays import Floats, Ints, total_by
from dayahead.market import Market


class Slopes:
    def __init__(self, market: Market, flat_product: Ints, flat_price: Floats) -> None:
        """The flat segments are given by their products and prices."""
        steps = market.steps
        # The interpolated steps, as rows of the market's.
        self.steps = np.flatnonzero((steps.rise > 0) & (steps.quantity != 0))
        own = steps.take(self.steps)
        self._product, self._products = market.products.of_step[self.steps], len(market.products)
        self._low, self._high = np.sort([own.price, own.price_end], axis=0)
        self._rise = self._high - self._low
        # Complex numbers sort by their real part first, and so keep both keys exact.
        ends = [self._product + 1j * price for price in (self._low, self._high)]
        flats = flat_product + 1j * flat_price if len(own) else np.zeros(0)
        cuts, place = np.unique(np.concatenate([*ends, flats]), return_inverse=True)
        first, last = place[: 2 * len(own)].reshape(2, -1)
        density = _covering(first, last, np.abs(own.quantity) / self._rise, len(cuts))
        kept = np.flatnonzero(density)
        # Per slope, in merit order.
        self.product, self.price = cuts.real[kept].astype(int), cuts.imag[kept]
        self.rise = cuts.imag[kept + 1] - self.price
        self.width = density[kept] * self.rise

    def shares(self, sold: Floats) -> Floats:
        """From the MW that each slope sells to the share that each step does."""
        count = len(sold)
        place = np.arange(count)
        # Each product's first slope that is not full, or else its last.
        is_last = np.diff(self.product, append=-1) != 0
        marginal = np.full(self._products, count)
        candidates = np.flatnonzero((sold < self.width) | is_last)
        np.minimum.at(marginal, self.product[candidates], candidates)
        rest = total_by(self.product, sold * (place >= marginal[self.product]), self._products)
        marginal = np.minimum(marginal, count - 1)
        # Slopes that differ in price by less than the solver's tolerance may fill out of order.
        while (over := (rest > self.width[marginal]) & ~is_last[marginal]).any():
            rest[over] -= self.width[marginal[over]]
            marginal[over] += 1
        slope = marginal[self._product]
        within = self.rise[slope] * rest[self._product] / self.width[slope]
        return np.clip(((self.price[slope] - self._low) + within) / self._rise, 0, 1)

    def volumes(self, shares: Floats) -> Floats:
        """The inverse of `shares`. The narrowest step that is sold in part tells it best."""
        start, beyond = np.full(self._products, -np.inf), np.zeros(self._products)
        np.maximum.at(start, self._product[shares == 1], self._high[shares == 1])
        partly = np.flatnonzero((shares > 0) & (shares < 1))
        partly = partly[np.argsort(self._rise[partly], kind="stable")]
        product, first = np.unique(self._product[partly], return_index=True)
        step = partly[first]
        start[product], beyond[product] = self._low[step], shares[step] * self._rise[step]
        within = (start[self.product] - self.price) + beyond[self.product]
        return self.width * np.clip(within / self.rise, 0, 1)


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
