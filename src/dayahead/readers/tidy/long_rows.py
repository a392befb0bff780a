"""Rows of `orders` and `curves` that last several periods."""

import numpy as np

from dayahead.arrays import Floats, Ints
from dayahead.market import NONE, Bids, Kind, Steps
from dayahead.market.products import long_steps
from dayahead.phrases import listed
from dayahead.readers.periods.durations import LABEL_ADVICE, counts_periods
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


def in_mw(sheet: Sheet, column: str, quantity: Floats, duration: Ints) -> Floats:
    """`quantity` is the column as read, which takes any MWh for those of one period."""
    unit, is_long = sheet.unit(column), duration > 1
    if not (unit and unit.power and is_long.any()):
        return quantity
    heading, is_hour = sheet.headings[column], is_long & (duration * sheet.minutes == 60)
    sheet.refuse(
        is_long & ~is_hour,
        f"the row lasts several periods, so {heading!r} may be the energy of each or of all; "
        f"write it in MW, and name the column {column}",
    )
    sheet.findings.notes.append(
        f"{sheet.file}: in a row that lasts an hour, {heading!r} is the energy of the whole hour."
    )
    return np.where(is_hour, quantity / duration, quantity)


def check_overlaps(sheet: Sheet, steps: Steps) -> None:
    """A row per period, each labelled with the length of the whole, would count many times.

    `steps` has one for each row.
    """
    if not sheet.has("duration") or counts_periods(sheet):
        return
    rows = np.flatnonzero((steps.duration > 1) & sheet.given("duration"))
    in_bids, convex = rows[steps.bid[rows] >= 0], rows[steps.bid[rows] == NONE]
    earlier = np.full(len(steps), NONE)

    def cause(row: int) -> str:
        return (
            f"starts in period {steps.period[row] + 1}, while the similar row "
            f"{sheet.rows[earlier[row]]} still lasts, so they overlap and add up. {LABEL_ADVICE}. "
            "If the overlap is meant, name the column `duration (periods)`"
        )

    # The price of a bid may change by period. Then only as many starts as its duration tell.
    later, before, starts = _overlaps(steps, in_bids)
    is_counted = starts == steps.duration[later]
    earlier[later[is_counted]] = before[is_counted]
    later, before, _ = _overlaps(steps, in_bids, steps.price)
    earlier[later] = before
    first = np.flatnonzero(earlier != NONE)
    first = first[np.unique(steps.bid[first], return_index=True)[1]]
    sheet.refuse(
        np.isin(np.arange(len(steps)), first),
        lambda row: f"this row of the bid {sheet.quote('bid', row)} {cause(row)}",
    )

    # Separate orders share a price by chance, but not as a rule, nor with their quantity too.
    later, before, _ = _overlaps(steps, convex, steps.price)
    if 2 * len(later) < len(convex):
        later, before, _ = _overlaps(steps, convex, steps.price, steps.quantity)
    if len(later):
        earlier[later] = before
        row = int(later.min())
        sheet.findings.warnings.append(f"{sheet.file}: row {sheet.rows[row]} {cause(row)}.")


def _overlaps(steps: Steps, rows: Ints, *also: Floats) -> tuple[Ints, Ints, Ints]:
    """The rows that start during a like one, that one, and how many starts their likes have."""
    who = steps.bid, steps.unit, steps.zone, np.signbit(steps.quantity), steps.duration
    keys = [key[rows] for key in (*who, *also)]
    order = np.lexsort((steps.period[rows], *keys))
    rows = rows[order]
    is_like = np.all([key[order][1:] == key[order][:-1] for key in keys], axis=0)
    gap, group = np.diff(steps.period[rows]), np.cumsum(~is_like)
    moves_on = is_like & (gap > 0)
    starts = 1 + np.bincount(group, moves_on).astype(int)[group]
    found = moves_on & (gap < steps.duration[rows[1:]])
    return rows[1:][found], rows[:-1][found], starts[found]


def note_long_bids(orders: Sheet, steps: Steps, bids: Bids) -> None:
    """`steps` has one for each row of `orders`."""
    is_long = (steps.duration > 1) & (steps.bid >= 0)
    if not is_long.any():
        return
    if loose := list(
        bids.id[has_step(bids, steps, is_long) & np.isin(bids.kind, _WITH_RATIO_PER_STEP)]
    ):
        orders.findings.notes.append(
            f"{orders.file}: a row with a duration is a separate step in each period, with its own "
            f"ratio, in these bids: {listed(loose)}."
        )
