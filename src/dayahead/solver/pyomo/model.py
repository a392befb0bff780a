"""The welfare maximisation program of Madani, Ruiz, Siddiqui and Van Vyve, section 2.1.

Symbols are the paper's: steps i with price P, quantity Q (negative sells), minimum ratio r and
acceptance x; bids c with commitment u, fixed cost F and ramps RU and RD; periods t. Blocks, with
their one ratio y, interpolated and long steps, storage and the networks extend it. Every index is
a position in the market, from 0.
"""

from collections import defaultdict
from math import inf, isnan
from typing import Any

import numpy as np
import pyomo.environ as pyo

from dayahead.arrays import Floats, components
from dayahead.market import NONE, Kind, Market
from dayahead.market.participants import group_of

Model = Any
Expression = Any


def build_model(market: Market, *, linear: bool = False) -> Model:
    """If `linear`, each quadratic term is a variable, which tangents must bound from below."""
    m = pyo.ConcreteModel(name="welfare_maximisation")
    _add_variables(m, market)
    _add_welfare(m, market, linear)
    _add_acceptance(m, market)
    _add_ramps(m, market)
    _add_blocks(m, market)
    _add_storage(m, market)
    _add_network(m, market)
    _add_balance(m, market)
    return m


def step_ratios(m: Model, market: Market) -> list[Expression]:
    """For each step the variable that accepts it: its own x, or its block's y."""
    rows = zip(market.steps.first_row.tolist(), market.steps.bid.tolist(), strict=True)
    return [m.x[i] if i in m.x else m.y[c] for i, c in rows]


def curvatures(market: Market) -> dict[int, float]:
    """For each interpolated step, the EUR that its welfare is short of linear, per x squared."""
    steps = market.steps
    short = market.hours * steps.duration * np.abs(steps.quantity) * steps.rise / 2
    return {i: float(short[i]) for i in np.flatnonzero(short * (steps.elapsed == 0)).tolist()}


def block_minimums(market: Market) -> Floats:
    """Per bid, the minimum ratio that a block's steps share; 1 if it has none."""
    owned = market.steps.take(market.steps.bid != NONE)
    minimum = np.ones(len(market.bids))
    minimum[owned.bid] = owned.min_ratio
    return minimum


def _add_variables(m: Model, market: Market) -> None:
    kind = market.bids.kind.tolist()
    owner, elapsed = market.steps.bid.tolist(), market.steps.elapsed.tolist()
    always_on = market.bids.always_on.tolist()

    m.Z = pyo.Set(initialize=range(len(market.zones)), doc="zones")
    m.T = pyo.Set(initialize=range(market.periods), doc="periods")
    m.C = pyo.Set(initialize=range(len(kind)), doc="bids")
    m.B = pyo.Set(initialize=[c for c in m.C if kind[c] == Kind.BLOCK], doc="blocks")
    m.I = pyo.Set(
        initialize=[
            i
            for i, c in enumerate(owner)
            if not elapsed[i] and (c == NONE or kind[c] != Kind.BLOCK)
        ],
        doc="steps with a ratio of their own; a long step by its first period",
    )

    m.x = pyo.Var(m.I, bounds=(0, 1), doc="acceptance ratio of a step")
    m.y = pyo.Var(m.B, bounds=(0, 1), doc="acceptance ratio of a block")
    m.u = pyo.Var(
        m.C,
        domain=pyo.Integers,
        bounds=lambda m, c: (int(always_on[c]), 1),
        doc="commitment",
    )


def _add_welfare(m: Model, market: Market, linear: bool) -> None:
    P, Q = market.steps.price.tolist(), market.steps.quantity.tolist()
    F = market.bids.fixed_cost.tolist()
    hours, K = market.hours, curvatures(market)
    if linear:
        m.quadratic_term = pyo.Var(list(K), bounds=(0, None))

    m.welfare = pyo.Objective(
        expr=pyo.quicksum(hours * P[i] * Q[i] * x for i, x in enumerate(step_ratios(m, market)))
        - pyo.quicksum(m.quadratic_term[i] if linear else K[i] * m.x[i] ** 2 for i in K)
        - pyo.quicksum(F[c] * m.u[c] for c in m.C),
        sense=pyo.maximize,
    )


def _add_acceptance(m: Model, market: Market) -> None:
    c, r = market.steps.bid.tolist(), market.steps.min_ratio.tolist()
    in_bids = [i for i in m.I if c[i] != NONE]

    @m.Constraint(in_bids)
    def step_maximum(m: Model, i: int) -> Expression:
        return m.x[i] <= m.u[c[i]]

    @m.Constraint([i for i in in_bids if r[i] > 0])
    def step_minimum(m: Model, i: int) -> Expression:
        return m.x[i] >= r[i] * m.u[c[i]]


def _add_ramps(m: Model, market: Market) -> None:
    Q = market.steps.quantity.tolist()
    RU, RD = market.bids.ramp_up.tolist(), market.bids.ramp_down.tolist()
    steps_of = _members(market.steps.bid.tolist(), market.steps.period.tolist())
    changes = range(market.periods - 1)

    def output(c: int, t: int) -> Expression:
        return pyo.quicksum(-Q[i] * m.x[i] for i in steps_of[c, t])

    @m.Constraint([c for c in m.C if RU[c] < inf], changes)
    def ramp_up(m: Model, c: int, t: int) -> Expression:
        return output(c, t + 1) - output(c, t) <= RU[c] * m.u[c]

    @m.Constraint([c for c in m.C if RD[c] < inf], changes)
    def ramp_down(m: Model, c: int, t: int) -> Expression:
        return output(c, t) - output(c, t + 1) <= RD[c] * m.u[c]


def _add_blocks(m: Model, market: Market) -> None:
    r = block_minimums(market).tolist()
    parent = market.bids.parent.tolist()
    group = group_of(market.bids).tolist()
    blocks_of = _members(group)

    m.G = pyo.Set(initialize=sorted(set(group) - {NONE}), doc="groups, by their first block")
    m.room = pyo.Param(m.G, initialize=1.0, mutable=True)

    @m.Constraint(m.B)
    def block_maximum(m: Model, c: int) -> Expression:
        return m.y[c] <= m.u[c]

    @m.Constraint([c for c in m.B if r[c] > 0])
    def block_minimum(m: Model, c: int) -> Expression:
        return m.y[c] >= r[c] * m.u[c]

    @m.Constraint([c for c in m.B if parent[c] != NONE])
    def linked_block(m: Model, c: int) -> Expression:
        return m.y[c] <= m.y[parent[c]]

    @m.Constraint(m.G)
    def exclusive_group(m: Model, g: int) -> Expression:
        return pyo.quicksum(m.y[c] for c in blocks_of[g,]) <= 1

    # Implied while room is 1. The European test lowers it, so that the share which a block gives
    # up below its minimum does not pass to the rest of its group.
    @m.Constraint(m.G)
    def group_room(m: Model, g: int) -> Expression:
        return pyo.quicksum(m.y[c] - r[c] * m.u[c] for c in blocks_of[g,]) <= m.room[g]


def _add_storage(m: Model, market: Market) -> None:
    bids, Q, hours = market.bids, market.steps.quantity.tolist(), market.hours
    energy, initial = bids.energy.tolist(), bids.initial.tolist()
    efficiency, last = bids.efficiency.tolist(), market.periods - 1

    m.S = pyo.Set(initialize=np.flatnonzero(bids.is_storage).tolist(), doc="storage")
    m.state = pyo.Var(
        m.S,
        m.T,
        bounds=lambda m, c, t: (initial[c] if t == last else 0, energy[c]),
        doc="MWh at the end of a period",
    )
    steps_of = _members(market.steps.bid.tolist(), market.steps.period.tolist()) if m.S else {}

    @m.Constraint(m.S, m.T)
    def state_of_charge(m: Model, c: int, t: int) -> Expression:
        gained = (
            hours * Q[i] * (efficiency[c] if Q[i] > 0 else 1) * m.x[i] for i in steps_of[c, t]
        )
        return m.state[c, t] == (m.state[c, t - 1] if t else initial[c]) + pyo.quicksum(gained)

    @m.Constraint(m.S, m.T)
    def shared_power(m: Model, c: int, t: int) -> Expression:
        return pyo.quicksum(m.x[i] for i in steps_of[c, t]) <= 1


def _add_network(m: Model, market: Market) -> None:
    lines, limits, factors = market.lines, market.constraints, market.factors
    source, sink, period = lines.source.tolist(), lines.sink.tolist(), lines.period.tolist()
    capacity, reactance = lines.capacity.tolist(), lines.reactance.tolist()
    cap = market.position_limit.tolist()
    coupled = market.flow_based_zones
    factors_of = _members(factors.constraint.tolist())
    ptdf, zone = factors.factor.tolist(), factors.zone.tolist()

    m.L = pyo.Set(initialize=range(len(lines)), doc="lines, each in one period")
    m.DC = pyo.Set(initialize=[k for k in m.L if not isnan(reactance[k])], doc="DC lines")

    m.flow = pyo.Var(m.L, bounds=lambda m, k: (-capacity[k] if k in m.DC else 0, capacity[k]))
    m.angle = pyo.Var(sorted({(z, period[k]) for k in m.DC for z in (source[k], sink[k])}))
    # One angle of each island is the reference for the others.
    ends = (market.node(end, lines.period)[list(m.DC)] for end in (lines.source, lines.sink))
    island = components(market.nodes, *ends)
    for (z, t), angle in m.angle.items():
        if island[node := market.node(z, t)] == node:
            angle.bounds = 0, 0
    m.position = pyo.Var(
        m.Z,
        m.T,
        bounds=lambda m, z, t: (-cap[t], cap[t]) if z in coupled else (0, 0),
        doc="export through the flow-based network",
    )

    @m.Constraint(m.DC)
    def dc_flow(m: Model, k: int) -> Expression:
        t = period[k]
        return reactance[k] * m.flow[k] == m.angle[source[k], t] - m.angle[sink[k], t]

    @m.Constraint(m.T if coupled else [])
    def positions_sum(m: Model, t: int) -> Expression:
        return pyo.quicksum(m.position[z, t] for z in coupled) == 0

    @m.Constraint(sorted(set(factors.constraint[factors.factor != 0].tolist())))
    def flow_based_margin(m: Model, k: int) -> Expression:
        t, margin = int(limits.period[k]), float(limits.margin[k])
        return pyo.quicksum(ptdf[j] * m.position[zone[j], t] for j in factors_of[k,]) <= margin


def _add_balance(m: Model, market: Market) -> None:
    steps, lines = market.steps, market.lines
    Q, x = steps.quantity.tolist(), step_ratios(m, market)
    steps_at = _members(steps.zone.tolist(), steps.period.tolist())
    leaving = _members(lines.source.tolist(), lines.period.tolist())
    entering = _members(lines.sink.tolist(), lines.period.tolist())
    exchange = market.node_exchange

    @m.Constraint(m.Z, m.T)
    def balance(m: Model, z: int, t: int) -> Expression:
        return (
            pyo.quicksum(Q[i] * x[i] for i in steps_at[z, t])
            + pyo.quicksum(m.flow[k] for k in leaving[z, t])
            - pyo.quicksum(m.flow[k] for k in entering[z, t])
            + m.position[z, t]
        ) == -float(exchange[z * market.periods + t])


def _members(*columns: list[int]) -> defaultdict[tuple[int, ...], list[int]]:
    """The rows that have each combination of values."""
    rows = defaultdict(list)
    for row, key in enumerate(zip(*columns, strict=True)):
        rows[key].append(row)
    return rows
