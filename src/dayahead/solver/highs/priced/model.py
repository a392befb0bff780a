"""The priced LP: the core's program, its dual conditions, and the curves that join the two.

Prices and values are measured from the root's, as in `CentredProgram`.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from dayahead.arrays import Bools, Floats, Ints, positions, total_by
from dayahead.lp.builder import Builder
from dayahead.market import NONE
from dayahead.market.participants import generations, participant_has
from dayahead.solver.couplings import coupling_layout
from dayahead.solver.highs.centred import CentredProgram, best_margins
from dayahead.solver.highs.open_nodes import State
from dayahead.solver.highs.root import Root
from dayahead.solver.program import FREE


@dataclass(frozen=True, eq=False)
class Pairs:
    """Complementary slackness: a column or row is at its bound, or the dual of that bound is 0."""

    # A position among the program's columns, or among its rows.
    place: Ints
    is_row: Bools
    bound: Floats
    is_upper: Bools
    # The dual's column, and the EUR per hour that a unit of slack times a unit of it is worth.
    dual: Ints
    weight: Floats

    @classmethod
    def joined(cls, *parts: tuple[Ints, bool, Floats, bool, Ints, Floats | float]) -> Self:
        fields = zip(*(np.broadcast_arrays(*part) for part in parts), strict=True)
        return cls(*map(np.concatenate, fields))


class PricedModel:
    """Its columns start with the program's, and its rows with the program's."""

    @classmethod
    def within(cls, size: int, root: Root, fixed: State, cutoff: float) -> Self | None:
        """None if the program would have more columns and vertices than `size`."""
        every = CentredProgram.of(root, np.where(fixed == 0, 0, FREE).astype(np.int8), cutoff)
        if len(every.vertices) > size:
            return None
        program = CentredProgram.of(root, _with_losers(root, fixed, every), cutoff)
        return (
            cls(root, program) if len(program.objective) + len(program.vertices) <= size else None
        )

    def __init__(self, root: Root, program: CentredProgram) -> None:
        self.program = program
        self.primal = program.scaled_by_owners()
        self.builder = Builder(self.primal, program.objective)
        bids = root.formulation.market.bids
        place = np.full(len(bids) + 1, NONE)
        place[program.bids] = np.arange(len(program.bids))
        # Among the program's bids. The deepest generation comes first.
        self.parent = place[bids.parent[program.bids]]
        self.generations = [place[g][place[g] != NONE] for g in reversed(generations(bids))]
        self._add_curves()
        self._add_row_duals(root, place)
        self._add_column_conditions(root)

    def _add_curves(self) -> None:
        vertices, builder = self.program.vertices, self.builder
        is_ray, nothing = vertices.is_ray, np.zeros(self.program.nodes)
        # A ray's column moves the price alone, by 1 EUR/MWh.
        self.vertex_price = np.where(is_ray, np.sign(vertices.price), vertices.price)
        self.weights = builder.columns(0, np.where(is_ray, np.inf, 1), -vertices.lost)
        self.prices = builder.columns(*self.program.price_range())
        self.price_rows = builder.rows(nothing, nothing)
        builder.put(vertices.node, self.weights, -vertices.volume * ~is_ray)
        builder.put(builder.rows(nothing + 1, 1)[vertices.node], self.weights, ~is_ray)
        builder.put(self.price_rows[vertices.node], self.weights, self.vertex_price)
        builder.put(self.price_rows, self.prices, -1)

    def _add_row_duals(self, root: Root, place: Ints) -> None:
        primal, nodes = self.primal, self.program.nodes
        group = root.implications.group
        leaders, children = coupling_layout(root.formulation.market.bids)
        groups = nodes + np.arange(len(leaders))
        links = nodes + len(leaders) + np.arange(len(children))
        self._couplings = np.append(groups, links)
        has_dual = np.bincount(primal.matrix.row, minlength=len(primal.row_lower)) > 0
        # A group limits a dispatch only if it has room for two, and a link only with its child on.
        has_dual[groups] &= np.isin(leaders, group[root.implications.shares_room])
        has_dual[links] &= place[children] != NONE
        has_dual[:nodes] = False
        self._loose = np.flatnonzero(has_dual & (primal.row_lower < primal.row_upper))
        is_equality = (primal.row_lower == primal.row_upper)[has_dual]
        # Per row its dual's column, or NONE.
        self.duals = np.full(len(has_dual), NONE)
        self.duals[has_dual] = self.builder.columns(np.where(is_equality, -np.inf, 0), np.inf)
        self.duals[:nodes] = self.prices
        # The dual of a link is what the child passes on to its parent.
        self.link_rows = links[has_dual[links]]
        self.link_child = place[children[has_dual[links]]]

    def _add_column_conditions(self, root: Root) -> None:
        """Each column's margin, as a row over the duals.

        That of a commitment is its bid's profit, after what the links pass on.
        """
        program, primal, builder = self.program, self.primal, self.builder
        columns, count = len(program.objective), len(program.bids)
        is_bid = np.arange(columns) < count
        # Where a group has room for two, its dual and the links' say nothing of anyone's profit.
        shares_room = np.zeros(columns, bool)
        participants = participant_has(root.formulation.market.bids, root.implications.shares_room)
        shares_room[:count] = participants[program.bids]
        listed = primal.lower < primal.upper
        listed[:count] = ~(shares_room[:count] & np.isin(np.arange(count), self.parent))
        matrix = primal.matrix
        left_out = shares_room[matrix.col] & np.isin(matrix.row, self._couplings)
        matrix = matrix.take(listed[matrix.col] & (self.duals[matrix.row] != NONE) & ~left_out)

        balance = program.balance
        scale = np.maximum(balance.column_norms(columns), program.size)
        level = program.objective / scale
        lower, upper = (np.where(is_bid, open_, level)[listed] for open_ in (-np.inf, np.inf))
        row = np.append(builder.rows(lower, upper), NONE)[positions(listed)]
        builder.put(row[matrix.col], self.duals[matrix.row], matrix.value / scale[matrix.col])
        # A bid does not lose once its row has this upper bound.
        self.no_loss_bids = np.flatnonzero(listed & is_bid)
        self.no_loss_rows, self.no_loss_level = row[self.no_loss_bids], level[self.no_loss_bids]

        loose, parts = self._loose, []
        # What bounds a column with an owner from above is a row.
        highest = np.where(program.owner >= 0, np.inf, primal.upper)
        for bound, is_upper in ((highest, True), (primal.lower, False)):
            column = np.flatnonzero(listed & ~is_bid & np.isfinite(bound))
            dual = builder.columns(np.zeros(len(column)), np.inf)
            builder.put(row[column], dual, 1 if is_upper else -1)
            parts.append((column, False, bound[column], is_upper, dual, scale[column]))
        of_rows = loose, True, primal.row_upper[loose], True, self.duals[loose], 1.0
        self.pairs = Pairs.joined(*parts, of_rows)

    def with_descendants(self, own: Floats, counts: Bools | None = None) -> Floats:
        """Per bid, a profit with that of its descendants.

        With `counts` it is the most that this can be: only those children count, and only if they
        gain.
        """
        total = own.copy()
        for children in self.generations:
            passed = total[children]
            if counts is not None:
                passed = np.where(counts[children], np.maximum(passed, 0), 0)
            total += total_by(self.parent[children] + 1, passed, len(total) + 1)[1:]
        return total


def best_profits(program: CentredProgram, margins: Floats) -> Floats:
    """Per bid, the most that it earns when on, given the margin of each column. Ramps aside."""
    count, owned = len(program.bids), np.flatnonzero(program.owner >= 0)
    extra = np.maximum(margins[owned], 0) * program.polytope.upper[owned]
    return margins[:count] + total_by(program.owner[owned], extra, count)


def _with_losers(root: Root, fixed: State, every: CentredProgram) -> State:
    """Free the accepted bids that could lose, and their families, so that they get conditions.

    `every` holds all bids that are not rejected.
    """
    low, high = every.price_range()
    worst = best_profits(every, best_margins(every.objective, every.balance, high, low))
    bids, matters = root.formulation.market.bids, fixed == FREE
    matters[every.bids[worst < 0]] = True
    # A link can hold a curtailable parent, and needs its dual even if nobody can lose.
    matters[np.intersect1d(root.formulation.divisible_blocks, bids.parent)] = True
    kept = participant_has(bids, matters) & (fixed != 0)
    return np.where(kept, FREE, fixed).astype(np.int8)
