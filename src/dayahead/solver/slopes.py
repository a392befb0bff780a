"""Interpolated steps, added up into each product's curve.

Written as supply, such a step sells evenly between a low and a high price. The steps of a product
overlap. The pieces of their sum, the *slopes*, do not, and so have a place in the merit order.

A slope may hold 100 GW within a cent, or 0.1 MW over thousands of euros. So positions are always
measured from a nearby end, and never as a price or as a running total.
"""

import numpy as np

from dayahead.arrays import Floats, Ints, total_by
from dayahead.market import Market
from dayahead.market.pieces import Pieces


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
        pieces = Pieces(own, self._product, flat_product, flat_price)
        # Per slope, in merit order.
        self.product, self.price, self.rise = pieces.curve, pieces.low, pieces.high - pieces.low
        self.width = pieces.volumes(np.abs(own.quantity))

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
