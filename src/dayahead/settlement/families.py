"""Self-schedules of the blocks that groups and links tie together."""

import numpy as np

from dayahead.arrays import Bools, Floats, Ints
from dayahead.lp.polytope import Polytope, rows_only
from dayahead.lp.simplex import Simplex, Status
from dayahead.lp.sparse import Entries
from dayahead.market import Market
from dayahead.market.participants import block_terms, participant_of
from dayahead.solver.couplings import coupling_rows

_ROUNDING = 1e-9
_FEW_TRIALS = 10


class Families:
    """Chooses block ratios, given each block's profit when fully accepted."""

    def __init__(self, market: Market) -> None:
        self.participant = participant_of(market.bids)
        self.is_member = np.bincount(self.participant)[self.participant] > 1
        self._rows, self._limits = coupling_rows(market)
        self._minimum = block_terms(market, market.steps.min_ratio, 1.0)

    def best(self, profit: Floats, ceiling: Floats) -> Floats:
        ratio = self._solve(profit, 0 * ceiling, ceiling)
        # Without ceilings, a vertex breaks a minimum only where groups and links meet.
        for participant in np.unique(self.participant[_below(ratio, self._minimum)]):
            members = np.flatnonzero(self.participant == participant)
            own = self._of(members, ceiling[members])
            whole = _with_minimums(own, profit[members], self._minimum[members])
            ratio[members] = whole.solve_to_optimum()[: len(members)]
        return np.where(ratio > _ROUNDING, ratio, 0)

    def undecided(self, profit: Floats, best: Floats, tolerance: Floats) -> Bools:
        """The members that another best schedule would take to 0 or to 1."""
        undecided = np.zeros(len(profit), bool)
        order = np.flatnonzero(self.is_member)
        order = order[np.argsort(self.participant[order], kind="stable")]
        ends = np.flatnonzero(np.diff(self.participant[order])) + 1
        for members in np.split(order, ends) if len(order) else ():
            own, gain = self._of(members, np.ones(len(members))), profit[members]
            enough = gain @ best[members] - tolerance[members].max()
            undecided[members] = _can_move(own, gain, self._minimum[members], best[members], enough)
        return undecided

    def best_committed(self, profit: Floats, commitment: Floats) -> Floats:
        return self._solve(profit, self._minimum * commitment, commitment)

    def _solve(self, profit: Floats, lower: Floats, upper: Floats) -> Floats:
        if not self.is_member.any():
            return np.zeros(len(profit))
        bounds = lower * self.is_member, upper * self.is_member
        polytope = Polytope(*bounds, self._rows, self._limits - np.inf, self._limits)
        return Simplex(polytope, profit).solve_to_optimum()

    def _of(self, members: Ints, ceiling: Floats) -> Polytope:
        """The groups and links of one participant."""
        own = self._rows.take(self.participant[self._rows.col] == self.participant[members[0]])
        limits, row = np.unique(own.row, return_inverse=True)
        matrix, upper = (
            Entries(row, np.searchsorted(members, own.col), own.value),
            self._limits[limits],
        )
        return Polytope(0 * ceiling, ceiling, matrix, upper - np.inf, upper)


def _below(ratio: Floats, minimum: Floats) -> Bools:
    return (ratio > _ROUNDING) & (ratio < minimum - _ROUNDING)


def _with_minimums(own: Polytope, profit: Floats, minimum: Floats) -> Simplex:
    """The mixed-integer program in which each ratio is 0 or at least its minimum."""
    count = len(profit)
    block, switch = np.arange(count), count + np.arange(count)
    entries = Entries.concat(
        Entries.of(block, block, 1),
        Entries.of(block, switch, -1),
        Entries.of(count + block, block, -1),
        Entries(count + block, switch, minimum),
    )
    zero = np.zeros(2 * count)
    switches = Polytope(np.zeros(count), np.ones(count), entries, zero - np.inf, zero)
    simplex = Simplex(own.extended(switches), np.pad(profit, (0, count)))
    simplex.require_integers(switch)
    return simplex


def _can_move(own: Polytope, profit: Floats, minimum: Floats, best: Floats, enough: float) -> Bools:
    """Per block, whether the participant still earns `enough` with it moved to 0 or to 1."""
    moves = np.zeros(len(profit), bool)
    relaxed, whole = Simplex(own, profit), None

    def ties(simplex: Simplex, block: Ints, end: Floats) -> Floats | None:
        simplex.set_bounds(block, end, end)
        found = simplex.solve() is Status.OPTIMAL and simplex.value() >= enough
        point = simplex.point()[: len(profit)] if found else None
        simplex.set_bounds(block, np.zeros(1), np.ones(1))
        return point

    # A move costs at least its reduced cost, which rules out most of them.
    ends = np.array([[0], [1]])
    move = ends - relaxed.solve_to_optimum()
    hopeful = relaxed.value() + relaxed.reduced_costs() * move >= enough
    hopeful &= np.abs(best - ends) > _ROUNDING
    if hopeful.sum() > _FEW_TRIALS:
        hopeful &= ~_held_at_bounds(own, profit, best, enough, hopeful.any(axis=0))
    for end, block in zip(*np.nonzero(hopeful), strict=True):
        if moves[block]:
            continue
        trial = np.array([block]), np.array([float(end)])
        point = ties(relaxed, *trial)
        if point is not None and _below(point, minimum).any():
            whole = whole or _with_minimums(own, profit, minimum)
            point = ties(whole, *trial)
        moves[block] = point is not None
    return moves


def _held_at_bounds(
    own: Polytope, profit: Floats, best: Floats, enough: float, among: Bools
) -> Bools:
    """Those at 0 or 1, if all of them together cannot move far. That spares a trial of each."""
    at_bound = among & ((best == 0) | (best == 1))
    away = at_bound * (1 - 2 * best)
    earning = rows_only(Entries.of(0, np.arange(len(profit)), profit), np.array([enough]), np.inf)
    together = Simplex(own.extended(earning), away)
    return at_bound & (together.solve() is Status.OPTIMAL and together.value() - away @ best < 0.5)
