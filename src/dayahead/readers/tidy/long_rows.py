"""Rows of `orders` and `curves` that last several periods."""

import numpy as np

from dayahead.arrays import Bools, Ints
from dayahead.market import NONE, Bids, Kind, Steps
from dayahead.market.products import long_steps
from dayahead.phrases import listed
from dayahead.readers.tables.sheet import Sheet
from dayahead.readers.tidy.nodes import require_few_rows
from dayahead.readers.tidy.schema import has_step

_WITH_RATIO_PER_STEP = (Kind.COMPLEX, Kind.GRADIENT, Kind.MIN_INCOME)


def in_each_period(steps: Steps, sheet: Sheet) -> Steps:
    """A convex row becomes a long step, and a row of a bid a plain step in each of its periods."""
    if not (steps.duration > 1).any():
        return steps
    require_few_rows(int(steps.duration.sum()), sheet)
    steps = long_steps(steps)
    is_convex = steps.bid == NONE
    return steps.having(
        duration=np.where(is_convex, steps.duration, 1), elapsed=steps.elapsed * is_convex
    )


def refuse_energy(sheet: Sheet, column: str, duration: Ints) -> None:
    """MWh over several periods may be those of each period, of each hour, or of all."""
    if (unit := sheet.unit(column)) and unit.power:
        sheet.refuse(
            duration > 1,
            f"the row lasts several periods, so {sheet.headings[column]!r} may be the energy of "
            f"each or of all; write it in MW, and name the column {column}",
        )


def check_long_bids(orders: Sheet, steps: Steps, bids: Bids) -> None:
    """`steps` has one for each row of `orders`."""
    is_long = (steps.duration > 1) & (steps.bid >= 0)
    if not is_long.any():
        return
    if orders.has("duration") and not orders.unit_words("duration"):
        orders.refuse(
            _repeats_own_length(steps, len(bids)),
            lambda row: (
                f"the bid {bids.id[steps.bid[row]]!r} has a row in each of {steps.duration[row]} "
                "periods, and each has that duration, so they overlap; keep only its first row, or "
                "remove the durations. If it is meant, name the column `duration (periods)`"
            ),
        )
    if loose := list(
        bids.id[has_step(bids, steps, is_long) & np.isin(bids.kind, _WITH_RATIO_PER_STEP)]
    ):
        orders.findings.notes.append(
            f"{orders.file}: a row with a duration is a separate step in each period, with its own "
            f"ratio, in these bids: {listed(loose)}."
        )


def _repeats_own_length(steps: Steps, bids: int) -> Bools:
    """The first row of each bid that lists its periods, and only labels them with their number."""
    rows = np.flatnonzero((steps.bid >= 0) & (steps.period >= 0))
    bid, period, duration = steps.bid[rows], steps.period[rows], steps.duration[rows]
    span = int(period.max(initial=0)) + 1
    starts = np.bincount(np.unique(bid * span + period) // span, minlength=bids)
    first, last = np.full(bids, span), np.zeros(bids, int)
    np.minimum.at(first, bid, period)
    np.maximum.at(last, bid, period)
    is_labelled = (starts > 1) & (last - first + 1 == starts)
    is_labelled[bid[duration != starts[bid]]] = False
    found = np.zeros(len(steps), bool)
    found[rows] = is_labelled[bid] & (period == first[bid])
    return found
