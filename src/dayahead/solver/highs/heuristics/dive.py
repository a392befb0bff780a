"""A selection by diving: round a commitment, solve again, and repeat until all are integral."""

import numpy as np

from dayahead.arrays import Bools, Ints
from dayahead.market import NONE
from dayahead.solver.clock import Clock
from dayahead.solver.highs.implications import Implications
from dayahead.solver.highs.window import INTEGRAL, WindowLP, fractional


def dive(
    lp: WindowLP, implications: Implications, allowed: Bools, clock: Clock, cutoff: float = -np.inf
) -> Bools | None:
    """A selection that is valid under every rule, unless the dive falls below `cutoff`.

    Where the LP mixes the blocks of a group, the group keeps its most accepted one, and the others
    wait until that is rejected. Otherwise the least accepted bid is rejected. Out of time, all
    that are not wholly accepted are.
    """
    bids, group = lp.program.bids, implications.group
    size = lp.program.size[:bids]
    on = (lp.program.polytope.lower[:bids] == 1) | implications.costless
    allowed, waiting = allowed.copy(), np.zeros(bids, bool)
    while lp.solve(on & allowed & ~waiting, allowed & ~waiting, cutoff) > -np.inf:
        commitment = lp.commitments()
        split = np.flatnonzero(fractional(commitment, size))
        if not len(split):
            return commitment > 0.5
        if clock.expired():
            allowed &= commitment * size > size - INTEGRAL
        elif len(mixed := _mixed(split, implications)):
            kept = mixed[np.argmax(commitment[mixed])]
            waiting |= (group == group[kept]) & implications.exclusive
            waiting[kept] = False
        else:
            rejected = split[np.argmin(commitment[split])]
            allowed[rejected] = False
            waiting &= (group != group[rejected]) | (group == NONE)
    return None


def _mixed(split: Ints, implications: Implications) -> Ints:
    """The fractional blocks that exclude another fractional block."""
    exclusive = split[implications.exclusive[split]]
    group = implications.group[exclusive]
    return exclusive[np.bincount(group)[group] > 1]
