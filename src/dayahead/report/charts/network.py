"""Flows against their limits, and where congestion sets prices apart."""

import numpy as np

from dayahead.report.charts.chart import HEIGHT, INK, Chart, category, quantity, rounded, tooltip
from dayahead.report.charts.periods import BAR_EDGES, Periods
from dayahead.report.network import CONGESTED, Network

_CONGESTED, _FREE = "#b4452f", "#a9b8cb"


def flow_chart(network: Network, day: Periods) -> Chart:
    links, periods = network.upper.shape
    rules, uses = list(network.use), network.use.values()
    flow = np.stack([use.flow for use in uses])
    # A limit far above every flow is as good as none, and would flatten the bars.
    reach = 3 * np.maximum(np.abs(flow).max(axis=(0, 2)), 100)[:, None]
    upper, lower = (np.where(abs(x) > reach, np.nan, x) for x in (network.upper, network.lower))
    columns = {
        "rule": np.repeat(rules, links * periods).tolist(),
        "link": np.repeat(np.arange(links), periods).astype(str).tolist() * len(rules),
        "period": list(range(1, periods + 1)) * links * len(rules),
        "flow": rounded(flow, 1),
        "upper": rounded(upper, 1) * len(rules),
        "lower": rounded(lower, 1) * len(rules),
        "shadow": rounded([use.shadow_price for use in uses]),
    }
    states = {"domain": ["Congested", "Not congested"], "range": [_CONGESTED, _FREE]}
    state = {"calculate": "datum.shadow > 0 ? 'Congested' : 'Not congested'", "as": "State"}
    bars = {
        "y": quantity("flow", "MW", scale={"padding": 8}),
        "y2": {"datum": 0},
        "color": category("State", scale=states),
        "tooltip": tooltip(*day.fields, flow="Flow (MW)", shadow="Shadow price (EUR/MWh)"),
    }
    limit_line = {"type": "rule", "color": INK, "strokeWidth": 2}
    limits = [
        {"mark": limit_line, "encoding": {"y": quantity(limit, "MW")}}
        for limit in ("upper", "lower")
    ]
    spec = {
        "height": HEIGHT - 20,
        "transform": [*BAR_EDGES, *day.transform, state],
        "encoding": {"x": {**day.axis, "field": "start"}, "x2": {"field": "end"}},
        "layer": [{"mark": "rect", "encoding": bars}, *limits],
    }
    caption = "Dark lines are the limits, unless far out of reach. Below zero is the reverse flow."
    return Chart("Flow", caption, spec, columns, ["rule", "link"])


def congestion_chart(network: Network, day: Periods) -> Chart | None:
    rules = list(network.use)
    shadow = np.stack([use.shadow_price for use in network.use.values()])
    rule, link, period = np.nonzero(shadow > CONGESTED)
    if not len(rule):
        return None
    names = np.array(network.names, object)
    columns = {
        "rule": [rules[i] for i in rule],
        "Link": names[link].tolist(),
        "period": (period + 1).tolist(),
        "shadow": rounded(shadow[rule, link, period]),
    }
    shown = names[np.unique(link)].tolist()
    shades = {"range": ["#f0d3c4", "#8f2a17"], "domain": [0, shadow.max()], "interpolate": "rgb"}
    legend = {"title": "EUR/MWh", "titleOrient": "left", "titleFontWeight": "normal"}
    spec = {
        "height": max(16 * len(shown), 36),
        "transform": [*BAR_EDGES, *day.transform],
        "mark": "rect",
        "encoding": {
            "x": {**day.axis, "field": "start"},
            "x2": {"field": "end"},
            "y": category("Link", scale={"domain": shown, "paddingInner": 0.15}),
            "color": quantity(
                "shadow", None, scale=shades, legend={**legend, "gradientThickness": 8}
            ),
            "tooltip": tooltip("Link", *day.fields, shadow="Shadow price (EUR/MWh)"),
        },
    }
    caption = "The worth of room for one more MWh. Blank periods are not congested."
    return Chart("Shadow prices", caption, spec, columns, ["rule"])
