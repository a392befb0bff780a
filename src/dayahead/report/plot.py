"""One run's prices or curves as an SVG picture, with a panel per zone."""

import re
import textwrap
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import vl_convert

from dayahead.market import Market
from dayahead.market.outcome import Outcome
from dayahead.phrases import count
from dayahead.report.cases import Run
from dayahead.report.charts.chart import THEME, Chart
from dayahead.report.charts.prices import curve_chart, price_chart
from dayahead.report.curves import curve_rows
from dayahead.report.rules import traits
from dayahead.storage.outcomes import price_labels
from dayahead.storage.parquet import decoded

# Of a market with more zones, only these are drawn unless others are asked for.
_MOST_ZONES = 6
_WIDTH, _CAPTION_CHARACTERS = 440, 88
# XML cannot hold these, and vl-convert aborts the process when it measures one.
_UNPRINTABLE = re.compile(r"[\x00-\x1f\ud800-\udfff\ufffe\uffff]")


def draw_prices(market: Market, outcome: Outcome, zones: Sequence[str] | None) -> str:
    prices = {name: decoded(values) for name, values in price_labels(market).items()}
    chart = price_chart({outcome.summary["rule"]: prices | outcome.prices.columns()})
    return _draw(chart, market, outcome, zones, "", lambda zone: chart.rows(zone=zone), "shared")


def draw_curves(
    market: Market, outcome: Outcome, zones: Sequence[str] | None, period: int, *, zoom: bool
) -> str:
    """`period` counts from 1. With `zoom`, only the part near the price is shown."""
    rows = curve_rows(market, outcome, period, zoom=zoom)
    when = f", period {period}" + "".join(
        f" ({t:%H:%M})" for t in market.starts[period - 1 : period]
    )
    return _draw(curve_chart(market), market, outcome, zones, when, rows.__getitem__, "independent")


def printable(spec: Any) -> Any:
    if isinstance(spec, dict):
        return {key: printable(value) for key, value in spec.items()}
    if isinstance(spec, list):
        return [printable(value) for value in spec]
    return _UNPRINTABLE.sub("\N{REPLACEMENT CHARACTER}", spec) if isinstance(spec, str) else spec


def _draw(
    chart: Chart,
    market: Market,
    outcome: Outcome,
    zones: Sequence[str] | None,
    when: str,
    rows_of: Callable[[str], list[dict[str, Any]]],
    price_scale: str,
) -> str:
    shown = zones or market.zones[:_MOST_ZONES]
    texts = [_scope(market, outcome), chart.caption]
    if not zones and len(market.zones) > _MOST_ZONES:
        texts.append(f"These are the first {_MOST_ZONES} of {len(market.zones)} zones.")
    columns = min(len(shown), 2)
    lines = [line for text in texts for line in textwrap.wrap(text, columns * _CAPTION_CHARACTERS)]
    panels = [
        {
            **chart.spec,
            "title": {"text": f"Zone {zone}{when}", "fontSize": 12, "limit": _WIDTH, "offset": 6},
            "width": _WIDTH,
            "data": {"values": rows_of(zone)},
        }
        for zone in shown
    ]
    layout = {
        "title": {"text": chart.title, "subtitle": lines},
        "concat": panels,
        "columns": columns,
        "spacing": 28,
        "padding": 14,
        "resolve": {"scale": {"y": price_scale}},
        "config": THEME,
    }
    return vl_convert.vegalite_to_svg(printable(layout))


def _scope(market: Market, outcome: Outcome) -> str:
    """What a picture must say of its run, once it is passed on alone."""
    run = Run(Path(), outcome.summary)
    warnings = len(run["warnings"])
    parts = [
        f"{market.name} under {traits(run.rule).phrase}",
        *[f"scenario {run['scenario']}"] * bool(run["scenario"]),
        *["synthetic"] * market.origin.synthetic,
        *run.labels,
        *[f"{count(warnings, 'warning')} in its summary"] * bool(warnings),
    ]
    return "; ".join(parts)
