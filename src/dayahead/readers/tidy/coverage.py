"""Parts of the day that `orders` or `curves` leaves out, or adds, perhaps by mistake."""

import math
from collections.abc import Iterator, Mapping

import numpy as np

from dayahead.arrays import Bools, Ints
from dayahead.clocks import LONGEST_DAY, SHORTEST_DAY
from dayahead.market import Market
from dayahead.market.stores import storage_steps
from dayahead.phrases import listed, named_periods
from dayahead.readers.periods.timeline import Timeline
from dayahead.readers.periods.times import DAY
from dayahead.readers.tables.sheet import Sheet

# So many hours with a row make a day, since a few may have none.
_NEARLY_A_DAY = 20
_DAYS_OF_SHORT_PERIODS = (*range(46, 51), *range(92, 101))


def coverage_doubts(
    market: Market, sheets: Mapping[str, Sheet], timeline: Timeline, *, periods_given: bool
) -> Iterator[str]:
    has_orders = (
        np.bincount(np.delete(market.steps.period, storage_steps(market)), minlength=market.periods)
        > 0
    )
    # A slip in a period or a duration adds periods, unless a setting says how many there are.
    if not periods_given:
        if has_orders.any() and not has_orders.all():
            yield f"There are no orders in {named_periods(~has_orders)}."
        if (late := _past_midnight(market, sheets, timeline)).any():
            yield f"The day runs past 24 hours, and only durations reach {named_periods(late)}."
    for sheet in (sheets[name] for name in timeline.calendar.book):
        if hourly := _zones_in_hours(sheet, timeline, market.periods):
            yield (
                f"{sheet.file}: in {listed(hourly, 5)}, rows start only in the first {LONGEST_DAY} "
                f"of {market.periods} periods, as if {sheet.headings['period']!r} counted hours. "
                "If it does, write H1, H2, H3 and set period_minutes. If not, write clock times."
            )
        if sheet.layout.name == "curves":
            gaps = _gaps(sheet, timeline, has_orders)
            if found := [f"{z} ({named_periods(gap, 3)})" for z, gap in gaps if z not in hourly]:
                yield (
                    f"{sheet.file}: these zones have no curve in some periods: {listed(found, 5)}. "
                    "If that is meant, add a point with a volume of 0."
                )


def _zones_in_hours(sheet: Sheet, timeline: Timeline, periods: int) -> list[str]:
    """Those whose convex rows seem to be numbered by the hour, where periods are shorter."""
    may_be_short = not timeline.known_minutes and periods in _DAYS_OF_SHORT_PERIODS
    if not (timeline.minutes < 60 or may_be_short) or timeline.shows_times(sheet):
        return []
    is_convex = ~sheet.given("bid")
    duration = timeline.duration(sheet)
    is_hour = (duration > 1) & (duration * timeline.minutes == 60)
    if periods < _DAYS_OF_SHORT_PERIODS[0] and not is_hour[is_convex].all():
        return []
    names, zone = _zones(sheet)
    # By zone, for rows of an hour and for others: which early periods start one, or any later.
    starts = np.zeros((len(names), 2, LONGEST_DAY + 1), bool)
    period = np.minimum(timeline.period(sheet), LONGEST_DAY)
    starts[zone[is_convex], is_hour[is_convex].astype(int), period[is_convex]] = True
    others, hours = starts[:, 0], starts[:, 1]
    fill_a_day = (others.sum(1) >= _NEARLY_A_DAY) & others[:, SHORTEST_DAY - 1 :].any(1)
    # More rows of an hour start in those periods than fit there end to end.
    crowd = hours.sum(1) > math.ceil(LONGEST_DAY * timeline.minutes / 60)
    found = ((fill_a_day & ~others[:, -1]) | crowd) & ~hours[:, -1]
    return [names[at] for at in np.flatnonzero(found)]


def _gaps(curves: Sheet, timeline: Timeline, has_orders: Bools) -> list[tuple[str, Bools]]:
    """For zones with curves, the periods in which the market has orders and they have none."""
    names, zone = _zones(curves)
    start = timeline.period(curves)
    changes = np.zeros((len(names), len(has_orders) + 1), int)
    np.add.at(changes, (zone, start), 1)
    np.add.at(changes, (zone, start + timeline.duration(curves)), -1)
    gaps = (changes.cumsum(1)[:, :-1] == 0) & has_orders
    return [(name, gap) for name, gap in zip(names, gaps, strict=True) if gap.any()]


def _past_midnight(market: Market, sheets: Mapping[str, Sheet], timeline: Timeline) -> Bools:
    """The periods after midnight, if no row starts in one and nothing shows a day of 25 hours."""
    day = DAY // market.period_minutes
    starts = (timeline.period(sheets[name]) for name in (*timeline.calendar.book, "exchanges"))
    is_meant = (
        market.periods <= day or timeline.day_periods or any((s >= day).any() for s in starts)
    )
    return np.arange(market.periods) >= (market.periods if is_meant else day)


def _zones(sheet: Sheet) -> tuple[list[str], Ints]:
    cells = sheet.cells("zone")
    names, position = np.unique(np.array(cells.spellings.to_pylist(), str), return_inverse=True)
    zone = position[cells.codes]
    # A spelling may be that of an empty row, which is left out.
    is_used = np.bincount(zone, minlength=len(names)) > 0
    return names[is_used].tolist(), (np.cumsum(is_used) - 1)[zone]
