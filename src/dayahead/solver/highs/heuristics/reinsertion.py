"""Improve a European incumbent by local search.

A dive leaves bids rejected that would gain at its prices. One attempt lets such a bid, the
*entering* bid, back in and dives again. Where the entering bid comes out fractional, the dive
rejects a *rival* in its place: an accepted bid on the same side, in the same area and periods.

Values and reduced costs are EUR per hour, and overlaps are MW summed over periods.
"""

import numpy as np

from dayahead.arrays import Bools, Floats, Ints, total_by
from dayahead.solver.clock import Clock
from dayahead.solver.highs.incumbent import Incumbent
from dayahead.solver.highs.window import WindowLP, fractional
from dayahead.solver.program import Program

# EUR/MWh. Nodes whose prices are this close are taken to be in one price area.
_SAME_PRICE = 1e-6


class Reinsertion:
    def __init__(
        self, program: Program, periods: int, prices: Floats, incumbent: Incumbent, seed: int = 0
    ) -> None:
        self._lp, self._periods, self._incumbent = WindowLP(program, prices), periods, incumbent
        self._random = np.random.default_rng(seed)
        self._always_on = program.polytope.lower[: program.bids]
        self._size = program.size[: program.bids]
        matrix = program.polytope.matrix
        self._blocks = matrix.take((matrix.col < program.bids) & (matrix.row < program.nodes))
        # The outcome to improve on: its welfare, its prices, and what its rejected bids would gain.
        self._value, self._prices, self._forgone = -np.inf, prices, np.zeros(program.bids)
        self._failures = 0

    @property
    def solves(self) -> int:
        return self._lp.solves

    @property
    def effort_share(self) -> float:
        """1 after a success, and falling once each rejected bid has had its tries."""
        return 1 / (1 + self._failures / (10 + 3 * np.count_nonzero(self._forgone)))

    def attempt(self, clock: Clock) -> bool:
        """Make one random try. False if there is nothing to try."""
        incumbent, lp = self._incumbent, self._lp
        if incumbent.selection is not None and self._value < incumbent.value:
            lp.solve(self._always_on, incumbent.selection)
            self._start_from(incumbent.value, incumbent.selection)
        if not self._forgone.any():
            return False
        self._failures += 1
        entering, allowed = self._readmit()
        while not clock.expired():
            value = lp.solve(self._always_on, allowed, self._value + incumbent.tolerance)
            if value == -np.inf:
                break
            split = np.flatnonzero(fractional(lp.commitments(), self._size))
            if not len(split):
                incumbent.offer(value, lp.commitments() > 0.5)
                self._start_from(value, lp.commitments() > 0.5)
                break
            allowed[self._next_to_reject(split, entering, value - self._value)] = False
        return True

    def _start_from(self, value: float, selection: Bools) -> None:
        self._value, self._prices, self._failures = value, self._lp.prices(), 0
        self._forgone = np.maximum(self._lp.reduced_costs(), 0) * ~selection

    def _readmit(self) -> tuple[int, Bools]:
        """The entering bid, and the bids that are allowed: it and up to two from its price area."""
        random, rejected = self._random, np.flatnonzero(self._forgone)
        odds = np.sqrt(self._forgone[rejected])
        entering = int(random.choice(rejected, p=odds / odds.sum()))
        odds = np.abs(self._overlap(entering, 1, self._prices))[rejected] + 1e-9
        allowed = self._forgone == 0
        allowed[[entering, *random.choice(rejected, random.integers(3), p=odds / odds.sum())]] = (
            True
        )
        return entering, allowed

    def _next_to_reject(self, split: Ints, entering: int, gap: float) -> int:
        """A fractional bid, or else the rival whose volume is cheapest to hand over to it.

        `gap` is how far the LP lies above the outcome to improve on.
        """
        random, commitment = self._random, self._lp.commitments()
        bid = entering if entering in split else int(random.choice(split))
        if bid != entering and random.random() > commitment[bid] ** 2:
            return bid
        overlap = self._overlap(bid, 1 - commitment[bid], self._lp.prices())
        surplus = np.maximum(self._lp.reduced_costs(), 0)
        is_rival = (commitment > 1e-9) & (self._always_on == 0) & (overlap > 0) & (surplus < gap)
        is_rival[entering] = False
        if not is_rival.any():
            return bid
        score = is_rival * overlap / (surplus + 0.05 * gap)
        return int(np.argmax(score * random.lognormal(0, 0.5, len(score))))

    def _overlap(self, bid: int, share: float, prices: Floats) -> Floats:
        """Per other bid, the MW that it has in common with a share of this one; < 0 if opposite."""
        blocks, periods = self._blocks, self._periods
        own, period = blocks.take(blocks.col == bid), blocks.row % periods
        price, volume = np.zeros((2, periods))
        price[own.row % periods], volume[own.row % periods] = prices[own.row], own.value * share
        meets = (np.abs(prices[blocks.row] - price[period]) < _SAME_PRICE) & (blocks.col != bid)
        common = np.minimum(np.abs(blocks.value), np.abs(volume[period]))
        common *= meets * np.sign(blocks.value * volume[period])
        return total_by(blocks.col, common, len(self._size))
