"""The European test: has a selection prices at which no accepted bid loses?

It has if and only if scaling its bids down gains no welfare. So the test is one LP, in which the
rejected commitments are 0 and the accepted ones are free in [0, 1]. Where the gain is too small to
tell from rounding, the prices themselves are looked for: a mean loss of 1e-9 EUR/MWh shows there.

If a node's best selection fails, so does every selection in that node that keeps the bids that
still trade (after Madani and Van Vyve, arXiv 1508.07967). In the exception that `european.py`
describes, only the one selection is cut off. Values are EUR per hour.
"""

from dataclasses import dataclass

import numpy as np

from dayahead.arrays import Bools, total_by
from dayahead.lp.sparse import Entries
from dayahead.market import NONE
from dayahead.solver.engine import is_clear_gain
from dayahead.solver.european import PriceTest, shrinking_decides
from dayahead.solver.highs.core import Core
from dayahead.solver.highs.root import Root

# MW. Bids that shrink by less have not moved.
_UNMOVED = 1e-9


@dataclass(frozen=True, eq=False)
class Failure:
    """A selection fails too if it agrees in all these bids, and is worth no more.

    Accepting further bids only adds to what scaling down gains, unless they use up room in a group.
    """

    one_must_change: Bools
    # The welfare with the bids scaled down. Up to this, the cut holds for better selections too.
    scaled_down: float = -np.inf


class NoLossTest:
    def __init__(self, root: Root) -> None:
        formulation, self._implications = root.formulation, root.implications
        self._bids, self._lp = formulation.market.bids, root.lp
        self._minimum, self._always_on = formulation.block_minimum, self._bids.always_on
        self.by_prices = PriceTest(formulation)
        group, shared = root.implications.group, root.implications.shares_room
        self._group = np.where(shared, group, NONE)
        # A block that is scaled below its minimum must not hand that room to its group: these
        # rows hold the remainders to what the accepted minimums leave.
        remainders = np.flatnonzero(shared[formulation.divisible_blocks])
        self._leaders, row = np.unique(
            group[formulation.divisible_blocks[remainders]], return_inverse=True
        )
        self._no_limit = np.full(len(self._leaders), np.inf)
        entries = Entries.of(row, len(group) + remainders, 1)
        self._rows = self._lp.simplex.add_rows(entries, -self._no_limit, self._no_limit)

    def failure(self, selection: Bools, value: float) -> Failure | None:
        """None if the selection passes. `value` is its welfare."""
        lp = self._lp
        taken = total_by(self._group + 1, self._minimum * selection, len(selection) + 1)
        room = np.maximum(1 - taken[self._leaders + 1], 0)
        lp.simplex.set_row_bounds(self._rows, -self._no_limit, room)
        scaled_down = lp.solve(self._always_on, selection, exactly=True)
        lp.simplex.set_row_bounds(self._rows, -self._no_limit, self._no_limit)
        if ((selection - lp.commitments()) * lp.program.size[: len(selection)] <= _UNMOVED).all():
            return None
        decides = not selection[self._group != NONE].any() or shrinking_decides(
            self._bids, selection
        )
        if decides and is_clear_gain(scaled_down - value, value):
            return Failure(
                self._needed(selection, lp.trading(self._implications.costless)), scaled_down
            )
        lp.solve_precisely(selection, selection)
        x = lp.point()
        x[: len(selection)] = selection
        if self.by_prices.passes(x, value):
            return None
        return Failure(self._needed(selection, selection) if decides else np.ones_like(selection))

    def quick_failure(self, core: Core, accepted: Bools, value: float) -> Failure | None:
        """The same in the core's LP, which is smaller and at hand. None proves nothing."""
        selection, lp = core.selection(accepted), core.lp
        if selection[self._group != NONE].any():
            return None
        scaled_down = lp.solve(self._always_on[core.bids], accepted, exactly=True)
        if not is_clear_gain(scaled_down - value, value):
            return None
        trading = core.selection(lp.trading(self._implications.costless[core.bids]))
        return Failure(self._needed(selection, trading), scaled_down)

    def _needed(self, selection: Bools, trading: Bools) -> Bools:
        """The bids that trade, their ancestors, and all that share a group with an accepted one."""
        in_use = np.zeros(len(selection) + 1, bool)
        in_use[self._group[selection]] = True
        needed = self._implications.with_ancestors(trading) & selection
        return needed | ((self._group != NONE) & in_use[self._group])
