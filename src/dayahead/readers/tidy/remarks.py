"""What is valid in tidy tables, but may not be what their author meant."""

from collections.abc import Mapping

import numpy as np

from dayahead.arrays import Bools
from dayahead.market import Market
from dayahead.market.stores import storage_steps
from dayahead.phrases import listed
from dayahead.readers.periods.timeline import Timeline
from dayahead.readers.periods.times import DAY
from dayahead.readers.spelling import word_key
from dayahead.readers.tables.findings import Findings
from dayahead.readers.tables.names import first_lookalikes
from dayahead.readers.tables.sheet import Sheet, numbered
from dayahead.readers.tidy.schema import has_step


def remark_on(
    market: Market,
    sheets: Mapping[str, Sheet],
    timeline: Timeline,
    findings: Findings,
    *,
    periods_given: bool,
) -> None:
    bids, steps, limits = market.bids, market.steps, market.constraints
    groups = numbered(bids.group)[0]
    doubts = {
        "These bids have no steps": list(bids.id[~has_step(bids, steps, steps.bid >= 0)]),
        "These constraints have no factors": sorted(
            set(limits.id) - set(limits.id[market.factors.constraint])
        ),
        "These groups are separate, though their names look alike": [
            f"{first!r} and {name!r}"
            for name, first in zip(groups, first_lookalikes(groups), strict=True)
            if name != first
        ],
    }
    # A slip in a zone or a period adds one, unless a table says which there are.
    ordered = np.bincount(np.delete(steps.period, storage_steps(market)), minlength=market.periods)
    if not periods_given and ordered.any():
        doubts["These periods have no orders"] = _numbers(ordered == 0)
    if not periods_given:
        doubts["These periods lie past 24 hours, and only durations reach them"] = _numbers(
            _overhang(market, sheets, timeline)
        )
    if len(curves := sheets["curves"]):
        start, period = timeline.period(curves), np.arange(market.periods)
        begun, ended = (
            np.searchsorted(np.sort(bound), period, "right")
            for bound in (start, start + timeline.duration(curves))
        )
        doubts["These periods have orders but no curve"] = _numbers(
            (ordered > 0) & (begun == ended)
        )
    if sheets["zones"].absent:
        first: dict[str, str] = {}
        doubts["These zones are separate, though their names differ only by punctuation"] = [
            f"{twin!r} and {zone!r}"
            for zone in market.zones
            if (twin := first.setdefault(word_key(zone) or zone, zone)) != zone
        ]
    if sheets["zones"].absent and len(market.zones) > 1 and not market.flow_based_zones:
        joined = {*market.lines.source.tolist(), *market.lines.sink.tolist()}
        if joined:
            alone = [name for zone, name in enumerate(market.zones) if zone not in joined]
            doubts["These zones have no line, so each clears on its own"] = alone
        else:
            findings.notes.append("There are no lines, so each zone clears on its own.")
    findings.warnings += [f"{doubt}: {listed(names)}." for doubt, names in doubts.items() if names]


def _overhang(market: Market, sheets: Mapping[str, Sheet], timeline: Timeline) -> Bools:
    """The periods after midnight, if no row starts in one and nothing shows a day of 25 hours."""
    day = DAY // market.period_minutes
    starts = (timeline.period(sheets[name]) for name in (*timeline.calendar.book, "exchanges"))
    is_meant = (
        market.periods <= day or timeline.day_periods or any((s >= day).any() for s in starts)
    )
    return np.arange(market.periods) >= (market.periods if is_meant else day)


def _numbers(periods: Bools) -> list[str]:
    return [str(period + 1) for period in np.flatnonzero(periods)]
