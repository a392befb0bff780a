"""The core as a mixed-integer program, with the rows that the rounds add.

Selections here are over the core's bids.
"""

import numpy as np

from dayahead.arrays import Bools, Floats
from dayahead.lp.builder import Builder
from dayahead.lp.polytope import Polytope
from dayahead.solver.highs.centred import CentredProgram


class CoreModel:
    def __init__(self, program: CentredProgram) -> None:
        self._program = program
        self._changes: list[tuple[Bools, Bools]] = []

    def require_change(self, selection: Bools, among: Bools) -> None:
        """From now on, one of these bids must differ from the selection."""
        self._changes.append((selection, among))

    def built(self, earlier_than: Bools | None = None) -> tuple[Polytope, Floats]:
        """With a selection, only those that the tie rule prefers to it are feasible."""
        program = self._program
        builder = Builder(program.scaled_by_owners(), program.objective)
        _add_curves(builder, program)
        for selection, among in self._changes:
            row = builder.rows([1 - (selection & among).sum()], np.inf)
            builder.put(row, np.flatnonzero(among), np.where(selection[among], -1, 1))
        if earlier_than is not None:
            _add_tie_rule(builder, earlier_than)
        return builder.built()


def _add_curves(builder: Builder, program: CentredProgram) -> None:
    """A column for each piece of a curve that has volume, counted from the root's price outwards."""
    vertices = program.vertices.take(~program.vertices.is_ray)
    width = np.diff(vertices.volume)
    piece = np.flatnonzero((np.diff(vertices.node) == 0) & (width > 0))
    start, end = vertices.volume[piece], vertices.volume[piece + 1]
    price = np.diff(vertices.lost)[piece] / width[piece]
    # A piece that spans the root's volume is level, and loses nothing.
    nearest = np.clip(0, start, end)
    builder.put(vertices.node[piece], builder.columns(start - nearest, end - nearest, -price), -1)


def _add_tie_rule(builder: Builder, selection: Bools) -> None:
    """Some rejected bid is accepted, and so are all the accepted ones before it."""
    rejected, accepted = np.flatnonzero(~selection), np.flatnonzero(selection)
    # Column k is 1 if that bid is rejected bid k or a later one. The last stands for none.
    is_first, is_last = (np.arange(len(rejected) + 1) == k for k in (0, len(rejected)))
    later = builder.columns(is_first, ~is_last)
    falling, reached = (builder.rows(np.zeros(len(rejected)), np.inf) for _ in range(2))
    for rows, sign in ((falling, 1), (reached, -1)):
        builder.put(rows, later[:-1], sign)
        builder.put(rows, later[1:], -sign)
    builder.put(reached, rejected, 1)
    rows = builder.rows(np.zeros(len(accepted)), np.inf)
    builder.put(rows, accepted, 1)
    builder.put(rows, later[np.searchsorted(rejected, accepted)], -1)
