"""One market's prices, and the curves behind them."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from dayahead.market import Market
from dayahead.report.charts.chart import (
    HEIGHT,
    INK,
    MUTED,
    USUAL_PRICE,
    Chart,
    Spec,
    category,
    limit_note,
    marking_limits,
    quantity,
    rounded,
    rule_colour,
    rule_marks,
    shows_nothing,
    spread,
    tooltip,
)
from dayahead.report.charts.periods import Periods
from dayahead.report.rules import traits
from dayahead.report.stored import Columns, rests_on_limit
from dayahead.report.text import CENT

# Up to here, a day is drawn as points side by side rather than as lines.
_FEW_PERIODS = 4
_PUBLISHED = "Published"


def price_chart(prices: Mapping[str, Columns]) -> Chart:
    """`prices` holds each rule's prices.parquet."""
    rules, first = list(prices), next(iter(prices.values()))
    periods, published = Periods.of_prices(first), first["published_price"]
    price, low, high = (
        np.stack([table[name] for table in prices.values()]).reshape(len(rules), -1, periods.count)
        for name in ("price", "price_low", "price_high")
    )
    # An interval that runs to a price limit would flatten everything else.
    top, bottom = price.max(axis=(0, 2), keepdims=True), price.min(axis=(0, 2), keepdims=True)
    room = np.maximum(0.25 * (top - bottom), 10)
    columns = {
        **_places(prices),
        "price": rounded(price),
        "low": rounded(low),
        "high": rounded(high),
        "from": rounded(np.maximum(low, bottom - room)),
        "to": rounded(np.minimum(high, top + room)),
        "published": rounded(published) + [None] * (len(published) * (len(rules) - 1)),
        "Note": [limit_note(on) for table in prices.values() for on in rests_on_limit(table)],
    }
    y, scale_note = spread("price", "EUR/MWh", price.ravel().tolist(), USUAL_PRICE, zero=False)
    details = tooltip("Rule", *periods.fields, price="Price", low="Lowest", high="Highest")
    intervals = {
        "transform": [{"filter": "datum.to > datum.from"}],
        "mark": {"type": "rule", "strokeWidth": 6 if periods.count < 30 else 3, "opacity": 0.3},
        "encoding": {
            "y": {**y, "field": "from"},
            "y2": {"field": "to"},
            "color": rule_colour(rules),
        },
    }
    spec = over_the_day(rules, periods, y, details, [intervals])
    overlaid = len(rules) > 1 and periods.count > _FEW_PERIODS
    caption = "Rules with the same price lie on top of each other." * overlaid + scale_note
    if (high - low >= CENT).any():
        caption += " A pale bar spans the prices that serve equally well; a long one is cut short."
    if not np.isnan(published).all():
        spec["layer"].append(_published(y, spec["layer"][0]["encoding"]["x"], periods))
    return marking_limits(Chart("Prices", caption.strip(), spec, columns, ["zone"]))


def difference_chart(prices: Mapping[str, Columns]) -> Chart | None:
    """The page computes the rows from those of `price_chart`, for the baseline that is chosen."""
    widest = np.ptp([table["price"] for table in prices.values()], axis=0)
    if shows_nothing([widest.max()]):
        return None
    periods = Periods.of_prices(next(iter(prices.values())))
    y, scale_note = spread("difference", "EUR/MWh", [*widest, *-widest], zero=True)
    details = tooltip("Rule", *periods.fields, difference="Difference")
    spec = over_the_day(list(prices), periods, y, details)
    notes = [limit_note(any(rests_on_limit(table).any() for table in prices.values()))]
    caption = f"Above zero, buyers pay more.{scale_note}"
    title, filters = "Difference from the baseline", ["zone", "baseline"]
    return marking_limits(Chart(title, caption, spec, {"Note": notes}, filters))


def curve_chart(market: Market) -> Chart:
    """The page computes the rows, from `curves.curves`."""
    sides = {"domain": ["Supply", "Demand"], "range": ["#2b4162", "#b5843a"]}
    x = quantity(
        "volume",
        "MW",
        scale={"zero": False, "nice": False, "padding": 12},
        axis={"format": ",~f", "tickCount": 8},
    )
    y = quantity("price", "EUR/MWh", scale={"zero": False, "nice": False})
    line = {"x": x, "y": y, "color": category("Side", scale=sides), "order": {"field": "order"}}
    at_price = [{"filter": "datum.curve == 'price'"}]
    spec = {
        "height": HEIGHT + 60,
        "layer": [
            {
                "transform": [{"filter": "datum.curve == 'offered'"}],
                "mark": {"type": "line", "strokeWidth": 1, "strokeDash": [3, 3], "clip": True},
                "encoding": line,
            },
            {
                "transform": [{"filter": "datum.curve == 'selected'"}],
                "mark": {"type": "line", "strokeWidth": 2.2, "clip": True},
                "encoding": line,
            },
            {"transform": at_price, "mark": {"type": "rule", "color": MUTED}, "encoding": {"y": y}},
            {
                "transform": at_price,
                "mark": {"type": "text", "align": "left", "x": 4, "dy": -8, "color": INK},
                "encoding": {"y": y, "text": {"field": "text"}},
            },
        ],
    }
    filters = ["zone", "period", "rule", "zoom"]
    return Chart("Supply and demand", _curve_caption(market), spec, filters=filters)


def _curve_caption(market: Market) -> str:
    """It names only the kinds of order that the market has."""
    steps, has_storage = market.steps, bool(market.bids.is_storage.any())
    spanning = ["long steps"] * bool((steps.duration > 1).any()) + ["storage"] * has_storage
    has_trade = len(market.zones) > 1 or len(market.exchanges) > 0
    has_ramps = np.isfinite([market.bids.ramp_up, market.bids.ramp_down]).any()
    sentences = [
        f"Dashed curves are all that was offered{', except by storage' * has_storage}.",
        "Solid ones leave out rejected bids, and start with what takes any price: accepted "
        "blocks and minimum outputs.",
        f"They also start with the accepted volume of {' and '.join(spanning)}, which no single "
        "period's price decides." * bool(spanning),
        "Both count imports as supply and exports as demand." * has_trade,
        "Slopes are interpolated steps." * bool(steps.rise.any()),
        f"{'Ramps and a' if has_ramps else 'A'} rule's own way of pricing can move the price off "
        "the crossing.",
        "Far from the price, neighbouring steps may be merged, at their mean price.",
    ]
    return " ".join(filter(None, sentences))


def _places(prices: Mapping[str, Columns]) -> dict[str, list[Any]]:
    first = next(iter(prices.values()))
    return {
        "Rule": [traits(rule).title for rule in prices for _ in first["zone"]],
        "zone": first["zone"].tolist() * len(prices),
        "period": first["period"].tolist() * len(prices),
    }


def over_the_day(
    rules: list[str], periods: Periods, y: Spec, details: list[Spec], beneath: Sequence[Spec] = ()
) -> Spec:
    few = periods.count <= _FEW_PERIODS
    size = 80 if few else 24 if periods.count < 30 else 9
    marks = {"mark": {"type": "point", "filled": True, "size": size, "opacity": 1}}
    layers = [*beneath, {**marks, "encoding": rule_marks(rules)}]
    encoding = {"x": periods.axis, "y": y, "tooltip": details}
    if few:
        encoding["x"] = periods.side_by_side
        encoding["xOffset"] = category("Rule")
    else:
        line = {"type": "line", "strokeWidth": 1.4, "opacity": 0.85}
        layers.insert(-1, {"mark": line, "encoding": {"color": rule_colour(rules)}})
    marks_and_lines = {"encoding": encoding, "layer": layers}
    return {"height": HEIGHT, "transform": periods.transform, "layer": [marks_and_lines]}


def _published(y: Spec, x: Spec, periods: Periods) -> Spec:
    ring = {"datum": _PUBLISHED, "scale": {"range": [INK]}, "legend": {"symbolFillColor": "white"}}
    return {
        "transform": [{"filter": "isValid(datum.published)"}],
        "mark": {"type": "point", "size": 70, "strokeWidth": 1, "opacity": 0.8},
        "encoding": {
            "x": x,
            "y": {**y, "field": "published"},
            "stroke": ring,
            "tooltip": tooltip(*periods.fields, published=_PUBLISHED),
        },
    }
