"""Find the blocks that a node forces on, and that lose at its prices even with their descendants.

Amounts are EUR per hour and volumes MW, both for a block that is accepted in full.
"""

from dataclasses import dataclass

import numpy as np

from dayahead.arrays import Floats, Ints, positions, total_by
from dayahead.lp.sparse import Entries
from dayahead.market import NONE
from dayahead.market.participants import participant_has
from dayahead.solver.couplings import lineages
from dayahead.solver.formulation import Formulation
from dayahead.solver.highs.open_nodes import State
from dayahead.solver.program import FREE

# A smaller loss is left to the exact test.
SMALL_LOSS = 1e-3
_MOST_LOSERS = 3


@dataclass(frozen=True, eq=False)
class Loser:
    """Prices must move its way until `quantity` times the moves covers `loss`."""

    loss: float
    # 1 for a seller, who needs prices to rise, and -1 for a buyer.
    side: int
    # All in one zone.
    node: Ints
    quantity: Floats
    # Its undecided descendants, as positions in the core, and their shares of the quantity.
    free_children: Ints
    child_shares: Floats


class Losers:
    def __init__(self, formulation: Formulation, core: Ints) -> None:
        program, market = formulation.program, formulation.market
        in_core = np.isin(np.arange(program.bids), core)
        is_member = participant_has(market.bids, in_core)
        # The arrays below are over these bids.
        self._members, place = np.flatnonzero(is_member), np.append(positions(is_member), NONE)
        self._in_core, self._periods = positions(in_core)[self._members], market.periods
        count, first = len(self._members), program.first_segment
        member = place[program.bid[:first]]
        weight = np.where(program.owner >= 0, program.polytope.upper, 1)[:first]
        matrix = program.polytope.matrix
        matrix = matrix.take((matrix.col < first) & (matrix.row < program.nodes))
        matrix = matrix.take(member[matrix.col] != NONE)
        # Nodes x members: the MW that each buys.
        self._trades = Entries(
            matrix.row, member[matrix.col], matrix.value * weight[matrix.col]
        ).merged()
        self._value = total_by(member + 1, program.objective[:first] * weight, count + 1)[1:]
        self._volume = self._trades.column_norms(count)
        self._minimum = formulation.block_minimum[self._members]
        # A bid that may trade nothing need not lose.
        self._must_trade = (self._minimum > 0) & (self._volume > 0)
        # One whose steps have remainders of their own has no one volume, and is left out.
        self._must_trade &= ~np.isin(self._members, program.owner[first:])
        parent = place[market.bids.parent[self._members]]
        self._descendant, self._ancestor = lineages(parent, parent)

    def worst(self, state: State, prices: Floats) -> list[Loser]:
        """`state` is over all bids."""
        state = state[self._members]
        profit = self._value - self._trades.transposed().times(prices, len(state))
        # A descendant's ratio is at most its ancestor's, and at least its minimum if it is on.
        counted = profit * np.where(profit > 0, state != 0, self._minimum * (state == 1))
        loss = -profit - total_by(self._ancestor, counted[self._descendant], len(state))
        losing = np.flatnonzero((state == 1) & self._must_trade & (loss > SMALL_LOSS))
        # The cost of covering a loss grows about like the loss times the price move that it takes.
        losing = losing[np.argsort(-(loss[losing] ** 2) / self._volume[losing])][:_MOST_LOSERS]
        return [loser for bid in losing.tolist() if (loser := self._loser(bid, loss[bid], state))]

    def _loser(self, bid: int, loss: float, state: State) -> Loser | None:
        """None unless the family is on one side of one zone."""
        children = self._descendant[(self._ancestor == bid) & (state[self._descendant] != 0)]
        in_family = np.zeros(len(state), bool)
        in_family[bid] = in_family[children] = True
        trades = self._trades.take(in_family[self._trades.col])
        if np.ptp(2 * (trades.row // self._periods) + (trades.value > 0)):
            return None
        trades = Entries(trades.row, 0 * trades.col, trades.value).merged()
        free, quantity = children[state[children] == FREE], np.abs(trades.value)
        side, shares = -int(np.sign(trades.value[0])), self._volume[free] / quantity.sum()
        return Loser(loss, side, trades.row, quantity, self._in_core[free], shares)
