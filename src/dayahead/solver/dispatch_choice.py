"""One dispatch out of all that are optimal for a selection of bids."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from dayahead.arrays import Bools, Floats, positions, total_by
from dayahead.lp.polytope import Polytope, rows_only
from dayahead.lp.region import Region
from dayahead.lp.rounding import ROUNDING
from dayahead.lp.sparse import Entries
from dayahead.market.outcome import Allocation
from dayahead.solver.formulation import Formulation
from dayahead.solver.support import fixed_commitment_duals, room

# A row with a smaller dual is loose.
_BINDING = 5e-7
# EUR/h per MW or per whole block. A column with a smaller margin, beyond rounding, is indifferent.
# True margins get as small as a cent on 0.1 MW, spread over a block of tens of GW.
_INDIFFERENT = 2e-9


class TiedDispatches:
    """All dispatches as good as a given optimal one, as moves of its indifferent columns."""

    def __init__(
        self, formulation: Formulation, optimal: Allocation, also: Polytope | None = None
    ) -> None:
        """`also` has further rows over the program's columns, which `optimal` need not meet."""
        self._formulation = formulation
        program, whole = formulation.program, formulation.program.polytope
        x = formulation.point(optimal)
        self._upper = whole.upper * program.per_column(optimal.commitment)
        self._x = x = np.clip(x, whole.lower, self._upper)
        duals = Region(fixed_commitment_duals(program, x)).any_point()
        by_column = whole.matrix.transposed()
        margin = program.objective - by_column.times(duals, len(x))
        terms = total_by(by_column.row, np.abs(by_column.value * duals[by_column.col]), len(x))
        can_fall, can_rise = room(program, x)
        tied = (np.abs(margin) <= _INDIFFERENT + 4 * ROUNDING * terms) | (can_fall & can_rise)
        tied &= whole.lower < self._upper
        tied[: program.bids] = False
        # A price that rises along a segment leaves it one best volume.
        tied[program.first_segment :] &= program.rise == 0
        self._tied, self._position = np.flatnonzero(tied), positions(tied)
        binds = (whole.row_lower == whole.row_upper) | (duals > _BINDING)
        slack = np.maximum(whole.row_upper - whole.matrix.times(x, len(duals)), 0)
        # Moves are in MW, so that a block's ratio is on one scale with the steps beside it.
        self._size = size = program.size[tied]
        self._moves = Polytope(
            (whole.lower - x)[tied] * size,
            (self._upper - x)[tied] * size,
            self._per_mw(whole.matrix),
            np.where(binds, 0, -np.inf),
            np.where(binds, 0, slack),
        )
        if also:
            used = also.matrix.times(x, len(also.row_upper))
            rows = rows_only(
                self._per_mw(also.matrix), also.row_lower - used, also.row_upper - used
            )
            self._moves = self._moves.extended(rows)
        self._region = Region(self._moves)
        self._chosen = self._choose()

    def chosen(self) -> Allocation:
        """Storage moves least; then tied steps trade most, pro rata; then flows are least."""
        x = self._x.copy()
        x[self._tied] += self._chosen / self._size
        return self._formulation.allocation(x)

    def spread(self, per_ratio: Floats, bid: int) -> tuple[float, float]:
        """How far the sum of per_ratio x ratio over a bid's steps can fall and rise."""
        ratios = self._formulation.ratio_map
        mine = (self._formulation.market.steps.bid[ratios.row] == bid) & (
            self._position[ratios.col] >= 0
        )
        own = ratios.take(mine)
        weights = total_by(self._position[own.col], own.value * per_ratio[own.row], len(self._tied))
        weights /= self._size
        now = float(weights @ self._chosen)
        return -self._region.greatest(-weights) - now, self._region.greatest(weights) - now

    def reach(self, per_ratio: Floats) -> Floats:
        """Per bid, a quick upper limit on the size of `spread`."""
        market, ratios = self._formulation.market, self._formulation.ratio_map
        low, high = np.array(self._region.box()) / self._size
        own = ratios.take(self._position[ratios.col] >= 0)
        moved = np.abs(own.value * per_ratio[own.row]) * (high - low)[self._position[own.col]]
        return total_by(market.steps.bid[own.row] + 1, moved, len(market.bids) + 1)[1:]

    def _per_mw(self, matrix: Entries) -> Entries:
        """From rows over the program's columns to rows over the moves."""
        own = matrix.of_columns(self._tied, len(self._x))
        return replace(own, value=own.value / self._size[own.col])

    def _choose(self) -> Floats:
        """Each stage moves some columns nearest to their aims, and then holds them there."""
        moves, region = self._moves, self._region
        chosen, free = np.zeros(len(self._tied)), np.ones(len(self._tied), bool)
        for stage, (decided, aim, weight) in enumerate(self._stages()):
            if stage:
                matrix = moves.matrix.take(free[moves.matrix.col])
                lower, upper = np.where(free, (moves.lower, moves.upper), 0)
                region = Region(replace(moves, matrix=matrix, lower=lower, upper=upper))
            move = region.nearest(np.where(decided, aim - chosen, 0), weight * decided)
            # Measured from the point just chosen, so that the rows are met exactly.
            chosen, free, moves = chosen + move, free & ~decided, moves.moves_from(move)
        return chosen

    def _stages(self) -> Iterator[tuple[Bools, Floats, Floats]]:
        formulation, tied, moves = self._formulation, self._tied, self._moves
        network, ratios = formulation.network_columns, formulation.ratio_map
        # A block weighs as all its steps together.
        moved = np.abs(ratios.value * formulation.market.steps.quantity[ratios.row])
        weight = total_by(ratios.col, moved, len(self._x))[tied] / self._upper[tied].clip(1e-6)
        weight /= self._size**2
        is_order = (tied < network.start) | (tied >= formulation.program.first_segment)
        if (is_storage := ~is_order & (weight > 0)).any():
            yield is_storage, -self._x[tied], weight

        buys = np.append(
            np.zeros(formulation.program.first_segment, bool), formulation.segment_buys
        )
        yield is_order, np.where(buys[tied], moves.lower, moves.upper), weight

        is_flow = (network.start <= tied) & (tied < network.stop)
        is_flow[is_flow] = ~formulation.network.is_angle[tied[is_flow] - network.start]
        yield is_flow, -self._x[tied], np.ones(len(tied))
