"""An addition's bids, moved from its own periods to those of the market."""

from dataclasses import replace

import numpy as np

from dayahead.arrays import Ints, repeats, spans
from dayahead.market import NONE, Market, Steps
from dayahead.market.stores import stores_of, with_stores
from dayahead.phrases import listed
from dayahead.readers.tidy.additions import Addition
from dayahead.scenarios.picking import whole_bids
from dayahead.scenarios.transforms import remove


def in_periods_of(market: Market, addition: Addition) -> Market:
    """An hour covers four quarter-hours, and an hourly ramp is then divided by four.

    On a day of 23 or 25 hours, undated clock times follow the clock: the hour that spring skips
    is left out, and the one that autumn repeats holds twice. Numbered hours count from midnight:
    hour 24 is left out in spring, and hour 25 holds only in autumn.
    """
    added, source = addition.book, addition.source_period
    parts = added.period_minutes // market.period_minutes
    stores, bids = stores_of(added), added.bids
    own = added.steps.take(~np.append(bids.is_storage, False)[added.steps.bid])
    steps = _moved(own, source)
    before, after = (np.bincount(one.bid + 1, minlength=len(bids) + 1)[1:] for one in (own, steps))
    # A flexible bid starts only where its whole profile fits the day.
    lost = np.where(addition.is_start, after != parts * before, (before > 0) & (after == 0))
    bids = bids.having(ramp_up=bids.ramp_up / parts, ramp_down=bids.ramp_down / parts)
    moved = replace(added, steps=steps, bids=bids)
    moved = remove(moved, whole_bids(moved, np.zeros(len(steps), bool), lost | bids.is_storage))
    steps, bids = with_stores(moved.steps, moved.bids, stores, market.periods)

    notes, warnings = list(added.origin.notes), list(added.origin.warnings)
    if parts > 1:
        ramps = np.isfinite([bids.ramp_up, bids.ramp_down]).any()
        notes.append(
            f"Each of its periods is {parts} of the market's"
            f"{f', so its ramps are divided by {parts}' * bool(ramps)}."
        )
    is_start = np.append(addition.is_start, False)[own.bid]
    used = np.unique(own.period[(own.quantity != 0) & ~is_start])
    if len(missing := np.setdiff1d(used, source)):
        names = listed([str(period + 1) for period in missing])
        notes.append(f"Its rows in periods that this day lacks are left out: {names}.")
    day = 24 * 60 // added.period_minutes
    if source.max() >= day and used.max(initial=0) == day - 1:
        warnings.append("It has no rows for the 25th hour of this day, and offers nothing then.")
    return replace(
        added,
        steps=steps,
        bids=bids,
        periods=market.periods,
        period_minutes=market.period_minutes,
        origin=replace(added.origin, notes=tuple(notes), warnings=tuple(warnings)),
    )


def _moved(steps: Steps, source: Ints) -> Steps:
    """A row for each period of the market in which a row holds.

    A convex step keeps one ratio for as long as it lasts without a break.
    """
    by_source = np.argsort(source, kind="stable")
    first, last = (np.searchsorted(source[by_source], steps.period, s) for s in ("left", "right"))
    row, period = repeats(last - first)[0], by_source[spans(first, last)]
    step = steps.first_row[row]
    order = np.lexsort((period, step))
    row, period, step = row[order], period[order], step[order]
    moved = steps.take(row)
    # The hour that autumn repeats comes twice, and so does a step that lasts no longer.
    clock_goes_back = np.zeros(len(source), bool)
    parts = np.bincount(source)[source[0]]
    clock_goes_back[1:] = (np.arange(1, len(source)) % parts == 0) & (np.diff(source) <= 0)
    goes_on = (np.diff(step, prepend=NONE) == 0) & (np.diff(period, prepend=NONE) == 1)
    goes_on &= (moved.bid == NONE) & ~(clock_goes_back[period] & (moved.duration == 1))
    run = np.cumsum(~goes_on) - 1
    lengths = np.bincount(run)
    return moved.having(period=period, duration=lengths[run], elapsed=repeats(lengths)[1])
