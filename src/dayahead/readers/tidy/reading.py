"""One day's tidy tables to a Market."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import date

import numpy as np

from dayahead.market import Exchanges, Market, NodePrices
from dayahead.readers.doubts import doubts
from dayahead.readers.periods.slips import remark_on_periods
from dayahead.readers.periods.timeline import Timeline
from dayahead.readers.periods.times import DAY
from dayahead.readers.tables.sheet import Sheet
from dayahead.readers.tidy.book import read_book
from dayahead.readers.tidy.coverage import coverage_doubts
from dayahead.readers.tidy.network import read_flow_based, read_lines
from dayahead.readers.tidy.nodes import Nodes, read_nodes
from dayahead.readers.tidy.orders import signed_quantity
from dayahead.readers.tidy.remarks import remark_on
from dayahead.readers.tidy.settings import read_settings
from dayahead.readers.tidy.tables import Tables


def read_tidy(name: str, tables: Tables, day: date | None = None) -> Market:
    """Read the market of one day. Without a `day`, the tables may not hold several."""
    day = tables.chosen(day)
    sheets, findings = tables.on(day)
    settings = read_settings(sheets["settings"], day)
    book = [sheets[name] for name in tables.calendar.book]
    timeline = Timeline(tables.calendar, settings.day, book, settings.period_minutes)
    for sheet in sheets.values():
        sheet.minutes = timeline.minutes
    if tables.days:
        sheets |= _within_short_day(sheets, timeline)
    nodes = read_nodes(sheets, timeline, settings.periods, tables.zones)
    steps, bids, units = read_book(sheets, nodes, settings.curves)
    lines = read_lines(sheets["lines"], nodes)
    flow_based_zones, constraints, factors = read_flow_based(
        sheets["zones"], sheets["constraints"], sheets["ptdfs"], nodes
    )
    exchanges = _exchanges(sheets["exchanges"], nodes)
    reference_prices = _prices(sheets["reference_prices"], nodes)
    published_prices = _prices(sheets["published_prices"], nodes)
    findings.raise_faults()
    for sheet in sheets.values():
        if sheet.has("period"):
            remark_on_periods(timeline, sheet)
    findings.raise_faults()

    market = Market(
        name=name,
        zones=nodes.zones,
        periods=nodes.periods,
        steps=steps,
        bids=bids,
        lines=lines,
        period_minutes=timeline.minutes,
        flow_based_zones=flow_based_zones,
        constraints=constraints,
        factors=factors,
        exchanges=exchanges,
        reference_prices=reference_prices,
        published_prices=published_prices,
        units=units,
        date=settings.day,
        time_zone=timeline.time_zone,
    )
    remark_on(market, sheets, findings)
    periods_given = settings.periods is not None
    findings.warnings += coverage_doubts(market, sheets, timeline, periods_given=periods_given)
    findings.warnings += doubts(market, length_is_known=timeline.known_minutes is not None)
    return replace(market, origin=settings.origin_with(findings))


def _within_short_day(sheets: Mapping[str, Sheet], timeline: Timeline) -> dict[str, Sheet]:
    """A table that holds on every day has an hour too many on the day of 23."""
    if (length := timeline.day_minutes or DAY) >= DAY:
        return {}
    lacking = range(length // timeline.minutes, DAY // timeline.minutes)
    calendar = timeline.calendar
    setting_the_day = () if calendar.is_dated(calendar.lead) else calendar.book
    return {
        name: sheet.only(~np.isin(timeline.period(sheet), lacking))
        for name, sheet in sheets.items()
        if sheet.has("period") and name not in setting_the_day and not calendar.is_dated(name)
    }


def _exchanges(sheet: Sheet, nodes: Nodes) -> Exchanges:
    return Exchanges.of(
        zone=nodes.zone(sheet), period=nodes.period(sheet), quantity=signed_quantity(sheet)
    )


def _prices(sheet: Sheet, nodes: Nodes) -> NodePrices:
    prices = NodePrices.of(
        zone=nodes.zone(sheet), period=nodes.period(sheet), price=sheet.numbers("price")
    )
    sheet.refuse_repeats(lambda _: "zone and period", prices.zone, prices.period)
    return prices
