"""From a market to its compact program, and from points of the program back to quantities."""

from dataclasses import dataclass

import numpy as np

from dayahead.arrays import Bools, Floats, Ints, total_by
from dayahead.lp.polytope import Polytope, rows_only
from dayahead.lp.sparse import Entries
from dayahead.market import NONE, Kind, Market
from dayahead.market.outcome import Allocation
from dayahead.market.participants import block_terms
from dayahead.solver.couplings import coupling_rows
from dayahead.solver.network import Network
from dayahead.solver.program import Program

# MW. Less is rounding. A convex step has more room, as no bid's accounts rest on its volume.
_DUST, _CONVEX_DUST = 5e-11, 2e-9


@dataclass(frozen=True, eq=False)
class Restriction:
    """A smaller market for a relaxation."""

    # Per bid: held at commitment 0.
    rejected: Bools
    # Per step: ratio <= ceiling x commitment. Never below min_ratio, 1 for convex steps, and the
    # same for all steps of a block.
    ceiling: Floats


class Formulation:
    """Building one sorts every step, so the engine and the choice of prices share it."""

    def __init__(self, market: Market, restriction: Restriction | None = None) -> None:
        self.market, self.restriction = market, restriction
        self.network = Network(market)
        steps, bids = market.steps, market.bids
        ceiling = restriction.ceiling if restriction else np.ones(len(steps))
        self._spare = ceiling - steps.min_ratio
        self.is_block = bids.kind == Kind.BLOCK
        self._in_block = np.append(self.is_block, False)[steps.bid]
        self.block_minimum = block_terms(market, steps.min_ratio, 1.0)
        self._block_spare = block_terms(market, self._spare, 0.0) * self.is_block
        self.divisible_blocks = np.flatnonzero(self._block_spare > 0)
        self._remainder_of = np.full(len(bids) + 1, -1)
        self._remainder_of[self.divisible_blocks] = len(bids) + np.arange(
            len(self.divisible_blocks)
        )
        first_network = len(bids) + len(self.divisible_blocks)
        self.network_columns = slice(
            first_network, first_network + len(self.network.polytope.lower)
        )
        self._find_segments()
        # The ratio of each step when its bid is on and no remainder is used.
        self._base = steps.min_ratio + self._spare * ((steps.quantity > 0) & ~self._in_block)
        allowed = ~restriction.rejected if restriction else np.ones(len(bids))
        self.program = self._program(allowed.astype(float))

    def allocation(self, x: Floats) -> Allocation:
        steps, program = self.market.steps, self.program
        commitment = x[: program.bids]
        ratio = self._base * np.append(commitment, 1)[steps.bid] + self.ratio_map.times(
            x, len(steps)
        )
        # A buyer's ratio is a difference, whose rounding a high enough price would turn into cents.
        whole = ratio.round()
        dust = np.where(steps.bid == NONE, _CONVEX_DUST, _DUST)
        is_whole = np.abs(ratio - whole) * np.maximum(np.abs(steps.quantity), 1) < dust
        ratio = np.where(is_whole, whole, ratio)
        flow, position = self.network.flows_and_positions(x[self.network_columns])
        flow, position = (np.where(np.abs(mw) < _DUST, 0, mw) for mw in (flow, position))
        # Adding 0 turns -0.0 into 0.0.
        return Allocation(commitment + 0.0, np.clip(ratio, 0, 1) + 0.0, flow, position)

    def point(self, allocation: Allocation) -> Floats:
        steps, program, entries = self.market.steps, self.program, self.ratio_map
        moved = allocation.ratio - self._base * np.append(allocation.commitment, 1)[steps.bid]
        # A segment is the sum of its steps' remainders; a block's steps all have the same.
        x = np.zeros(len(program.objective))
        x[entries.col] = moved[entries.row]
        first, chosen = program.first_segment, self._segment_steps
        sold = -(moved * steps.quantity)[chosen]
        x[first:] = total_by(self._step_segment, sold, len(x) - first)
        x[: program.bids] = allocation.commitment
        x[self.network_columns] = self.network.point(allocation.flow, allocation.position)
        return x

    def _find_segments(self) -> None:
        steps, node = self.market.steps, self.market.step_node
        width = np.abs(steps.quantity) * self._spare
        chosen = np.flatnonzero((width > 0) & ~self._in_block)
        holder = 2 * (steps.bid[chosen] + 1) + (steps.quantity[chosen] > 0)
        # One integer key sorts several times faster than three columns do.
        prices, rank = np.unique(steps.price[chosen], return_inverse=True)
        key = (node[chosen] * len(prices) + rank) * (2 * len(self.market.bids) + 2) + holder
        order = np.argsort(key)
        chosen, is_first = chosen[order], np.diff(key[order], prepend=-1) != 0
        self._segment_steps, self._step_segment = chosen, np.cumsum(is_first) - 1
        self._leading_step = chosen[is_first]
        self._width = total_by(self._step_segment, width[chosen], len(self._leading_step))
        self.segment_buys = steps.quantity[self._leading_step] > 0
        share = np.where(steps.quantity > 0, -self._spare, self._spare)[chosen]
        divisible = np.flatnonzero(self._remainder_of[steps.bid] >= 0)
        # How each step's ratio moves with the remainder columns.
        self.ratio_map = Entries.concat(
            Entries.of(divisible, self._remainder_of[steps.bid[divisible]], 1),
            Entries(
                chosen,
                self.network_columns.stop + self._step_segment,
                share / self._width[self._step_segment],
            ),
        )

    def _program(self, allowed: Floats) -> Program:
        market, network = self.market, self.network
        steps, bids, node = market.steps, market.bids, market.step_node
        first_segment = self.network_columns.stop
        columns = first_segment + len(self._width)
        segment_node = node[self._leading_step]

        owned = np.flatnonzero(steps.bid != NONE)
        divisible = np.flatnonzero(self._remainder_of[steps.bid] >= 0)
        base = steps.quantity * self._base
        by_step = Entries.concat(
            Entries(owned, steps.bid[owned], base[owned]),
            Entries(divisible, self._remainder_of[steps.bid[divisible]], steps.quantity[divisible]),
        )
        objective = by_step.transposed().times(steps.price, columns)
        objective[: len(bids)] -= bids.fixed_cost / market.hours
        objective[first_segment:] = -steps.price[self._leading_step]
        base[owned] = 0
        supply = -total_by(node, base, market.nodes) - market.node_exchange

        owner = np.full(columns, -1)
        owner[self._remainder_of[self.divisible_blocks]] = self.divisible_blocks
        owner[first_segment:] = steps.bid[self._leading_step]
        lower = np.zeros(columns)
        lower[: len(bids)] = bids.kind == Kind.GRADIENT
        lower[self.network_columns] = network.polytope.lower
        spare = self._block_spare[self.divisible_blocks]
        upper = np.concatenate([allowed, spare, network.polytope.upper, self._width])
        withdrawals = Entries.concat(
            Entries(node[by_step.row], by_step.col, by_step.value).merged(),
            network.withdrawals.shifted(cols=self.network_columns.start),
            Entries.of(segment_node, np.arange(first_segment, columns), -1),
        )
        own = network.polytope
        own_rows = own.matrix.shifted(cols=self.network_columns.start)
        ramps, ramp_set = self._ramps(withdrawals, owner, upper)
        more = (
            self._couplings()
            .extended(rows_only(own_rows, own.row_lower, own.row_upper))
            .extended(ramps)
        )
        polytope = Polytope(lower, upper, withdrawals, supply, supply).extended(more)
        constant = float((base * steps.price).sum())
        return Program(
            polytope, objective, constant, owner, len(bids), market.nodes, segment_node, ramp_set
        )

    def _couplings(self) -> Polytope:
        rows, upper = coupling_rows(self.market)
        divisible = rows.take(self._remainder_of[rows.col] >= 0)
        entries = Entries.concat(
            Entries(rows.row, rows.col, rows.value * self.block_minimum[rows.col]),
            Entries(divisible.row, self._remainder_of[divisible.col], divisible.value),
        )
        return rows_only(entries.merged(), -np.inf, upper)

    def _ramps(self, withdrawals: Entries, owner: Ints, upper: Floats) -> tuple[Polytope, Ints]:
        """The ramp rows that can bind, and the bid of each."""
        bids, changes = self.market.bids, self.market.periods - 1
        limits = np.stack([bids.ramp_up, bids.ramp_down], axis=1)
        ramped = np.flatnonzero(np.isfinite(limits).any(axis=1))
        if not len(ramped) or not changes:
            return rows_only(Entries.of(), np.zeros(0), 0.0), np.zeros(0, int)
        place = np.full(len(bids) + 1, -1)
        place[ramped] = np.arange(len(ramped))
        place = np.concatenate([place[:-1], place[owner[len(bids) :]]])
        own = withdrawals.take(place[withdrawals.col] >= 0)
        period = own.row % (changes + 1)
        row = place[own.col] * 2 * changes + period
        rise = Entries.concat(
            Entries(row, own.col, own.value).take(period < changes),
            Entries(row - 1, own.col, -own.value).take(period > 0),
        )
        bid, limit = np.repeat(ramped, 2 * changes), np.repeat(limits[ramped].ravel(), changes)
        both = Entries.concat(rise, Entries(rise.row + changes, rise.col, -rise.value))
        most = np.where(
            both.col < len(bids), both.value, np.maximum(both.value, 0) * upper[both.col]
        )
        can_bind = total_by(both.row, most, len(bid)) > limit
        row_of, rows = np.cumsum(can_bind) - 1, np.flatnonzero(can_bind)
        both = both.take(can_bind[both.row])
        entries = Entries.concat(
            Entries(row_of[both.row], both.col, both.value),
            Entries(row_of[rows], bid[rows], -limit[rows]),
        )
        return rows_only(entries.merged(), -np.inf, np.zeros(len(rows))), bid[rows]
