"""Charts with a mark per instance and rule."""

from bisect import bisect_left, bisect_right
from collections.abc import Callable, Sequence
from typing import Any

from dayahead.report.cases import Case, rules_of
from dayahead.report.charts import totals
from dayahead.report.charts.chart import (
    HEIGHT,
    HOLLOW,
    INK,
    MUTED,
    Chart,
    by_column,
    category,
    limit_note,
    marking_limits,
    points,
    quantity,
    ticks,
    tooltip,
)
from dayahead.report.groups import Group
from dayahead.report.paper import european_loss, loss_text
from dayahead.report.prices import GroupPrices
from dayahead.report.rules import traits
from dayahead.report.text import amount

# Up to here, the marks of one instance stand side by side.
_FEW_INSTANCES = 16


def group_charts(prices: GroupPrices) -> dict[str, Chart]:
    """By name; a chart with nothing to show is left out."""
    group = prices.group
    charts = {
        "costs": totals.costs(group),
        "welfare_loss": welfare_loss(group),
        "trade_off": totals.trade_off(group),
        "gains": totals.gains(group),
        "funding": totals.funding(group),
        "paradoxes": totals.paradoxes(group),
        "price_differences": price_differences(prices),
        "volatility": volatility(prices),
        "run_times": run_times(group),
        "published_errors": published_errors(group),
    }
    return {name: chart for name, chart in charts.items() if chart}


def welfare_loss(group: Group) -> Chart | None:
    rules = [rule for rule in group.rules if traits(rule).keeps_best_welfare]
    rows = [
        {
            **_names(case, rule),
            "Labels": ", ".join(run.doubts + ["welfare loss unproved"] * (not loss.exact)),
            "Welfare loss": loss_text(loss, amount),
            "x": loss.low,
            "high": loss.high,
            "y": run["make_whole"],
        }
        for case in group.cases
        if (loss := european_loss(case))
        for rule, run in case.results.items()
        if rule in rules
    ]
    if not rows:
        return None
    top = 1.05 * max(max(row["x"], row["y"], row["high"] or 0) for row in rows) or 1
    scale = {"domain": [0, top], "padding": 10, "nice": False}
    x = quantity("x", "Welfare given up by the European rule (EUR)", scale=scale)
    y = quantity("y", "Side payments under the other rule (EUR)", scale=scale)
    details = tooltip("Instance", "Rule", "Welfare loss", "Labels", y="Side payments")
    spec = {
        "height": HEIGHT + 40,
        "layer": [
            {
                "data": {"values": [{"x": 0, "y": 0}, {"x": top, "y": top}]},
                "mark": {"type": "line", "color": MUTED, "strokeWidth": 1, "strokeDash": [4, 4]},
                "encoding": {"x": x, "y": y},
            },
            {
                "transform": [{"filter": "datum.high > datum.x"}],
                "mark": {"type": "rule", "color": MUTED, "opacity": 0.5},
                "encoding": {"x": x, "x2": {"field": "high"}, "y": y},
            },
            {"encoding": {"x": x, "y": y, "tooltip": details}, "layer": _points(group, rules)},
        ],
    }
    caption = "Below the dashed line, the side payments are less than the welfare they save."
    if any(row["high"] != row["x"] for row in rows):
        caption += " A solid line spans an unproved loss."
    return _chart("Welfare loss against side payments", caption, spec, rows)


def price_differences(prices: GroupPrices) -> Chart | None:
    if len(prices.group.rules) < 2:
        return None
    baseline = prices.group.baseline.rule
    rules = [rule for rule in prices.group.rules if rule != baseline]
    title = f"Price difference from {traits(baseline).phrase}"
    caption = "The mean absolute difference over zones and periods."
    return _by_instance(
        title,
        caption,
        prices.group,
        rules,
        lambda case, rule: prices.by_case[case][rule].mean_difference,
        lambda case, rule: prices.by_case[case][rule].difference_on_limit,
    )


def volatility(prices: GroupPrices) -> Chart | None:
    caption = "The standard deviation of prices over the day, averaged over zones."
    return _by_instance(
        "Price volatility",
        caption,
        prices.group,
        prices.group.rules,
        lambda case, rule: prices.by_case[case][rule].volatility,
        lambda case, rule: prices.by_case[case][rule].level_on_limit,
    )


def published_errors(group: Group) -> Chart | None:
    return _by_instance(
        "Difference from the published prices",
        "The mean absolute error over zones and periods.",
        group,
        rules_of(group.cases),
        lambda case, rule: case.figure(rule, "published_mean_error"),
    )


def run_times(group: Group) -> Chart | None:
    rows = [
        {**_names(case, rule), "x": max(case.results[rule]["seconds"], 1e-4)}
        for rule in group.rules
        for case in group.cases
        if rule in case.results
    ]
    if not rows:
        return None
    marks = [m * 10.0**e for e in range(-5, 8) for m in (1, 2, 5)]
    seconds = [row["x"] for row in rows]
    marks = marks[bisect_left(marks, min(seconds)) - 1 : bisect_right(marks, max(seconds)) + 1]
    scale = {"type": "log", "domain": [marks[0], marks[-1]], "nice": False}
    spec = {
        "height": max(34 * len(group.rules), 150),
        "encoding": {
            "x": quantity("x", "Seconds", scale=scale, axis=ticks(marks, format=",~r")),
            "y": category("Rule", axis={"labelColor": INK}),
            "tooltip": [*tooltip("Instance", "Rule", "Labels"), quantity("x", "Seconds")],
        },
        "layer": points(group.rules, opacity=0.6, legend=None),
    }
    return _chart("Run times", "A mark per instance, on a log scale.", spec, rows)


def _by_instance(
    title: str,
    caption: str,
    group: Group,
    rules: Sequence[str],
    figure: Callable[[Case, str], float | None],
    on_limit: Callable[[Case, str], bool] = lambda *_: False,
) -> Chart | None:
    rows = [
        {**_names(case, rule), "y": value, "Note": limit_note(on_limit(case, rule))}
        for case in group.cases
        for rule in case.results
        if rule in rules and (value := figure(case, rule)) is not None
    ]
    few = len(group.cases) <= _FEW_INSTANCES
    names = list(dict.fromkeys(row["Instance"] for row in rows))
    labelled = names[:: 1 + len(names) // (_FEW_INSTANCES + 1)]
    axis = {"labelAngle": -35 * (len(names) > 3), "values": labelled, "labelOverlap": not few}
    encoding = {
        "x": category("Instance", axis=axis),
        "y": quantity("y", "EUR/MWh", scale={"padding": 6}),
        "tooltip": tooltip("Instance", "Rule", "Labels", y="EUR/MWh"),
    }
    if few:
        encoding["x"] = category("Instance", axis=axis, scale={"paddingInner": 0.45})
        encoding["xOffset"] = category("Rule", scale={"domain": [traits(r).title for r in rules]})
    spec = {"height": HEIGHT - 30, "encoding": encoding, "layer": _points(group, rules)}
    chart = _chart(title, caption, spec, rows)
    return chart and marking_limits(chart)


def _points(group: Group, rules: Sequence[str]) -> list[dict[str, Any]]:
    return points(rules) if len(group.cases) <= _FEW_INSTANCES else points(rules, 22, 0.65)


def _names(case: Case, rule: str) -> dict[str, Any]:
    labels = ", ".join(case.results[rule].doubts)
    return {"Instance": case.instance, "Rule": traits(rule).title, "Labels": labels}


def _chart(
    title: str, caption: str, spec: dict[str, Any], rows: list[dict[str, Any]]
) -> Chart | None:
    hollow = HOLLOW * any(row["Labels"] for row in rows)
    return Chart(title, caption + hollow, spec, by_column(rows)) if rows else None
