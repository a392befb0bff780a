"""Steps as the straight segments of the curves that they add up to."""

import numpy as np

from dayahead.arrays import Floats, Ints, total_by
from dayahead.market import Steps
from dayahead.report.text import CENT


class Segments:
    """Each is flat, or slopes from `low` to `high` with no other price of its curve in between.

    A step of one price is a segment. Interpolated steps are cut wherever a step of their curve
    starts or ends, and add up where they overlap.
    """

    def __init__(self, steps: Steps, curve: Ints, rows: Ints) -> None:
        """`curve` is per step. Only these `rows` of the steps count."""
        # A smaller rise would not show, and its MW per EUR would swamp those of the others.
        slopes = steps.rise[rows] >= CENT
        self._flat, self._sloped = rows[~slopes], rows[slopes]
        self._rise = steps.rise[self._sloped]
        cut = rows[np.isin(curve[rows], curve[self._sloped])]
        knot_curve, knot_price, knot = _distinct(
            np.concatenate([curve[self._sloped], curve[self._sloped], curve[cut]]),
            np.concatenate(
                [steps.price[self._sloped], steps.price_end[self._sloped], steps.price[cut]]
            ),
        )
        self._knots = len(knot_price)
        self._ends = np.sort(knot[: 2 * len(self._sloped)].reshape(2, -1), axis=0)
        self._covered = np.flatnonzero(self._above_knots(np.ones(len(self._sloped))))

        flat_price = steps.price[self._flat]
        self.curve = np.concatenate([curve[self._flat], knot_curve[self._covered]])
        self.low = np.concatenate([flat_price, knot_price[self._covered]])
        self.high = np.concatenate([flat_price, knot_price[self._covered + 1]])

    @property
    def middle(self) -> Floats:
        return (self.low + self.high) / 2

    @property
    def any_slope(self) -> bool:
        return bool(len(self._sloped))

    def volumes(self, of_steps: Floats) -> Floats:
        """From MW per step to MW per segment."""
        density = self._above_knots(of_steps[self._sloped] / self._rise)[self._covered]
        width = (self.high - self.low)[len(self._flat) :]
        return np.concatenate([of_steps[self._flat], np.maximum(density, 0) * width])

    def _above_knots(self, of_sloped: Floats) -> Floats:
        """Per knot, the sum over the interpolated steps that reach from it to the next."""
        begun, ended = (total_by(knot, of_sloped, self._knots) for knot in self._ends)
        return np.cumsum(begun - ended)


def changes(values: np.ndarray) -> np.ndarray:
    """Whether each value differs from the one before."""
    changed = np.ones(len(values), bool)
    changed[1:] = values[1:] != values[:-1]
    return changed


def _distinct(curve: Ints, price: Floats) -> tuple[Ints, Floats, Ints]:
    """The distinct pairs in order, and the place of each given pair among them."""
    order = np.lexsort((price, curve))
    new = changes(curve[order]) | changes(price[order])
    place = np.empty_like(order)
    place[order] = np.cumsum(new) - 1
    return curve[order[new]], price[order[new]], place
