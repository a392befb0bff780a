"""Branch and bound: prove that no valid selection beats the incumbent, or find one that does.

A node is solved as an LP over the core, tightened by reduced-cost fixing, and then ends in one of
four ways:

1. It can at best tie with the incumbent, and waits in `ties.py` until the welfare is proved.
2. A bid that it forces on loses money. A price cut lowers its bound, which may prune it, fix bids,
   or name the bid to branch on. This is for the European rule only.
3. A commitment is fractional, and is branched on.
4. Its optimum is integral. That becomes the incumbent if it is valid, and is cut off if not.

Values, bounds and reduced costs are EUR per hour. Arrays have an entry per bid of the core.
"""

import numpy as np

from dayahead.arrays import Bools, Floats, Ints
from dayahead.solver.highs.core import Core, Root
from dayahead.solver.highs.incumbent import Incumbent
from dayahead.solver.highs.no_loss import NoLossTest
from dayahead.solver.highs.open_nodes import Disjunction, Node, OpenNodes, State
from dayahead.solver.highs.price_cuts.penalty import Penalty, has_price_cuts
from dayahead.solver.highs.ties import Ties
from dayahead.solver.highs.window import fractional
from dayahead.solver.program import FREE

# A loss whose penalty takes this share of a node's gap is branched on before any fraction.
_SERIOUS = 0.05


class Tree:
    def __init__(self, root: Root, incumbent: Incumbent, test: NoLossTest | None) -> None:
        """With a `test`, only the selections that pass it are valid."""
        self._incumbent, self._test = incumbent, test
        self._has_cuts = test is not None and has_price_cuts(root.formulation)
        self._core = Core(root)
        self._narrowed_at = np.nan
        bids = self._core.bids
        self._open = OpenNodes(Node(root.value, bids, np.full(len(bids), FREE, np.int8)))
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

    def step(self) -> None:
        """Work on one node."""
        cutoff = self._incumbent.cutoff
        if self._narrowed_at != cutoff:
            self._core, self._narrowed_at = self._core.narrowed(cutoff), cutoff
        core, only_ties_left = self._core, not self._open
        if only_ties_left:
            node, self._probe = self._ties.take(), None
        else:
            node = self._open.take(cutoff)
        state = core.state_of(node) if node.bound >= cutoff else None
        if state is None or not self._could_win(node.bound, state):
            return

        self.nodes += 1
        value = core.lp.solve(state == 1, state != 0, cutoff)
        if self._could_win(value, state) and not fractional(core.lp.commitments(), core.size).any():
            # It may become the incumbent, whose value prunes all others.
            value = core.lp.solve_precisely(state == 1, state != 0)
        if not self._could_win(value, state):
            return
        commitment, reduced_costs = core.lp.commitments(), core.lp.reduced_costs()
        gap = value - cutoff
        newly_fixed = (state == FREE) & (np.abs(reduced_costs) > gap)
        state[newly_fixed] = reduced_costs[newly_fixed] > 0

        if not (self._probe or self._incumbent.is_beaten_by(value)):
            self._handle_tie(Node(value, core.bids, state), now=only_ties_left)
            return
        fractions = np.flatnonzero(fractional(commitment, core.size))
        penalty = None
        if self._has_cuts and cutoff > -np.inf:
            penalty = core.price_cuts.penalty(state == 1, state == FREE, reduced_costs, gap)
        node = Node(min(node.bound, value - (penalty.least if penalty else 0)), core.bids, state)
        if penalty and self._apply_penalty(penalty, node, value, commitment, not len(fractions)):
            return
        if len(fractions):
            self._branch_on_fraction(node, commitment, fractions)
        else:
            self._accept_or_cut_off(node, value, commitment > 0.5, reduced_costs)

    def _could_win(self, bound: float, state: State) -> bool:
        """By its value, or by the tie rule."""
        incumbent = self._incumbent
        if incumbent.is_beaten_by(bound):
            return True
        return bound > -np.inf and incumbent.yields_to(bound, self._core.selection(state != 0))

    def _handle_tie(self, node: Node, *, now: bool) -> None:
        if not now:
            self._ties.add(node, self._core)
        elif probe := self._ties.probe_in(node, self._core):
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
        bid = fractions[np.argmax(self._core.curvature[fractions] * (share * (1 - share)) ** 2)]
        nearer = int(commitment[bid] > 0.5)
        children = (node.child(bid, choice, node.bound) for choice in (nearer, 1 - nearer))
        self._open.add(self._incumbent.cutoff, *children)

    def _accept_or_cut_off(
        self, node: Node, value: float, accepted: Bools, reduced_costs: Floats
    ) -> None:
        """Take an integral optimum if it is valid. If not, branch on which bid must change."""
        incumbent, test, free = self._incumbent, self._test, node.state == FREE
        selection = self._core.selection(accepted)
        if not test or test.passes(selection, value):
            incumbent.offer(value, selection)
            # Only a tie can still win here. A probe is answered, and starts anew from this outcome.
            if self._probe:
                self._open.clear()
            self._ties.add(self._probe or node, self._core)
            return
        candidates = free & test.one_must_change(selection)[self._core.bids]
        bounds_if_changed = value - np.abs(reduced_costs)
        places = np.flatnonzero(candidates & (bounds_if_changed >= incumbent.cutoff))
        if len(places):
            places = places[np.argsort(-bounds_if_changed[places], kind="stable")]
            opposite = (~accepted[places]).astype(np.int8)
            changes = Disjunction(places, opposite, bounds_if_changed[places])
            self._open.add(incumbent.cutoff, node.first_child(changes))
