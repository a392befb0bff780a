"""What bids would choose for themselves, given what each step gains when fully accepted."""

from dataclasses import dataclass

import numpy as np

from dayahead.arrays import Bools, Floats, Ints
from dayahead.market import NONE
from dayahead.verify.book import Book
from dayahead.verify.program import Program
from dayahead.verify.stores import Levels

_ROUNDING = 1e-9


@dataclass(frozen=True, eq=False)
class Schedule:
    commitment: Floats  # per bid
    ratio: Floats  # per step of a bid

    def profit(self, book: Book, gain: Floats) -> Floats:
        return book.per_bid(gain * self.ratio) - book.bids.fixed_cost * self.commitment


class Choices:
    """Each bid's best schedules. `ceiling` is the most that a step may be accepted."""

    def __init__(self, book: Book, gain: Floats, ceiling: Floats | None = None) -> None:
        self._book, self._gain = book, gain
        self._ceiling = np.ones(len(gain)) if ceiling is None else ceiling
        self._block_gain = book.per_bid(gain)
        self.block_ceiling = book.of_a_step(self._ceiling, np.ones(len(book.bids)))
        self.can_run = _can_run(book, self._ceiling)
        # Every bid on, and heedless of its group and its links.
        self.switched_on = Schedule(np.ones(len(book.bids)), self._ratios_when_on())

    def held(self, commitment: Floats) -> Schedule:
        """The best schedule with these commitments."""
        book = self._book
        low, high = book.least_ratio * commitment, self.block_ceiling * commitment
        movable = book.per_participant(high - low)[book.participant] > 0
        share = best_shares(
            book, self._block_gain, np.flatnonzero(book.is_joint & movable), low, high
        )
        return self._with_shares(commitment, share)

    def free(self, allowed: Bools | bool = True, *, relaxed: bool = False) -> Schedule:
        """The best schedule of all in which only `allowed` bids run, or run in part if relaxed."""
        book = self._book
        allowed = self.can_run & allowed
        pays = self.switched_on.profit(book, self._gain) > 0
        on = (allowed & pays) | book.bids.always_on
        low, high = np.zeros(len(on)), self.block_ceiling * allowed
        share = best_shares(book, self._block_gain, np.flatnonzero(book.is_joint), low, high)
        if not relaxed:
            partial = book.is_joint & (share > _ROUNDING) & (share < book.least_ratio - _ROUNDING)
            for participant in np.unique(book.participant[partial]):
                members = np.flatnonzero(book.participant == participant)
                share[members] = best_shares(
                    book, self._block_gain, members, low, high, whole=True
                )[members]
        return self._with_shares(np.where(book.is_joint, share > _ROUNDING, on) * 1.0, share)

    def _with_shares(self, commitment: Floats, share: Floats) -> Schedule:
        owner = self._book.steps.bid
        alone = self.switched_on.ratio * commitment[owner]
        return Schedule(commitment, np.where(self._book.is_joint[owner], share[owner], alone))

    def _ratios_when_on(self) -> Floats:
        book, owner = self._book, self._book.steps.bid
        wanted = np.where(book.is_block[owner], self._block_gain[owner], self._gain) > 0
        ratio = np.where(wanted, self._ceiling, book.steps.min_ratio)
        too_steep = book.ramp_excess(ratio, np.ones(len(book.bids))) > _ROUNDING
        bids = np.flatnonzero(too_steep & self.can_run)
        steps, slot = book.steps_of(bids)
        steps, slot = (rows[book.steps.quantity[steps] != 0] for rows in (steps, slot))
        # In MW, so that the solver's tolerances are in MW and EUR/MWh.
        size = np.abs(book.steps.quantity[steps])
        program = Program()
        low, high = size * book.steps.min_ratio[steps], size * self._ceiling[steps]
        columns = program.columns(self._gain[steps] / size, low, high)
        changes = book.market.periods - 1
        down, up = book.bids.ramp_down[bids], book.bids.ramp_up[bids]
        rows = program.rows(np.repeat(-down, changes), np.repeat(up, changes))
        sold = -np.sign(book.steps.quantity[steps])
        put_rises(
            program, rows.reshape(len(bids), changes), slot, book.steps.period[steps], columns, sold
        )
        ratio[steps] = program.maximise()[1] / size
        return self._with_storage(ratio)

    def _with_storage(self, ratio: Floats) -> Floats:
        book = self._book
        if not book.bids.is_storage.any():
            return ratio
        idle, program = Levels(book, 0 * ratio), Program()
        steps = book.steps_of(idle.bids)[0]
        steps = steps[book.steps.quantity[steps] != 0]
        size = np.abs(book.steps.quantity[steps])
        columns = program.columns(self._gain[steps] / size, 0.0, size * self._ceiling[steps])
        idle.limit_changes(program, steps, columns, None)
        ratio[steps] = program.maximise()[1][columns] / size
        return ratio


def best_shares(
    book: Book, gain: Floats, blocks: Ints, low: Floats, high: Floats, whole: bool = False
) -> Floats:
    """Per bid, `low`, except for `blocks`: whole participants, at their best ratios."""
    program = Program()
    column = np.full(len(book.bids), NONE)
    column[blocks] = program.columns(gain[blocks], low[blocks], high[blocks])
    add_groups_and_links(program, book, column)
    if whole:
        on = program.columns(np.zeros(len(blocks)), 0.0, 1.0, whole=True)
        program.at_most(column[blocks], on)
        partly = book.least_ratio[blocks] > 0
        program.at_most(on[partly], column[blocks[partly]], 1 / book.least_ratio[blocks[partly]])
    share = low.copy()
    share[blocks] = program.maximise()[1][: len(blocks)]
    return share


def put_rises(
    program: Program, rows: Ints, slot: Ints, period: Ints, columns: Ints, sold: Floats
) -> None:
    """Enter into rows[slot, t] the rise in output from period t to t + 1."""
    for row, sign in ((period - 1, 1), (period, -1)):
        inside = (row >= 0) & (row < rows.shape[1])
        program.put(rows[slot[inside], row[inside]], columns[inside], sign * sold[inside])


def add_groups_and_links(program: Program, book: Book, column: Ints) -> None:
    """Constrain the ratios in `column`, which has NONE for blocks that the program leaves out."""
    grouped = np.flatnonzero((column != NONE) & (book.group != NONE))
    groups, slot = np.unique(book.group[grouped], return_inverse=True)
    program.put(program.rows(-np.inf, np.ones(len(groups)))[slot], column[grouped], 1.0)
    children = np.flatnonzero((column != NONE) & (book.bids.parent != NONE))
    program.at_most(column[children], column[book.bids.parent[children]])


def _can_run(book: Book, ceiling: Floats) -> Bools:
    """Whether a bid's ramps let it meet its minimum volumes, by following its range in time."""
    ramped = np.flatnonzero(book.is_ramped)
    sells, floor = book.steps.quantity < 0, book.steps.min_ratio
    lowest = book.output(ramped, np.where(sells, floor, ceiling))
    highest = book.output(ramped, np.where(sells, ceiling, floor))
    down, up = book.bids.ramp_down[ramped], book.bids.ramp_up[ramped]
    for period in range(1, book.market.periods):
        lowest[:, period] = np.maximum(lowest[:, period], lowest[:, period - 1] - down)
        highest[:, period] = np.minimum(highest[:, period], highest[:, period - 1] + up)
    possible = np.ones(len(book.bids), bool)
    possible[ramped] = (lowest <= highest + 10 * _ROUNDING).all(axis=1)
    return possible
