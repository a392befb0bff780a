"""Supply and demand curves of every zone and period, thinned to a budget of points."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from dayahead.arrays import Floats, Ints, total_by
from dayahead.market import Kind, Market
from dayahead.market.income import as_paper_bids
from dayahead.report.charts.chart import rounded
from dayahead.report.rules import traits
from dayahead.report.stored import Columns, rests_on_limit

Runs = Mapping[str, Mapping[str, Columns]]
_FEWEST_POINTS, _MOST_POINTS = 12, 160


def curves(market: Market, runs: Runs, budget: int) -> list[dict[str, Any]]:
    """A set of curves for each form in which the rules see the book."""
    converted = as_paper_bids(market)
    if converted is market:
        return [_packed(market, runs, budget)]
    as_submitted = {rule: run for rule, run in runs.items() if traits(rule).income_condition}
    others = {rule: run for rule, run in runs.items() if rule not in as_submitted}
    forms = [(market, as_submitted), (converted, others)]
    return [_packed(form, its_runs, budget // 2) for form, its_runs in forms if its_runs]


def _packed(market: Market, runs: Runs, budget: int) -> dict[str, Any]:
    """The curves, packed for the page.

    Curve 2 x node is supply and the next is demand. Its points are `starts[curve]` up to
    `starts[curve + 1]`, in merit order, at `prices`. `volumes` holds their MW: first as offered,
    then for each distinct selection of bids. A rule names its selection and, per curve, the MW
    that take any price; `onLimit` lists its nodes whose price rests on the floor or cap.
    """
    steps = market.steps
    size = np.abs(steps.quantity)
    curve = 2 * market.step_node + (steps.quantity > 0)
    count = 2 * market.nodes
    points = int(np.clip(budget // count, _FEWEST_POINTS, _MOST_POINTS))
    anchor = np.repeat(np.median([run["prices"]["price"] for run in runs.values()], axis=0), 2)
    rows = np.flatnonzero(size)
    point, point_curve = _points(curve[rows], steps.price[rows], anchor, points)

    def by_point(values: Floats) -> Floats:
        return total_by(point, values[rows], len(point_curve))

    offered = by_point(size)
    selections: dict[bytes, int] = {}
    volumes, rules = [rounded(offered)], {}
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
        "prices": rounded(by_point(size * steps.price) / offered),
        "volumes": volumes,
        "rules": rules,
    }


def _points(curve: Ints, price: Floats, anchor: Floats, most: int) -> tuple[Ints, Ints]:
    """The point of each step, and the curve of each point.

    Steps of one price share a point. On a curve with more than `most` prices, those nearest the
    anchor keep their own points, and the others merge in runs that grow with the distance.
    """
    merit_sign = 1 - 2 * (curve % 2)
    order = np.lexsort((merit_sign * price, curve))
    curve, merit, limit = (
        curve[order],
        (merit_sign * price)[order],
        (merit_sign * anchor[curve])[order],
    )
    new_level = _changes(curve) | _changes(merit)
    level = np.cumsum(new_level) - 1
    levels = np.bincount(curve[new_level], minlength=len(anchor))
    in_money = np.bincount(curve[new_level & (merit <= limit)], minlength=len(anchor))
    rank = level - (np.cumsum(levels) - levels + in_money)[curve]
    distance = np.where(rank < 0, -1 - rank, rank)
    reach = np.where(rank < 0, in_money[curve], (levels - in_money)[curve])
    exact = most // 4
    far = (levels[curve] > most) & (distance >= exact)
    distance[far] = exact + exact * np.log(distance[far] / exact) / np.log(reach[far] / exact)
    new_point = _changes(curve) | _changes(rank < 0) | _changes(distance)
    point = np.empty_like(order)
    point[order] = np.cumsum(new_point) - 1
    return point, curve[new_point]


def _changes(values: np.ndarray) -> np.ndarray:
    changed = np.ones(len(values), bool)
    changed[1:] = values[1:] != values[:-1]
    return changed


def _shares(market: Market, tables: Mapping[str, Columns]) -> tuple[Floats, Floats]:
    """Per step, the share that follows the price, and the share that its bid holds fixed."""
    steps, bids, results = market.steps, market.bids, tables["bids"]
    # Convex steps refer to bid NONE, which is the appended last entry.
    on = np.append(results["commitment"] > 0.5, True)[steps.bid] | steps.stays
    # A block moves as a whole, so it does not follow the price of any one period.
    block = np.append(bids.kind == Kind.BLOCK, False)[steps.bid]
    offered = total_by(steps.bid + 1, np.abs(steps.quantity) * market.hours, len(bids) + 1)[1:]
    block_ratio = np.append(results["volume"] / np.where(offered, offered, 1), 0)[steps.bid]
    fixed = np.where(block, block_ratio, on * steps.min_ratio)
    return np.where(block, 0.0, on - fixed), fixed


def _net_imports(market: Market, tables: Mapping[str, Columns]) -> Floats:
    lines, flow = market.lines, tables["flows"]["flow"]
    return (
        total_by(market.node(lines.sink, lines.period), flow, market.nodes)
        - total_by(market.node(lines.source, lines.period), flow, market.nodes)
        - market.node_exchange
        - tables["prices"]["net_position"]
    )
