"""Small markets, written the way one would describe them. Periods count from 1."""

import math

from dayahead.market import NONE, Bids, Kind, Lines, Market, Steps
from dayahead.market.products import long_steps
from dayahead.market.stores import Stores, with_stores


def buy(quantity, price, *, period=1, zone=0, min_ratio=0.0, **more):
    """`more` may have `price_end` and `duration`."""
    where = dict(zone=zone, period=period - 1)
    return dict(**where, price=price, quantity=quantity, min_ratio=min_ratio, **more)


def sell(quantity, price, **where):
    return buy(-quantity, price, **where)


def bid(*steps, kind=Kind.COMPLEX, fixed_cost=0.0, ramp=math.inf, **terms):
    terms = dict(ramp_up=ramp, ramp_down=ramp, group="", parent=NONE, variable_cost=0.0) | terms
    return dict(steps=steps, kind=kind, fixed_cost=fixed_cost, **terms)


def block(*steps, min_ratio=1.0, **terms):
    return bid(*({**step, "min_ratio": min_ratio} for step in steps), kind=Kind.BLOCK, **terms)


def store(power, energy, *, zone=0, efficiency=1.0, cost=0.0, initial=0.0):
    terms = dict(efficiency=efficiency, cost=cost, initial=initial)
    return dict(zone=zone, power=power, energy=energy, **terms)


def line(source, sink, capacity, *, period=1, reactance=math.nan):
    return dict(source=source, sink=sink, period=period - 1, capacity=capacity, reactance=reactance)


def table(kind, rows):
    return kind.of(**{key: [row[key] for row in rows] for key in (rows[0] if rows else ())})


def book(*orders, lines=(), stores=(), zones=None, periods=None, **rest):
    """A market of convex steps and bids. Bids are named b0, b1, ... and stores s0, s1, ..."""
    bids = [dict(order) for order in orders if "steps" in order]
    steps = [{**order, "bid": NONE} for order in orders if "steps" not in order]
    for index, terms in enumerate(bids):
        terms.setdefault("id", f"b{index}")
        terms.setdefault("unit", NONE)
        steps += [{**step, "bid": index} for step in terms.pop("steps")]
    usual = dict(stays=False, price_end=math.nan, duration=1, unit=NONE)
    steps = [{**usual, **step, "id": row} for row, step in enumerate(steps, 1)]
    used = [step["zone"] for step in steps] + [max(k["source"], k["sink"]) for k in lines]
    steps = long_steps(table(Steps, steps))
    periods = periods or int(steps.period.max(initial=0)) + 1
    stores = table(Stores, [{"id": f"s{index}", **one} for index, one in enumerate(stores)])
    steps, bids = with_stores(steps, table(Bids, bids), stores, periods)
    return Market(
        name="book",
        zones=zones or tuple(f"Z{zone}" for zone in range(max(used, default=0) + 1)),
        periods=periods,
        steps=steps,
        bids=bids,
        lines=table(Lines, list(lines)),
        **rest,
    )
