"""Charts of a group's totals: a few marks per rule."""

from typing import Any

from dayahead.report.charts.chart import (
    HEIGHT,
    HOLLOW,
    INK,
    MUTED,
    Chart,
    by_column,
    category,
    logarithmic,
    points,
    quantity,
    shows_nothing,
    tooltip,
)
from dayahead.report.groups import PARTIES, Group, Totals
from dayahead.report.paper import count_text, loss_text
from dayahead.report.rules import traits
from dayahead.report.text import amount

_SERIES_COLOURS = ["#2b4162", "#c9a66b", "#7d97b8", "#9a9a94"]


def costs(group: Group) -> Chart | None:
    rows = []
    for totals in group.totals:
        loss = totals.loss
        low, high = (loss.low, loss.high) if loss else (0.0, None)
        rows.append(_bar(totals, "Welfare given up", low, loss_text(loss, amount), high))
        for name, value in (
            ("Side payments", totals.make_whole),
            ("Lost opportunity", totals.lost_opportunity),
        ):
            rows.append(_bar(totals, name, value or 0.0, amount(value)))
    caption = "Lost opportunity includes the losses that side payments cover."
    if any(row["high"] > row["low"] for row in rows):
        caption += " A line spans an unproved loss."
    return _bars("What each rule costs", caption, "EUR", rows)


def gains(group: Group) -> Chart | None:
    rows = [
        _bar(totals, party.capitalize(), shift, amount(shift, signed=True))
        for totals in group.others
        for party in group.parties
        for shift in [group.shift(totals, party)]
    ]
    title = f"Who gains if a rule replaces {traits(group.baseline.rule).phrase}"
    caption = "The change in surplus, after side payments and the levy."
    if doubts := group.baseline.doubts:
        caption += f" The baseline is {', '.join(doubts)}."
    if group.as_conditions:
        caption += " Part of it comes from turning minimum income conditions into costs."
    return _bars(title, caption, "EUR", rows)


def funding(group: Group) -> Chart | None:
    rows = [
        _bar(totals, party.capitalize(), net, amount(net, signed=True))
        for totals in group.totals
        if not shows_nothing([totals.make_whole])
        for party in PARTIES
        for net in [totals.net_transfer(party)]
    ]
    caption = "Side payments received less levy paid. A party below zero pays for the others."
    return _bars("Who funds the side payments", caption, "EUR", rows)


def paradoxes(group: Group) -> Chart | None:
    rows = []
    for totals in group.totals:
        for name, flag in (("Accepted", "pab"), ("Rejected", "prb")):
            value, low, high = (int(totals.sum(flag + end)) for end in ("", "_min", "_max"))
            rows.append(_bar(totals, name, value, count_text(value, low, high), high, low))
    caption = "Bids accepted at a loss, or held back from a gain, added up over markets."
    if any(row["high"] > row["low"] for row in rows):
        caption += " A line spans the counts that ties allow."
    return _bars("Paradoxically accepted and rejected bids", caption, "Bids", rows, whole=True)


def trade_off(group: Group) -> Chart | None:
    rows: list[dict[str, Any]] = []
    for totals in (totals for totals in group.totals if totals.comparable):
        size = len(totals.cases)
        each = [
            (case.instance, run["make_whole"], run["lost_opportunity"], run.doubts, False)
            for case, run in zip(totals.cases, totals.runs, strict=True)
        ]
        mean = totals.make_whole / size, totals.sum("lost_opportunity") / size
        for instance, x, y, labels, is_mean in [
            *each,
            ("Mean over markets", *mean, totals.doubts, True),
        ]:
            names = {"Market": instance, "Rule": totals.title, "Labels": ", ".join(labels)}
            rows.append({**names, "x": max(x, 0.0), "y": max(y, 0.0), "mean": is_mean})
    if shows_nothing(row["y"] for row in rows):
        return None
    faint = 0.4 if len(group.common) < 40 else 0.2
    rules = [totals.rule for totals in group.totals if totals.comparable]
    spec = {
        "height": HEIGHT + 40,
        "encoding": {
            "x": logarithmic(
                "x", "Make-whole payments (EUR per market)", [row["x"] for row in rows]
            ),
            "y": logarithmic("y", "Lost opportunity (EUR per market)", [row["y"] for row in rows]),
            "tooltip": tooltip("Market", "Rule", "Labels", x="Make-whole", y="Lost opportunity"),
        },
        "layer": [
            {"transform": [{"filter": "!datum.mean"}], "layer": points(rules, 36, faint)},
            {"transform": [{"filter": "datum.mean"}], "layer": points(rules, 190)},
        ],
    }
    caption = "Large marks are means, small ones markets. Lower left is better. Log scales."
    caption += HOLLOW * any(row["Labels"] for row in rows)
    return Chart("Make-whole against lost opportunity", caption, spec, by_column(rows))


def _bar(
    totals: Totals,
    series: str,
    value: float,
    text: str,
    high: float | None = None,
    low: float | None = None,
) -> dict[str, Any]:
    high = value if high is None else high
    return {
        "Rule": totals.title + " *" * bool(totals.doubts),
        "Figure": series,
        "Value": text,
        "Labels": ", ".join(totals.doubts),
        "value": value,
        "low": value if low is None else low,
        "high": high,
        "end": max(high, 0.0),
    }


def _bars(
    title: str, caption: str, unit: str, rows: list[dict[str, Any]], *, whole: bool = False
) -> Chart | None:
    """Grouped horizontal bars with their values written beside them."""
    if shows_nothing(row["high"] for row in rows):
        return None
    series = list(dict.fromkeys(row["Figure"] for row in rows))
    left, right = min(0, *(row["value"] for row in rows)), max(row["end"] for row in rows)
    # Leave room for the longest bar's text.
    domain = [1.03 * left, right + (0.36 * (right - left) or 1)]
    # On a short axis Vega puts a tick at one half all the same, and would round its label.
    counts = {"format": "d", "tickMinStep": 1, "labelExpr": "datum.value % 1 ? '' : datum.label"}
    axis = counts if whole else {"format": ",~f", "tickCount": 4}
    colours = {"domain": series, "range": _SERIES_COLOURS[: len(series)]}
    spec = {
        "height": max(14 * len(rows) + 16 * len(rows) // len(series), 150),
        "encoding": {
            "y": category("Rule", scale={"paddingInner": 0.25}, axis={"labelColor": INK}),
            "yOffset": category("Figure", scale={"paddingInner": 0.12}),
            "x": quantity("value", unit, scale={"domain": domain, "nice": False}, axis=axis),
            "tooltip": tooltip("Rule", "Figure", "Value", "Labels"),
        },
        "layer": [
            {"mark": "bar", "encoding": {"color": category("Figure", scale=colours)}},
            {
                "transform": [{"filter": "datum.high > datum.low"}],
                "mark": {"type": "rule", "color": "#8b95a1", "strokeWidth": 1.5},
                "encoding": {"x": quantity("low", unit), "x2": {"field": "high"}},
            },
            {
                "mark": {"type": "text", "align": "left", "dx": 5, "color": MUTED, "fontSize": 11},
                "encoding": {"x": quantity("end", unit), "text": {"field": "Value"}},
            },
        ],
    }
    marked = dict.fromkeys(f"{r['Rule'][:-2]}: {r['Labels']}" for r in rows if r["Labels"])
    note = f" *\N{NO-BREAK SPACE}{'; '.join(marked)}." if marked else ""
    return Chart(title, caption + note, spec, by_column(rows))
