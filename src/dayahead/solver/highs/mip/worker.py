"""Solve mixed-integer programs for a parent process, and report on the way.

The parent sends a `Task`, and later True or False to let the solver run or to hold it.
"""

from dataclasses import dataclass
from time import perf_counter

import highspy
import numpy as np

from dayahead.arrays import Bools, Floats
from dayahead.lp.polytope import Polytope
from dayahead.lp.simplex import Simplex
from dayahead.solver.highs.processes import Channel

_REPORT_SECONDS = 0.2


@dataclass(frozen=True, eq=False)
class Task:
    """Maximise. The first `binaries` columns are 0 or 1. `start` gives them a first value."""

    polytope: Polytope
    objective: Floats
    binaries: int
    gap: float
    start: Bools | None


@dataclass(frozen=True, eq=False)
class Report:
    # Infinite while it is unknown.
    bound: float
    selection: Bools | None = None
    is_final: bool = False


def solve(task: Task, parent: Channel) -> Report:
    solver, binaries = Simplex(task.polytope, task.objective), np.arange(task.binaries)
    highs, reported = solver.highs, perf_counter()
    solver.require_integers(binaries)
    # Its own tolerances can only raise the bound, and each selection is valued again.
    highs.resetOptions()
    solver.set(output_flag=False, threads=1, mip_rel_gap=0.0, mip_abs_gap=task.gap)
    if task.start is not None:
        highs.setSolution(task.binaries, binaries.astype(np.int32), task.start.astype(float))

    def on_solution(event: highspy.highs.HighsCallbackEvent) -> None:
        parent.send(Report(np.inf, event.data_out.mip_solution[: task.binaries] > 0.5))

    def on_progress(event: highspy.highs.HighsCallbackEvent) -> None:
        nonlocal reported
        if perf_counter() > reported + _REPORT_SECONDS:
            parent.send(Report(-event.data_out.mip_dual_bound))
            reported = perf_counter()
        may_run = True
        while (word := parent.receive(0 if may_run else None)) is not None:
            may_run = word

    highs.cbMipImprovingSolution.subscribe(on_solution)
    highs.cbMipInterrupt.subscribe(on_progress)
    highs.run()
    if highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
        return Report(np.inf, is_final=True)
    return Report(-highs.getInfo().mip_dual_bound, solver.point()[binaries] > 0.5, is_final=True)


def serve(parent: Channel) -> None:
    while True:
        if isinstance(task := parent.receive(None), Task):
            parent.send(solve(task, parent))
