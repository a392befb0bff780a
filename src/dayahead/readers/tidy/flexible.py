"""Flexible orders: one profile that may start in any of several periods."""

import numpy as np

from dayahead.arrays import Bools, Ints, Texts
from dayahead.market import NONE, Bids, Kind, Steps
from dayahead.readers.tables.sheet import FAULTY, Sheet
from dayahead.readers.tidy.nodes import Nodes, copies
from dayahead.readers.tidy.schema import FLEXIBLE


def expand_flexible(
    steps: Steps, bids: Bids, last_start: Ints, sheet: Sheet, nodes: Nodes
) -> tuple[Steps, Bids]:
    """Replace each by an exclusive group with a block `<bid>@<period>` for every start."""
    flexible = bids.kind == FLEXIBLE
    if not flexible.any():
        return steps, bids
    first, starts = _starts(steps, bids, last_start, sheet, nodes)
    origin, shift = copies(starts, sheet)
    own_group = flexible & (bids.group == "")
    ids = bids.id[origin]
    for copy in np.flatnonzero(flexible[origin]):
        ids[copy] = f"{ids[copy]}@{first[origin[copy]] + shift[copy] + 1}"
    _refuse_taken_names(sheet, bids, own_group, ids, origin)

    position = np.r_[np.cumsum(starts) - starts, NONE]
    blocks = bids.having(
        kind=np.where(flexible, Kind.BLOCK, bids.kind),
        group=np.where(own_group, bids.id, bids.group),
        parent=position[np.maximum(bids.parent, NONE)],
    )
    bid = np.maximum(steps.bid, NONE)
    row, delay = copies(np.r_[starts, 1][bid], sheet)
    moved = steps.take(row).having(period=steps.period[row] + delay, bid=position[bid[row]] + delay)
    return moved.take(np.argsort(delay, kind="stable")), blocks.take(origin).having(id=ids)


def _starts(
    steps: Steps, bids: Bids, last_start: Ints, sheet: Sheet, nodes: Nodes
) -> tuple[Ints, Ints]:
    """Each bid's first period, and in how many periods it may start."""
    tied = steps.take((steps.bid >= 0) & (steps.period != FAULTY))
    first, last = np.full(len(bids), nodes.periods), np.full(len(bids), NONE)
    np.minimum.at(first, tied.bid, tied.period)
    np.maximum.at(last, tied.bid, tied.period)
    flexible = (bids.kind == FLEXIBLE) & (last != NONE)
    latest = first + nodes.periods - 1 - last
    outside = flexible & (last_start >= 0) & ((last_start < first) | (last_start > latest))
    sheet.refuse(
        outside,
        lambda row: (
            f"last_start is {last_start[row] + 1}, but its rows in orders let the bid "
            f"start only from period {first[row] + 1} to {latest[row] + 1}"
        ),
    )
    chosen = np.where(last_start >= 0, last_start, latest)
    return np.where(last == NONE, 0, first), np.where(flexible & ~outside, chosen - first + 1, 1)


def _refuse_taken_names(
    sheet: Sheet, bids: Bids, own_group: Bools, ids: Texts, origin: Ints
) -> None:
    groups, plain = set(bids.group) - {""}, set(bids.id[bids.kind != FLEXIBLE])
    sheet.refuse(
        own_group & np.array([name in groups for name in bids.id]),
        lambda row: (
            f"the flexible bid {bids.id[row]!r} forms a group of that name, which other "
            "bids use; give it that group too, or rename one"
        ),
    )
    taken = {
        bid: name
        for bid, name in zip(origin, ids, strict=True)
        if name in plain and bids.kind[bid] == FLEXIBLE
    }
    sheet.refuse(
        np.isin(np.arange(len(bids)), list(taken)),
        lambda row: f"this flexible bid needs the name {taken[row]!r}, which another bid has",
    )
