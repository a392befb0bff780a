"""Solve the LP relaxation quickly, by leaving out the columns and rows that do not matter.

Most steps lie far from the price. So the LP holds only a *window* of each node's curve: the
segments near an expected price. Those below the window count as sold, and those above as unsold.
Two *overflow* columns per node trade without limit at the prices of the next segments outside.
Ramp rows are lazy constraints. Both only relax the LP, so every solve gives a valid bound. It is
exact once no overflow is used and no ramp is broken; until then the LP grows and is solved again.

Interpolated steps make the program quadratic. The LP then holds their tangents, which relax it
too. A solve ends with the exact optimum if its commitments are integral, or if that is asked for.

Segments and overflows are in MW, prices in EUR/MWh, and values in EUR per hour. The objective is
measured from the expected prices, which keeps it small and precise.
"""

from dataclasses import replace

import numpy as np

from dayahead.arrays import Bools, Floats, Ints, spans, total_by
from dayahead.lp.polytope import Polytope
from dayahead.lp.quadratic import Quadratic
from dayahead.lp.simplex import Simplex, Status
from dayahead.lp.sparse import Entries
from dayahead.solver.program import Program

# MW. A smaller overflow, or excess over a ramp limit, is rounding.
_UNUSED = 1e-9
# MW. A commitment that is this close to 0 or 1 is integral.
INTEGRAL = 1e-7
# The share of a solve's distance from its cutoff by which tangents may overestimate.
_LOOSE = 0.05


def fractional(commitment: Floats, size: Floats) -> Bools:
    return np.minimum(commitment, 1 - commitment) * size > INTEGRAL


class WindowLP:
    def __init__(self, program: Program, prices: Floats, reach: int = 3) -> None:
        """Start with `reach` segments on either side of the expected `prices`."""
        self.program, self._expected_prices = program, prices
        whole, first, nodes = program.polytope, program.first_segment, program.nodes

        # Per segment. Segments are sorted by node, and then by price.
        self._node, self._width = program.segment_node, whole.upper[first:]
        self._owner = program.owner[first:]
        above_expected = -program.objective[first:] - prices[self._node]
        self._sold = above_expected < 0
        # What the first MW of a move costs. A sold segment moves from its upper end.
        self._distance = np.where(self._sold, -above_expected - program.rise, above_expected)
        self._volume_before = np.concatenate([[0], np.cumsum(self._width)])
        # Its column in the LP, or -1 while it has none.
        self._column = np.full(len(self._node), -1)
        # Whether the LP holds a ramp row on it.
        self._is_ramped = np.zeros(len(self._node), bool)

        # Per node: its segments are [start, end), and its window is [low, high).
        limits = np.searchsorted(self._node, np.arange(nodes + 1))
        self._start, self._end = limits[:-1], limits[1:]
        self._low = self._start + np.bincount(self._node[self._sold], minlength=nodes)
        self._high = self._low.copy()

        self.simplex, self._constant = self._without_segments()
        self._remainders = remainders = np.flatnonzero(program.owner[:first] >= 0)
        self._scale_with_owner(remainders, remainders)
        # The first overflow of each node buys, and the second sells.
        both, nothing = np.arange(2 * nodes), np.zeros(2 * nodes)
        overflow = Entries.of(both % nodes, both, np.repeat([1, -1], nodes))
        self._overflow = self.simplex.add_columns(overflow, nothing, nothing, nothing)
        self._widen(
            np.maximum(self._low - reach, self._start), np.minimum(self._low + reach, self._end)
        )
        self._price_overflow(both)

        first_ramp = program.first_ramp
        self._ramps = whole.matrix.take(whole.matrix.row >= first_ramp).shifted(rows=-first_ramp)
        # A column is in up to four of these rows, and is looked up once.
        self._ramp_columns, place = np.unique(self._ramps.col, return_inverse=True)
        self._ramps = replace(self._ramps, col=place)
        self._ramp_limit = whole.row_upper[first_ramp:]
        self._ramp_left_out = np.ones(len(program.ramp_set), bool)
        self._lower, self._upper = whole.lower[: program.bids], whole.upper[: program.bids]
        self._solution = np.zeros(0)
        self.solves = 0

    def _without_segments(self) -> tuple[Simplex, float]:
        """The LP with every segment where the expected prices put it, and its constant term."""
        program, prices = self.program, self._expected_prices
        whole, first, nodes = program.polytope, program.first_segment, program.nodes
        rows = program.first_ramp
        leading = whole.matrix.take((whole.matrix.col < first) & (whole.matrix.row < rows))
        payment = leading.transposed().times(np.pad(prices, (0, rows - nodes)), first)

        sold = np.flatnonzero(self._sold)
        owner, width = self._owner[sold], self._width[sold]
        surplus = (self._distance[sold] + program.rise[sold] / 2) * width
        # A sold convex segment is a constant. One of a bid goes into that bid's commitment column.
        convex_supply = total_by(self._node[sold], width * (owner < 0), rows)
        bid_supply = Entries(self._node[sold], owner, -width).take(owner >= 0)
        bid_surplus = total_by(owner + 1, surplus, first + 1)[1:]
        polytope = Polytope(
            whole.lower[:first],
            whole.upper[:first],
            Entries.concat(leading, bid_supply).merged() if len(bid_supply.row) else leading,
            whole.row_lower[:rows] + convex_supply,
            whole.row_upper[:rows] + convex_supply,
        )
        # Values from several of these LPs are compared, and a running sum would drift.
        parts = program.constant, surplus[owner < 0].sum(), (prices * whole.row_upper[:nodes]).sum()
        objective = program.objective[:first] - payment + bid_surplus
        kind = Quadratic if program.rise.any() else Simplex
        return kind(polytope, objective), float(sum(parts))

    def solve(
        self,
        lower: Floats | Bools,
        upper: Floats | Bools,
        cutoff: float = -np.inf,
        *,
        exactly: bool = False,
    ) -> float:
        """The optimum with commitments in these bounds, or -inf if it is below `cutoff`."""
        changed = self._changed(lower, upper)
        self._lower, self._upper = lower.astype(float), upper.astype(float)
        self.simplex.set_bounds(changed, self._lower[changed], self._upper[changed])
        self.simplex.set(objective_bound=self._constant - cutoff)
        quadratic = self.simplex if isinstance(self.simplex, Quadratic) else None
        while not (quadratic and quadratic.is_finished):
            self.solves += 1
            if self.simplex.solve() is not Status.OPTIMAL or (value := self._value()) < cutoff:
                return -np.inf
            if self._grow():
                continue
            if not quadratic:
                return value
            size = self.program.size[: self.program.bids]
            if not exactly and fractional(self.commitments(), size).any():
                if not quadratic.tighten(_LOOSE * (value - cutoff)):
                    return value
            elif quadratic.finish():
                self._grow()
        return value if (value := self._value()) >= cutoff else -np.inf

    def _changed(self, lower: Floats | Bools, upper: Floats | Bools) -> Ints:
        return np.flatnonzero((lower != self._lower) | (upper != self._upper))

    def _value(self) -> float:
        return self._constant + self.simplex.value()

    def _grow(self) -> bool:
        """Take the solution. True if it needs more of the program."""
        self._solution = self.simplex.point()
        return self._follow_overflow() | self._enforce_ramps()

    def solve_precisely(self, lower: Floats | Bools, upper: Floats | Bools) -> float:
        """For a point that is to be priced: the simplex method's updates leave errors of 1e-7."""
        is_at_hand = self.simplex.is_optimal and not len(self._changed(lower, upper))
        if not is_at_hand and self.solve(lower, upper) == -np.inf:
            return -np.inf
        self.simplex.factorise()
        value = self.solve(lower, upper, exactly=True)
        if self._beyond_bounds() > INTEGRAL:
            # The usual tolerance, on the ratio of a bid of tens of GW, is too many MW.
            with self.simplex.strictly():
                value = max(self.solve(lower, upper, exactly=True), value)
        return value

    def _beyond_bounds(self) -> float:
        """The most MW by which a commitment or a block's remainder exceeds its bounds."""
        program, x = self.program, self.leading_columns()
        whole, first = program.polytope, program.first_segment
        upper = (whole.upper * program.per_column(self.commitments()))[:first]
        beyond = np.maximum(x - upper, whole.lower[:first] - x)
        return float((beyond * program.size[:first]).max(initial=0))

    def commitments(self) -> Floats:
        return np.clip(self._solution[: self.program.bids], self._lower, self._upper)

    def trading(self, may_idle: Bools) -> Bools:
        """The bids that are on at all, but for those of `may_idle` that trade and earn nothing."""
        program, on = self.program, self.commitments() > 0
        if not (doubtful := on & may_idle).any():
            return on
        x, matrix, is_own = (
            self.point(),
            program.polytope.matrix,
            np.append(doubtful, False)[program.bid],
        )
        own = matrix.take(is_own[matrix.col] & (matrix.row < program.nodes))
        net = Entries(own.row, program.bid[own.col], own.value * x[own.col]).merged()
        earned = total_by(program.bid[is_own], (program.objective * x)[is_own], program.bids)
        return on & (
            ~doubtful | np.isin(np.arange(program.bids), net.col) | (np.abs(earned) > _UNUSED)
        )

    def leading_columns(self) -> Floats:
        """The columns before the segments."""
        return self._solution[: self.program.first_segment]

    def reduced_costs(self) -> Floats:
        """Of the commitments. Each includes what its block's remainder gains at its upper bound."""
        program, remainders = self.program, self._remainders
        costs = self.simplex.reduced_costs()
        gains = np.maximum(costs[remainders], 0) * program.polytope.upper[remainders]
        return costs[: program.bids] + total_by(program.owner[remainders], gains, program.bids)

    def margins(self, columns: Ints) -> Floats:
        """What a unit more of each would gain, at fixed commitments. 0 where a ramp may decide."""
        program, first, remainders = self.program, self.program.first_segment, self._remainders
        margins = self.simplex.reduced_costs()[:first]
        held_back = self.simplex.duals()[program.first_ramp :][: len(remainders)]
        margins[remainders] += held_back * program.size[remainders]
        if columns.max(initial=0) >= first:
            of_segments = program.objective[first:] + self.prices()[self._node]
            margins = np.append(margins, of_segments * ~self._is_ramped)
        return margins[columns]

    def prices(self) -> Floats:
        return self._expected_prices + self.simplex.duals()[: self.program.nodes]

    def point(self) -> Floats:
        """A commitment of -1e-12 is within the tolerance, but is 1e-8 MW in each of its steps."""
        program, commitments = self.program, self.commitments()
        x, owned = self._values(np.arange(len(program.objective))), program.owner >= 0
        x[: program.bids] = commitments
        x[owned] = x[owned].clip(
            0, program.polytope.upper[owned] * commitments[program.owner[owned]]
        )
        return x

    def _values(self, columns: Ints) -> Floats:
        """Of columns of the whole program, whether or not the LP holds them."""
        first, solution = self.program.first_segment, self._solution
        is_segment = columns >= first
        values, segment = solution[np.where(is_segment, 0, columns)], columns[is_segment] - first
        column = self._column[segment]
        moved = np.where(
            (column >= 0) & (column < len(solution)), solution.take(column, mode="clip"), 0
        )
        whole = self._width[segment] * np.append(self.commitments(), 1)[self._owner[segment]]
        values[is_segment] = np.where(self._sold[segment], whole - moved, moved)
        return values

    def _follow_overflow(self) -> bool:
        """Widen the windows whose overflow is used: by what it carries, and by half at least."""
        bought, sold = self._solution[self._overflow].reshape(2, -1)
        if max(bought.max(), sold.max()) <= _UNUSED:
            return False
        low, high, before = self._low, self._high, self._volume_before
        least = np.maximum((high - low) // 2, 2)
        most = 4 * least
        down = np.clip(low - np.searchsorted(before, before[low] - bought) + 2, least, most)
        up = np.clip(np.searchsorted(before, before[high] + sold) - high + 1, least, most)
        self._widen(
            np.maximum(low - down * (bought > _UNUSED), self._start),
            np.minimum(high + up * (sold > _UNUSED), self._end),
        )
        self._price_overflow(np.flatnonzero(np.concatenate([bought, sold]) > _UNUSED))
        return True

    def _widen(self, low: Ints, high: Ints) -> None:
        self._add_segments(np.concatenate([spans(low, self._low), spans(self._high, high)]))
        self._low, self._high = low, high

    def _price_overflow(self, which: Ints) -> None:
        """Give these overflows the price of the next segment outside, or close them if none is."""
        exists = np.concatenate([self._low > self._start, self._high < self._end])[which]
        following = np.concatenate([self._low - 1, self._high])[which[exists]]
        objective = np.zeros(len(which))
        objective[exists] = -self._distance[following]
        self.simplex.set_objective(self._overflow[which], objective)
        self.simplex.set_bounds(self._overflow[which], 0 * objective, np.where(exists, np.inf, 0))

    def _add_segments(self, segments: Ints) -> None:
        """A segment's column is its move away from where it stands at the expected price."""
        segments = segments[self._column[segments] < 0]
        count, width, owner = len(segments), self._width[segments], self._owner[segments]
        entries = Entries.of(
            self._node[segments], range(count), np.where(self._sold[segments], 1, -1)
        )
        columns = self.simplex.add_columns(
            entries, -self._distance[segments], np.zeros(count), width
        )
        if isinstance(self.simplex, Quadratic):
            self.simplex.curve(columns, self.program.rise[segments])
        self._column[segments] = columns
        self._scale_with_owner(
            columns[owner >= 0], self.program.first_segment + segments[owner >= 0]
        )

    def _scale_with_owner(self, columns: Ints, in_program: Ints) -> None:
        """Add the variable upper bounds, in MW: column <= width x its owner's commitment."""
        if len(columns):
            program, rows = self.program, np.arange(len(columns))
            size, owner = program.size[in_program], program.owner[in_program]
            width = program.polytope.upper[in_program] * size
            entries = Entries.concat(Entries(rows, columns, size), Entries(rows, owner, -width))
            self.simplex.add_rows(entries, np.full(len(rows), -np.inf), np.zeros(len(rows)))

    def _enforce_ramps(self) -> bool:
        """Add all ramp rows of each bid that breaks one, with all the segments in them."""
        ramps, first = self._ramps, self.program.first_segment
        if not self._ramp_left_out.any():
            return False
        change = ramps.times(self._values(self._ramp_columns), len(self._ramp_limit))
        broken = self._ramp_left_out & (change > self._ramp_limit + _UNUSED)
        if not broken.any():
            return False
        added = self._ramp_left_out & np.isin(self.program.ramp_set, self.program.ramp_set[broken])
        self._ramp_left_out &= ~added
        entries = ramps.take(added[ramps.row])
        self._ramps = ramps.take(~added[ramps.row])
        entries = Entries(
            (np.cumsum(added) - 1)[entries.row], self._ramp_columns[entries.col], entries.value
        )
        moving = entries.take(entries.col >= first)
        segment = moving.col - first
        self._add_segments(np.unique(segment))
        self._is_ramped[segment] = True
        sold, owner = self._sold[segment], self._owner[segment]
        standing = Entries(moving.row, owner, moving.value * self._width[segment] * sold)
        limit = self._ramp_limit[added]
        rows = Entries.concat(
            entries.take(entries.col < first),
            standing.take(owner >= 0),
            Entries(moving.row, self._column[segment], np.where(sold, -1, 1) * moving.value),
        )
        constant = total_by(standing.row, standing.value * (owner < 0), len(limit))
        self.simplex.add_rows(rows.merged(), np.full(len(limit), -np.inf), limit - constant)
        return True
