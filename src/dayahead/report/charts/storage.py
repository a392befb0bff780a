"""What the stores hold and deliver over the day."""

from collections.abc import Mapping

import numpy as np

from dayahead.market import Market
from dayahead.market.outcome import Outcome
from dayahead.market.stores import storage_schedule, stores_of
from dayahead.report.charts.chart import HEIGHT, INK, Chart, category, quantity, rounded, tooltip
from dayahead.report.charts.periods import BAR_EDGES, Periods

# A store for each colour. With more stores, the last colour stands for all the smaller ones.
_COLOURS = ("#6f9bc7", "#e0b56a", "#7dbba5", "#c99bb8", "#a69cd0", "#c3c9d1")
_NET_OUTPUT = "Net output"


def storage_chart(market: Market, runs: Mapping[str, Outcome]) -> Chart | None:
    stores = stores_of(market)
    if not len(stores):
        return None
    order = np.argsort(-stores.energy, kind="stable")
    shown = min(len(stores), len(_COLOURS))
    names = [f"{stores.id[row]} in zone {market.zones[stores.zone[row]]}" for row in order[:shown]]
    if len(stores) > shown:
        names[-1] = f"{len(stores) - shown + 1:,} smaller stores"
    schedules = np.array([storage_schedule(market, run.dispatch.ratio) for run in runs.values()])
    # Each is rules x names x periods.
    by_name = np.add.reduceat(schedules[:, :, order], np.arange(shown), axis=2)
    charge, discharge, held = by_name.swapaxes(0, 1)
    rule, name, period = np.indices(held.shape).reshape(3, -1)
    columns = {
        "rule": np.array(list(runs))[rule].tolist(),
        "Store": [names[row] for row in name],
        "period": (period + 1).tolist(),
        "held": rounded(held, 1),
        "top": rounded(held.cumsum(axis=1), 1),
        "output": rounded((discharge - charge) * market.hours, 1),
    }
    day = Periods.of_market(market)
    x = day.axis
    colours = {"domain": names, "range": _COLOURS[:shown]}
    bars = {
        "transform": [*BAR_EDGES, {"calculate": "datum.top - datum.held", "as": "bottom"}],
        "mark": "rect",
        "encoding": {
            "x": {**x, "field": "start"},
            "x2": {"field": "end"},
            "y": quantity("top", "MWh", scale={"padding": 8}),
            "y2": {"field": "bottom"},
            "fill": category("Store", scale=colours, legend={"labelLimit": 115}),
            "tooltip": tooltip(
                "Store", *day.fields, held="State of charge (MWh)", output=f"{_NET_OUTPUT} (MWh)"
            ),
        },
    }
    dots = {"color": INK, "size": 20 if market.periods < 30 else 5}
    total = {
        "transform": [
            {"aggregate": [{"op": "sum", "field": "output", "as": "net"}], "groupby": day.fields}
        ],
        "mark": {"type": "line", "color": INK, "strokeWidth": 1.4, "point": dots},
        "encoding": {
            "x": x,
            "y": quantity("net", "MWh"),
            "tooltip": tooltip(*day.fields, net=f"{_NET_OUTPUT} of all stores (MWh)"),
        },
    }
    caption = (
        "Bars are what the stores hold at the end of each period. The line is their net output "
        "in the period, together: below zero, they charge."
    )
    spec = {"height": HEIGHT - 20, "transform": day.transform, "layer": [bars, total]}
    return Chart("State of charge", caption, spec, columns, ["rule"])
