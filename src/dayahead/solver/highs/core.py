"""Shrink the problem by reduced-cost fixing at the root.

A selection that moves a commitment off its bound at the root loses at least that commitment's
reduced cost. Where this exceeds the gap between the root and the incumbent, the bid is fixed for
the whole tree. The *core* is the bids that are left, with an LP that holds only them. It shrinks as
the incumbent improves, so an open node may belong to an earlier, larger core.

Values and reduced costs are EUR per hour.
"""

from functools import cached_property

import numpy as np

from dayahead.arrays import Bools, Floats
from dayahead.solver.highs.open_nodes import Node, State, fixed_by_reduced_costs
from dayahead.solver.highs.price_cuts.penalty import PriceCuts, has_price_cuts
from dayahead.solver.highs.root import Root
from dayahead.solver.highs.window import WindowLP
from dayahead.solver.program import FREE

# With fewer bids than this, rebuilding the LP costs more than it saves.
_SMALL = 120
# The LP is rebuilt once at most this share of its bids is still free.
_WORTH_REBUILDING = 0.7


class Core:
    def __init__(self, root: Root, fixed: State | None = None) -> None:
        """`fixed` is a state over all bids. Without it, the core is all bids in the root's LP."""
        self._root, program = root, root.lp.program
        if fixed is None:
            always_on = program.polytope.lower[: program.bids] == 1
            fixed = np.where(always_on, 1, FREE).astype(np.int8)
            self.bids, self.lp = np.arange(program.bids), root.lp
        else:
            self.bids = np.flatnonzero(fixed == FREE)
            self.lp = WindowLP(program.with_fixed(fixed.astype(int)), root.prices)
        self.fixed = fixed
        self._costless = (root.implications.costless & ~root.implications.shares_room)[self.bids]
        self.size = program.size[self.bids]
        in_core = (members[np.isin(members, self.bids)] for members in root.identical)
        self._identical = [np.searchsorted(self.bids, bids) for bids in in_core if len(bids) > 1]

    @cached_property
    def curvature(self) -> Floats:
        """For branching: moving a commitment by d costs welfare in proportion to this x d^2."""
        matrix = self.lp.program.polytope.matrix
        of_bids = matrix.take(matrix.col < len(self.bids))
        return np.bincount(of_bids.col, of_bids.value**2, len(self.bids)) + self.size**2

    @cached_property
    def price_cuts(self) -> PriceCuts | None:
        """None where their argument does not hold."""
        formulation = self._root.formulation
        return PriceCuts(formulation, self.lp, self.bids) if has_price_cuts(formulation) else None

    @cached_property
    def suits_price_cuts(self) -> bool:
        """They hold, and most bids are blocks or as rigid, so that their losses get a cut."""
        program = self.lp.program
        flexible = np.unique(program.owner[program.first_segment :]) >= 0
        return has_price_cuts(self._root.formulation) and 2 * flexible.sum() < len(self.bids)

    def bounds(self, state: State) -> tuple[Bools, Bools]:
        """For the LP. A free bid that is costless may as well be on, and is then not fractional."""
        return (state == 1) | ((state == FREE) & self._costless), state != 0

    def reduced_costs(self) -> Floats:
        """Of the last solve. Rejecting a costless bid never gains, whatever the duals say of it."""
        costs = self.lp.reduced_costs()
        return np.where(self._costless, np.maximum(costs, 0), costs)

    def narrowed(self, cutoff: float) -> "Core":
        """Fix what the gap to `cutoff` allows, and return this core or a smaller one."""
        root, fixed = self._root, self.fixed
        fixed[:] = fixed_by_reduced_costs(fixed, root.reduced_costs, root.value - cutoff)
        still_free = (fixed == FREE).sum()
        if len(self.bids) < _SMALL or still_free > _WORTH_REBUILDING * len(self.bids):
            return self
        return Core(root, fixed)

    def state_of(self, node: Node) -> State | None:
        """The node's state over this core, or None if it contradicts what is fixed by now."""
        if (node.state == 1 - self.fixed[node.bids]).any():
            return None
        state = self.fixed.copy()
        decided = node.state != FREE
        state[node.bids[decided]] = node.state[decided]
        if not self._root.implications.complete(state):
            return None
        state = state[self.bids]
        # Symmetry breaking: of identical bids, the accepted ones come before the rejected ones.
        for members in self._identical:
            on, off = (np.flatnonzero(state[members] == choice) for choice in (1, 0))
            last_on, first_off = on.max(initial=-1), off.min(initial=len(members))
            if last_on > first_off:
                return None
            state[members[: last_on + 1]], state[members[first_off:]] = 1, 0
        return state

    def largest_selection(self, node: Node) -> Bools:
        """Over all bids: accept every one that neither the root nor the node has rejected."""
        selection = self.fixed != 0
        selection[node.bids] = node.state != 0
        return selection

    def whole(self, state: State) -> State:
        """From the core's bids to all."""
        whole = self.fixed.copy()
        whole[self.bids] = state
        return whole

    def branches(self, state: State, commitment: Floats, place: int) -> list[State]:
        """As `Implications.branches`, over the core's bids."""
        shares = np.zeros(len(self.fixed))
        shares[self.bids] = commitment
        both = self._root.implications.branches(self.whole(state), shares, self.bids[place])
        return [child[self.bids] for child in both]

    def selection(self, accepted: Bools) -> Bools:
        """From the core's bids to all."""
        selection = self.fixed == 1
        selection[self.bids] = accepted
        return selection
