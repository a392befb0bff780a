"""Value a selection exactly, test it under the rule, and keep the best. Values are EUR per hour."""

import numpy as np

from dayahead.arrays import Bools
from dayahead.solver.clock import Clock
from dayahead.solver.engine import WELFARE_TOLERANCE
from dayahead.solver.highs.heuristics.dive import dive
from dayahead.solver.highs.incumbent import Incumbent
from dayahead.solver.highs.no_loss import Failure, NoLossTest
from dayahead.solver.highs.root import Root


class Judge:
    def __init__(self, root: Root, clock: Clock, *, european: bool) -> None:
        self._root, self._clock = root, clock
        self.incumbent = Incumbent(WELFARE_TOLERANCE / root.formulation.market.hours)
        # With a test, only the selections that pass it are valid.
        self.test = NoLossTest(root) if european else None
        self._seen: set[bytes] = set()

    def consider(self, selection: Bools) -> None:
        """For a selection that a heuristic proposes. If it is not valid, a part of it will be."""
        if (key := np.packbits(selection).tobytes()) in self._seen:
            return
        self._seen.add(key)
        if self.failure(selection):
            self.dive_within(selection)

    def failure(self, selection: Bools) -> Failure | None:
        """Why the selection does not win, if it would but for the test. A winner is kept."""
        lp, incumbent = self._root.lp, self.incumbent
        if lp.solve(selection, selection, incumbent.cutoff - incumbent.tolerance) == -np.inf:
            return None
        value = lp.solve_precisely(selection, selection)
        if value == -np.inf or not incumbent.yields_to(value, selection):
            return None
        failure = self.test.failure(selection, value) if self.test else None
        if not failure:
            incumbent.offer(value, selection)
        return failure

    def dive_within(self, allowed: Bools) -> None:
        lp = self._root.lp
        selection = dive(lp, self._root.implications, allowed, self._clock, self.incumbent.cutoff)
        if selection is not None:
            self.incumbent.offer(lp.solve_precisely(selection, selection), selection)

    @property
    def undecided(self) -> float:
        """The most welfare among the selections that failed the test without a proof."""
        return self.test.by_prices.undecided if self.test else -np.inf
