"""The axis across markets: dates where each market is a day, and otherwise their names."""

from collections.abc import Sequence
from datetime import date, timedelta
from typing import Any

from dayahead.report.cases import Case, Run
from dayahead.report.charts.chart import (
    HEIGHT,
    HOLLOW,
    Chart,
    Spec,
    by_column,
    category,
    limit_note,
    marking_limits,
    points,
    shows_nothing,
    spread,
    tooltip,
)
from dayahead.report.groups import Group
from dayahead.report.rules import traits

Row = dict[str, Any]
# Up to here, marks are large and each market has its label.
_FEW = 16
_PIXELS_APART = 5


def instance_axis(group: Group) -> Spec:
    """For rows with the fields of `mark`."""
    axis: Spec
    if not group.dates:
        names = [case.instance for case in group.solved]
        axis = {
            "labelAngle": -35 * (len(names) > 3),
            "values": names[:: 1 + len(names) // (_FEW + 1)],
            "labelOverlap": len(names) > _FEW,
        }
        return category("Market", axis=axis, scale={"domain": names})
    first, last = (date.fromisoformat(group.dates[end]) for end in (0, -1))
    axis = {"format": "%-d %b" + " %Y" * (first.year != last.year), "labelSeparation": 14}
    axis |= {"grid": False, "labelFlush": True}
    if (days := (last - first).days) <= _FEW:
        # Otherwise there would be ticks within a day.
        axis["values"] = [_instant(first + timedelta(day)) for day in range(days + 1)]
    scale = {"type": "utc", "domain": [_instant(first), _instant(last)], "padding": 20}
    return {"field": "Day", "type": "temporal", "title": None, "scale": scale, "axis": axis}


def mark(case: Case, rule: str, *runs: Run, on_limit: object = False) -> Row:
    """The fields that every mark has. It is hollow if any of the `runs` behind it is in doubt."""
    doubts = ", ".join(dict.fromkeys(doubt for run in runs for doubt in run.doubts))
    names = {"Rule": traits(rule).title, "Labels": doubts, "Note": limit_note(on_limit)}
    return {"Market": case.instance, "Day": case.fact("date"), **names}


def sized_points(group: Group, rules: Sequence[str]) -> list[Spec]:
    return points(rules) if len(group.cases) <= _FEW else points(rules, 22, 0.65)


def by_instance(
    group: Group, title: str, caption: str, unit: str, rows: list[Row], **scale: Any
) -> Chart | None:
    """Each row is a `mark` with its value `y`, and perhaps a `zone` or a range `low` to `high`."""
    if shows_nothing(row["y"] for row in rows):
        return None
    titles = {row["Rule"] for row in rows}
    candidates = dict.fromkeys([*group.compared, *(r for case in group.solved for r in case.runs)])
    rules = [rule for rule in candidates if traits(rule).title in titles]
    ends = [end for end in ("low", "high") if end in rows[0]]
    y, scale_note = spread("y", unit, [row[key] for row in rows for key in ("y", *ends)], **scale)
    numbers = {"y": unit} | {str(end): f"{end.capitalize()}est" for end in ends}
    encoding = {
        "x": instance_axis(group),
        "y": y,
        "tooltip": tooltip("Market", "Rule", "Labels", **numbers),
    }
    layers = sized_points(group, rules)
    if len(group.cases) <= _FEW:
        # Side by side, so that rules with the same figure do not hide each other.
        order = [traits(rule).title for rule in rules]
        middle = (len(order) - 1) / 2
        rows = [
            {**row, "shift": _PIXELS_APART * (order.index(row["Rule"]) - middle)} for row in rows
        ]
        for layer in layers:
            layer["mark"]["xOffset"] = {"expr": "datum.shift"}
    if ends:
        bar = {
            "type": "rule",
            "color": "#c3cad3",
            "opacity": 1 if len(group.cases) <= _FEW else 0.5,
        }
        span = {"y": {**y, "field": "low"}, "y2": {"field": "high"}}
        layers.insert(0, {"mark": bar, "encoding": span})
    spec = {"height": HEIGHT - 40, "encoding": encoding, "layer": layers}
    caption += scale_note + HOLLOW * any(row["Labels"] for row in rows)
    filters = ["zone"] * ("zone" in rows[0])
    return marking_limits(Chart(title, caption, spec, by_column(rows), filters))


def _instant(day: date) -> Spec:
    return {"year": day.year, "month": day.month, "date": day.day, "utc": True}
