"""Self-schedules of the blocks that groups and links tie together."""

import numpy as np

from dayahead.arrays import Bools, Floats
from dayahead.lp.polytope import Polytope
from dayahead.lp.simplex import Simplex, Status
from dayahead.lp.sparse import Entries
from dayahead.market import Market
from dayahead.market.participants import block_terms, participant_of
from dayahead.solver.couplings import coupling_rows


class Families:
    """Chooses block ratios, given each block's profit when fully accepted."""

    def __init__(self, market: Market) -> None:
        self.participant = participant_of(market.bids)
        self.is_member = np.bincount(self.participant)[self.participant] > 1
        self._rows, self._limits = coupling_rows(market)
        self._minimum = block_terms(market, market.steps.min_ratio, 1.0)

    def best_relaxed(self, profit: Floats, ceiling: Floats) -> Floats:
        return self._solve(profit, 0 * ceiling, ceiling)

    def best(self, profit: Floats, ceiling: Floats) -> Floats:
        ratio = self.best_relaxed(profit, ceiling)
        # Without ceilings, a vertex breaks a minimum only where groups and links meet.
        for participant in np.unique(
            self.participant[(ratio > 1e-9) & (ratio < self._minimum - 1e-9)]
        ):
            members = self.participant == participant
            ratio[members] = self._solve_whole(profit, ceiling * members)[members]
        return ratio

    def undecided(self, profit: Floats, best: Floats, tolerance: Floats) -> Bools:
        """The members that are on in some best schedules and off in others."""
        undecided = np.zeros(len(profit), bool)
        rows = self._rows.take(np.argsort(self.participant[self._rows.col], kind="stable"))
        ends = np.flatnonzero(np.diff(self.participant[rows.col])) + 1
        for chosen in np.split(np.arange(len(rows.col)), ends) if len(rows.col) else ():
            own = rows.take(chosen)
            members, column = np.unique(own.col, return_inverse=True)
            limits, row = np.unique(own.row, return_inverse=True)
            bounds = np.zeros(len(members)), np.ones(len(members))
            matrix, upper = Entries(row, column, own.value), self._limits[limits]
            simplex = Simplex(Polytope(*bounds, matrix, upper - np.inf, upper), profit[members])
            enough = profit[members] @ best[members] - tolerance[members].max()
            for place, bid in enumerate(members):
                flipped = np.array([1 - best[bid].round()])
                simplex.set_bounds(np.array([place]), flipped, flipped)
                ties = simplex.solve() is Status.OPTIMAL and simplex.value() >= enough
                if ties and np.abs(simplex.point() - simplex.point().round()).max() > 1e-9:
                    simplex.require_integers(np.arange(len(members)))
                    ties = simplex.solve() is Status.OPTIMAL and simplex.value() >= enough
                undecided[bid] = ties
                simplex.set_bounds(np.array([place]), np.zeros(1), np.ones(1))
        return undecided

    def best_committed(self, profit: Floats, commitment: Floats) -> Floats:
        return self._solve(profit, self._minimum * commitment, commitment)

    def _solve(self, profit: Floats, lower: Floats, upper: Floats) -> Floats:
        if not self.is_member.any():
            return np.zeros(len(profit))
        return Simplex(self._polytope(lower, upper), profit).solve_to_optimum()

    def _solve_whole(self, profit: Floats, ceiling: Floats) -> Floats:
        blocks = np.flatnonzero(ceiling)
        row, switch = np.arange(len(blocks)), len(profit) + np.arange(len(blocks))
        entries = Entries.concat(
            Entries.of(row, blocks, 1),
            Entries(row, switch, -ceiling[blocks]),
            Entries.of(len(row) + row, blocks, -1),
            Entries(len(row) + row, switch, self._minimum[blocks]),
        )
        zero = np.zeros(2 * len(row))
        switches = Polytope(np.zeros(len(row)), np.ones(len(row)), entries, zero - np.inf, zero)
        simplex = Simplex(
            self._polytope(0 * ceiling, ceiling).extended(switches), np.pad(profit, (0, len(row)))
        )
        simplex.require_integers(switch)
        return simplex.solve_to_optimum()[: len(profit)]

    def _polytope(self, lower: Floats, upper: Floats) -> Polytope:
        no_floor = np.full(len(self._limits), -np.inf)
        bounds = lower * self.is_member, upper * self.is_member
        return Polytope(*bounds, self._rows, no_floor, self._limits)
