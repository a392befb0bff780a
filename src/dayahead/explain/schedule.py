"""A unit's day, period by period."""

import numpy as np

from dayahead.arrays import total_by
from dayahead.explain.run import Run
from dayahead.explain.styles import STYLES
from dayahead.market import Market
from dayahead.market.outcome import Outcome


def unit_schedule(market: Market, outcome: Outcome, code: str) -> dict[str, list[str]]:
    """Columns of text by title, with a row for each period, zone and side in which it bids."""
    run, steps = Run(market, outcome, {}), market.steps
    unit = list(market.units.code).index(code)
    sides = run.offers.units.sides
    rows = sides.rows[sides.subject // 2 == unit]
    if not len(rows):
        return {}
    keys = np.column_stack([steps.period[rows], steps.zone[rows], steps.quantity[rows] > 0])
    cells, cell = np.unique(keys, axis=0, return_inverse=True)
    period, zone, buys = cells.T
    columns = {"Period": [str(t + 1) for t in period]}
    if run.places.clock:
        columns["Start"] = [run.places.clock[t] for t in period]
    if len(set(zone)) > 1:
        columns["Zone"] = [market.zones[z] for z in zone]
    if len(set(buys)) > 1:
        columns["Side"] = ["buy" if side else "sell" for side in buys]
    price = outcome.prices.price[market.node(zone, period)]
    columns["Price (EUR/MWh)"] = [STYLES["price"].text(value) for value in price]
    for title, values in (
        ("Offered (MW)", np.abs(steps.quantity)),
        ("Accepted (MW)", outcome.dispatch.accepted),
        ("Received (EUR)", outcome.dispatch.payment),
    ):
        totals = total_by(cell.ravel(), values[rows], len(cells))
        columns[title] = [STYLES["price"].text(value) for value in totals]
    return columns
