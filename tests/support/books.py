"""Small markets, written the way one would describe them. Periods count from 1."""

import math

from dayahead.market import NONE, Bids, Kind, Lines, Market, Steps


def buy(quantity, price, *, period=1, zone=0, min_ratio=0.0):
    return dict(zone=zone, period=period - 1, price=price, quantity=quantity, min_ratio=min_ratio)


def sell(quantity, price, **where):
    return buy(-quantity, price, **where)


def bid(*steps, kind=Kind.COMPLEX, fixed_cost=0.0, ramp=math.inf, **terms):
    terms = dict(ramp_up=ramp, ramp_down=ramp, group="", parent=NONE, variable_cost=0.0) | terms
    return dict(steps=steps, kind=kind, fixed_cost=fixed_cost, **terms)


def block(*steps, min_ratio=1.0, **terms):
    return bid(*({**step, "min_ratio": min_ratio} for step in steps), kind=Kind.BLOCK, **terms)


def line(source, sink, capacity, *, period=1, reactance=math.nan):
    return dict(source=source, sink=sink, period=period - 1, capacity=capacity, reactance=reactance)


def table(kind, rows):
    return kind.of(**{key: [row[key] for row in rows] for key in (rows[0] if rows else ())})


def book(*orders, lines=(), zones=None, periods=None, **rest):
    """A market of convex steps and bids. Bids are named b0, b1, ... in the order given."""
    bids = [dict(order) for order in orders if "steps" in order]
    steps = [{**order, "bid": NONE} for order in orders if "steps" not in order]
    for index, terms in enumerate(bids):
        terms.setdefault("id", f"b{index}")
        steps += [{**step, "bid": index} for step in terms.pop("steps")]
    steps = [{"stays": False, **step, "id": row} for row, step in enumerate(steps, 1)]
    used = [step["zone"] for step in steps] + [max(k["source"], k["sink"]) for k in lines]
    return Market(
        name="book",
        zones=zones or tuple(f"Z{zone}" for zone in range(max(used, default=0) + 1)),
        periods=periods or max((step["period"] for step in steps), default=0) + 1,
        steps=table(Steps, steps),
        bids=table(Bids, bids),
        lines=table(Lines, list(lines)),
        **rest,
    )
