"""That a relaxed optimum mixes true schedules, so that its prices are convex hull prices.

The check looks for prices at which it would beat them all, and must find none. A closed duality gap
alone is not enough, since other prices may then still leave less lost opportunity.
"""

import numpy as np

from dayahead.arrays import Bools, Floats, Ints
from dayahead.market import NONE
from dayahead.verify.book import Book
from dayahead.verify.findings import SHARE
from dayahead.verify.program import Program
from dayahead.verify.schedules import best_shares

_UNUSED = SHARE / 1000


def _may_leave_hull(book: Book, taking_part: Bools, ceiling: Floats) -> Bools:
    """Per participant, on its first bid.

    Without ceilings, a tree or one group of whole trees has only vertices of 0 and 1.
    """
    grouped_child = (book.group != NONE) & (book.bids.parent != NONE)
    return book.per_participant(taking_part & book.is_joint & (grouped_child | (ceiling < 1))) > 0


def distance_from_hull(book: Book, share: Floats, ceiling: Floats) -> Floats:
    """Per participant, how far the relaxed `share` of its blocks is from any mix of schedules."""
    distance, used = np.zeros(len(share)), share > _UNUSED
    below_minimum = book.per_participant(used & (share < book.least_ratio - _UNUSED)) > 0
    for participant in np.flatnonzero(_may_leave_hull(book, used, ceiling) & below_minimum):
        members = np.flatnonzero(book.participant == participant)
        distance[participant] = _distance(book, members, share, ceiling * (share > 0))
    return distance


def _distance(book: Book, members: Ints, share: Floats, ceiling: Floats) -> float:
    """The most by which the share beats every schedule, at gains of -1 to 1 for each block.

    The schedules are added as they turn out to be the best.
    """
    program, gain = Program(), np.zeros(len(share))
    used = members[ceiling[members] > 0]
    weight, to_beat = program.columns(share[used], -1.0, 1.0), program.columns(-1.0, 0.0, np.inf)
    while True:
        at_most, values = program.maximise()
        if at_most <= SHARE:
            return at_most
        gain[used] = values[weight]
        best = best_shares(book, gain, members, 0 * ceiling, ceiling, whole=True)
        if (at_least := float(gain @ (share - best))) > SHARE / 2:
            return max(at_least, at_most)
        row = program.rows(-np.inf, 0.0)
        program.put(row, weight, best[used])
        program.put(row, to_beat, -1.0)
