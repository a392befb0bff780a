"""What exclusive groups and links make of a partial selection. States here are over all bids."""

import numpy as np

from dayahead.arrays import Bools, Floats, total_by
from dayahead.market import NONE
from dayahead.market.participants import generations, group_of
from dayahead.solver.formulation import Formulation
from dayahead.solver.highs.open_nodes import State
from dayahead.solver.program import FREE

# Minimum ratios that add up to 1 within this still fit into one group.
_FITS = 1e-9


class Implications:
    def __init__(self, formulation: Formulation) -> None:
        bids, steps = formulation.market.bids, formulation.market.steps
        self.group, self._parent = group_of(bids), bids.parent
        self._minimum = minimum = formulation.block_minimum
        self._members = np.flatnonzero(self.group != NONE)
        least = np.ones(len(bids) + 1)
        np.minimum.at(least, self.group, minimum)
        # The blocks that can be on together with another of their group.
        self.shares_room = (self.group != NONE) & (minimum + least[self.group] <= 1 + _FITS)
        # The blocks that exclude every other such block of their group.
        self.exclusive = (self.group != NONE) & (minimum > 0.5 + _FITS)
        # A *costless* bid can be on and trade nothing, at no cost. Being on never lowers welfare.
        self.costless: Bools = bids.fixed_cost == 0
        self.costless[steps.bid[steps.owned[steps.min_ratio[steps.owned] > 0]]] = False
        # A block without steps has the minimum 1, which binds its group and its parent.
        self.costless &= (minimum == 0) | ((self.group == NONE) & (self._parent == NONE))
        self._children = generations(bids)
        # Those that cannot be on without their parent.
        self._generations = [children[minimum[children] > 0] for children in self._children]

    def with_ancestors(self, marked: Bools) -> Bools:
        marked = marked.copy()
        for children in reversed(self._children):
            marked[self._parent[children[marked[children]]]] = True
        return marked

    def complete(self, state: State) -> bool:
        """Decide the bids that the decided ones leave no choice. False if they contradict."""
        on, off = state == 1, state == 0
        for children in reversed(self._generations):
            on[self._parent[children[on[children]]]] = True
        if len(members := self._members):
            minimum, group = self._minimum[members], self.group[members]
            taken = total_by(group, minimum * on[members], len(state))[group]
            off[members[taken + minimum * ~on[members] > 1 + _FITS]] = True
        for children in self._generations:
            off[children[off[self._parent[children]]]] = True
        state[on], state[off] = 1, 0
        return not (on & off).any()

    def branches(self, state: State, commitment: Floats, bid: int) -> tuple[State, State]:
        """Split on a free bid: the child that rejects it comes first.

        Where the LP mixes several blocks of its group, each child rejects one half of the group.
        Rejecting one block alone would only move its share to the next.
        """
        without, with_ = state.copy(), state.copy()
        members = np.flatnonzero(self.exclusive & (self.group == self.group[bid]) & (state == FREE))
        used = members[commitment[members] > 1e-6]
        if len(used) < 2 or bid not in used:
            without[bid], with_[bid] = 0, 1
            return without, with_
        before = np.cumsum(commitment[used])
        last = np.abs(before[:-1] - before[-1] / 2).argmin()
        # Neighbours in the input are mostly alike, as are the starts of a flexible order.
        is_early = members <= (used[last] + used[last + 1]) // 2
        own_half = is_early == is_early[members == bid]
        without[members[own_half]], with_[members[~own_half]] = 0, 0
        return without, with_
