"""Among the selections that tie with the incumbent, find the one that accepts the earliest bids.

Nodes that can at best tie wait here until the welfare is proved. They are then settled bid by bid,
in input order. A *probe* is a node that asks whether one more bid can be accepted, with the bids
before it as they are. Any one tied selection answers it, so the tied selections are never listed.
"""

import heapq
from itertools import count

import numpy as np

from dayahead.solver.highs.core import Core
from dayahead.solver.highs.incumbent import Incumbent
from dayahead.solver.highs.open_nodes import Node
from dayahead.solver.program import FREE


class Ties:
    def __init__(self, incumbent: Incumbent) -> None:
        self._incumbent = incumbent
        self._heap: list[tuple[bytes, int, Node]] = []
        self._serial = count()

    def __bool__(self) -> bool:
        return bool(self._heap)

    def add(self, node: Node, core: Core) -> None:
        largest = core.largest_selection(node)
        if self._incumbent.yields_to(node.bound, largest):
            tie_order = np.packbits(~largest).tobytes()
            heapq.heappush(self._heap, (tie_order, next(self._serial), node))

    def take(self) -> Node:
        """The node that could accept the earliest bids."""
        return heapq.heappop(self._heap)[2]

    def probe_in(self, node: Node, core: Core) -> Node | None:
        """A part of the node in which every tied selection wins. The rest keeps waiting."""
        largest = core.largest_selection(node)
        if not self._incumbent.yields_to(node.bound, largest):
            return None
        deciding = np.flatnonzero(largest != self._incumbent.selection)[0]
        places = np.flatnonzero((node.state == FREE) & (node.bids <= deciding))
        # Rejecting a bid before the deciding one loses the tie.
        node.state[places] = 1
        if len(places) and node.bids[places[-1]] == deciding:
            self.add(node.child(places[-1], 0, node.bound), core)
        return node
