"""Bars for those who gain and lose most."""

from dayahead.report.charts.chart import (
    INK,
    Chart,
    by_column,
    category,
    rule_colour,
    spread,
    tooltip,
)
from dayahead.report.rankings import Ranking
from dayahead.report.rules import traits

_MOST_BARS = 12


def ranking_chart(ranking: Ranking, *, one_rule_at_a_time: bool = False) -> Chart:
    holders, rules = ranking.holders[:_MOST_BARS], ranking.rules
    first = max(rules, key=lambda rule: abs(holders[0].gains[rule]))
    holders = sorted(holders, key=lambda holder: -holder.gains[first])
    names = [holder.name for holder in holders]
    # Bids that stand in for units can have the same name in different markets.
    names = [f"{h.name} {h.detail}" if names.count(h.name) > 1 else h.name for h in holders]
    rows = [
        {"Name": name, "Rule": traits(rule).title, "rule": rule, "gain": holder.gains[rule]}
        for name, holder in zip(names, holders, strict=True)
        for rule in rules
    ]
    x, scale_note = spread("gain", "EUR", [gain for h in holders for gain in h.gains.values()])
    encoding = {
        "x": x,
        "x2": {"datum": 0},
        "y": category("Name", scale={"paddingInner": 0.3}, axis={"labelColor": INK}),
        "color": rule_colour(rules, **({"legend": None} if one_rule_at_a_time else {})),
        "tooltip": tooltip("Name", "Rule", gain="Gain (EUR)"),
    }
    if not one_rule_at_a_time:
        encoding["yOffset"] = category("Rule")
    bars = 1 if one_rule_at_a_time else len(rules)
    spec = {"height": (14 + 8 * bars) * len(holders), "mark": "bar", "encoding": encoding}
    caption = f"Right of zero they gain, and left of it they lose.{scale_note}"
    title, filters = f"The largest changes by {ranking.way}", ["rule"] * one_rule_at_a_time
    return Chart(title, caption, spec, by_column(rows), filters)
