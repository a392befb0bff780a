"""Derive the valid inequality for one loser: enough flips must be made to cover its loss.

A flip that supplies a share of the depth up to a level is credited with that share of what the
loser earns there, times a multiplier, less that share of the surplus lost on the way. Every
multiplier gives a valid inequality, and a short scan finds the one with the strongest bound.

Incomes, costs and coefficients are EUR per hour, volumes are MW, and the multiplier has no unit.
"""

from dataclasses import dataclass

import numpy as np

from dayahead.arrays import Bools, Floats, Ints, total_by
from dayahead.solver.highs.price_cuts.depth import UNREACHABLE, Depth

# Multipliers of the gap, in the knapsack bounds on the volume that it can buy.
_GAP_MULTIPLIERS = (0, 1 / 16, 1 / 4, 1, 4)
# Multipliers of the loss: a coarse scan, and factors around its best.
_LOSS_MULTIPLIERS = np.geomspace(0.03, 100, 8)
_FINER = (0.45, 0.6, 0.8, 1.25, 1.7, 2.2)


@dataclass(frozen=True, eq=False)
class HelpfulVolumes:
    """An entry for each flip, period and zone in which the flip moves prices the loser's way."""

    flip: Ints
    # A position among the loser's periods.
    period: Ints
    # The zone, as `Areas.place` gives it.
    place: Ints
    volume: Floats
    # The flip's cost, shared among its zones.
    cost: Floats


@dataclass(frozen=True, eq=False)
class Inequality:
    """The coefficients of the flips that are made, plus the lost surplus, sum to at least `rhs`."""

    rhs: float
    coefficients: Floats
    # Per flip, the most that it could cover of the loss, as a share.
    loss_share: Floats

    def least_cost(self, cost: Floats) -> float:
        """A lower bound on the cost of the flips that are made, plus the lost surplus."""
        return self.rhs - float(np.maximum(self.coefficients - cost, 0).sum())


def affordable(depth: Depth, helpful: HelpfulVolumes, gap: float, typical_volume: float) -> Bools:
    """Periods x levels x areas: false where flips that cost at most `gap` cannot fill the depth."""
    periods, covers = len(depth.volume), depth.areas.covers.T.astype(float)
    cell = helpful.period * len(covers) + helpful.place
    left_for_flips = gap - depth.lost_surplus
    possible = left_for_flips >= 0
    for multiplier in _GAP_MULTIPLIERS:
        mw_per_eur = multiplier * typical_volume / max(gap, 1e-6)
        excess = np.maximum(helpful.volume - mw_per_eur * helpful.cost, 0)
        in_area = total_by(cell, excess, periods * len(covers)).reshape(periods, -1) @ covers
        possible &= depth.volume <= in_area[:, None, :] + mw_per_eur * left_for_flips
    return possible


def strongest_inequality(
    depth: Depth,
    possible: Bools,
    helpful: HelpfulVolumes,
    income: Floats,
    loss: float,
    cost: Floats,
) -> Inequality:
    """`income` is, by period and level, the most that the loser gains short of the next level."""
    levels = np.flatnonzero(possible.any(axis=(0, 2))).max(initial=0) + 1
    least_volume, least_lost_surplus = (
        _least_by_place(np.where(possible, table, UNREACHABLE)[:, :levels], depth.areas.covers)
        for table in (depth.volume, depth.lost_surplus)
    )
    # From here on, arrays are levels x entries of `helpful`.
    at = (slice(None), helpful.period, helpful.place)
    share_of_depth = np.minimum(helpful.volume / np.maximum(least_volume, 1e-9)[at], 1)
    earned = income.T[:levels, helpful.period] * share_of_depth
    lost_surplus = least_lost_surplus[at] * share_of_depth
    loss_share = np.minimum(total_by(helpful.flip, earned.max(axis=0), len(cost)) / loss, 1)
    if loss_share.sum() < 1 - 1e-9:
        # All flips together cannot cover the loss.
        return Inequality(np.inf, loss_share, loss_share)

    def inequality(multiplier: float, entries: Ints | slice) -> Inequality:
        credit = (multiplier * earned[:, entries] - lost_surplus[:, entries]).max(axis=0, initial=0)
        coefficients, rhs = total_by(helpful.flip[entries], credit, len(cost)), multiplier * loss
        return Inequality(rhs, np.minimum(coefficients, rhs), loss_share)

    def bound(multiplier: float) -> float:
        # A flip that costs more than its coefficient can be does not count.
        entries = np.flatnonzero((multiplier * loss * loss_share > cost)[helpful.flip])
        return inequality(multiplier, entries).least_cost(cost)

    # Pairs of a bound and its multiplier. The bound is concave, so the scan ends when it falls.
    best = (bound(_LOSS_MULTIPLIERS[0]), _LOSS_MULTIPLIERS[0])
    for multiplier in _LOSS_MULTIPLIERS[1:]:
        if (found := (bound(multiplier), multiplier)) < best:
            break
        best = found
    if best[0] > 0:
        best = max(best, *((bound(best[1] * factor), best[1] * factor) for factor in _FINER))
    return inequality(best[1], slice(None))


def _least_by_place(table: Floats, covers: Bools) -> Floats:
    """From periods x levels x areas to levels x periods x places."""
    by_area = np.ascontiguousarray(table.T)
    least = [by_area[chosen].min(axis=0, initial=UNREACHABLE) for chosen in covers.T]
    return np.stack(least, axis=2)
