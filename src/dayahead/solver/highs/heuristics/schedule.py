"""When and where reinsertion runs: between the tree's nodes, or beside it on spare cores."""

from dayahead.solver.clock import Clock
from dayahead.solver.highs.heuristics.reinsertion import Reinsertion
from dayahead.solver.highs.heuristics.worker import Worker
from dayahead.solver.highs.incumbent import Incumbent
from dayahead.solver.highs.root import Root

# Nodes x bids. Most markets are proved before this, and would only be slowed by help.
_EASY = 15_000
# Solves that reinsertion is allowed per node of the tree, while it keeps succeeding.
_SOLVES_PER_NODE = 8
# A process takes about half a second to start, so it pays only in searches longer than this.
_SECONDS_ALONE = 1.0


class HeuristicSchedule:
    def __init__(self, root: Root, incumbent: Incumbent, clock: Clock) -> None:
        formulation = root.formulation
        self._task = formulation.program, formulation.market.periods, root.prices, incumbent
        self._bids, self._clock = formulation.program.bids, clock
        self._in_process: Reinsertion | None = None
        self._workers: list[Worker] = []
        self._allowed_solves, self._nodes = 0.0, 0

    def run_if_due(self, nodes: int, spare_cores: int) -> bool:
        """Called before each node, with the count so far. True if the heuristic ran instead."""
        if nodes * self._bids <= _EASY:
            return False
        while len(self._workers) > spare_cores:
            self._workers.pop().close()
        while len(self._workers) < spare_cores and self._clock.elapsed() > _SECONDS_ALONE:
            self._workers.append(Worker(*self._task, seed=len(self._workers) + 1))
        workers_alive = sum(worker.exchange() for worker in self._workers)
        if workers_alive:
            return False
        heuristic = self._in_process = self._in_process or Reinsertion(*self._task)
        if nodes > self._nodes:
            self._allowed_solves += _SOLVES_PER_NODE * heuristic.effort_share
            self._nodes = nodes
        return heuristic.solves < self._allowed_solves and heuristic.attempt(self._clock)

    def close(self) -> None:
        while self._workers:
            self._workers.pop().close()
