"""Branch and bound: prove that no valid selection beats the incumbent, or find one that does.

A node is solved as an LP over the core, tightened by reduced-cost fixing, and then ends in one of
four ways:

1. It can at best tie with the incumbent, and waits in `ties.py` until the welfare is proved.
2. A bid that it forces on loses money. A price cut lowers its bound, which may prune it, fix bids,
   or name the bid to branch on. This is for the European rule only.
3. A commitment is fractional, and is branched on.
4. Its optimum is integral. That becomes the incumbent if it is valid, and is cut off if not.

A *priced* tree first gives each node to the priced LP, and takes these steps only where that has
nothing to branch on.

Values, bounds and reduced costs are EUR per hour. Arrays have an entry per bid of the core.
"""

from dataclasses import replace

import numpy as np

from dayahead.arrays import Bools, Floats, Ints
from dayahead.solver.highs.core import Core
from dayahead.solver.highs.judge import Judge
from dayahead.solver.highs.no_loss import Failure
from dayahead.solver.highs.open_nodes import (
    Disjunction,
    Node,
    OpenNodes,
    State,
    fixed_by_reduced_costs,
)
from dayahead.solver.highs.price_cuts.penalty import Penalty
from dayahead.solver.highs.priced.bound import PricedBound
from dayahead.solver.highs.ties import Ties
from dayahead.solver.highs.window import fractional
from dayahead.solver.program import FREE

# A loss whose penalty takes this share of a node's gap is branched on before any fraction.
_SERIOUS = 0.05
# So often, a dive starts from the priced LP's selection.
_NODES_PER_DIVE = 3


class Tree:
    def __init__(
        self, core: Core, bound: float, judge: Judge, priced: PricedBound | None = None
    ) -> None:
        self.core, self._judge, self._priced = core, judge, priced
        self._incumbent = incumbent = judge.incumbent
        self._narrowed_at = np.nan
        self._open = OpenNodes(Node(bound, core.bids, np.full(len(core.bids), FREE, np.int8)))
        self._ties = Ties(incumbent)
        # The probe that is being searched, once only ties are left. All open nodes lie below it.
        self._probe: Node | None = None
        self.nodes = 0

    @property
    def done(self) -> bool:
        return not (self._open or self._ties)

    @property
    def bound(self) -> float:
        return max(self._incumbent.value, self._open.bound)

    def narrow(self) -> Core:
        """The core, after fixing what the present incumbent allows."""
        if self._narrowed_at != (cutoff := self._incumbent.cutoff):
            self.core, self._narrowed_at = self.core.narrowed(cutoff), cutoff
        return self.core

    def step(self) -> None:
        """Work on one node."""
        cutoff = self._incumbent.cutoff
        core, only_ties_left = self.narrow(), not self._open
        if only_ties_left:
            node, self._probe = self._ties.take(), None
        else:
            node = self._open.take(cutoff)
        state = core.state_of(node) if node.bound >= cutoff else None
        if state is None or not self._could_win(node.bound, state):
            return

        self.nodes += 1
        node = Node(node.bound, core.bids, state, node.limits)
        if left := (self._by_prices(node, self._priced) if self._priced else node):
            self._by_relaxation(left, only_ties_left)

    def _by_prices(self, node: Node, priced: PricedBound) -> Node | None:
        """Returns the node, with what is known by then, if the priced LP cannot end it."""
        core, incumbent = self.core, self._incumbent
        verdict = priced.examine(core.whole(node.state), node.limits, incumbent.cutoff)
        if verdict.selection is not None and not self._probe:
            if verdict.is_complete:
                self._judge.consider(verdict.selection)
            elif self.nodes % _NODES_PER_DIVE == 0:
                self._judge.dive_within(verdict.selection)
        bound = min(node.bound, verdict.bound)
        if not self._could_win(bound, verdict.state[core.bids]):
            return None
        if not (verdict.children and (self._probe or incumbent.is_beaten_by(bound))):
            return Node(bound, core.bids, verdict.state[core.bids], verdict.limits)
        children = (Node(bound, core.bids, s[core.bids], limits) for s, limits in verdict.children)
        self._open.add(incumbent.cutoff, *children)
        return None

    def _by_relaxation(self, node: Node, only_ties_left: bool) -> None:
        core, state, cutoff = self.core, node.state, self._incumbent.cutoff
        value = core.lp.solve(*core.bounds(state), cutoff)
        if not self._could_win(value, state):
            return
        commitment, reduced_costs = core.lp.commitments(), core.reduced_costs()
        is_integral = not fractional(commitment, core.size).any()
        test, failure = self._judge.test, None
        # Most optima of a hard search fail the test, and then need no precise value. The price
        # cuts, which read the LP, end most such nodes without any test.
        if test and is_integral and (reduced_costs[state == 1] < 0).any() and not core.price_cuts:
            failure = test.quick_failure(core, commitment > 0.5, value)
        if is_integral and not failure:
            # It may become the incumbent, whose value prunes all others.
            value = core.lp.solve_precisely(*core.bounds(state))
            if not self._could_win(value, state):
                return
            commitment, reduced_costs = core.lp.commitments(), core.reduced_costs()
        gap = value - cutoff
        state[:] = fixed_by_reduced_costs(state, reduced_costs, gap)

        if not (self._probe or self._incumbent.is_beaten_by(value)):
            self._handle_tie(replace(node, bound=value), now=only_ties_left)
            return
        fractions = np.flatnonzero(fractional(commitment, core.size))
        penalty = None
        if test and cutoff > -np.inf and core.price_cuts:
            penalty = core.price_cuts.penalty(core.whole(state), reduced_costs, gap)
        node = replace(node, bound=min(node.bound, value - (penalty.least if penalty else 0)))
        if penalty and self._apply_penalty(penalty, node, value, commitment, not len(fractions)):
            return
        if len(fractions):
            self._branch_on_fraction(node, commitment, fractions)
        else:
            self._accept_or_cut_off(node, value, commitment > 0.5, reduced_costs, failure)

    def _could_win(self, bound: float, state: State) -> bool:
        """By its value, or by the tie rule."""
        incumbent = self._incumbent
        if incumbent.is_beaten_by(bound):
            return True
        return bound > -np.inf and incumbent.yields_to(bound, self.core.selection(state != 0))

    def _handle_tie(self, node: Node, *, now: bool) -> None:
        if not now:
            self._ties.add(node, self.core)
        elif probe := self._ties.probe_in(node, self.core):
            self._probe = probe
            self._open.add(self._incumbent.cutoff, probe)

    def _apply_penalty(
        self, penalty: Penalty, node: Node, value: float, commitment: Floats, is_integral: bool
    ) -> bool:
        """Prune, fix, or branch on a bid that could cover a loss. True if that ends the node."""
        cutoff, state = self._incumbent.cutoff, node.state
        # Bids x 2: with the bid rejected, and with it accepted.
        child_bounds = value - penalty.least - penalty.extra
        ruled_out = (child_bounds < cutoff) & (state == FREE)[:, None]
        if node.bound < cutoff or ruled_out.all(axis=1).any():
            return True
        state[ruled_out[:, 0]], state[ruled_out[:, 1]] = 1, 0
        optimum_is_cut_off = (np.abs(state - commitment)[ruled_out.any(axis=1)] > 1e-12).any()
        if optimum_is_cut_off:
            self._open.add(cutoff, node)
            return True
        score = penalty.branching_score * (state == FREE)[:, None]
        is_serious = penalty.least > _SERIOUS * (value - cutoff)
        if not score.any() or not (is_integral or is_serious):
            return False
        bid, helpful = divmod(int(score.argmax()), 2)
        children = (node.child(bid, to, child_bounds[bid, to]) for to in (helpful, 1 - helpful))
        self._open.add(cutoff, *children)
        return True

    def _branch_on_fraction(self, node: Node, commitment: Floats, fractions: Ints) -> None:
        """The product rule, with the curvature in place of pseudocosts."""
        share = commitment[fractions]
        bid = fractions[np.argmax(self.core.curvature[fractions] * (share * (1 - share)) ** 2)]
        nearer = int(commitment[bid] > 0.5)
        states = self.core.branches(node.state, commitment, bid)
        children = (replace(node, state=states[choice]) for choice in (nearer, 1 - nearer))
        self._open.add(self._incumbent.cutoff, *children)

    def _accept_or_cut_off(
        self,
        node: Node,
        value: float,
        accepted: Bools,
        reduced_costs: Floats,
        failure: Failure | None,
    ) -> None:
        """Take an integral optimum if it is valid. If not, branch on which bid must change."""
        incumbent, test, free = self._incumbent, self._judge.test, node.state == FREE
        selection = self.core.selection(accepted)
        if not (test and (failure := failure or test.failure(selection, value))):
            incumbent.offer(value, selection)
            # Only a tie can still win here. A probe is answered, and starts anew from this outcome.
            if self._probe:
                self._open.clear()
            self._ties.add(self._probe or node, self.core)
            return
        candidates = free & failure.one_must_change[self.core.bids]
        bounds_if_changed = value - np.abs(reduced_costs)
        places = np.flatnonzero(candidates & (bounds_if_changed >= incumbent.cutoff))
        if len(places):
            places = places[np.argsort(-bounds_if_changed[places], kind="stable")]
            opposite = (~accepted[places]).astype(np.int8)
            changes = Disjunction(places, opposite, bounds_if_changed[places])
            self._open.add(incumbent.cutoff, node.first_child(changes))
