"""Steps as the straight segments of the curves that they add up to."""

import numpy as np

from dayahead.arrays import Floats, Ints
from dayahead.market import Steps
from dayahead.market.pieces import Pieces


class Segments:
    """The steps of one price, and then the pieces of the interpolated ones."""

    def __init__(self, steps: Steps, curve: Ints, rows: Ints) -> None:
        """`curve` is per step. Only these `rows` of the steps count."""
        slopes = steps.rise[rows] > 0
        self._flat, self._sloped = flat, sloped = rows[~slopes], rows[slopes]
        self._pieces = Pieces(steps.take(sloped), curve[sloped], curve[flat], steps.price[flat])
        self.curve = np.concatenate([curve[flat], self._pieces.curve])
        self.low = np.concatenate([steps.price[flat], self._pieces.low])
        self.high = np.concatenate([steps.price[flat], self._pieces.high])

    @property
    def middle(self) -> Floats:
        return (self.low + self.high) / 2

    @property
    def any_slope(self) -> bool:
        return bool(len(self._sloped))

    def volumes(self, of_steps: Floats) -> Floats:
        """From MW per step to MW per segment."""
        return np.append(of_steps[self._flat], self._pieces.volumes(of_steps[self._sloped]))


def changes(values: np.ndarray) -> np.ndarray:
    """Whether each value differs from the one before."""
    changed = np.ones(len(values), bool)
    changed[1:] = values[1:] != values[:-1]
    return changed
