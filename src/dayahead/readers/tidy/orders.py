"""The tables `orders` and `bids`, and what each type of bid may have."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from dayahead.arrays import Bools, Floats, Ints
from dayahead.market import NONE, Bids, Kind, Steps
from dayahead.readers.interpolation import price_ends
from dayahead.readers.spelling import word_key
from dayahead.readers.synonyms import WORDS
from dayahead.readers.tables.sheet import FAULTY, Sheet
from dayahead.readers.tidy.flexible import expand_flexible
from dayahead.readers.tidy.long_rows import check_overlaps, in_each_period, in_mw, note_long_bids
from dayahead.readers.tidy.nodes import Nodes
from dayahead.readers.tidy.schema import (
    FLEXIBLE,
    SIDES,
    TYPES,
    YES_NO,
    has_step,
    with_ramps_turned,
)

_BLOCKS = (Kind.BLOCK, FLEXIBLE)
_RAMPED = (Kind.COMPLEX, Kind.GRADIENT, Kind.MIN_INCOME)
# The types of bid that may have each term.
_TAKEN_BY = {
    "min_ratio": (Kind.COMPLEX, *_BLOCKS),
    "fixed_cost": (Kind.COMPLEX, Kind.MIN_INCOME),
    "variable_cost": (Kind.MIN_INCOME,),
    "ramp_up": _RAMPED,
    "ramp_down": _RAMPED,
    "group": _BLOCKS,
    "parent": _BLOCKS,
    "last_start": (FLEXIBLE,),
    "scheduled_stop": (Kind.MIN_INCOME,),
}
_STORAGE_WORDS = ("storage", "store", "battery")
_TYPE_NAMES = {kind: name for name, kind in TYPES.items()}


def read_orders(
    orders: Sheet, terms: Sheet, storage: Sheet, units: dict[str, Ints], nodes: Nodes
) -> tuple[Steps, Bids]:
    bids = _bids(terms)
    steps = _steps(orders, terms, bids, _bid_of(orders, terms, bids, storage), nodes)
    _check_links(terms, bids)
    steps, bids = _with_units(steps, bids, orders, terms, units)
    check_overlaps(orders, steps)
    note_long_bids(orders, steps, bids)
    last_start = nodes.period(terms, "last_start")
    _refuse_term(terms, "last_start", last_start >= 0, bids.kind)
    bids = with_ramps_turned(bids, steps)
    return expand_flexible(in_each_period(steps, orders), bids, last_start, terms, nodes)


def signed_quantity(sheet: Sheet) -> Floats:
    quantity = sheet.numbers("quantity")
    return signs(sheet, "quantity", quantity) * quantity


def signs(sheet: Sheet, column: str, quantity: Floats) -> Floats:
    """1 to buy and -1 to sell, for the quantities in a column. NaN stands for a fault."""
    if sheet.has("side"):
        why = "but cannot be negative: side says buy or sell"
        sheet.refuse_cells(quantity < 0, column, why)
    elif (quantity < 0).any():
        sheet.fault(
            "its quantities have signs, and exchanges differ on whether minus buys or sells; add a "
            f"column side with buy or sell, and write every {column} without its sign"
        )
    side = sheet.words("side", SIDES, synonyms=_side_words(sheet))
    return np.where((side == FAULTY) | (quantity < 0), np.nan, side)


def _side_words(sheet: Sheet) -> dict[str, str]:
    """A is achat beside V, but ask beside B and Angebot beside N."""
    letters = {word_key(name) for name in sheet.distinct("side")} - {"a"}
    if letters not in ({"v"}, {"b"}, {"n"}):
        return WORDS
    return WORDS | {"a": "buy" if letters == {"v"} else "sell"}


def _bids(sheet: Sheet) -> Bids:
    ids = sheet.ids("bid", "bid")
    bids = Bids.of(
        id=ids,
        kind=_kinds(sheet),
        fixed_cost=sheet.numbers("fixed_cost", 0, least=0),
        variable_cost=sheet.numbers("variable_cost", 0),
        ramp_up=sheet.numbers("ramp_up", np.inf, least=0, unlimited=True),
        ramp_down=sheet.numbers("ramp_down", np.inf, least=0, unlimited=True),
        group=sheet.names("group"),
        parent=sheet.references("parent", "bid", ids, sheet),
    )
    present = {
        "fixed_cost": bids.fixed_cost > 0,
        "variable_cost": np.abs(bids.variable_cost) > 0,
        "ramp_up": np.isfinite(bids.ramp_up),
        "ramp_down": np.isfinite(bids.ramp_down),
        "group": bids.group != "",
        "parent": bids.parent >= 0,
    }
    for term, rows in present.items():
        _refuse_term(sheet, term, rows, bids.kind)
    return bids


def _kinds(sheet: Sheet) -> Ints:
    is_storage = sheet.parsed("type", lambda text: word_key(text) in _STORAGE_WORDS) > 0
    why = "but that has a table of its own, storage, with the columns bid, zone, power and energy"
    sheet.refuse_cells(is_storage, "type", why)
    kind = np.full(len(sheet), FAULTY)
    others = sheet.only(~is_storage if is_storage.any() else None)
    kind[~is_storage] = others.words("type", TYPES, synonyms=WORDS)
    return kind


def _bid_of(orders: Sheet, terms: Sheet, bids: Bids, storage: Sheet) -> Ints:
    stores = [name for name in storage.distinct("bid") if name not in bids.id]
    bid = orders.references("bid", "bid", [*bids.id, *stores], terms)
    why = f"which is in {storage.file}; the clearing schedules a store, so it has no orders"
    orders.refuse_cells(bid >= len(bids), "bid", why)
    return np.where(bid >= len(bids), FAULTY, bid)


def _steps(orders: Sheet, terms: Sheet, bids: Bids, bid: Ints, nodes: Nodes) -> Steps:
    kind = _at(bids.kind, bid, FAULTY)
    fill_or_kill = np.isin(bids.kind, _BLOCKS).astype(float)
    usual_ratio = terms.numbers("min_ratio", fill_or_kill, least=0, most=1)
    _refuse_term(terms, "min_ratio", usual_ratio > 0, bids.kind)
    zone, period, duration = nodes.zone(orders), nodes.period(orders), nodes.duration(orders)
    price, quantity = orders.numbers("price"), signed_quantity(orders)
    steps = Steps.of(
        zone=zone,
        period=period,
        duration=duration,
        price=price,
        price_end=price_ends(orders, "price", "price_end", price, quantity),
        quantity=in_mw(orders, "quantity", quantity, duration),
        bid=bid,
        min_ratio=orders.numbers("min_ratio", _at(usual_ratio, bid, 0.0), least=0, most=1),
        stays=orders.words("scheduled_stop", YES_NO, 0) == 1,
        id=orders.integers("step", 1 + np.arange(len(orders))),
    )
    why = "but the row is part of a bid, and only a convex step can be interpolated"
    orders.refuse_cells(~np.isnan(steps.price_end) & (bid >= 0), "price_end", why)
    minimum = (steps.min_ratio > 0) & orders.given("min_ratio")
    for term, rows in (("min_ratio", minimum), ("scheduled_stop", steps.stays)):
        orders.refuse_cells(rows & (bid == NONE), term, "but the row is part of no bid")
        _refuse_term(orders, term, rows, kind)
    orders.refuse((kind == Kind.MIN_INCOME) & (steps.quantity > 0), "a min_income bid cannot buy")

    first = np.full(len(bids), len(steps))
    np.minimum.at(first, bid[bid >= 0], np.flatnonzero(bid >= 0))
    lead = _at(first, bid, 0)
    orders.refuse(
        np.isin(kind, _BLOCKS) & (np.abs(steps.min_ratio - steps.min_ratio[lead]) > 0),
        lambda row: (
            f"the block {bids.id[bid[row]]!r} has min_ratio {steps.min_ratio[row]:g} here "
            f"and {steps.min_ratio[lead[row]]:g} in row {orders.rows[lead[row]]}; a block has one"
        ),
    )
    return steps


def _check_links(sheet: Sheet, bids: Bids) -> None:
    parent = np.maximum(bids.parent, NONE)
    kind = _at(bids.kind, parent, FAULTY)
    sheet.refuse_cells(~np.isin(kind, (Kind.BLOCK, FAULTY)), "parent", "which is not a block")

    # After more generations than there are bids, the only ancestors left lie on a cycle.
    ancestor = parent
    for _ in range(len(bids).bit_length()):
        ancestor = _at(ancestor, ancestor, NONE)
    sheet.refuse(
        np.isin(np.arange(len(bids)), ancestor),
        lambda row: f"the bid {bids.id[row]!r} is its own ancestor: links cannot form a cycle",
    )


def _with_units(
    steps: Steps, bids: Bids, orders: Sheet, terms: Sheet, units: dict[str, Ints]
) -> tuple[Steps, Bids]:
    """Where only one of the two tables names the units, the other follows."""
    of_step, of_bid = units["orders"], units["bids"].copy()
    if not orders.has("unit"):
        of_step = _at(of_bid, steps.bid, NONE)
    elif not terms.has("unit"):
        tied = steps.bid >= 0
        of_bid[steps.bid[tied]] = of_step[tied]
        of_bid[has_step(bids, steps, of_step != _at(of_bid, steps.bid, NONE))] = NONE
    return steps.having(unit=of_step), bids.having(unit=of_bid)


def _refuse_term(sheet: Sheet, term: str, present: Bools, kind: Ints) -> None:
    takers = " or ".join(_TYPE_NAMES[taker] for taker in _TAKEN_BY[term])
    sheet.refuse(
        present & ~np.isin(kind, (*_TAKEN_BY[term], FAULTY)),
        lambda row: f"a {_TYPE_NAMES[kind[row]]} bid cannot have {term}; that is for {takers} bids",
    )


def _at(values: NDArray[Any], index: Ints, otherwise: float) -> NDArray[Any]:
    """values[index], and `otherwise` where the index is NONE or FAULTY."""
    return np.append(values, otherwise)[np.maximum(index, NONE)]
