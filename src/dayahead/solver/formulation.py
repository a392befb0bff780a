"""From a market to its compact program, and from points of the program back to quantities."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from dayahead.arrays import Bools, Floats, Ints, total_by
from dayahead.lp.polytope import Polytope, rows_only
from dayahead.lp.sparse import Entries
from dayahead.market import NONE, Kind, Market
from dayahead.market.columns import Table, column
from dayahead.market.outcome import Allocation
from dayahead.market.participants import block_terms
from dayahead.solver.couplings import coupling_rows
from dayahead.solver.network import Network
from dayahead.solver.program import Program
from dayahead.solver.slopes import Slopes
from dayahead.solver.stores import StorageColumns

# MW. Less is rounding. A convex step has more room, as no bid's accounts rest on its volume.
_DUST, _CONVEX_DUST = 5e-11, 2e-9
# EUR/MWh.
_SAME_PRICE = 1e-10


@dataclass(frozen=True, eq=False)
class Restriction:
    """A smaller market for a relaxation."""

    # Per bid: held at commitment 0.
    rejected: Bools
    # Per step: ratio <= ceiling x commitment. Never below min_ratio, 1 for convex steps, and the
    # same for all steps of a block.
    ceiling: Floats


@dataclass(frozen=True, eq=False)
class _Segments(Table):
    node: Ints = column(int)
    price: Floats = column(float)
    width: Floats = column(float)
    rise: Floats = column(float, 0.0)
    bid: Ints = column(int, NONE)
    buys: Bools = column(bool, False)


class Formulation:
    """Building one sorts every step, so the engine and the choice of prices share it."""

    def __init__(self, market: Market, restriction: Restriction | None = None) -> None:
        self.market, self.restriction = market, restriction
        steps, bids = market.steps, market.bids
        ceiling = restriction.ceiling if restriction else np.ones(len(steps))
        self.network, self.storage = Network(market), StorageColumns(market, ceiling)
        self._spare = ceiling - steps.min_ratio
        # Storage has columns of its own, which start from nothing on both sides.
        self._spare[self.storage.steps] = 0
        self.is_block = bids.kind == Kind.BLOCK
        self._in_block = np.append(self.is_block, False)[steps.bid]
        self.block_minimum = block_terms(market, steps.min_ratio, 1.0)
        self._block_spare = block_terms(market, self._spare, 0.0) * self.is_block
        self.divisible_blocks = np.flatnonzero(self._block_spare > 0)
        self._remainder_of = np.full(len(bids) + 1, -1)
        self._remainder_of[self.divisible_blocks] = len(bids) + np.arange(
            len(self.divisible_blocks)
        )
        ends = len(bids) + np.cumsum(
            [
                len(self.divisible_blocks),
                len(self.network.polytope.lower),
                len(self.storage.objective),
                len(market.products.duration),
            ]
        )
        self.network_columns, self.storage_columns, self._delivery_columns = (
            slice(*pair) for pair in pairwise(ends.tolist())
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
        if len(sloped := self.slopes.steps):
            sold = self.slopes.shares(x[self._slope_columns])
            ratio[sloped] = np.where(steps.quantity[sloped] > 0, 1 - sold, sold)
        # A buyer's ratio is a difference, whose rounding a high enough price would turn into cents.
        whole = ratio.round()
        rows = np.flatnonzero(ratio != whole)
        off, dust = (
            np.abs(ratio[rows] - whole[rows]),
            np.where(steps.bid[rows] == NONE, _CONVEX_DUST, _DUST),
        )
        is_dust = off * np.maximum(np.abs(steps.quantity[rows]), 1) < dust
        # On a steep slope, even such dust sets the price.
        rows = rows[is_dust & (off * steps.rise[rows] < _SAME_PRICE)]
        ratio[rows] = whole[rows]
        flow, position = self.network.flows_and_positions(x[self.network_columns])
        flow, position = (np.where(np.abs(mw) < _DUST, 0, mw) for mw in (flow, position))
        # Adding 0 turns -0.0 into 0.0.
        return Allocation(commitment + 0.0, np.clip(ratio, 0, 1) + 0.0, flow, position)

    def point(self, allocation: Allocation) -> Floats:
        """Deliveries stay 0: they never reach a bound, and enter only equalities."""
        steps, program, entries = self.market.steps, self.program, self.ratio_map
        moved = allocation.ratio - self._base * np.append(allocation.commitment, 1)[steps.bid]
        # A segment is the sum of its steps' remainders; a block's steps all have the same.
        x = np.zeros(len(program.objective))
        x[entries.col] = moved[entries.row]
        first, chosen = program.first_segment, self._segment_steps
        sold = -(moved * steps.quantity)[chosen]
        x[first:] = total_by(self._step_segment, sold, len(x) - first)
        if len(self.slopes.steps):
            x[self._slope_columns] = self.slopes.volumes(np.abs(moved[self.slopes.steps]))
        if len(self.storage.steps):
            x[self.storage_columns] = self.storage.point(allocation.ratio)
        x[: program.bids] = allocation.commitment
        x[self.network_columns] = self.network.point(allocation.flow, allocation.position)
        return x

    def _find_segments(self) -> None:
        steps, node = self.market.steps, self.market.products.of_step
        width = np.abs(steps.quantity) * self._spare
        chosen = np.flatnonzero((width > 0) & ~self._in_block & (steps.rise == 0))
        holder = 2 * (steps.bid[chosen] + 1) + (steps.quantity[chosen] > 0)
        # One integer key sorts several times faster than three columns do.
        prices, rank = np.unique(steps.price[chosen], return_inverse=True)
        key = (node[chosen] * len(prices) + rank) * (2 * len(self.market.bids) + 2) + holder
        order = np.argsort(key)
        chosen, is_first = chosen[order], np.diff(key[order], prepend=-1) != 0
        leading, segment = chosen[is_first], np.cumsum(is_first) - 1
        self.slopes = slopes = Slopes(self.market, node[leading], steps.price[leading])
        flat = _Segments.of(
            node=node[leading],
            price=steps.price[leading],
            width=total_by(segment, width[chosen], len(leading)),
            bid=steps.bid[leading],
            buys=steps.quantity[leading] > 0,
        )
        self._segments, first_segment = flat, self._delivery_columns.stop
        if len(slopes.steps):
            sloped = _Segments.of(
                node=slopes.product, price=slopes.price, width=slopes.width, rise=slopes.rise
            )
            both = _Segments.concat(flat, sloped)
            order = np.lexsort((both.price, both.node))
            self._segments, place = both.take(order), np.argsort(order)
            segment, self._slope_columns = place[segment], first_segment + place[len(flat) :]
        self._segment_steps, self._step_segment = chosen, segment
        self.segment_buys = self._segments.buys
        share = np.where(steps.quantity > 0, -self._spare, self._spare)[chosen]
        divisible = np.flatnonzero(self._remainder_of[steps.bid] >= 0)
        stored = np.flatnonzero(self.storage.power)
        # How each step's ratio moves with the columns, unless the step is interpolated.
        self.ratio_map = Entries.concat(
            Entries.of(divisible, self._remainder_of[steps.bid[divisible]], 1),
            Entries(
                self.storage.steps[stored],
                self.storage_columns.start + stored,
                1 / self.storage.power[stored],
            ),
            Entries(chosen, first_segment + segment, share / self._segments.width[segment]),
        )

    def _program(self, allowed: Floats) -> Program:
        market, segments, nodes = self.market, self._segments, len(self.market.products)
        steps, bids, node = market.steps, market.bids, market.products.of_step
        first_segment = self._delivery_columns.stop
        columns = first_segment + len(segments)

        owned = steps.owned
        divisible = np.flatnonzero(self._remainder_of[steps.bid] >= 0)
        base = steps.quantity * self._base
        by_step = Entries.concat(
            Entries(owned, steps.bid[owned], base[owned]),
            Entries(divisible, self._remainder_of[steps.bid[divisible]], steps.quantity[divisible]),
        )
        objective = by_step.transposed().times(steps.price, columns)
        objective[: len(bids)] -= bids.fixed_cost / market.hours
        objective[self.storage_columns] = self.storage.objective
        objective[first_segment:] = -segments.price
        base[owned] = 0
        supply = -total_by(node, base, nodes)
        supply[: market.nodes] -= market.node_exchange

        owner = np.full(columns, -1)
        owner[self._remainder_of[self.divisible_blocks]] = self.divisible_blocks
        owner[first_segment:] = segments.bid
        lower, upper = np.zeros((2, columns))
        lower[: len(bids)], upper[first_segment:] = bids.always_on, segments.width
        upper[: self.network_columns.start] = np.append(
            allowed, self._block_spare[self.divisible_blocks]
        )
        more, in_balance = self._couplings(), []
        for place, own, taken in (
            (self.network_columns, self.network.polytope, self.network.withdrawals),
            (self.storage_columns, self.storage.polytope, self.storage.withdrawals),
            (self._delivery_columns, *_deliveries(market)),
        ):
            lower[place], upper[place] = own.lower, own.upper
            in_balance.append(taken.shifted(cols=place.start))
            rows = own.matrix.shifted(cols=place.start)
            more = more.extended(rows_only(rows, own.row_lower, own.row_upper))
        withdrawals = Entries.concat(
            Entries(node[by_step.row], by_step.col, by_step.value).merged(),
            *in_balance,
            Entries.of(segments.node, np.arange(first_segment, columns), -1),
        )
        ramps, ramp_set = self._ramps(withdrawals, owner, upper)
        return Program(
            Polytope(lower, upper, withdrawals, supply, supply).extended(more.extended(ramps)),
            objective,
            float((base * steps.mean_price(self._base)).sum()),
            owner,
            len(bids),
            nodes,
            segments.node,
            segments.rise,
            ramp_set,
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


def _deliveries(market: Market) -> tuple[Polytope, Entries]:
    """A column per long product, for the MW that it buys in each of its periods.

    It brings their sum to the product's own node, whose price is then the mean of theirs.
    """
    products, steps = market.products, market.steps
    long = np.arange(len(products.duration))
    offered = np.abs(steps.quantity[steps.duration > 1]).sum()
    reach, no_rows = np.full(len(long), 1 + offered), np.zeros(0)
    withdrawals = Entries.concat(
        Entries.of(products.node, products.long, 1),
        Entries.of(market.nodes + long, long, -products.duration),
    )
    return Polytope(-reach, reach, Entries.of(), no_rows, no_rows), withdrawals
