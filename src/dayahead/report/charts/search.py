"""The search's progress towards a proof."""

from collections.abc import Mapping

import numpy as np

from dayahead.report.charts.chart import (
    HEIGHT,
    Chart,
    category,
    quantity,
    rounded,
    rule_colour,
    shows_nothing,
    spread,
    tooltip,
)
from dayahead.report.rules import traits
from dayahead.report.stored import Columns

_MOST_POINTS = 200
_SERIES = {"welfare": "Best outcome so far", "bound": "Proved bound"}


def search_chart(traces: Mapping[str, Columns]) -> Chart | None:
    """Each rule's trace, as distances from its final welfare, which dwarfs the gaps."""
    columns: dict[str, list] = {"rule": [], "Rule": [], "Series": [], "seconds": [], "gap": []}
    for rule, trace in traces.items():
        found = trace["welfare"][np.isfinite(trace["welfare"])]
        for name, title in _SERIES.items() if len(found) else ():
            rows = np.flatnonzero(np.isfinite(trace[name]))
            if len(rows) > _MOST_POINTS:
                rows = rows[np.linspace(0, len(rows) - 1, _MOST_POINTS).round().astype(int)]
            columns["rule"] += [rule] * len(rows)
            columns["Rule"] += [traits(rule).title] * len(rows)
            columns["Series"] += [title] * len(rows)
            columns["seconds"] += rounded(trace["seconds"][rows], 5)
            columns["gap"] += rounded(trace[name][rows] - found[-1])
    if shows_nothing(columns["gap"]):
        return None
    dashes = {"domain": list(_SERIES.values()), "range": [[1, 0], [4, 3]]}
    line = {"type": "line", "interpolate": "step-after", "strokeWidth": 1.8}
    caption = "The outcome is proved best once the falling bound meets it."
    y, scale_note = spread("gap", "EUR from the final welfare", columns["gap"])
    spec = {
        "height": HEIGHT - 20,
        "encoding": {
            "x": quantity("seconds", "Seconds", scale={"zero": True, "nice": False, "padding": 12}),
            "y": y,
            "color": rule_colour(list(traces), legend=None),
            "tooltip": [*tooltip("Series", gap="EUR"), quantity("seconds", "Seconds")],
        },
        "layer": [
            {"mark": line, "encoding": {"strokeDash": category("Series", scale=dashes)}},
            {"mark": {"type": "circle", "size": 22}},
        ],
    }
    return Chart("The search", caption + scale_note, spec, columns, ["rule"])
