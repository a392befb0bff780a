"""The first valid selection, by diving: round one commitment down, and solve again."""

import numpy as np

from dayahead.arrays import Bools
from dayahead.solver.clock import Clock
from dayahead.solver.highs.window import INTEGRAL, WindowLP, fractional


def dive(lp: WindowLP, allowed: Bools, clock: Clock) -> tuple[float, Bools]:
    """Reject the least-accepted fractional bid until none is left; out of time, all at once.

    Returns the value in EUR per hour, which is -inf if the dive ends infeasible, and the selection.
    """
    bids = lp.program.bids
    always_on, size = lp.program.polytope.lower[:bids], lp.program.size[:bids]
    allowed = allowed.copy()
    while (value := lp.solve(always_on, allowed)) > -np.inf:
        commitment = lp.commitments()
        split = np.flatnonzero(fractional(commitment, size))
        if not len(split):
            return value, commitment > 0.5
        if clock.expired():
            allowed &= commitment * size > size - INTEGRAL
        else:
            allowed[split[np.argmin(commitment[split])]] = False
    return value, allowed
