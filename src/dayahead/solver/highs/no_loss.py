"""The European test: has a selection prices at which no accepted bid loses?

It has if and only if scaling its bids down gains no welfare. So the test is one LP, in which the
rejected commitments are 0 and the accepted ones are free in [0, 1]. Where the gain is too small to
tell from rounding, the prices themselves are looked for. Values are EUR per hour.
"""

import numpy as np

from dayahead.arrays import Bools, total_by
from dayahead.lp.sparse import Entries
from dayahead.market import NONE
from dayahead.solver.engine import is_clear_gain
from dayahead.solver.european import PriceTest, shrinking_decides
from dayahead.solver.formulation import Formulation
from dayahead.solver.highs.implications import Implications
from dayahead.solver.highs.window import WindowLP

# MW. Bids that shrink by less have not moved.
_UNMOVED = 1e-9


class NoLossTest:
    def __init__(self, formulation: Formulation, lp: WindowLP, groups: Implications) -> None:
        self._formulation, self._lp, self._minimum = formulation, lp, formulation.block_minimum
        self.by_prices = PriceTest(formulation)
        self._always_on = formulation.program.polytope.lower[: formulation.program.bids]
        # The welfare of the last selection tested, with its bids scaled down.
        self.scaled_down = -np.inf
        group, shared = groups.group, groups.shares_room
        self._group = np.where(shared, group, NONE)
        # A block that is scaled below its minimum must not hand that room to its group: these
        # rows hold the remainders to what the accepted minimums leave.
        remainders = np.flatnonzero(shared[formulation.divisible_blocks])
        self._leaders, row = np.unique(
            group[formulation.divisible_blocks[remainders]], return_inverse=True
        )
        self._no_limit = np.full(len(self._leaders), np.inf)
        entries = Entries.of(row, len(group) + remainders, 1)
        self._rows = lp.simplex.add_rows(entries, -self._no_limit, self._no_limit)

    def passes(self, selection: Bools, value: float) -> bool:
        """`value` is the selection's welfare."""
        taken = total_by(self._group + 1, self._minimum * selection, len(selection) + 1)
        room = np.maximum(1 - taken[self._leaders + 1], 0)
        self._lp.simplex.set_row_bounds(self._rows, -self._no_limit, room)
        self.scaled_down = self._lp.solve(self._always_on, selection, exactly=True)
        self._lp.simplex.set_row_bounds(self._rows, -self._no_limit, self._no_limit)
        shrunk = (selection - self._lp.commitments()) * self._lp.program.size[: len(selection)]
        if (shrunk <= _UNMOVED).all():
            return True
        if self.fails_with_supersets(selection, value):
            return False
        self._lp.solve_precisely(selection, selection)
        x = self._lp.point()
        x[: len(selection)] = selection
        return self.by_prices.passes(x, value)

    def fails_with_supersets(self, selection: Bools, most: float) -> bool:
        """Whether the last test rules out all that `one_must_change` names, if worth at most this."""
        return is_clear_gain(self.scaled_down - most, most) and self._shrinking_decides(selection)

    def one_must_change(self, selection: Bools) -> Bools:
        """The bids of which one must change, if the best selection of a subproblem fails.

        Accepting more bids only adds to what scaling down gains, unless they use up room in a
        group.
        """
        if not self._shrinking_decides(selection):
            return np.ones_like(selection)
        is_used = np.zeros(len(selection) + 1, bool)
        is_used[self._group[selection]] = True
        return selection | ((self._group != NONE) & is_used[self._group])

    def _shrinking_decides(self, selection: Bools) -> bool:
        can_share = selection & (self._group != NONE)
        return not can_share.any() or shrinking_decides(self._formulation.market.bids, selection)
