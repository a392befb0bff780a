"""The core as a mixed-integer program. Selections here are over the core's bids."""

import numpy as np

from dayahead.arrays import Bools
from dayahead.lp.builder import Builder
from dayahead.solver.highs.centred import CentredProgram


class CoreModel(Builder):
    def __init__(self, program: CentredProgram) -> None:
        super().__init__(program.scaled_by_owners(), program.objective)
        # Each piece of a curve that has volume is a column, counted from the root's price outwards.
        vertices = program.vertices.take(~program.vertices.is_ray)
        width = np.diff(vertices.volume)
        piece = np.flatnonzero((np.diff(vertices.node) == 0) & (width > 0))
        start, end = vertices.volume[piece], vertices.volume[piece + 1]
        nearest, price = np.clip(0, start, end), np.diff(vertices.lost)[piece] / width[piece]
        self.put(vertices.node[piece], self.columns(start - nearest, end - nearest, -price), -1)

    def require_change(self, selection: Bools, among: Bools) -> None:
        """One of these bids must differ from the selection."""
        row = self.rows([1 - (selection & among).sum()], np.inf)
        self.put(row, np.flatnonzero(among), np.where(selection[among], -1, 1))

    def reward_earlier_than(self, selection: Bools, bonus: float) -> None:
        """It is paid if some rejected bid is accepted, and so are all accepted ones before it."""
        rejected, accepted = np.flatnonzero(~selection), np.flatnonzero(selection)
        # Column k can be 1 if that bid is the k-th rejected one, or a later one.
        place = np.arange(len(rejected) + 1)
        later = self.columns(0, place < len(rejected), bonus * (place == 0))
        reached = self.rows(np.zeros(len(rejected)), np.inf)
        self.put(reached, rejected, 1)
        self.put(reached, later[1:], 1)
        self.put(reached, later[:-1], -1)
        falling = self.rows(np.zeros(len(rejected)), np.inf)
        self.put(falling, later[:-1], 1)
        self.put(falling, later[1:], -1)
        kept = self.rows(np.zeros(len(accepted)), np.inf)
        self.put(kept, accepted, 1)
        self.put(kept, later[np.searchsorted(rejected, accepted)], -1)
