"""The network as columns and rows of a linear program."""

import numpy as np

from dayahead.arrays import Floats, components, total_by
from dayahead.lp.polytope import Polytope
from dayahead.lp.sparse import Entries
from dayahead.market import Market


class Network:
    """Columns: corridors, DC lines, net positions, angles. Rows: constraints, sums, Kirchhoff.

    A corridor is all the directed lines between two nodes, as one signed flow.
    """

    def __init__(self, market: Market) -> None:
        self._market = market
        lines, periods = market.lines, market.periods
        source, sink = (market.node(end, lines.period) for end in (lines.source, lines.sink))
        is_dc = ~np.isnan(lines.reactance)
        self._directed = np.flatnonzero(~is_dc & (source != sink))
        self.dc_lines = np.flatnonzero(is_dc & (source != sink))

        ends = np.sort([source[self._directed], sink[self._directed]], axis=0)
        keys, self._corridor = np.unique(ends[0] * market.nodes + ends[1], return_inverse=True)
        self._forward = (source < sink)[self._directed]
        capacity = lines.capacity[self._directed]
        self.forward_capacity = total_by(self._corridor, capacity * self._forward, len(keys))
        self.backward_capacity = total_by(self._corridor, capacity * ~self._forward, len(keys))
        self.corridor_source, self.corridor_sink = np.divmod(keys, market.nodes)

        zones = np.array(market.flow_based_zones, int)
        self._position_nodes = market.node(zones[:, None], np.arange(periods)).ravel()
        dc_ends = np.array([source[self.dc_lines], sink[self.dc_lines]])
        angle_nodes, angle = np.unique(dc_ends.ravel(), return_inverse=True)
        sizes = len(keys), len(self.dc_lines), len(self._position_nodes), len(angle_nodes)
        corridors, self.dc_columns, self._positions, angles = np.split(
            np.arange(sum(sizes)), np.cumsum(sizes)[:-1]
        )
        self.is_angle = np.isin(np.arange(sum(sizes)), angles)

        # What each column takes out of each node.
        self.withdrawals = Entries.concat(
            Entries.of(self.corridor_source, corridors, 1),
            Entries.of(self.corridor_sink, corridors, -1),
            Entries.of(dc_ends[0], self.dc_columns, 1),
            Entries.of(dc_ends[1], self.dc_columns, -1),
            Entries.of(self._position_nodes, self._positions, 1),
        )

        self._position_of = np.full(market.nodes, -1)
        self._position_of[self._position_nodes] = self._positions
        factors, limits = market.factors, len(market.constraints)
        position = self._position_of[
            market.node(factors.zone, market.constraints.period[factors.constraint])
        ]
        sums = periods if len(zones) else 0
        kirchhoff = limits + sums + np.arange(len(self.dc_lines))
        reactance = lines.reactance[self.dc_lines]
        # Angles are in units that keep these rows near 1, whatever unit the reactances have.
        self._reactance = reactance / np.median(reactance) if len(reactance) else reactance
        self._angle_of = angles[angle].reshape(2, -1)
        matrix = Entries.concat(
            Entries(factors.constraint, position, factors.factor).take(position >= 0),
            Entries.of(limits + self._position_nodes % periods, self._positions, 1),
            Entries.of(kirchhoff, self.dc_columns, self._reactance),
            Entries.of(kirchhoff, self._angle_of[0], -1),
            Entries.of(kirchhoff, self._angle_of[1], 1),
        ).merged()
        # Were all angles of an island free, rounding could make their common shift look profitable.
        is_reference = components(len(angles), *angle.reshape(2, -1)) == np.arange(len(angles))
        symmetric = np.concatenate(
            [
                lines.capacity[self.dc_lines],
                market.position_limit[self._position_nodes % periods] if sums else [],
                np.where(is_reference, 0, np.inf),
            ]
        )
        equalities = np.zeros(sums + len(kirchhoff))
        self.polytope = Polytope(
            -np.concatenate([self.backward_capacity, symmetric]),
            np.concatenate([self.forward_capacity, symmetric]),
            matrix,
            np.concatenate([np.full(limits, -np.inf), equalities]),
            np.concatenate([market.constraints.margin, equalities]),
        )

    @property
    def only_corridors(self) -> bool:
        return len(self.polytope.lower) == len(self.corridor_source)

    def flows_and_positions(self, x: Floats) -> tuple[Floats, Floats]:
        """Parallel lines share their corridor's flow in proportion to capacity."""
        lines, corridor = self._market.lines, self._corridor
        flow = np.zeros(len(lines))
        along = np.maximum(np.where(self._forward, x[corridor], -x[corridor]), 0)
        room = np.where(
            self._forward, self.forward_capacity[corridor], self.backward_capacity[corridor]
        )
        flow[self._directed] = along * (lines.capacity[self._directed] / np.maximum(room, 1e-300))
        flow[self.dc_lines] = x[self.dc_columns]
        position = np.zeros(self._market.nodes)
        position[self._position_nodes] = x[self._positions]
        return flow, position

    def point(self, flow: Floats, position: Floats) -> Floats:
        """The columns' values. Angles stay 0: they are free or 0, and enter only equalities."""
        signed = np.where(self._forward, 1, -1) * flow[self._directed]
        x = total_by(self._corridor, signed, len(self.polytope.lower))
        x[self.dc_columns] = flow[self.dc_lines]
        x[self._positions] = position[self._position_nodes]
        return x
