"""Search one connected market: a race between methods that share an incumbent.

The *plain tree* is branch and bound on the welfare LP, and the *priced tree* adds the LP of
`priced/`. The plain tree starts alone, and proves most markets at once. If it does not, the priced
tree and HiGHS's MIP join where they could help. Each is exact by itself, so the first to finish
ends the race. Until then they take turns. Values are EUR per hour.
"""

from collections.abc import Callable
from time import perf_counter

import numpy as np

from dayahead.market import NONE
from dayahead.solver.clock import Clock
from dayahead.solver.highs.core import Core
from dayahead.solver.highs.heuristics.schedule import HeuristicSchedule
from dayahead.solver.highs.judge import Judge
from dayahead.solver.highs.mip.rounds import Mip
from dayahead.solver.highs.priced.bound import PricedBound
from dayahead.solver.highs.priced.model import PricedModel
from dayahead.solver.highs.root import Root
from dayahead.solver.highs.tree import Tree
from dayahead.solver.program import FREE

# The nodes that the plain tree has to itself: without a network, where the priced LP is small; on
# any other market; and where its own price cuts are strong.
_NODES_WITHOUT_NETWORK, _NODES_ALONE, _NODES_ALONE_WITH_CUTS = 15, 100, 1000
# The MIP takes a while to start. Under the European rule it is also less often what is needed.
_SECONDS_WITHOUT_MIP, _EUROPEAN_SECONDS_WITHOUT_MIP = 0.1, 2.0
# With more columns and vertices in the core, the priced LP takes too long for each node.
_MOST_COLUMNS = 40_000
# The priced tree starts again, with a smaller LP, once the gap is down to this share.
_RESTART = 0.5
# The method that suits the market gets this many times as long as another. Where none clearly
# does, the one with the best bound gets more, once a new priced tree has had its trial.
_FAVOURITE, _LEADER, _TRIAL_SECONDS = 12, 5, 3.0
_MIP_TURN_SECONDS = 0.05


class Race:
    def __init__(self, root: Root, clock: Clock, threads: int, *, european: bool) -> None:
        self._root, self._clock, self._threads, self._european = root, clock, threads, european
        self._has_network = len(root.formulation.network.polytope.lower) > 0
        self.judge = judge = Judge(root, clock, european=european)
        judge.dive_within(np.ones(root.formulation.program.bids, bool))
        self._heuristic = HeuristicSchedule(root, judge.incumbent, clock)
        core = Core(root)
        if not european:
            core.fixed[root.implications.costless] = 1
        self._plain = Tree(core, root.value, judge)
        self._priced: Tree | None = None
        self._mip: Mip | None = None
        # The gap when the priced tree was last considered, and the time when it last started.
        self._priced_gap, self._priced_since = np.inf, 0.0
        self._wants_mip = True
        # The methods in the race, each with its seconds so far. They are divided by its weight.
        self._spent: dict[Tree | Mip, float] = {self._plain: 0.0}
        self._bound, self._seconds, self.done = root.value, 0.0, False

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
                self._admit_mip()
                self._admit_priced_tree()
                spare_cores = max(self._threads - 1 - (self._mip is not None), 0)
                if not (
                    self._european and self._heuristic.run_if_due(self._plain.nodes, spare_cores)
                ):
                    self._step()
        finally:
            self._heuristic.close()
            self._drop_mip()

    def _step(self) -> None:
        spent, mip, start = self._spent, self._mip, perf_counter()
        # With a core to itself, the MIP takes no turns.
        beside = mip if self._threads > 1 else None
        method = min((m for m in spent if m is not beside), key=spent.__getitem__)
        if isinstance(method, Tree):
            if mip:
                mip.allow(mip is beside)
            method.step()
        if mip and not (isinstance(method, Tree) and method.done):
            mip.allow(mip in (beside, method))
            mip.listen(_MIP_TURN_SECONDS * (mip is method))
        seconds, leader = perf_counter() - start, min(spent, key=lambda m: m.bound)
        self._seconds += seconds
        spent[method] += seconds / self._weight(method, leader)
        self.done = any(m.done for m in spent)
        self._bound = -np.inf if self.done else min(self._bound, leader.bound)
        if mip and (mip.has_failed or (mip.has_missed and leader is not mip)):
            self._drop_mip()
            self._wants_mip = False

    def _weight(self, method: Tree | Mip, leader: Tree | Mip) -> float:
        """Its claim on the time. The market decides where it can, and otherwise the best bound."""
        if self._mip and self._has_groups() and not self._european:
            favourite: Tree | Mip | None = self._mip
        elif self._priced and self._suits_priced_tree():
            favourite = self._priced
        else:
            favourite = self._plain if self._has_strong_cuts() or not self._european else None
        if method is favourite or (method is self._mip and method is leader):
            return _FAVOURITE
        is_on_trial = self._seconds < self._priced_since + _TRIAL_SECONDS
        return _LEADER if favourite is None and method is leader and not is_on_trial else 1

    def _has_groups(self) -> bool:
        return bool((self._root.implications.group[self._plain.core.fixed == FREE] != NONE).any())

    def _suits_priced_tree(self) -> bool:
        """Only blocks join the nodes. There the priced tree is far stronger than the plain one."""
        return not self._has_network and self._plain.core.suits_price_cuts

    def _has_strong_cuts(self) -> bool:
        """Across lines, the price cuts are far quicker than the priced LP."""
        return self._european and self._has_network and self._plain.core.suits_price_cuts

    def _admit_mip(self) -> None:
        patience = _EUROPEAN_SECONDS_WITHOUT_MIP if self._european else _SECONDS_WITHOUT_MIP
        if self._mip or not self._wants_mip or self._seconds < patience:
            return
        # Without groups the tree is the stronger, so it first gets as long as the root took.
        if not self._has_groups() and self._seconds < patience + self._root.seconds:
            return
        fixed = self._plain.narrow().fixed
        # Under the European rule, it can only prove what is hard about welfare itself.
        self._wants_mip = (fixed == FREE).any() and (self._has_groups() or not self._european)
        if self._wants_mip:
            self._mip = Mip(self._root, fixed, self.judge)
            self._spent[self._mip] = self._spent[self._plain]

    def _drop_mip(self) -> None:
        if self._mip:
            self._mip.close()
            del self._spent[self._mip]
            self._mip = None

    def _admit_priced_tree(self) -> None:
        root, cutoff = self._root, self.judge.incumbent.cutoff
        gap = root.value - cutoff
        if not (self._european and gap < _RESTART * self._priced_gap):
            return
        alone = _NODES_WITHOUT_NETWORK if self._suits_priced_tree() else _NODES_ALONE
        if self._plain.nodes < (_NODES_ALONE_WITH_CUTS if self._has_strong_cuts() else alone):
            return
        self._priced_gap = gap
        if self._priced and self._priced.bound - cutoff < gap / 2:
            # It is half done, and goes on as it is.
            return
        core = self._plain.narrow()
        if model := PricedModel.within(_MOST_COLUMNS, root, core.fixed, cutoff):
            if self._priced:
                del self._spent[self._priced]
            self._priced = Tree(
                core, root.value, self.judge, PricedBound(root, model, gap, self._clock)
            )
            self._spent[self._priced], self._priced_since = self._spent[self._plain], self._seconds
