"""Prices and side payments along a sweep."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from dayahead.report.cases import Case, Run, rules_of
from dayahead.report.charts.chart import (
    HEIGHT,
    HOLLOW,
    Chart,
    by_column,
    has_spikes,
    limit_note,
    logarithmic,
    marking_limits,
    points,
    quantity,
    rule_colour,
    tooltip,
)
from dayahead.report.rules import traits
from dayahead.report.stored import read_table, rests_on_limit
from dayahead.report.text import CENT

_FIGURES = {
    "price": ("Price", "The mean over zones and periods.", "EUR/MWh"),
    "make_whole": ("Side payments", "What it takes to cover every loss.", "EUR"),
    "lost_opportunity": ("Lost opportunity", "What participants would gain on their own.", "EUR"),
    "loss": ("Welfare given up", "Shown only where it is proved.", "EUR"),
}


@dataclass(frozen=True)
class Sweep:
    """One instance at each value of one parameter."""

    name: str
    instance: str
    cases: Sequence[Case]

    @property
    def parameter(self) -> str:
        return str(self.cases[0].fact("sweep_parameter") or "value").replace("_", " ").capitalize()


def find_sweeps(cases: Sequence[Case]) -> list[Sweep]:
    members: dict[tuple[str, str], list[Case]] = {}
    for case in cases:
        if case.fact("sweep") and case.fact("sweep_value") is not None:
            members.setdefault((case.fact("sweep"), case.instance), []).append(case)
    return [Sweep(name, instance, found) for (name, instance), found in members.items()]


def sweep_charts(sweep: Sweep) -> dict[str, Chart]:
    rows = [_row(case, run) for case in sweep.cases for run in case.runs.values()]
    charts = {}
    for key in _FIGURES:
        values = [row[key] for row in rows if row[key] is not None]
        if values and (key != "loss" or max(values) >= CENT):
            charts[key] = _chart(sweep, key, values, rows)
    return charts


def _chart(sweep: Sweep, key: str, values: list[float], rows: list[dict[str, Any]]) -> Chart:
    rules = rules_of(sweep.cases)
    title, caption, unit = _FIGURES[key]
    # A failed run breaks its line rather than being bridged.
    line = {"type": "line", "strokeWidth": 1.5, "invalid": "break-paths-filter-domains"}
    layers = [{"mark": line, "encoding": {"color": rule_colour(rules)}}, *points(rules, 30)]
    y = quantity(key, unit, scale={"zero": key != "price", "padding": 8})
    open_prices = [row for row in rows if key == "price" and row[key] is not None]
    if open_prices := [row for row in open_prices if row["high"] - row["low"] >= CENT]:
        values = [*values, *(row[end] for row in open_prices for end in ("low", "high"))]
        caption += " A pale bar spans the prices that would serve equally well."
        bar = {"y": {"field": "low", "type": "quantitative"}, "y2": {"field": "high"}}
        mark = {"type": "rule", "strokeWidth": 5, "opacity": 0.2}
        layers.insert(0, {"mark": mark, "encoding": {**bar, "color": rule_colour(rules)}})
    if has_spikes(values):
        y = logarithmic(key, unit, values)
        caption += " Log scale."
    x = quantity("x", sweep.parameter, scale={"zero": False, "nice": False, "padding": 10})
    details = tooltip("Scenario", "Rule", "Labels", **{key: title})
    spec = {
        "height": HEIGHT - 20,
        "encoding": {"x": x, "y": y, "tooltip": details},
        "layer": layers,
    }
    caption += HOLLOW * any(row["Labels"] and row[key] is not None for row in rows)
    chart = Chart(title, caption, spec, by_column(rows))
    return marking_limits(chart) if key == "price" else chart


def _row(case: Case, run: Run) -> dict[str, Any]:
    prices = read_table(run.folder, "prices") if run.solved else None
    loss = case.loss(run.rule)
    return {
        "Scenario": case.scenario,
        "Rule": traits(run.rule).title,
        "Labels": ", ".join(run.doubts),
        "x": float(case.fact("sweep_value")),
        **{
            key: float(prices[column].mean()) if prices else None
            for key, column in (("price", "price"), ("low", "price_low"), ("high", "price_high"))
        },
        "Note": limit_note(prices and rests_on_limit(prices).any()),
        "make_whole": case.figure(run.rule, "make_whole"),
        "lost_opportunity": run.lost_opportunity,
        "loss": loss.value if loss else None,
    }
