"""The right answers for small markets, by trying every selection of bids.

The model is written out row by row and shares no code with the engines or the verifier. Whether a
selection is European is decided in price space, from the definition: are there prices at which
everyone is content with the dispatch, commitments held, and no accepted bid loses?
"""

import math
from collections import Counter
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import combinations, pairwise, product

import highspy
import numpy as np

from dayahead.market import NONE, Kind
from dayahead.market.participants import participant_of
from tests.support.active_set import maximise_quadratic

TIE = 1e-3  # EUR between selections that count as equally good
_BINDING = 1e-7
_ROUNDING = 1e-12
_CONVEX = Kind.GRADIENT, Kind.STORAGE


class Lp:
    """Maximise over low <= x <= high and row_low <= matrix x <= row_high."""

    def __init__(self, matrix, row_low, row_high, low, high):
        self._highs = highs = highspy.Highs()
        highs.silent()
        highs.setOptionValue("presolve", "off")
        highs.setOptionValue("primal_feasibility_tolerance", 1e-9)
        highs.addVars(len(low), np.array(low, float), np.array(high, float))
        for row, below, above in zip(matrix, row_low, row_high, strict=True):
            used = np.flatnonzero(row).astype(np.int32)
            highs.addRow(below, above, len(used), used, row[used])
        self._all = np.arange(len(low), dtype=np.int32)

    def bound(self, low, high):
        self._highs.changeColsBounds(len(self._all), self._all, low, high)

    def maximise(self, gain):
        """The optimum and its point: -inf if there is none, and inf if it is unbounded."""
        highs, status = self._highs, highspy.HighsModelStatus
        highs.changeColsCost(len(self._all), self._all, -np.asarray(gain, float))
        for scaling, method in ((2, 1), (2, 1), (4, 1), (0, 1), (2, 4), (0, 4)):
            highs.setOptionValue("simplex_strategy", method)
            highs.setOptionValue("simplex_scale_strategy", scaling)
            highs.run()
            if highs.getModelStatus() == status.kOptimal:
                point = np.array(highs.getSolution().col_value)
                point[np.abs(point) < _ROUNDING] = 0
                return gain @ point, point
            if highs.getModelStatus() in (status.kInfeasible, status.kUnbounded):
                return (
                    math.inf if highs.getModelStatus() == status.kUnbounded else -math.inf
                ), None
            highs.clearSolver()
        raise RuntimeError(highs.getModelStatus())


@dataclass(frozen=True)
class Selection:
    commitment: tuple
    welfare: float
    point: np.ndarray


class BruteForce:
    """One market without minimum income bids. Its first rows are the balances of the nodes."""

    def __init__(self, market, hull=False):
        """With `hull`, a group or family is any mix of its schedules, and has no commitments."""
        self.market, self._hull, self._curvature = market, hull, Counter()
        self._columns, self._rows = [], [({}, 0.0, 0.0) for _ in range(market.nodes)]
        self._add_orders()
        self._add_network()
        self._column(0, 0, 0)  # HiGHS does not solve a model without columns.
        self.gain, self.low, self.high = np.array(self._columns, float).T.copy()
        self.curvature = np.array([self._curvature[column] for column in range(len(self.gain))])
        self.row_low, self.row_high = np.array([row[1:] for row in self._rows], float).T
        self.matrix = np.zeros((len(self._rows), len(self._columns)))
        for row, (terms, _, _) in zip(self.matrix, self._rows, strict=True):
            row[list(terms)] = list(terms.values())
        self._lp = Lp(self.matrix, self.row_low, self.row_high, self.low, self.high)

    def dispatch(self, commitment=None):
        """The best dispatch with these commitments, or of the relaxation."""
        self._lp.bound(*self._bounds(commitment))
        welfare, point = self._lp.maximise(self.gain)
        if point is not None and self.curvature.any():
            rows = self.matrix, self.row_low, self.row_high
            welfare, point = maximise_quadratic(
                self.gain, self.curvature, *rows, *self._bounds(commitment), point
            )
        return Selection(commitment and tuple(commitment), welfare, point)

    @cached_property
    def selections(self):
        """Every feasible selection, best first."""
        options = [(1,) if kind in _CONVEX else (0, 1) for kind in self.market.bids.kind]
        tried = [self.dispatch(commitment) for commitment in product(*options)]
        return sorted((s for s in tried if s.point is not None), key=lambda s: -s.welfare)

    def best(self, rule):
        """The selection that a rule must return, or None if the market is infeasible under it."""
        tied = []
        for selection in self.selections:
            if tied and selection.welfare < tied[0].welfare - TIE:
                break
            if rule != "european" or self.has_prices(selection, self.no_loss(selection)):
                tied.append(selection)
        return max(tied, key=lambda s: s.commitment, default=None)

    def has_prices(self, selection, conditions):
        space, size = self._price_space(selection, conditions)
        return space.maximise(np.zeros(size))[0] == 0

    def price_intervals(self, selection, conditions=()):
        """Per node, the lowest and the highest supporting price. Either may be infinite."""
        space, size = self._price_space(selection, conditions)
        axes = np.eye(size)[: self.market.nodes]
        return [np.array([way * space.maximise(way * axis)[0] for axis in axes]) for way in (-1, 1)]

    def no_loss(self, selection):
        """For each bid with its descendants, (MWh bought per node, their value): cost <= value."""
        bids = self.market.bids
        accounts = [self.account(bid, selection.point) for bid in range(len(bids))]
        totals = np.zeros((len(bids), self.market.nodes + 1))
        for bid, (bought, value) in enumerate(accounts):
            while bid != NONE:
                totals[bid] += [*bought, value]
                bid = bids.parent[bid]
        return [(total[:-1], total[-1]) for total in totals]

    def account(self, bid, point):
        """A bid's MWh bought per node, and what they are worth to it."""
        own = sorted({self.on[bid], *self.ratio[self.market.steps.bid == bid]})
        bought = self.market.hours * self.matrix[: self.market.nodes, own] @ point[own]
        return bought, self.gain[own] @ point[own]

    def fairer_dispatch(self, selection, ratio):
        """How far another optimal dispatch leads downhill in the tie rule's sums of squares."""
        steps, point = self.market.steps, selection.point
        low, high = self._bounds(selection.commitment)
        curved, straight = self.curvature > 0, self.gain * (self.curvature == 0)
        low[curved], high[curved] = point[curved] - 1e-11, point[curved] + 1e-11
        rows = [*self.matrix, straight], [*self.row_low, straight @ point - 1e-8]
        optimal = Lp(*rows, [*self.row_high, math.inf], low, high)
        stored = np.append(self.market.bids.kind == Kind.STORAGE, False)[steps.bid]
        room, size, gains = 1 - steps.min_ratio, np.abs(steps.quantity), []
        for slope in (
            -size * ratio * stored,
            size * (1 - ratio) * ~stored / np.where(room > 0, room, math.inf),
        ):
            downhill = np.bincount(self.ratio, slope, len(point))
            gains.append(optimal.maximise(downhill)[0] - slope @ ratio)
            low[self.ratio[stored]], high[self.ratio[stored]] = ratio[stored] + [[-1e-10], [1e-10]]
            optimal.bound(low, high)
        return max(gains)

    def _price_space(self, selection, conditions):
        """Prices, then a multiplier for each other row, under which nobody wants to move."""
        nodes, point = self.market.nodes, selection.point
        low, high = self._bounds(selection.commitment)
        activity = self.matrix @ point
        gain = (self.gain - self.curvature * point) / self.market.hours
        rows = [*self.matrix.T]
        rows += [np.pad(bought, (0, len(activity) - nodes)) for bought, _ in conditions]
        # A column may cost more than it gains only at its lower bound, and less only at its upper.
        least = [
            *np.where(point > high - _BINDING, -math.inf, gain),
            *[-math.inf] * len(conditions),
        ]
        most = [*np.where(point < low + _BINDING, math.inf, gain), *(v for _, v in conditions)]
        negative = np.where(activity < self.row_low + _BINDING, -math.inf, 0)
        positive = np.where(activity > self.row_high - _BINDING, math.inf, 0)
        # In EUR/MWh, so that one tolerance suits steps of 0.1 MW and of tens of GW.
        size = np.abs(rows).max(axis=1, initial=0.1)
        scaled = rows / size[:, None], least / size, most / size
        return Lp(*scaled, negative, positive), len(activity)

    def _bounds(self, commitment):
        low, high = self.low.copy(), self.high.copy()
        if commitment is not None:
            low[self.on] = high[self.on] = commitment
        return low, high

    def _column(self, gain, low, high):
        self._columns.append([gain, low, high])
        return len(self._columns) - 1

    def _row(self, terms, low, high):
        self._rows.append(({}, low, high))
        for column, value in terms:
            self._add(-1, column, value)

    def _add(self, row, column, value):
        terms = self._rows[row][0]
        terms[column] = terms.get(column, 0) + value

    def _add_orders(self):
        market, steps, bids = self.market, self.market.steps, self.market.bids
        everyone = range(len(bids))
        self.on = [self._column(-bids.fixed_cost[b], bids.kind[b] in _CONVEX, 1) for b in everyone]
        share = {
            b: self._column(0, 0, 1) for b in set(steps.bid) - {NONE} if bids.kind[b] == Kind.BLOCK
        }
        ratio = []
        for b, elapsed in zip(steps.bid, steps.elapsed, strict=True):
            ratio.append(
                ratio[-1] if elapsed else share[b] if b in share else self._column(0, 0, 1)
            )
        self.ratio = np.array(ratio, int)
        for step, (column, bid) in enumerate(zip(self.ratio, steps.bid, strict=True)):
            self._columns[column][0] += market.hours * steps.price[step] * steps.quantity[step]
            self._add(market.step_node[step], column, steps.quantity[step])
            if not math.isnan(end := steps.price_end[step]):
                fall = (steps.price[step] - end) * steps.quantity[step]
                self._curvature[column] += market.hours * fall
            if bid != NONE:
                self._row([(column, 1), (self.on[bid], -1)], -math.inf, 0)
                self._row([(column, 1), (self.on[bid], -steps.min_ratio[step])], 0, math.inf)
        for bid in everyone:
            self._add_ramps(bid)
            self._add_storage(bid)
            share.setdefault(bid, self.on[bid])
        for child in np.flatnonzero(bids.parent != NONE):
            self._row([(share[child], 1), (share[bids.parent[child]], -1)], -math.inf, 0)
        for name in sorted(set(bids.group) - {""}):
            self._row([(share[b], 1) for b in everyone if bids.group[b] == name], -math.inf, 1)
        participant = participant_of(bids)
        for first in np.flatnonzero(np.bincount(participant) > 1) if self._hull else ():
            members = np.flatnonzero(participant == first)
            schedules = self._schedules(members)
            weights = [self._column(0, 0, 1) for _ in schedules]
            self._row([(weight, 1) for weight in weights], -math.inf, 1)
            for block, ratios in zip(members, schedules.T, strict=True):
                self._row([(share[block], -1), *zip(weights, ratios, strict=True)], 0, 0)

    def _schedules(self, members):
        """Every vertex of every choice of which blocks are on."""
        steps, bids, axes = self.market.steps, self.market.bids.take(members), np.eye(len(members))
        least = np.array([steps.min_ratio[steps.bid == b].min(initial=1) for b in members])
        rows = [(1.0 * (bids.group == name), 1) for name in set(bids.group) - {""}]
        rows += [(axes[c] - (members == p), 0) for c, p in enumerate(bids.parent) if p != NONE]
        faces = rows + [
            (axis, end) for axis, r in zip(axes, least, strict=True) for end in {0, r, 1}
        ]
        normals, limits = (np.array(part, float) for part in zip(*faces, strict=True))
        chosen = np.array(list(combinations(range(len(faces)), len(members))))
        chosen = chosen[np.abs(np.linalg.det(normals[chosen])) > 1e-9]
        y = np.linalg.solve(normals[chosen], limits[chosen][..., None])[..., 0].round(12)
        feasible = ((y == 0) | ((y >= least) & (y <= 1))).all(axis=1)
        feasible &= (y @ normals[: len(rows)].T <= limits[: len(rows)] + 1e-9).all(axis=1)
        return np.unique(y[feasible], axis=0)

    def _add_storage(self, bid):
        steps, terms = self.market.steps, self.market.bids.take([bid])
        if terms.kind[0] != Kind.STORAGE:
            return
        gained, start = [], terms.initial[0]
        for period in range(self.market.periods):
            rows = np.flatnonzero((steps.bid == bid) & (steps.period == period))
            self._row([(self.ratio[row], 1) for row in rows], -math.inf, 1)
            for row in rows:
                mwh = self.market.hours * steps.quantity[row]
                gained.append((self.ratio[row], mwh * terms.efficiency[0] if mwh > 0 else mwh))
            lowest = 0 if period == self.market.periods - 1 else -start
            self._row(gained, lowest, terms.energy[0] - start)

    def _add_ramps(self, bid):
        steps, bids = self.market.steps, self.market.bids

        def sold(period, sign):
            rows = np.flatnonzero((steps.bid == bid) & (steps.period == period))
            return [(self.ratio[row], -sign * steps.quantity[row]) for row in rows]

        for before, after in pairwise(range(self.market.periods)):
            for sign, limit in ((1, bids.ramp_up[bid]), (-1, bids.ramp_down[bid])):
                if limit < math.inf:
                    change = sold(after, sign) + sold(before, -sign)
                    self._row([*change, (self.on[bid], -limit)], -math.inf, 0)

    def _add_network(self):
        market = self.market
        for zone, period, quantity in zip(*market.exchanges.columns().values(), strict=True):
            terms, taken, _ = self._rows[market.node(zone, period)]
            self._rows[market.node(zone, period)] = (terms, taken - quantity, taken - quantity)
        angle = [self._column(0, -math.inf, math.inf) for _ in range(market.nodes)]
        for *ends, period, capacity, reactance in zip(
            *market.lines.columns().values(), strict=True
        ):
            source, sink = (market.node(zone, period) for zone in ends)
            flow = self._column(0, 0 if math.isnan(reactance) else -capacity, capacity)
            self._add(source, flow, 1)
            self._add(sink, flow, -1)
            if not math.isnan(reactance):
                self._row([(flow, reactance), (angle[source], -1), (angle[sink], 1)], 0, 0)
        for period in range(market.periods) if market.flow_based_zones else ():
            export = {z: self._column(0, -math.inf, math.inf) for z in market.flow_based_zones}
            for zone, column in export.items():
                self._add(market.node(zone, period), column, 1)
            self._row([(column, 1) for column in export.values()], 0, 0)
            for row in np.flatnonzero(market.constraints.period == period):
                own = market.factors.take(market.factors.constraint == row)
                terms = [
                    (export[z], factor) for z, factor in zip(own.zone, own.factor, strict=True)
                ]
                self._row(terms, -math.inf, market.constraints.margin[row])


def best_income_welfare(market):
    """The welfare of the best outcome found that meets every minimum income condition.

    Only one of a selection's tied dispatches is tried, so the optimum may be higher.
    """
    steps, bids = market.steps, market.bids
    income = bids.kind == Kind.MIN_INCOME
    plain = bids.having(
        kind=np.where(income, Kind.COMPLEX, bids.kind), fixed_cost=bids.fixed_cost * ~income
    )
    best = -math.inf
    for commitment in product((0, 1), repeat=len(bids)):
        withdrawn = np.flatnonzero(income & (np.array(commitment) == 0))
        owner = np.where(steps.stays & np.isin(steps.bid, withdrawn), NONE, steps.bid)
        model = BruteForce(replace(market, steps=steps.having(bid=owner), bids=plain))
        selection = model.dispatch(commitment)
        if selection.welfare <= best:
            continue
        conditions = model.no_loss(selection)
        for bid in np.flatnonzero(income):
            bought, _ = model.account(bid, selection.point)
            if (sold := -bought.sum()) > _BINDING:
                conditions.append((bought, -bids.fixed_cost[bid] - bids.variable_cost[bid] * sold))
        if model.has_prices(selection, conditions):
            best = selection.welfare
    return best
