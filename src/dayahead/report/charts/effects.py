"""Prices with a scenario, against those of the markets as submitted."""

import numpy as np

from dayahead.report.charts.chart import (
    HEIGHT,
    USUAL_PRICE,
    Chart,
    by_column,
    category,
    spread,
    tooltip,
)
from dayahead.report.charts.instances import by_instance, mark
from dayahead.report.charts.profiles import Profile
from dayahead.report.effects import Effect
from dayahead.report.stored import rests_on_limit

_BIDS = "As submitted", "With the scenario"


def effect_charts(effect: Effect) -> dict[str, Chart | None]:
    return {"by_instance": _by_instance(effect), "by_time": _by_time_of_day(effect)}


def _by_instance(effect: Effect) -> Chart | None:
    if len(effect.pairs) < 2:
        return None
    rows = []
    for rule, change in effect.changes.items():
        for case, *runs in zip(
            change.after.cases, change.before.runs, change.after.runs, strict=True
        ):
            before, after = (run.prices["price"].mean() for run in runs)
            on_limit = any(rests_on_limit(run.prices).any() for run in runs)
            rows.append({**mark(case, rule, *runs, on_limit=on_limit), "y": after - before})
    title = f"Change in the mean price, by {effect.group.noun}"
    return by_instance(effect.group, title, "Over all zones.", "EUR/MWh", rows)


def _by_time_of_day(effect: Effect) -> Chart | None:
    profile = Profile(effect.usual.before.runs) if effect.usual else None
    if not (profile and (periods := profile.periods)) or periods.count == 1:
        return None
    rows = [
        {"rule": rule, "Bids": label, "period": slot + 1, "y": price}
        for rule, change in effect.changes.items()
        for label, totals in zip(_BIDS, (change.before, change.after), strict=True)
        for slot, price in enumerate(profile.mean(totals.runs).tolist())
        if not np.isnan(price)
    ]
    y, scale_note = spread("y", "EUR/MWh", [row["y"] for row in rows], USUAL_PRICE, zero=False)
    spec = {
        "height": HEIGHT - 40,
        "transform": periods.transform,
        "mark": {"type": "line", "strokeWidth": 1.5, "point": {"size": 20}},
        "encoding": {
            "x": periods.axis,
            "y": y,
            "color": category("Bids", scale={"domain": _BIDS, "range": ["#9aa5b1", "#b4452f"]}),
            "tooltip": tooltip(periods.fields[-1], "Bids", y="EUR/MWh"),
        },
    }
    caption = f"Over all zones, under the chosen rule.{scale_note}"
    return Chart("Mean price by time of day", caption, spec, by_column(rows), ["rule"])
