"""Where and when an addition's rows lie: in a market's zones, and on its day."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date

import numpy as np

from dayahead.arrays import Ints
from dayahead.clocks import LONGEST_DAY, SHORTEST_DAY
from dayahead.market import Market
from dayahead.phrases import listed
from dayahead.readers.periods.calendar import Calendar
from dayahead.readers.periods.timeline import Timeline, heading_minutes
from dayahead.readers.periods.times import DAY
from dayahead.readers.spelling import nearest
from dayahead.readers.tables.findings import Findings
from dayahead.readers.tables.sheet import FAULTY, Sheet
from dayahead.readers.tidy.nodes import Nodes


@dataclass(frozen=True, eq=False)
class _MarketNodes(Nodes):
    """No table or setting of an addition can add a zone or a period, so no message offers one."""

    # What a row may not pass, in words.
    end: str

    def zone(self, sheet: Sheet, column: str = "zone") -> Ints:
        names = sheet.names(column)
        zone = sheet.only(None, Findings()).references(column, "zone", self.zones, sheet)

        def cause(row: int) -> str:
            near = nearest(names[row], self.zones, 0.5)
            return (
                f"unknown zone {sheet.quote(column, row)}{f' (is it {near!r}?)' * bool(near)}: "
                f"the market's zones are {listed(list(self.zones))}"
            )

        sheet.refuse((zone == FAULTY) & (names != ""), cause)
        return zone

    def period(self, sheet: Sheet, column: str = "period") -> Ints:
        period = self.timeline.period(sheet, column)
        sheet.refuse_cells(period >= self.periods, column, f"but {self.end}")
        return np.where(period >= self.periods, FAULTY, period)

    def duration(self, sheet: Sheet) -> Ints:
        period, duration = self.timeline.period(sheet), self.timeline.duration(sheet)
        is_read = (period >= 0) & (period < self.periods)
        late = is_read & (period + duration > self.periods)
        sheet.refuse(
            late,
            lambda row: (
                f"the row lasts {duration[row]} periods from period {period[row] + 1}, but "
                f"{self.end}"
            ),
        )
        return np.where(is_read & ~late, duration, 1)


def added_nodes(
    market: Market,
    sheets: Mapping[str, Sheet],
    calendar: Calendar,
    day: date | None,
    set_minutes: int | None,
) -> tuple[Nodes, Ints]:
    """The addition's own periods, and for each of the market's the one that holds in it.

    Without a `day` its rows hold on every day, whether that has 23, 24 or 25 hours.
    """
    timeline = _timeline(market, Timeline(calendar, day, _book(sheets, calendar), set_minutes))
    minutes, length = timeline.minutes, market.periods * market.period_minutes
    for sheet in sheets.values():
        sheet.minutes = minutes
    starts = np.arange(market.periods) * market.period_minutes
    is_timed = any(timeline.column(sheet).moments for sheet in timeline.book)
    if day is None and market.date and 60 * SHORTEST_DAY <= length <= 60 * LONGEST_DAY:
        length = DAY if is_timed else 60 * LONGEST_DAY
        if is_timed and market.time_zone:
            starts = np.array([60 * start.hour + start.minute for start in market.starts])
    if not is_timed and heading_minutes(lead := timeline.lead) == minutes == 60 and len(lead):
        first, last = (end(timeline.period(lead)) for end in (np.min, np.max))
        # With neither end of the day, nothing shows whether its hours count from 0 or from 1.
        if first > 0 and last < SHORTEST_DAY:
            lead.findings.warnings.append(
                f"{lead.file}: its hours are read as counting from 1, so {first + 1} starts at "
                f"{first:02}:00. If they count from 0, write clock times such as {first + 1:02}:00."
            )
    if day is None and market.time_zone:
        _refuse_offsets(timeline, market)
    end = f"the market has {market.periods} periods of {market.period_minutes} minutes"
    if minutes != market.period_minutes:
        end += f", and these last {minutes}"
    nodes = _MarketNodes(market.zones, math.ceil(length / minutes), (), timeline, end)
    return nodes, starts // minutes


def _book(sheets: Mapping[str, Sheet], calendar: Calendar) -> list[Sheet]:
    return [sheets[name] for name in calendar.book]


def _timeline(market: Market, own: Timeline) -> Timeline:
    """Plain numbers count the market's periods, unless they could as well be hours."""
    lead, minutes, theirs = own.lead, own.known_minutes, market.period_minutes
    if not any(map(len, own.book)):
        minutes = theirs
    elif minutes and minutes < theirs:
        lead.fault(
            f"its periods last {minutes} minutes, and the market's last {theirs}; give its rows "
            f"for periods of {theirs} minutes"
        )
        lead.findings.raise_faults()
    elif minutes:
        return own
    elif theirs < 60 and market.periods > LONGEST_DAY and own.period(lead).max() < LONGEST_DAY:
        if heading_minutes(lead) != 60:
            lead.fault(
                f"its periods may be hours, or the first of the market's periods of {theirs} "
                f"minutes. For hours write H1, H2, H3, or set period_minutes to 60 in a table "
                f"`settings`; otherwise set it to {theirs}"
            )
            lead.findings.raise_faults()
        minutes = 60
    elif theirs < 60:
        lead.findings.notes.append(f"{lead.file}: its numbers count periods of {theirs} minutes.")
    return Timeline(own.calendar, own.day, own.book, minutes or theirs)


def _refuse_offsets(timeline: Timeline, market: Market) -> None:
    for sheet in timeline.book:
        if any(time.zone for time in timeline.column(sheet).moments):
            sheet.fault(
                "its times have a time zone or an offset, but no date; add the dates, or write "
                f"bare times on the market's clock, {market.time_zone}"
            )
