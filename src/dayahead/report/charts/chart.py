"""What a chart is, and the look that all charts share.

Names from users' files appear only as data values, never in a field name or an expression.
"""

import math
from collections.abc import Iterable, Mapping, Sequence
from copy import deepcopy
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from dayahead.report.rules import marker, traits
from dayahead.report.text import CENT

Spec = dict[str, Any]
INK, MUTED, RULE_LINE = "#1e2733", "#5f6b7a", "#e6e9ed"
HEIGHT = 240
# An outlier is this many times the size that this share of the values stay below.
_OUTLIER, _TYPICAL = 10, 0.75
# EUR/MWh. A price is no outlier only because most others are near zero.
USUAL_PRICE = 60
HOLLOW = " Hollow marks are unproved or approximate."
ON_LIMIT = "rests on the price floor or cap"
_ALERT = "#c0392b"
THEME: Spec = {
    "font": "Helvetica, Arial, Liberation Sans, sans-serif",
    "view": {"stroke": None},
    "axis": {
        "domainColor": "#b9c0c9",
        "tickColor": "#b9c0c9",
        "gridColor": RULE_LINE,
        "labelColor": MUTED,
        "labelFontSize": 11,
        "labelLimit": 130,
        "labelPadding": 4,
        "titleColor": MUTED,
        "titleFontSize": 11,
        "titleFontWeight": "normal",
        "titlePadding": 8,
    },
    "axisQuantitative": {"tickCount": 5, "labelSeparation": 6},
    "axisY": {"domain": False, "ticks": False},
    "legend": {
        "orient": "top",
        "title": None,
        "labelColor": INK,
        "labelFontSize": 11.5,
        "symbolOpacity": 1,
        "columnPadding": 14,
        "layout": {"top": {"direction": "vertical", "margin": 3, "offset": 10}},
    },
    "title": {
        "anchor": "start",
        "color": INK,
        "fontSize": 14,
        "subtitleColor": MUTED,
        "subtitleFontSize": 11,
        "subtitlePadding": 5,
        "offset": 12,
    },
}


@dataclass(frozen=True)
class Chart:
    """A Vega-Lite definition without its data, and the data by column.

    The page keeps only the rows whose `filters` columns equal its controls of the same names.
    """

    title: str
    caption: str
    spec: Spec
    columns: Mapping[str, Sequence[Any]] = field(default_factory=dict)
    filters: Sequence[str] = ()

    def rows(self, **chosen: Any) -> list[dict[str, Any]]:
        rows = (
            dict(zip(self.columns, row, strict=True))
            for row in zip(*self.columns.values(), strict=True)
        )
        return [row for row in rows if all(row[key] == value for key, value in chosen.items())]


def by_column(rows: Sequence[Mapping[str, Any]]) -> dict[str, list[Any]]:
    def short(value: Any) -> Any:
        if not isinstance(value, float):
            return value
        return round(value, 4) + 0.0 if math.isfinite(value) else None

    return {key: [short(row[key]) for row in rows] for key in (rows[0] if rows else ())}


def rounded(values: ArrayLike, digits: int = 2) -> list[float | None]:
    """Numbers that are short in JSON, with None for those that it cannot hold."""
    flat = np.round(np.asarray(values, float).ravel(), digits) + 0.0
    listed: list[float | None] = flat.tolist()
    for position in np.flatnonzero(~np.isfinite(flat)):
        listed[position] = None
    return listed


def quantity(name: str, title: str | None, **more: Any) -> Spec:
    return {"field": name, "type": "quantitative", "title": title, **more}


def ticks(values: Sequence[float], **more: Any) -> Spec:
    """An axis with these ticks. Vega would thin them to the theme's tick count."""
    return {"values": list(values), "tickCount": len(values), **more}


def logarithmic(name: str, title: str, values: Sequence[float]) -> Spec:
    """A log scale with room for zero, which several rules reach, and for values below it."""
    ends = min(0, *values), max(0, *values)
    low, high = (len(f"{abs(end):.0f}") if end else -1 for end in ends)
    first = max(0, max(low, high) - 7)
    below = [-(10**power) for power in range(low, first, -1)]
    marks = [*below, 0, *(10**power for power in range(first + 1, max(high, first + 1) + 1))]
    domain = [min(marks[0], ends[0]), marks[-1]]
    scale = {"type": "symlog", "constant": 10**first, "domain": domain, "padding": 14}
    return quantity(name, title, scale=scale, axis=ticks(marks, format=",d", labelOverlap=True))


def spread(
    name: str, title: str, values: Sequence[float], least: float = 1, **linear: Any
) -> tuple[Spec, str]:
    """An axis, and what the caption must say of it: a log scale where outliers would flatten all.

    Values up to `least` count as typical. `linear` are settings of the linear scale.
    """
    sizes = sorted(abs(value) for value in values if abs(value) >= CENT / 2)
    if sizes and sizes[-1] > _OUTLIER * max(sizes[int(_TYPICAL * (len(sizes) - 1))], least):
        return logarithmic(name, title, values), " Log scale."
    return quantity(name, title, scale={"padding": 8, **linear}), ""


def shows_nothing(values: Iterable[float | None]) -> bool:
    return not any(value and abs(value) >= CENT / 2 for value in values)


def category(name: str, **more: Any) -> Spec:
    """In the order of the data."""
    return {"field": name, "type": "nominal", "title": None, "sort": None, **more}


def rule_colour(rules: Sequence[str], **more: Any) -> Spec:
    return category("Rule", scale=_rule_scale(rules, "colour"), **more)


def rule_marks(rules: Sequence[str], **more: Any) -> Spec:
    """Colour and shape together, so that a chart also reads in grey."""
    shape = category("Rule", scale=_rule_scale(rules, "shape"), **more)
    return {"color": rule_colour(rules, **more), "shape": shape}


def points(rules: Sequence[str], size: int = 60, opacity: float = 0.9, **more: Any) -> list[Spec]:
    """Layers of points by rule, hollow for a run that has a label such as "unproved"."""
    return [
        {
            "transform": [{"filter": test}],
            "mark": {"type": "point", "size": size, "opacity": opacity, **look},
            "encoding": rule_marks(rules, **more),
        }
        for test, look in (
            ("!datum.Labels", {"filled": True}),
            ("!!datum.Labels", {"filled": False, "strokeWidth": 1.4}),
        )
    ]


def limit_note(on_limit: object) -> str:
    """The value of the column `Note`."""
    return ON_LIMIT if on_limit else ""


def marking_limits(chart: Chart) -> Chart:
    """Put a red square round each point that has a `Note`, and add the note to the tooltips."""
    if not any(chart.columns["Note"]):
        return replace(chart, columns={k: v for k, v in chart.columns.items() if k != "Note"})
    spec = deepcopy(chart.spec)
    points = spec if "encoding" in spec else spec["layer"][0]
    points["encoding"]["tooltip"] += tooltip("Note")
    look = {"shape": "square", "filled": False, "size": 230, "strokeWidth": 1.2, "color": _ALERT}
    square = {"transform": [{"filter": "!!datum.Note"}], "mark": {"type": "point", **look}}
    points["layer"].append(square)
    caption = f"{chart.caption} A red square marks what rests on the price floor or cap."
    return replace(chart, spec=spec, caption=caption.strip())


def tooltip(*texts: str, **numbers: str) -> list[Spec]:
    """Text fields by name, then numeric fields with their titles."""
    shown = [quantity(name, title, format=",.2~f") for name, title in numbers.items()]
    return [{"field": name, "type": "nominal"} for name in texts] + shown


def _rule_scale(rules: Sequence[str], look: str) -> Spec:
    return {
        "domain": [traits(rule).title for rule in rules],
        "range": [getattr(marker(rule), look) for rule in rules],
    }
