"""The best valid selection found so far, with its value in EUR per hour.

Values within a tolerance tie, and a tie goes to the selection that accepts the earlier bids.
"""

import numpy as np

from dayahead.arrays import Bools


def accepts_earlier(selection: Bools, other: Bools) -> bool:
    """The tie rule: the first bid on which two selections differ decides."""
    differing = np.flatnonzero(selection != other)
    return bool(len(differing) and selection[differing[0]])


class Incumbent:
    def __init__(self, tolerance: float) -> None:
        self.tolerance = tolerance
        self.selection: Bools | None = None
        self.value = -np.inf

    @property
    def cutoff(self) -> float:
        """Anything below this can neither win nor tie."""
        return self.value - self.tolerance

    def is_beaten_by(self, value: float) -> bool:
        return value > self.value + self.tolerance

    def yields_to(self, value: float, selection: Bools) -> bool:
        """Whether that selection would replace it, by its value or by the tie rule."""
        if self.selection is None or self.is_beaten_by(value):
            return True
        return value >= self.cutoff and accepts_earlier(selection, self.selection)

    def offer(self, value: float, selection: Bools) -> None:
        if self.yields_to(value, selection):
            # A run of ties must not walk the value down.
            self.value, self.selection = max(value, self.value), selection.copy()
