"""Storage: its limits on a given schedule, and as rows of a program."""

import numpy as np

from dayahead.arrays import Floats, Ints, total_by
from dayahead.market.outcome import Outcome
from dayahead.verify.book import Book
from dayahead.verify.findings import MW, MWH, Findings
from dayahead.verify.program import Program


class Levels:
    """Arrays with a row per store and a column per period. `ratio` is per step of a bid."""

    def __init__(self, book: Book, ratio: Floats) -> None:
        self._book, self.bids = book, np.flatnonzero(book.bids.is_storage)
        self._terms = terms = book.bids.take(self.bids)
        steps, slot = book.steps_of(self.bids)
        quantity, shape = book.steps.quantity[steps], (len(self.bids), book.market.periods)
        cell = slot * shape[1] + book.steps.period[steps]
        self.charge, self.discharge, self.power = (
            total_by(cell, np.maximum(mw, 0), shape[0] * shape[1]).reshape(shape)
            for mw in (quantity * ratio[steps], -quantity * ratio[steps], quantity)
        )
        arrives = book.market.hours * (terms.efficiency[:, None] * self.charge - self.discharge)
        self.state = terms.initial[:, None] + arrives.cumsum(axis=1)
        self.lowest = np.zeros(shape)
        self.lowest[:, -1] = terms.initial

    def rooms(self) -> tuple[Floats, Floats, Floats]:
        """The MWh by which the state can fall and rise, and the MW of power that are left."""
        spare_power = self.power - self.charge - self.discharge
        return self.state - self.lowest, self._terms.energy[:, None] - self.state, spare_power

    def limit_changes(
        self, program: Program, steps: Ints, change: Ints, scale: Ints | None
    ) -> None:
        """Keep within those rooms, or within the share of them in the column `scale` of each bid.

        `change` has a column for the MW by which each of `steps`, rows of `Book.steps`, moves.
        """
        own = self._book.steps.take(steps)
        slot = np.searchsorted(self.bids, own.bid)
        if scale is None:
            scale = program.columns(np.zeros(len(self._book.bids)), 1.0, 1.0)
        level = program.columns(np.zeros(self.state.shape), -np.inf, np.inf)
        level = level.reshape(self.state.shape)
        balance = program.rows(np.zeros(level.shape), 0.0).reshape(level.shape)
        program.put(balance, level, -1 / self._book.market.hours)
        program.put(balance[:, 1:], level[:, :-1], 1 / self._book.market.hours)
        kept = np.where(own.quantity > 0, self._terms.efficiency[slot], -1)
        program.put(balance[slot, own.period], change, kept)
        fall, rise, power = (
            program.rows(-np.inf, np.zeros(level.shape)).reshape(level.shape) for _ in range(3)
        )
        program.put(fall, level, -1.0)
        program.put(rise, level, 1.0)
        program.put(power[slot, own.period], change, 1.0)
        for rows, room in zip((fall, rise, power), self.rooms(), strict=True):
            program.put(rows, scale[self.bids, None], -np.maximum(room, 0))


def check_storage_limits(found: Findings, book: Book, ratio: Floats) -> None:
    failures = (
        "storage falls below empty, or ends below its start",
        "storage holds more than its energy",
        "storage charges and discharges beyond its power",
    )
    for room, failure in zip(Levels(book, ratio).rooms(), failures, strict=True):
        found.at_most(-room.ravel(), MW, failure, "store")


def check_storage_figures(found: Findings, book: Book, outcome: Outcome) -> None:
    levels, reported = Levels(book, outcome.dispatch.ratio[book.owned]), outcome.storage
    for name, expected in (
        ("charge", levels.charge),
        ("discharge", levels.discharge),
        ("state_of_charge", levels.state),
    ):
        found.column(name, getattr(reported, name), expected.ravel(), "store", MWH)
    both = (np.minimum(reported.charge, reported.discharge) > 2 * MW).any()
    warned = "both charges and discharges" in str(outcome.summary.get("warnings"))
    found.require(warned or not both, "no warning says that storage charges while it discharges")
