"""Search one connected market: a race between methods that share an incumbent.

The plain tree starts alone, and proves most books at once. If it does not, the priced tree and
HiGHS's MIP join where they could help. Each is exact by itself, so the first to finish ends the
race. Until then, the one with the best bound gets most of the time. Values are EUR per hour.
"""

import os
from collections.abc import Callable
from time import perf_counter

import numpy as np

from dayahead.market import NONE
from dayahead.solver.clock import Clock
from dayahead.solver.highs.core import Core
from dayahead.solver.highs.heuristics.dive import dive_upwards
from dayahead.solver.highs.heuristics.schedule import HeuristicSchedule
from dayahead.solver.highs.judge import Judge
from dayahead.solver.highs.mip.rounds import Mip
from dayahead.solver.highs.priced.bound import PricedBound
from dayahead.solver.highs.root import Root
from dayahead.solver.highs.tree import Tree
from dayahead.solver.program import FREE

E_=lambda k,d: float(os.environ.get(k,d))
# The nodes that the plain tree has to itself. Across lines, its price cuts deserve more.
_NODES_ALONE, _NODES_ALONE_WITH_CUTS = E_("START",20), E_("START2",1000)
# The MIP takes a while to start, so it pays only in longer searches; under the European rule, rarely.
_SECONDS_WITHOUT_MIP = 0.2, 2.0
# A priced LP with more columns takes too long for each node.
_MOST_COLUMNS = 60_000
# The priced tree starts again, with a smaller LP, once the gap is down to this share.
_RESTART = 0.5
# How much more time the leader gets than another method, and how long a turn of the MIP lasts.
_LEAD, _TURN_SECONDS = E_("LEAD",12), 0.05


class Race:
    def __init__(self, root: Root, clock: Clock, threads: int, *, european: bool) -> None:
        self._root, self._clock, self._threads = root, clock, threads
        self.judge = judge = Judge(root, clock, european=european)
        judge.dive_within(np.ones(root.formulation.program.bids, bool))
        core = Core(root)
        if not european:
            core.fixed[root.implications.costless] = 1
        self._plain = Tree(core, root.value, judge)
        self._priced: Tree | None = None
        self._mip: Mip | None = None
        self._heuristic = HeuristicSchedule(root, judge.incumbent, clock)
        # The gap when the priced tree was last considered.
        self._priced_gap = np.inf
        self._wants_mip = True
        self._has_network = len(root.formulation.network.polytope.lower) > 0
        # Per method its seconds so far, with the leader's counting for less.
        self._spent: dict[Tree | Mip, float] = {self._plain: 0.0}
        self._bound, self._seconds, self._nodes, self.done = root.value, 0.0, 0, False

    @property
    def bound(self) -> float:
        return max(self._bound, self.judge.incumbent.value, self.judge.undecided)

    @property
    def proved(self) -> bool:
        return self.done and not self.judge.incumbent.is_beaten_by(self.judge.undecided)

    def run(self, seconds: float, on_step: Callable[[], None]) -> None:
        """Go on for at most this long. Helper processes end with it."""
        end = perf_counter() + seconds
        try:
            while not (self.done or self._clock.expired() or perf_counter() > end):
                on_step()
                self._admit()
                if not self._heuristic_ran():
                    self._step()
        finally:
            self._heuristic.close()
            self._drop_mip(for_good=False)

    def _step(self) -> None:
        spent, mip = self._spent, self._mip
        in_parallel = self._threads > 1
        method = min((m for m in spent if not (m is mip and in_parallel)), key=spent.__getitem__)
        start = perf_counter()
        if mip:
            mip.allow(in_parallel or method is mip)
            mip.listen(_TURN_SECONDS * (method is mip))
        if isinstance(method, Tree):
            before = method.nodes
            method.step()
            self._nodes += method.nodes - before
        seconds = perf_counter() - start
        self._seconds += seconds
        leader = min(spent, key=lambda m: m.bound)
        spent[method] += seconds / self._priority(method, leader)
        self.done = any(m.done for m in spent)
        self._bound = -np.inf if self.done else min(self._bound, leader.bound)
        if mip and (mip.has_failed or (mip.misses and leader is not mip)):
            self._drop_mip(for_good=True)

    def _priority(self, method: Tree | Mip, leader: Tree | Mip) -> float:
        """A tree's bound says little of how near its end it is, so the book decides between them."""
        if isinstance(method, Mip):
            is_favoured = method is leader or (self._has_groups() and not self.judge.test)
        elif method is self._priced:
            is_favoured = not self._has_network
        else:
            is_favoured = self._has_strong_cuts() or not (self._priced or self._has_groups())
        return _LEAD if is_favoured else 1

    def _has_groups(self) -> bool:
        return bool((self._root.implications.group[self._plain.core.fixed == FREE] != NONE).any())

    def _has_strong_cuts(self) -> bool:
        """Across lines, the price cuts are far quicker than the priced LP."""
        return bool(self.judge.test and self._has_network and self._plain.core.price_cuts)

    def _heuristic_ran(self) -> bool:
        spare_cores = max(self._threads - 1 - (self._mip is not None), 0)
        return bool(self.judge.test) and self._heuristic.run_if_due(self._nodes, spare_cores)

    def _admit(self) -> None:
        """Let further methods join, once the search has turned out hard."""
        root, judge = self._root, self.judge
        patience = _SECONDS_WITHOUT_MIP[judge.test is not None]
        if self._wants_mip and not self._mip and self._seconds > max(patience, root.seconds / 4):
            self._admit_mip()
        cutoff = judge.incumbent.cutoff
        gap = root.value - cutoff
        if not (judge.test and self._nodes >= _NODES_ALONE and gap < _RESTART * self._priced_gap):
            return
        if self._nodes >= _NODES_ALONE_WITH_CUTS or not self._has_strong_cuts():
            self._priced_gap = gap
            # One that is half done goes on as it is.
            if not self._priced or self._priced.bound - cutoff > gap / 2:
                self._admit_priced_tree()

    def _admit_mip(self) -> None:
        root, judge, fixed = self._root, self.judge, self._plain.core.fixed
        has_groups = self._has_groups()
        # Under the European rule, it can only prove what is hard about welfare itself.
        if (has_groups or not judge.test) and (fixed == FREE).any():
            if has_groups and (found := dive_upwards(root.lp, root.implications, self._clock)) is not None:
                judge.consider(found)
            self._mip = Mip(root, self._plain.narrow().fixed, judge)
            self._join(self._mip)
        else:
            self._wants_mip = False

    def _admit_priced_tree(self) -> None:
        root, cutoff = self._root, self.judge.incumbent.cutoff
        core = self._plain.narrow()
        priced = PricedBound(root, core.fixed, cutoff, self._clock)
        if priced.columns <= _MOST_COLUMNS:
            if self._priced:
                del self._spent[self._priced]
            self._priced = Tree(core, root.value, self.judge, priced)
            self._join(self._priced)

    def _join(self, method: Tree | Mip) -> None:
        self._spent[method] = self._spent[self._plain]

    def _drop_mip(self, *, for_good: bool) -> None:
        if self._mip:
            self._mip.close()
            del self._spent[self._mip]
            self._mip, self._wants_mip = None, not for_good
