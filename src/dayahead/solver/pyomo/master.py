"""The one Pyomo model, solved as the master problem or as one of its linear programs."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from time import perf_counter
from typing import Any

import numpy as np
import pyomo.environ as pyo

from dayahead.arrays import Bools, Floats, total_by
from dayahead.market import NONE, Market
from dayahead.market.outcome import Allocation
from dayahead.market.participants import group_of
from dayahead.solver.clock import Clock
from dayahead.solver.formulation import Restriction
from dayahead.solver.pyomo.model import block_minimums, build_model, step_ratios
from dayahead.solver.pyomo.outer import OuterApproximation
from dayahead.solver.pyomo.solvers import HIGHS_NAMES, Answer, Highs, OtherSolver

_ROUNDING = 1e-12


@dataclass(frozen=True, eq=False)
class Point:
    """The optimum of a linear program."""

    allocation: Allocation
    welfare: float
    # The bids of which anything is accepted.
    used: Bools

    @property
    def selection(self) -> Bools:
        return self.allocation.commitment > 0.5


class MasterProblem:
    def __init__(self, market: Market, solver: str, clock: Clock) -> None:
        self.market, self._clock = market, clock
        self.always_on: Bools = market.bids.always_on
        self.group = group_of(market.bids)
        self.step_value = market.hours * market.steps.price * market.steps.quantity
        self._minimum = block_minimums(market)
        self._model = build_model(market, linear=True)
        has_slopes = len(self._model.quadratic_term) > 0
        self._outer = OuterApproximation(self._model, market) if has_slopes else None
        self._model.cuts = pyo.ConstraintList()
        self._ratios = step_ratios(self._model, market)
        other = None if solver in HIGHS_NAMES else OtherSolver(solver, self._model)
        self._highs = Highs(self._model, clock)
        self._master_solver = other or self._highs
        self._cuts: list[Any] = []

    def relaxed(self, allowed: Bools) -> Point | None:
        """The best point with the commitments of `allowed` free in [0, 1] and the others 0."""
        return self._linear(self.always_on, allowed)

    def restricted(self, restriction: Restriction) -> Point | None:
        m, bid, ceiling = self._model, self.market.steps.bid, restriction.ceiling
        ceilings = [
            m.cuts.add(self._ratios[i] <= float(ceiling[i]) * m.u[int(bid[i])])
            for i in np.flatnonzero(ceiling < 1)
        ]
        try:
            return self._linear(self.always_on & ~restriction.rejected, ~restriction.rejected)
        finally:
            for row in ceilings:
                row.deactivate()

    def fixed(self, selection: Bools) -> Point | None:
        return self._linear(selection, selection)

    def european_test(self, selection: Bools) -> Point | None:
        """Let accepted bids shrink. That gains nothing exactly if European prices exist."""
        grouped = selection & (self.group != NONE)
        taken = total_by(self.group[grouped], self._minimum[grouped], len(selection))
        for group, room in self._model.room.items():
            room.set_value(max(1 - taken[group], 0.0))
        try:
            return self.relaxed(selection)
        finally:
            for room in self._model.room.values():
                room.set_value(1.0)

    def solve_mip(
        self, on: Bools, allowed: Bools, seconds: float, one_of: Bools | None = None
    ) -> tuple[Bools | None, float]:
        """The best selection that the cuts leave, if one was found, and a bound on them all."""
        deadline = perf_counter() + seconds
        selection, answer = self._solve_once(on, allowed, seconds, one_of)
        while selection is not None and (self._outer or answer.best):
            point = self.fixed(selection)
            if not (point and self._outer and self._outer.add_tangents(point.allocation.ratio)):
                return selection, point.welfare if point and answer.best else answer.bound
            if (seconds := min(deadline - perf_counter(), self._clock.remaining())) <= 0:
                break
            later, again = self._solve_once(on, allowed, seconds, one_of)
            if later is None:
                break
            selection, answer = later, again
        return selection, answer.bound

    def _solve_once(
        self, on: Bools, allowed: Bools, seconds: float, one_of: Bools | None
    ) -> tuple[Bools | None, Answer]:
        self._set_commitments(on, allowed, pyo.Integers)
        extra = [] if one_of is None else [self._cut(accept=one_of, reject=np.zeros_like(one_of))]
        for cut in self._cuts:
            cut.activate()
        answer = self._master_solver.solve(seconds)
        for cut in self._cuts + extra:
            cut.deactivate()
        if not answer.found:
            return None, answer
        return np.clip(_values(self._model.u.values()), on, allowed) > 0.5, answer

    def require_change(self, *, accept: Bools, reject: Bools) -> None:
        """From now on the master must accept one of `accept` or reject one of `reject`."""
        self._cuts.append(self._cut(accept, reject))
        self._cuts[-1].deactivate()

    def drop_cuts(self) -> None:
        self._cuts.clear()

    def balance_duals(self) -> Floats:
        return self._outer.duals if self._outer else self._highs.balance_duals()

    def _cut(self, accept: Bools, reject: Bools) -> Any:
        u = self._model.u
        changes = [u[c] for c in np.flatnonzero(accept).tolist()]
        changes += [1 - u[c] for c in np.flatnonzero(reject).tolist()]
        return self._model.cuts.add(pyo.quicksum(changes) >= 1 if changes else _never(self._model))

    def _set_commitments(self, low: Bools, high: Bools, domain: Any) -> None:
        for u, least, most in zip(self._model.u.values(), low, high, strict=True):
            u.domain = domain
            u.bounds = int(least), int(most)

    def _linear(self, low: Bools, high: Bools) -> Point | None:
        m, market = self._model, self.market
        self._set_commitments(low, high, pyo.Reals)
        if not (
            self._outer.solve_exactly(self._highs) if self._outer else self._highs.solve().found
        ):
            return None
        commitment = np.clip(_values(m.u.values()), low, high)
        ratio = _values(self._ratios).clip(0, 1)
        allocation = Allocation(
            commitment, ratio, _values(m.flow.values()), _values(m.position.values())
        )
        used = np.zeros(len(commitment), bool)
        used[market.steps.bid[(market.steps.bid != NONE) & (ratio > _ROUNDING)]] = True
        used[list(m.B)] = _values(m.y.values()) > _ROUNDING
        value = market.hours * market.steps.mean_price(ratio) * market.steps.quantity
        welfare = math.fsum(value * ratio) - market.bids.fixed_cost @ commitment
        return Point(allocation, float(welfare), used)


def _never(model: Any) -> Any:
    """A constraint that no point meets, in a form that every solver interface accepts."""
    return model.position[0, 0] >= model.position[0, 0].ub + 1


def _values(variables: Iterable[Any]) -> Floats:
    """A variable that no equation mentions has no value; 0 suits it."""
    return np.array([variable.value or 0.0 for variable in variables], float)
