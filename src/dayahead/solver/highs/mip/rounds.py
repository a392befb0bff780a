"""Ask the MIP solver for a selection that beats the incumbent, until there is none.

Each round starts from the incumbent, and gives a small bonus to the selections that the tie rule
prefers to it. Whatever the solver returns is valued and tested here. Values are EUR per hour.
"""

import numpy as np

from dayahead.arrays import Bools
from dayahead.solver.engine import is_clear_gain
from dayahead.solver.highs.centred import CentredProgram
from dayahead.solver.highs.judge import Judge
from dayahead.solver.highs.mip.model import CoreModel
from dayahead.solver.highs.mip.worker import Report, Task
from dayahead.solver.highs.open_nodes import State
from dayahead.solver.highs.processes import Child
from dayahead.solver.highs.root import Root


class Mip:
    def __init__(self, root: Root, fixed: State, judge: Judge) -> None:
        """`fixed` is the core's state, and follows it as it narrows."""
        self._child = Child(__name__.rpartition(".")[0])
        self._root, self._fixed, self._judge, self._incumbent = root, fixed, judge, judge.incumbent
        self._bound, self._may_run = root.value, True
        # Selections that were no use, each with the bids of which one must change.
        self._misses: list[tuple[Bools, Bools]] = []
        self.done = self.has_failed = False
        self._ask()

    @property
    def bound(self) -> float:
        return max(self._bound, self._incumbent.value)

    @property
    def has_missed(self) -> bool:
        return bool(self._misses)

    def allow(self, may_run: bool) -> None:
        if may_run != self._may_run:
            self._may_run = may_run
            self._child.send(may_run)

    def listen(self, seconds: float = 0) -> None:
        """Act on the solver's next report, if one comes within this time."""
        report: Report | None = self._child.receive(seconds)
        if report is None:
            self.has_failed |= not self._child.is_open
            return
        most = self._constant + report.bound
        self._bound = min(self._bound, most)
        selection = None if report.selection is None else self._whole(report.selection)
        if not report.is_final:
            if selection is not None:
                self._judge.consider(selection)
        elif selection is None:
            # Presolve has called feasible models infeasible. The trees can tell.
            self.has_failed = True
        else:
            self._conclude(selection, most)

    def close(self) -> None:
        self._child.close()

    def _conclude(self, selection: Bools, most: float) -> None:
        incumbent, failure = self._incumbent, self._judge.failure(selection)
        # The incumbent takes a new array whenever it changes.
        is_same = self._start is incumbent.selection
        if is_same and not incumbent.is_beaten_by(most):
            self.done = True
            return
        if failure and is_clear_gain(failure.scaled_down - most, most):
            self._misses.append((selection, failure.one_must_change))
        elif failure or is_same:
            self._misses.append((selection, np.ones_like(selection)))
        self._ask()

    def _ask(self) -> None:
        incumbent = self._incumbent
        self._start, self._asked = incumbent.selection, self._fixed.copy()
        program = CentredProgram.of(self._root, self._asked, incumbent.cutoff)
        self._bids, self._constant = program.bids, program.constant
        model = CoreModel(program)
        for selection, among in self._misses:
            if not (among & (self._asked == ~selection)).any():
                model.require_change(selection[self._bids], among[self._bids])
        start = None if self._start is None else self._start[self._bids]
        if start is not None:
            # With it, a tie that wins is as far above the incumbent as a selection that beats it.
            model.reward_earlier_than(start, 2 * incumbent.tolerance)
        self._child.send(Task(*model.built(), len(self._bids), incumbent.tolerance / 4, start))
        self._may_run = True

    def _whole(self, accepted: Bools) -> Bools:
        selection = self._asked == 1
        selection[self._bids] = accepted
        return selection
