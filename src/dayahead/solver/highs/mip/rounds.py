"""Ask the MIP solver for the best selection until one is valid, and then for a tie that wins.

Every selection that it returns is valued and tested here. Values are EUR per hour.
"""

import numpy as np

from dayahead.arrays import Bools
from dayahead.solver.highs.centred import CentredProgram
from dayahead.solver.highs.judge import Judge
from dayahead.solver.highs.mip.model import CoreModel
from dayahead.solver.highs.mip.worker import Report, Task
from dayahead.solver.highs.open_nodes import State
from dayahead.solver.highs.processes import Child
from dayahead.solver.highs.root import Root


class Mip:
    def __init__(self, root: Root, fixed: State, judge: Judge) -> None:
        self._child = Child(__name__.rpartition(".")[0])
        self._judge, self._incumbent, self._fixed = judge, judge.incumbent, fixed.copy()
        self._program = CentredProgram.of(root, fixed, judge.incumbent.cutoff)
        self._model = CoreModel(self._program)
        self._bound, self._may_run = root.value, True
        # The selection that the present round tries to beat by the tie rule, if that is its aim.
        self._tied_with: Bools | None = None
        # The rounds whose best selection was no use.
        self.misses = 0
        self.done = self.has_failed = False
        self._ask()

    @property
    def bound(self) -> float:
        return max(self._bound, self._incumbent.value)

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
        is_doubtful = report.bound == -np.inf and self._tied_with is None and not self.misses
        if is_doubtful or (report.is_final and report.bound == np.inf):
            # Presolve has called feasible models infeasible. The trees can tell.
            self.has_failed = report.is_final
            return
        if self._tied_with is None:
            self._bound = min(self._bound, max(self._program.constant + report.bound, self._cutoff))
        if report.is_final:
            self._conclude(report)
        elif report.selection is not None:
            self._judge.consider(self._whole(report.selection))

    def close(self) -> None:
        self._child.close()

    def _conclude(self, report: Report) -> None:
        incumbent, found = self._incumbent, report.selection
        if found is None:
            self.done = self._tied_with is not None or incumbent.selection is None
            if not self.done:
                self._ask()
            return
        selection, test = self._whole(found), self._judge.test
        among = np.ones(len(found), bool)
        most = self._program.constant + report.bound
        if self._judge.fails(selection) and test and test.fails_with_supersets(selection, most):
            among = test.one_must_change(selection)[self._program.bids]
        if incumbent.is_beaten_by(most) or not np.array_equal(selection, incumbent.selection):
            self._model.require_change(found, among)
            self.misses += 1
        self._ask()

    def _ask(self) -> None:
        incumbent, program = self._incumbent, self._program
        start = None if incumbent.selection is None else incumbent.selection[program.bids]
        if start is not None and not incumbent.is_beaten_by(self._bound):
            self._tied_with, start = start, None
            if self._tied_with.all():
                self.done = True
                return
        self._cutoff = incumbent.cutoff - incumbent.tolerance
        polytope, objective = self._model.built(self._tied_with)
        cutoff, gap = self._cutoff - program.constant, incumbent.tolerance / 4
        self._child.send(Task(polytope, objective, len(program.bids), cutoff, gap, start))
        self._may_run = True

    def _whole(self, accepted: Bools) -> Bools:
        selection = self._fixed == 1
        selection[self._program.bids] = accepted
        return selection
