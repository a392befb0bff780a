"""The least make-whole and the least join objective that any prices give for a dispatch.

Each is a sum, over participants, of the most that one gains by leaving its dispatch in certain
ways. By duality its minimum over prices is the most that all gain by such moves when together they
keep every node in balance. So any balanced set of moves is a lower limit for all prices.

If the reported prices are minimal, the best moves leave alone whatever is clearly content at them.
That makes the program small. The whole one is solved only if the small one falls short.
"""

from collections.abc import Callable
from itertools import pairwise

import numpy as np

from dayahead.arrays import Bools, Floats, Ints, total_by
from dayahead.market import NONE
from dayahead.verify.accounts import Accounts
from dayahead.verify.findings import EUR
from dayahead.verify.grid import (
    add_flow_changes,
    add_position_changes,
    flow_based_nodes,
    line_ends,
    spread,
)
from dayahead.verify.program import Program
from dayahead.verify.schedules import put_rises
from dayahead.verify.stores import Levels

# EUR/MWh by which a step must prefer its dispatch to be left out of the small program.
_CLEARLY = 1e-3


def least_make_whole(accounts: Accounts) -> float:
    return _least(_withdrawals, accounts, accounts.make_whole)


def least_join_objective(accounts: Accounts) -> float:
    return _least(_withdrawals_or_redispatch, accounts, accounts.join_objective)


def _least(build: Callable[["_Moves"], None], accounts: Accounts, value: float) -> float:
    least = 0.0
    for clearly in (_CLEARLY, np.inf):
        if value > least + EUR:
            moves = _Moves(accounts, clearly)
            build(moves)
            least = moves.program.maximise()[0]
    return least


class _Moves:
    """A program whose columns are moves away from the dispatch, valued at the reported prices."""

    def __init__(self, accounts: Accounts, clearly: float) -> None:
        self.accounts, self.book, self.market = accounts, accounts.book, accounts.book.market
        self.ratio, self.clearly = accounts.allocation.ratio, clearly
        self.program = Program()
        self.balance = self.program.rows(np.zeros(self.market.nodes), 0.0)
        self.margin = self.mean_margin(0 * self.ratio, self.ratio)

    def mean_margin(self, start: Floats, end: Floats) -> Floats:
        """The EUR/MWh that each step gains between two ratios."""
        gain = self.accounts.gain - self.book.fall * (start + end) / 2
        return gain / np.where(self.book.mwh > 0, self.book.mwh, 1)

    def enter(self, steps: Ints, columns: Ints, change: Floats | float) -> None:
        """Let each of `columns` change the ratio of one of the market's `steps` by `change`."""
        rows = self.balance[self.market.step_node[steps]]
        self.program.put(rows, columns, self.market.steps.quantity[steps] * change)

    def add_steps(
        self, movable: Bools, lowest: Floats, highest: Floats, margin: Floats | None = None
    ) -> tuple[Ints, Ints]:
        """Columns for changes in MW, within these changes of ratio. Returns steps and columns."""
        steps = np.flatnonzero(movable & (self.market.steps.quantity != 0))
        size = np.abs(self.market.steps.quantity[steps])
        gain = self.market.hours * (self.margin if margin is None else margin)[steps]
        low, high = np.minimum(lowest[steps], 0) * size, np.maximum(highest[steps], 0) * size
        columns = self.program.columns(gain, low, high)
        self.enter(steps, columns, 1 / size)
        # The rows of a long step are alike, so all of them are here, and they move together.
        later = np.flatnonzero(self.market.steps.elapsed[steps])
        rows = self.program.rows(np.zeros(len(later)), 0.0)
        self.program.put(rows, columns[later], 1.0)
        self.program.put(rows, columns[later - 1], -1.0)
        return steps, columns

    def add_bid_withdrawals(self, bids: Ints) -> Ints:
        """Columns for the share of its dispatch that a bid gives up. Children go with parents."""
        book = self.book
        column = np.full(len(book.bids), NONE)
        column[bids] = self.program.columns(-self.accounts.profit[bids], 0.0, 1.0)
        steps, slot = book.steps_of(bids)
        self.enter(book.owned[steps], column[bids][slot], -self.ratio[book.owned[steps]])
        children = bids[book.bids.parent[bids] != NONE]
        self.program.at_most(column[book.bids.parent[children]], column[children])
        return column[bids]

    def active_bids(self) -> Ints:
        """The bids of the participants that have an accepted one."""
        book = self.book
        active = book.per_participant(self.accounts.allocation.commitment)
        return np.flatnonzero(active[book.participant])

    def content(self, margin: Floats, room_below: Floats, room_above: Floats) -> Bools:
        return ((margin > self.clearly) & (room_above <= 0)) | (
            (margin < -self.clearly) & (room_below <= 0)
        )


def _withdrawals(moves: _Moves) -> None:
    """Make-whole is what a participant gains by giving up its dispatch."""
    market, allocation, ratio = moves.market, moves.accounts.allocation, moves.ratio
    doubtful = moves.book.convex & (ratio > 0) & (moves.margin <= moves.clearly)
    moves.add_steps(doubtful, -ratio, np.zeros(len(ratio)))
    moves.add_bid_withdrawals(moves.active_bids())
    source, sink = line_ends(market)
    exported = allocation.position + total_by(source, allocation.flow, market.nodes)
    exported -= total_by(sink, allocation.flow, market.nodes)
    moves.program.put(moves.balance, moves.program.columns(-moves.accounts.rent, 0, 1), -exported)


def _withdrawals_or_redispatch(moves: _Moves) -> None:
    """The larger of two gains is the best mix of both: a share `stay` of a participant
    re-dispatches with its commitments fixed, and the rest may withdraw."""
    book, program, ratio = moves.book, moves.program, moves.ratio
    content = moves.content(moves.margin, ratio, 1 - ratio)
    moves.add_steps(book.convex & ~content & (book.fall == 0), -ratio, 1 - ratio)
    _redispatch_interpolated(moves)
    _redispatch_network(moves)

    bids = moves.active_bids()
    participants, slot = np.unique(book.participant[bids], return_inverse=True)
    stay = np.full(len(book.bids), NONE)
    stay[bids] = program.columns(np.zeros(len(participants)), 0.0, 1.0)[slot]
    rows = program.rows(-np.inf, np.ones(len(bids)))
    program.put(rows, stay[bids], 1.0)
    program.put(rows, moves.add_bid_withdrawals(bids), 1.0)
    _redispatch_steps(moves, stay)
    _redispatch_blocks(moves, stay, bids[book.is_block[bids]])


def _redispatch_interpolated(moves: _Moves) -> None:
    """Chords lie below a step's gain. These touch it at its dispatch and at its best ratio."""
    book, ratio = moves.book, moves.ratio
    if not book.fall.any():
        return
    ends = np.sort([0 * ratio, ratio, book.best_ratio(moves.accounts.gain), 0 * ratio + 1], axis=0)
    for start, end in pairwise(ends):
        taken, margin = (end <= ratio) * (end - start), moves.mean_margin(start, end)
        left = end - start - taken
        # The chord beside the step's best ratio stays, however clear its mean margin is.
        nearest = np.where(taken > 0, moves.mean_margin(end, end), moves.mean_margin(start, start))
        movable = (book.fall > 0) & (end > start) & ~moves.content(nearest, taken, left)
        moves.add_steps(movable, -taken, left, margin)


def _redispatch_network(moves: _Moves) -> None:
    market, program = moves.market, moves.program
    start, price = moves.accounts.allocation, moves.accounts.price
    margin = spread(market, price) / market.hours
    content = moves.content(margin, start.flow, market.lines.capacity - start.flow)
    lines = np.flatnonzero(~(content & np.isnan(market.lines.reactance)))
    flow = add_flow_changes(program, market, start, price, lines)
    for ends, sign in zip(line_ends(market), (1, -1), strict=True):
        program.put(moves.balance[ends[lines]], flow, sign)
    position = add_position_changes(program, market, start, price)
    program.put(moves.balance[flow_based_nodes(market)], position, 1.0)


def _redispatch_steps(moves: _Moves, stay: Ints) -> None:
    """Let the steps of accepted bids other than blocks move, within their own limits."""
    book, program, ratio = moves.book, moves.program, moves.ratio
    table = moves.market.steps
    running = (moves.accounts.allocation.commitment == 1) & ~book.is_block
    below, above = np.maximum(ratio - table.min_ratio, 0), np.maximum(1 - ratio, 0)
    # Under ramps or in storage, even a content step may move to let another follow.
    is_tied = np.append(book.is_ramped | book.bids.is_storage, False)[table.bid]
    content = moves.content(moves.margin, below, above) & ~is_tied
    movable = np.append(running, False)[table.bid] & ~content & (below + above > 0)
    steps, change = moves.add_steps(movable, -below, above)
    owner, quantity = table.bid[steps], table.quantity[steps]
    for sign, room in ((1, above[steps]), (-1, below[steps])):
        _within(
            program, change[room > 0], sign, stay[owner[room > 0]], (room * abs(quantity))[room > 0]
        )

    if (stored := book.bids.is_storage[owner]).any():
        rows_in_book = np.searchsorted(book.owned, steps[stored])
        Levels(book, ratio[book.owned]).limit_changes(program, rows_in_book, change[stored], stay)

    limited = book.is_ramped[owner]
    ramped, slot = np.unique(owner[limited], return_inverse=True)
    rise = np.diff(book.output(ramped, ratio[book.owned]))
    for sign, limit in ((1, book.bids.ramp_up[ramped]), (-1, book.bids.ramp_down[ramped])):
        room = np.maximum(limit[:, None] - sign * rise, 0)
        finite = np.isfinite(room)
        rows = program.rows(-np.inf, np.where(finite, 0, np.inf).ravel()).reshape(room.shape)
        program.put(rows, stay[ramped, None], -np.where(finite, room, 0))
        sold = -sign * np.sign(quantity[limited])
        put_rises(program, rows, slot, table.period[steps[limited]], change[limited], sold)


def _redispatch_blocks(moves: _Moves, stay: Ints, blocks: Ints) -> None:
    """Let blocks move within their minimum ratios, groups and links."""
    book, program, on = moves.book, moves.program, moves.accounts.allocation.commitment
    share = book.of_a_step(moves.ratio[book.owned], on)
    below, above = np.maximum(share - book.least_ratio * on, 0), np.maximum(on - share, 0)
    blocks = blocks[book.per_participant(below + above)[book.participant[blocks]] > 0]
    change = np.full(len(on), NONE)
    change[blocks] = program.columns(book.per_bid(moves.accounts.bid_gain)[blocks], -1.0, 1.0)
    steps, slot = book.steps_of(blocks)
    moves.enter(book.owned[steps], change[blocks][slot], 1.0)
    for sign, room in ((1, above), (-1, below)):
        _within(program, change[blocks], sign, stay[blocks], room[blocks])

    children = blocks[book.bids.parent[blocks] != NONE]
    parents = book.bids.parent[children]
    lead = np.maximum(share[parents] - share[children], 0)
    program.put(_within(program, change[children], 1, stay[children], lead), change[parents], -1.0)
    grouped = blocks[book.group[blocks] != NONE]
    groups, slot = np.unique(book.group[grouped], return_inverse=True)
    rows = program.rows(-np.inf, np.zeros(len(groups)))
    program.put(rows[slot], change[grouped], 1.0)
    program.put(rows, stay[groups], np.minimum(total_by(slot, share[grouped], len(groups)) - 1, 0))


def _within(program: Program, change: Ints, sign: int, stay: Ints, room: Floats) -> Ints:
    """Rows for sign x change <= stay x room."""
    rows = program.rows(-np.inf, np.zeros(len(change)))
    program.put(rows, change, sign)
    program.put(rows, stay, -room)
    return rows
