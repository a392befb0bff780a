"""Charts with a mark per market and rule."""

from bisect import bisect_left, bisect_right
from typing import Any

from dayahead.report.charts import totals
from dayahead.report.charts.chart import (
    HEIGHT,
    HOLLOW,
    INK,
    MUTED,
    Chart,
    by_column,
    category,
    points,
    quantity,
    shows_nothing,
    spread,
    ticks,
    tooltip,
)
from dayahead.report.charts.instances import by_instance, mark, sized_points
from dayahead.report.groups import Group
from dayahead.report.paper import european_loss, loss_text
from dayahead.report.prices import GroupPrices
from dayahead.report.rules import traits
from dayahead.report.text import amount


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
            **mark(case, rule),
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
    values = [row[key] or 0 for row in rows for key in ("x", "y", "high")]
    if shows_nothing(values):
        return None
    top = max(values)
    title = "Welfare given up by the European rule (EUR)"
    x, scale_note = spread("x", title, values, domain=[0, top], nice=False)
    y = {**x, "field": "y", "title": "Side payments under the other rule (EUR)"}
    details = tooltip("Market", "Rule", "Welfare loss", "Labels", y="Side payments")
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
            {"encoding": {"x": x, "y": y, "tooltip": details}, "layer": sized_points(group, rules)},
        ],
    }
    caption = "Below the dashed line, the side payments are less than the welfare they save."
    caption += scale_note
    if any(row["high"] != row["x"] for row in rows):
        caption += " A solid line spans an unproved loss."
    return _chart("Welfare loss against side payments", caption, spec, rows)


def price_differences(prices: GroupPrices) -> Chart | None:
    group, baseline = prices.group, prices.group.baseline.rule
    rows = [
        {**mark(case, rule, run, base, on_limit=own.difference_on_limit), "y": own.mean_difference}
        for case, figures in prices.by_case.items()
        for rule, own in figures.items()
        if rule != baseline and (run := case.result(rule)) and (base := case.result(baseline))
    ]
    title = f"Price difference from {traits(baseline).phrase}"
    caption = "The mean absolute difference over zones and periods."
    return by_instance(group, title, caption, "EUR/MWh", rows)


def volatility(prices: GroupPrices) -> Chart | None:
    rows = [
        {**mark(case, rule, run, on_limit=own.level_on_limit), "y": own.volatility}
        for case, figures in prices.by_case.items()
        for rule, own in figures.items()
        if (run := case.result(rule))
    ]
    caption = "The standard deviation of prices over the day, averaged over zones."
    return by_instance(prices.group, "Price volatility", caption, "EUR/MWh", rows)


def published_errors(group: Group) -> Chart | None:
    rows = [
        {**mark(case, rule, run), "y": run["published_mean_error"]}
        for case in group.cases
        for rule, run in case.results.items()
        if run["published_prices"]
    ]
    title, caption = "Difference from the published prices", "The mean absolute error."
    return by_instance(group, title, caption, "EUR/MWh", rows)


def run_times(group: Group) -> Chart | None:
    rows = [
        {**mark(case, rule, run), "x": max(run["seconds"], 1e-4)}
        for rule in group.rules
        for case in group.cases
        if (run := case.results.get(rule))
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
            "tooltip": [*tooltip("Market", "Rule", "Labels"), quantity("x", "Seconds")],
        },
        "layer": points(group.rules, opacity=0.6, legend=None),
    }
    return _chart("Run times", "A mark per market, on a log scale.", spec, rows)


def _chart(
    title: str, caption: str, spec: dict[str, Any], rows: list[dict[str, Any]]
) -> Chart | None:
    hollow = HOLLOW * any(row["Labels"] for row in rows)
    return Chart(title, caption + hollow, spec, by_column(rows)) if rows else None
