"""One node in the priced LP: solve it, cut, narrow the prices, and choose how to branch.

States are over all bids. Values, bounds and gaps are EUR per hour.
"""

from dataclasses import dataclass, field, replace

import numpy as np

from dayahead.arrays import Bools, Floats
from dayahead.lp.certified import CertifiedLP, Optimum
from dayahead.solver.clock import Clock
from dayahead.solver.highs.open_nodes import Branch, Limits, State, fixed_by_reduced_costs
from dayahead.solver.highs.priced.branching import Candidates, Pseudocosts, Violation, Violations
from dayahead.solver.highs.priced.duality import Duality
from dayahead.solver.highs.priced.model import PricedModel
from dayahead.solver.highs.priced.ranges import Ranges
from dayahead.solver.highs.root import Root
from dayahead.solver.program import FREE

# HiGHS sees a gap of at most this size, which suits its tolerances.
_SCALED_GAP = 1e3
_CUT_ROUNDS = 3
# Shares of the gap: the least excess that gets a cut, and the least fall that earns another round.
_WORTH_A_CUT, _WORTH_A_ROUND = 1e-3, 0.02
_NARROWING_ROUNDS = 3
_PAIRS_PER_BID = 2


@dataclass(frozen=True, eq=False)
class Verdict:
    """No valid selection of the node is worth more than `bound`.

    Those that reach the cutoff agree with `state`, and have their prices within `limits`.
    """

    bound: float
    state: State
    limits: Limits
    # They replace the node, the more promising first. With none, the plain LP must take it on.
    children: list[tuple[State, Limits]] = field(default_factory=list)
    # The LP's commitments, rounded; and whether they were integral, with nobody losing.
    selection: Bools | None = None
    is_complete: bool = False


class PricedBound:
    def __init__(self, root: Root, model: PricedModel, gap: float, clock: Clock) -> None:
        self._implications, self._clock = root.implications, clock
        self._model = model
        self._duality = duality = Duality(model, root.formulation)
        self._ranges, self._violations = Ranges(model), Violations(model, duality)
        self._bids, self._constant = model.program.bids, model.program.constant
        polytope, objective = model.builder.built()
        self._columns = len(objective)
        scale = _SCALED_GAP / max(gap, _SCALED_GAP)
        self._lp = CertifiedLP(polytope, objective, scale)
        # Of the columns, and then of the rows.
        self._bounds = np.array(
            [
                np.append(polytope.lower, polytope.row_lower),
                np.append(polytope.upper, polytope.row_upper),
            ]
        )
        starts = model.program.vertices.starts(model.program.nodes)
        self._no_limits = Limits(starts[:-1], starts[1:] - 1)
        self._pseudocosts = Pseudocosts(max(len(self._bids), len(starts), len(model.pairs.dual)))
        # That of the last solve.
        self._basis: object = None

    def examine(self, state: State, limits: Limits | None, cutoff: float) -> Verdict:
        state, limits = state.copy(), limits or self._no_limits
        optimum: Optimum | float = -np.inf
        if self._reject_losers(state, limits):
            optimum = self._solve(state[self._bids], limits, cutoff - self._constant)
        value = self._constant + (optimum.bound if isinstance(optimum, Optimum) else optimum)
        if limits.branch and value < np.inf:
            self._pseudocosts.learn(limits.branch, max(value, cutoff))
        limits = replace(limits, branch=None, basis=self._basis)
        if not isinstance(optimum, Optimum):
            return Verdict(value, state, limits)
        forced = state[self._bids] == 1
        if not (narrowed := self._narrow(optimum, state, limits, value - cutoff)):
            return Verdict(-np.inf, state, limits)
        own = state[self._bids]
        if self._is_cut_off(optimum, own, forced, narrowed):
            return Verdict(value, state, narrowed, [(state, narrowed)])

        candidates = self._violations.candidates(optimum, own)
        commitment = (state == 1) * 1.0
        commitment[self._bids] = optimum.values[: len(own)]
        is_complete = bool((candidates.violation > Violation.LOSS).all())
        verdict = Verdict(value, state, narrowed, [], commitment > 0.5, is_complete)
        # Pairs and curves can be split almost without end. Few bids are sooner decided one by one.
        if len(candidates.violation) and len(limits.pairs) < _PAIRS_PER_BID * (own == FREE).sum():
            verdict.children.extend(
                self._children(verdict, optimum, commitment, candidates, cutoff)
            )
        return verdict

    def _solve(self, own: State, limits: Limits, cutoff: float) -> Optimum | float:
        lower, upper = self._bounds_at(own, limits)
        if (lower > upper).any():
            return -np.inf
        self._lp.set_bounds(lower, upper)
        if limits.basis is not self._basis:
            self._lp.start_from(limits.basis)
        optimum = self._lp.solve(cutoff, self._clock.remaining())
        self._basis = self._lp.basis() if isinstance(optimum, Optimum) else None
        for _ in range(_CUT_ROUNDS * self._duality.is_joined.any()):
            if not isinstance(optimum, Optimum):
                break
            gap, areas = optimum.bound - cutoff, self._violations.contested(optimum, own)
            if not (cuts := self._duality.cuts(optimum, own == FREE, areas, _WORTH_A_CUT * gap)):
                break
            self._lp.add_cuts(*cuts)
            before, optimum = optimum, self._lp.solve(cutoff, self._clock.remaining())
            if optimum == np.inf:
                return before
            if isinstance(optimum, Optimum) and before.bound - optimum.bound < _WORTH_A_ROUND * gap:
                break
        return optimum

    def _bounds_at(self, own: State, limits: Limits) -> Floats:
        model, pairs = self._model, self._model.pairs
        lower, upper = bounds = self._bounds.copy()
        lower[: len(own)], upper[: len(own)] = own == 1, own != 0
        on = own[model.no_loss_bids] == 1
        upper[self._columns + model.no_loss_rows[on]] = model.no_loss_level[on]
        upper[model.duals[model.link_rows[own[model.link_child] == 0]]] = 0
        upper[model.weights[~self._ranges.allowed(limits)]] = 0
        for pair, side in limits.pairs:
            if side:
                upper[pairs.dual[pair]] = 0
            else:
                place = pairs.place[pair] + pairs.is_row[pair] * self._columns
                bounds[0 if pairs.is_upper[pair] else 1, place] = pairs.bound[pair]
        return bounds

    def _narrow(self, optimum: Optimum, state: State, limits: Limits, gap: float) -> Limits | None:
        """Decides bids in `state`. None if the node holds nothing within the gap."""
        bids, columns = self._bids, len(self._model.program.objective)
        state[bids] = fixed_by_reduced_costs(state[bids], optimum.reduced_costs[: len(bids)], gap)
        if not self._implications.complete(state):
            return None
        for _ in range(_NARROWING_ROUNDS):
            before, bounds = state.copy(), self._bounds_at(state[bids], limits)[:, :columns]
            narrowed = self._ranges.narrowed(optimum, bounds, limits, gap)
            if not (narrowed and self._reject_losers(state, narrowed)):
                return None
            limits = narrowed
            if (state == before).all():
                break
        return limits

    def _reject_losers(self, state: State, limits: Limits) -> bool:
        """False if an accepted bid must lose."""
        losers = self._bids[self._ranges.losers(limits, state[self._bids])]
        if (state[losers] == 1).any():
            return False
        is_news, state[losers] = state[losers].any(), 0
        return not is_news or self._implications.complete(state)

    def _is_cut_off(self, optimum: Optimum, own: State, forced: Bools, limits: Limits) -> bool:
        """Whether narrowing has removed the optimum, so that the node is worth solving again."""
        x, model = optimum.values, self._model
        loses = self._violations.profits(optimum, x[model.prices]) < -1e-3
        return bool(
            (np.abs(own - x[: len(own)])[own != FREE] > 1e-6).any()
            or (x[model.weights[~self._ranges.allowed(limits)]] > 1e-6).any()
            or (loses & (own == 1) & ~forced).any()
        )

    def _children(
        self,
        verdict: Verdict,
        optimum: Optimum,
        commitment: Floats,
        candidates: Candidates,
        cutoff: float,
    ) -> list[tuple[State, Limits]]:
        best, falls = self._pseudocosts.best(candidates, verdict.bound - cutoff)
        violation, subject = int(candidates.violation[best]), int(candidates.subject[best])
        own, states = verdict.limits, (verdict.state, verdict.state)
        if violation == Violation.CURVE:
            first, last = own.first.copy(), own.last.copy()
            first[subject] = last[subject] = self._violations.vertex_to_split_at(optimum, subject)
            limits = [replace(own, last=last), replace(own, first=first)]
        elif violation == Violation.PAIR:
            limits = [replace(own, pairs=(*own.pairs, (subject, side))) for side in (0, 1)]
        else:
            limits = [own, own]
            states = self._implications.branches(verdict.state, commitment, self._bids[subject])
        measure = candidates.measure[:, best]
        branches = [
            Branch(violation, subject, side, measure[side], verdict.bound) for side in (0, 1)
        ]
        return [(states[k], replace(limits[k], branch=branches[k])) for k in np.argsort(falls)]
