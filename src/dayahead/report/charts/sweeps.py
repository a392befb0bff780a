"""Prices, side payments and the gain from overbidding along a sweep."""

from collections.abc import Sequence
from typing import Any

from dayahead.arrays import Ints
from dayahead.report.accounts import Accounts
from dayahead.report.charts.chart import (
    HEIGHT,
    HOLLOW,
    INK,
    USUAL_PRICE,
    Chart,
    Spec,
    by_column,
    limit_note,
    marking_limits,
    points,
    quantity,
    rule_colour,
    shows_nothing,
    spread,
    tooltip,
)
from dayahead.report.effects import Change, union
from dayahead.report.groups import Totals
from dayahead.report.rules import in_order, traits
from dayahead.report.sweeps import Point, Sweep
from dayahead.report.text import CENT

_FIGURES = {
    "overbidding": (
        "Gain from overbidding",
        "What the units that mark up their bids truly earn, less what they earn as submitted.",
        "EUR",
    ),
    "price": ("Price", "The mean over zones and periods.", "EUR/MWh"),
    "make_whole": ("Side payments", "What it takes to cover every loss.", "EUR"),
    "lost_opportunity": ("Lost opportunity", "What participants would gain on their own.", "EUR"),
    "loss": ("Welfare given up", "Shown only where it is proved.", "EUR"),
}
# Up to here, each market can be looked at alone.
_MOST_INSTANCES = 31


def single_instances(sweep: Sweep) -> list[str]:
    return sweep.instances if 1 < len(sweep.instances) <= _MOST_INSTANCES else []


def sweep_charts(sweep: Sweep, accounts: Accounts) -> dict[str, Chart]:
    """The rows whose `over` is empty add up the markets."""
    scopes = {"": sweep.added_up} | {name: [name] for name in single_instances(sweep)}
    marked = union([accounts.marked_up[case] for case in sweep.cases if case in accounts.marked_up])
    rows = [
        {"over": over, **_row(sweep, point, rule, instances, accounts, marked)}
        for over, instances in scopes.items()
        for point in sweep.points
        for rule in sweep.rules
    ]
    return {
        key: _chart(sweep, key, rows)
        for key in _FIGURES
        if not shows_nothing(row[key] for row in rows)
        # That nobody gains is an answer too.
        or (key == "overbidding" and any(row[key] is not None for row in rows))
    }


def _row(
    sweep: Sweep,
    point: Point,
    rule: str,
    instances: Sequence[str],
    accounts: Accounts,
    marked: Ints,
) -> dict[str, Any]:
    """A figure is None unless all the markets have it. `marked` are the overbidding units."""
    row = {
        "Scenario": point.name,
        "Rule": traits(rule).title,
        "rule": rule,
        "Labels": "",
        "Note": "",
        "x": point.value,
        "submitted": point.is_submitted,
        **dict.fromkeys([*_FIGURES, "low", "high"]),
    }
    totals, before = (
        Totals(rule, [cases[name] for name in instances if name in cases])
        for cases in (point.cases, sweep.submitted)
    )
    if len(totals.runs) < len(instances):
        return row
    if len(marked) and len(before.runs) == len(instances):
        row["overbidding"] = Change(before, totals).of_units(accounts, marked)[1]
    for end in ("low", "high"):
        row[end] = sum(run.prices[f"price_{end}"].mean() for run in totals.runs) / len(instances)
    return row | {
        "Labels": ", ".join(totals.doubts),
        "Note": limit_note(totals.on_limit),
        "price": totals.mean_price,
        "make_whole": totals.make_whole,
        "lost_opportunity": totals.lost_opportunity,
        "loss": totals.loss.value if totals.loss else None,
    }


def _chart(sweep: Sweep, key: str, rows: list[dict[str, Any]]) -> Chart:
    title, caption, unit = _FIGURES[key]
    known = [row for row in rows if row[key] is not None]
    rules = in_order(row["rule"] for row in known)
    colour, values = {"color": rule_colour(rules)}, [row[key] for row in known]
    # A failed run breaks its line rather than being bridged.
    line = {"type": "line", "strokeWidth": 1.5, "invalid": "break-paths-filter-domains"}
    layers = [{"mark": line, "encoding": colour}, *points(rules, 30)]
    if loose := [row for row in known if key == "price" and row["high"] - row["low"] >= CENT]:
        values += [row[end] for row in loose for end in ("low", "high")]
        caption += " A pale bar spans the prices that would serve equally well."
        bar = {"y": {"field": "low", "type": "quantitative"}, "y2": {"field": "high"}}
        mark = {"type": "rule", "strokeWidth": 5, "opacity": 0.2}
        layers.insert(0, {"mark": mark, "encoding": {**bar, **colour}})
    is_price = key == "price"
    y, scale_note = spread(key, unit, values, USUAL_PRICE if is_price else 1, zero=not is_price)
    x = quantity("x", sweep.parameter, scale={"zero": False, "nice": False, "padding": 10})
    details = tooltip("Scenario", "Rule", "Labels", **{key: title})
    swept = {
        "transform": [{"filter": "isValid(datum.x)"}],
        "encoding": {"x": x, "y": y, "tooltip": details},
        "layer": layers,
    }
    submitted, note = _as_submitted(sweep, x, y, colour)
    spec = {"height": HEIGHT - 20, "layer": [swept, *submitted]}
    caption += note + scale_note + HOLLOW * any(row["Labels"] for row in known)
    drawn = [row for row in rows if row["rule"] in rules]
    chart = Chart(title, caption, spec, by_column(drawn), ["over"])
    return marking_limits(chart) if is_price else chart


def _as_submitted(sweep: Sweep, x: Spec, y: Spec, colour: Spec) -> tuple[list[Spec], str]:
    """The layer that marks the markets as submitted, and what the caption says of it."""
    point = next((point for point in sweep.points if point.is_submitted), None)
    if not point:
        return [], ""
    dashed = {"type": "rule", "strokeDash": [4, 4]}
    chosen = {"transform": [{"filter": "datum.submitted"}]}
    if point.value is None:
        levels = {**chosen, "mark": dashed, "encoding": {"y": y, **colour}}
        return [levels], " Dashed lines are the markets as submitted."
    upright = {**chosen, "mark": {**dashed, "color": INK, "opacity": 0.2}, "encoding": {"x": x}}
    return [upright], " The dashed line marks the markets as submitted."
