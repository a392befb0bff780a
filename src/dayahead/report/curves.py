"""Supply and demand curves of every zone and period, thinned to a budget of points."""

from collections.abc import Mapping
from itertools import pairwise
from typing import Any

import numpy as np

from dayahead.arrays import Bools, Floats, total_by
from dayahead.market import Kind, Market
from dayahead.market.income import as_paper_bids
from dayahead.market.outcome import Outcome
from dayahead.market.stores import storage_steps
from dayahead.report.charts.chart import ON_LIMIT, rounded
from dayahead.report.rules import traits
from dayahead.report.segments import Segments
from dayahead.report.stored import Columns, rests_on_limit
from dayahead.report.thinning import price_ranges, thinned

Runs = Mapping[str, Mapping[str, Columns]]
# MW and EUR/MWh.
Corner = tuple[float, float]
_FEWEST_POINTS, _MOST_POINTS = 12, 160
# A picture holds few curves, and so has room for every step of a real Iberian one.
_PICTURE_POINTS = 2_000


def curves(
    market: Market, runs: Runs, budget: int, most: int = _MOST_POINTS
) -> list[dict[str, Any]]:
    """A set of curves for each form in which the rules see the market. `most` is per curve."""
    converted = as_paper_bids(market)
    if converted is market:
        return [_packed(market, runs, budget, most)]
    as_submitted = {rule: run for rule, run in runs.items() if traits(rule).income_condition}
    others = {rule: run for rule, run in runs.items() if rule not in as_submitted}
    forms = [(market, as_submitted), (converted, others)]
    return [_packed(form, its_runs, budget // 2, most) for form, its_runs in forms if its_runs]


def curve_rows(
    market: Market, outcome: Outcome, period: int, *, zoom: bool
) -> dict[str, list[dict[str, Any]]]:
    """By zone, the rows of `curve_chart` in a period from 1, as templates/curves.js makes them."""
    rule = outcome.summary["rule"]
    run = {
        name: getattr(outcome, name).columns() for name in ("prices", "bids", "flows", "dispatch")
    }
    (packed,) = curves(market, {rule: run}, 4 * market.nodes * _PICTURE_POINTS, _PICTURE_POINTS)
    nodes = range(period - 1, market.nodes, market.periods)
    rows = (_rows(packed, packed["rules"][rule], node, zoom) for node in nodes)
    return dict(zip(market.zones, rows, strict=True))


def spanning_steps(market: Market) -> Bools:
    """The convex steps that follow the prices of several periods: long ones, and storage's."""
    return (market.steps.duration > 1) | np.append(market.bids.is_storage, False)[market.steps.bid]


def _packed(market: Market, runs: Runs, budget: int, most: int) -> dict[str, Any]:
    """The curves, packed for the page.

    Curve 2 x node is supply and the next is demand. Its points are `starts[curve]` up to
    `starts[curve + 1]`, in merit order, at `prices`. If the market has slopes, each point runs
    from there to its price in `ends`. `volumes` holds their MW: first as offered, then for each
    distinct selection of bids. A rule names its selection and, per curve, the MW that take any
    price; `onLimit` lists its nodes whose price rests on the floor or cap.
    """
    steps = market.steps
    size = np.abs(steps.quantity)
    curve = 2 * market.step_node + (steps.quantity > 0)
    count = 2 * market.nodes
    points = int(np.clip(budget // count, _FEWEST_POINTS, most))
    cleared = np.repeat([run["prices"]["price"] for run in runs.values()], 2, axis=1)
    # A store's steps have no limit price to be drawn at.
    rows = np.setdiff1d(np.flatnonzero(size), storage_steps(market), assume_unique=True)
    segments = Segments(steps, curve, rows)
    point, point_curve = thinned(segments, cleared, points)

    def by_point(of_steps: Floats) -> Floats:
        return total_by(point, segments.volumes(of_steps), len(point_curve))

    mean, reach = price_ranges(segments, point, segments.volumes(size))
    lead = np.where(point_curve % 2, reach, -reach)
    selections: dict[bytes, int] = {}
    volumes, rules = [rounded(by_point(size))], {}
    for rule, tables in runs.items():
        flexible, fixed = _shares(market, tables)
        in_play = by_point(size * flexible)
        selection = selections.setdefault(in_play.tobytes(), len(volumes))
        if selection == len(volumes):
            volumes.append(rounded(in_play))
        imports = _net_imports(market, tables)
        traded = np.column_stack([np.maximum(imports, 0), np.maximum(-imports, 0)]).ravel()
        rules[rule] = {
            "selection": selection,
            "traded": rounded(traded),
            "fixed": rounded(total_by(curve, size * fixed, count)),
            "price": rounded(tables["prices"]["price"]),
            "onLimit": np.flatnonzero(rests_on_limit(tables["prices"])).tolist(),
        }
    return {
        "zones": market.zones,
        "periods": market.periods,
        "starts": np.searchsorted(point_curve, np.arange(count + 1)).tolist(),
        "prices": rounded(mean + lead),
        **({"ends": rounded(mean - lead)} if segments.any_slope else {}),
        "volumes": volumes,
        "rules": rules,
    }


def _rows(
    packed: Mapping[str, Any], rule: Mapping[str, Any], node: int, zoom: bool
) -> list[dict[str, Any]]:
    starts, price = packed["starts"][2 * node : 2 * node + 3], rule["price"][node]
    limits = np.array([packed["prices"], packed.get("ends", packed["prices"])])
    low, high = _price_window(limits[:, starts[0] : starts[2]], price, zoom)
    note = f", which {ON_LIMIT}" * (node in rule["onLimit"])
    rows: list[dict[str, Any]] = [
        {"curve": "price", "price": price, "text": f"Price {price:.2f}{note}"}
    ]
    for buys, side in enumerate(("Supply", "Demand")):
        points, traded = slice(*starts[buys : buys + 2]), rule["traded"][2 * node + buys]
        variants = {
            "offered": (0, traded),
            "selected": (rule["selection"], traded + rule["fixed"][2 * node + buys]),
        }
        for curve, (selection, start) in variants.items():
            volumes = np.array(packed["volumes"][selection][points])
            corners = _within(_outline(volumes, limits[:, points], start, buys), low, high)
            rows += [
                {"curve": curve, "Side": side, "volume": volume, "price": at, "order": order}
                for order, (volume, at) in enumerate(corners)
            ]
    return rows


def _price_window(limits: Floats, price: float, zoom: bool) -> tuple[float, float]:
    """A curve of a few steps is always shown whole."""
    low, high = float(limits.min(initial=price)), float(limits.max(initial=price))
    if zoom and limits.shape[1] > _FEWEST_POINTS:
        reach = max(20, 0.4 * abs(price))
        low, high = max(low, price - reach), min(high, price + reach)
    margin = 0.06 * (high - low) or 1
    return low - margin, high + margin


def _outline(volumes: Floats, limits: Floats, start: float, buys: int) -> list[Corner]:
    """It starts with the volume that takes any price, and is upright and endless at both ends."""
    volume = (start + np.cumsum(np.r_[0, volumes[volumes != 0]])).repeat(2)
    first = np.inf if buys else -np.inf
    price = np.r_[first, limits[:, volumes != 0].T.ravel(), -first]
    return list(zip(volume.tolist(), price.tolist(), strict=True))


def _within(corners: list[Corner], low: float, high: float) -> list[Corner]:
    """The part of a curve between two prices. Prices only rise or only fall along it."""
    kept = []
    for (volume, price), (next_volume, next_price) in pairwise(corners):
        if min(price, next_price) > high or max(price, next_price) < low:
            continue
        for end, end_price in ((volume, price), (next_volume, next_price)):
            at = min(max(end_price, low), high)
            if at != end_price and volume != next_volume:
                end = volume + (at - price) / (next_price - price) * (next_volume - volume)
            kept.append((end, at))
    return list(dict.fromkeys(kept))


def _shares(market: Market, tables: Mapping[str, Columns]) -> tuple[Floats, Floats]:
    """Per step, the share that follows the price, and the share that the rule holds fixed."""
    steps, bids, results = market.steps, market.bids, tables["bids"]
    # Convex steps refer to bid NONE, which is the appended last entry.
    on = np.append(results["commitment"] > 0.5, True)[steps.bid] | steps.stays
    # A block moves as a whole, so it does not follow the price of any one period.
    block = np.append(bids.kind == Kind.BLOCK, False)[steps.bid]
    offered = total_by(steps.bid + 1, np.abs(steps.quantity) * market.hours, len(bids) + 1)[1:]
    block_ratio = np.append(results["volume"] / np.where(offered, offered, 1), 0)[steps.bid]
    fixed = np.where(block, block_ratio, on * steps.min_ratio)
    spanning = spanning_steps(market)
    if spanning.any():
        fixed[spanning] = tables["dispatch"]["ratio"][spanning]
    return np.where(block | spanning, 0.0, on - fixed), fixed


def _net_imports(market: Market, tables: Mapping[str, Columns]) -> Floats:
    lines, flow = market.lines, tables["flows"]["flow"]
    return (
        total_by(market.node(lines.sink, lines.period), flow, market.nodes)
        - total_by(market.node(lines.source, lines.period), flow, market.nodes)
        - market.node_exchange
        - tables["prices"]["net_position"]
    )
