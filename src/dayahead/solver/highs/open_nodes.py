"""The open nodes of the tree, and which one comes next: best bound first, with plunges.

Bounds are EUR per hour.
"""

import heapq
from dataclasses import dataclass, replace
from itertools import count

import numpy as np
from numpy.typing import NDArray

from dayahead.arrays import Floats, Ints
from dayahead.solver.program import FREE

# Per bid 0 (rejected), 1 (accepted) or FREE.
State = NDArray[np.int8]

# Bytes. Beyond this the search goes depth first, which needs almost no memory.
_MEMORY = 300e6
_NODE_BYTES = 500


def fixed_by_reduced_costs(state: State, reduced_costs: Floats, gap: float) -> State:
    """A free bid stays at its bound if moving it would cost more than the gap."""
    is_fixed = (state == FREE) & (np.abs(reduced_costs) > gap)
    return np.where(is_fixed, reduced_costs > 0, state)


@dataclass(frozen=True, eq=False)
class Disjunction:
    """A branch with many children: at least one of some bids must take the given choice.

    Child k gives bid k its choice, and denies it to the bids before. Each child is made only when
    the one before it is taken, since most are cut off by then.
    """

    # Positions in the node's `bids`.
    places: Ints
    choices: State
    # Of the children, falling.
    bounds: Floats


@dataclass(frozen=True, eq=False)
class Branch:
    """How a child of the priced LP came about, for its pseudocosts. See `priced/branching.py`."""

    violation: int
    subject: int
    side: int
    measure: float
    parent_bound: float


@dataclass(frozen=True, eq=False)
class Limits:
    """What a node has decided about prices, in the terms of the priced LP."""

    # Per node of the network, the stretch of its curve's vertices that is left.
    first: Ints
    last: Ints
    # Pairs, each with the side that is 0.
    pairs: tuple[tuple[int, int], ...] = ()
    branch: Branch | None = None
    # The parent's.
    basis: object = None


@dataclass(frozen=True, eq=False)
class Node:
    bound: float
    # The bids of the core in which it was made. `state` has an entry for each.
    bids: Ints
    state: State
    limits: Limits | None = None
    # Set if this node is the first child of one.
    disjunction: Disjunction | None = None

    def child(self, place: int, choice: int, bound: float) -> "Node":
        state = self.state.copy()
        state[place] = choice
        return Node(min(bound, self.bound), self.bids, state, self.limits)

    def first_child(self, of: Disjunction) -> "Node":
        return replace(self.child(of.places[0], of.choices[0], of.bounds[0]), disjunction=of)

    def next_sibling(self) -> "Node | None":
        own = self.disjunction
        if own is None or len(own.places) == 1:
            return None
        denied = self.child(own.places[0], 1 - own.choices[0], self.bound)
        return denied.first_child(Disjunction(own.places[1:], own.choices[1:], own.bounds[1:]))


class OpenNodes:
    def __init__(self, root: Node) -> None:
        # The plunge, which is taken before any node of the heap.
        self._stack = [root]
        self._heap: list[tuple[float, int, Node]] = []
        self._serial = count()

    def __bool__(self) -> bool:
        return bool(self._stack or self._heap)

    @property
    def bound(self) -> float:
        best = -self._heap[0][0] if self._heap else -np.inf
        return max([best, *(node.bound for node in self._stack)])

    def take(self, cutoff: float) -> Node:
        node = self._stack.pop() if self._stack else heapq.heappop(self._heap)[2]
        if node.bound >= cutoff and (sibling := node.next_sibling()):
            self._keep_for_later(sibling)
        return node

    def add(self, cutoff: float, first: Node, *others: Node) -> None:
        """Plunge into `first`, unless it lies in the lower half of the gap."""
        for node in others:
            self._keep_for_later(node)
        best = -self._heap[0][0] if self._heap else first.bound
        if best - first.bound > (best - cutoff) / 2:
            self._keep_for_later(first)
        else:
            self._stack.append(first)

    def clear(self) -> None:
        self._stack, self._heap = [], []

    def _keep_for_later(self, node: Node) -> None:
        size = (
            _NODE_BYTES + node.state.nbytes + (2 * node.limits.first.nbytes if node.limits else 0)
        )
        if len(self._heap) * size > _MEMORY:
            self._stack.append(node)
        else:
            heapq.heappush(self._heap, (-node.bound, -next(self._serial), node))
