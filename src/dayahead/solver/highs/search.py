"""Find the best valid selection, or the best that the time allows, and a bound on all others.

A dive gives the first incumbent. The tree then proves it or finds better ones, with help from a
primal heuristic once the book turns out hard. EUR per hour become EUR on the way out.
"""

from contextlib import closing

import numpy as np

from dayahead.errors import InfeasibleError, NoSolutionError
from dayahead.solver.clock import Clock
from dayahead.solver.engine import WELFARE_TOLERANCE, Solution
from dayahead.solver.highs.core import Root
from dayahead.solver.highs.heuristics.dive import dive
from dayahead.solver.highs.heuristics.schedule import HeuristicSchedule
from dayahead.solver.highs.incumbent import Incumbent
from dayahead.solver.highs.no_loss import NoLossTest
from dayahead.solver.highs.tree import Tree


def search(root: Root, clock: Clock, threads: int, *, european: bool) -> Solution:
    formulation, lp = root.formulation, root.lp
    hours, bids = formulation.market.hours, formulation.program.bids
    incumbent = Incumbent(WELFARE_TOLERANCE / hours)
    value, selection = dive(lp, np.ones(bids, bool), clock)
    if value > -np.inf:
        incumbent.offer(lp.solve_precisely(selection, selection), selection)
    # Choosing prices, settling, storing and checking take about as long as the relaxation did.
    clock.reserve(root.seconds)
    test = NoLossTest(formulation, lp) if european else None
    tree = Tree(root, incumbent, test)
    with closing(HeuristicSchedule(root, incumbent, clock, threads)) as heuristic:
        while not tree.done and not clock.expired():
            welfare = np.nan if incumbent.selection is None else incumbent.value * hours
            clock.record(welfare, tree.bound * hours)
            if not (european and heuristic.run_if_due(tree.nodes)):
                tree.step()

    undecided = test.by_prices.undecided if test else -np.inf
    bound, proved = max(tree.bound, undecided), tree.done and not incumbent.is_beaten_by(undecided)
    if incumbent.selection is None:
        if proved:
            raise InfeasibleError(
                "No selection of bids serves the fixed exchanges under this rule."
            )
        raise NoSolutionError("The search stopped before it found a valid outcome.")
    value = lp.solve_precisely(incumbent.selection, incumbent.selection)
    x = lp.point()
    x[:bids] = incumbent.selection
    clock.record(value * hours, bound * hours, final=True)
    return Solution(formulation.allocation(x), bound * hours, proved)
