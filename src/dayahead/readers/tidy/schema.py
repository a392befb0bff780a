"""The tables, columns and words of the tidy format. docs/reference/inputs.md explains them."""

from dataclasses import replace
from functools import partial

import numpy as np

from dayahead.arrays import Bools
from dayahead.market import Bids, Kind, Steps
from dayahead.readers.synonyms import naming
from dayahead.readers.tables.layout import Layout
from dayahead.readers.tidy.hints import on_missing

# A shorthand that only files know: it is read as an exclusive group of blocks.
FLEXIBLE = -1
TYPES = {k.name.lower(): int(k) for k in Kind if k != Kind.STORAGE} | {"flexible": FLEXIBLE}
SIDES = {"buy": 1, "sell": -1}
YES_NO = {"yes": 1, "no": 0, "true": 1, "false": 0, "1": 1, "0": 0}
# Settings that may be repeated, with the field of Origin that each fills.
REMARKS = {"warning": "warnings", "note": "notes", "from_published": "from_published"}
SETTINGS = ("period_minutes", "periods", "date", "time_zone", "curves", "synthetic", *REMARKS)
CURVE_SHAPES = ("step", "linear")

BID_TERMS = ("fixed_cost", "variable_cost", "ramp_up", "ramp_down", "last_start")
_NOT_IN_ORDERS = {
    **dict.fromkeys((*BID_TERMS, "type", "group", "parent"), "bids"),
    **dict.fromkeys(("period_minutes", "time_zone"), "settings"),
}
# For a table, the columns that people put in it, with the table that each is read from.
MISPLACED = {
    "orders": _NOT_IN_ORDERS,
    "curves": _NOT_IN_ORDERS,
    "bids": {"duration": "orders", "price_end": "orders"},
}
_COMMON_NAMES = ("curves", "storage")


def _layout(
    name: str, required: tuple[str, ...], optional: tuple[str, ...], numeric: tuple[str, ...] = ()
) -> Layout:
    """Any table may have a date, and its columns may have their usual names."""
    namings = {column: naming(column) for column in (*required, *optional, "date")}
    if name == "orders":
        # Its other names, such as `bid_id`, are often mere labels; see columns.py.
        del namings["bid"]
    if name == "storage":
        namings["bid"] = replace(naming("bid"), loose=naming("bid").loose | naming("store").loose)
    is_common, advice = name in _COMMON_NAMES, partial(on_missing, name)
    return Layout(name, required, (*optional, "date"), numeric, namings, is_common, advice)


LAYOUTS = (
    _layout(
        "orders",
        ("zone", "period", "side", "price", "quantity"),
        ("price_end", "duration", "bid", "min_ratio", "scheduled_stop", "unit", "step"),
        ("period", "price", "quantity", "price_end", "duration", "min_ratio", "step"),
    ),
    _layout(
        "curves",
        ("zone", "period", "side", "price", "volume"),
        ("duration",),
        ("period", "price", "volume", "duration"),
    ),
    _layout(
        "bids",
        ("bid", "type"),
        ("min_ratio", *BID_TERMS, "group", "parent", "unit"),
        ("min_ratio", *BID_TERMS),
    ),
    _layout(
        "storage",
        ("bid", "zone", "power", "energy"),
        ("efficiency", "cost", "initial", "unit"),
        ("power", "energy", "efficiency", "cost", "initial"),
    ),
    _layout(
        "lines",
        ("from_zone", "to_zone", "capacity"),
        ("period", "reactance", "line"),
        ("capacity", "period", "reactance"),
    ),
    _layout("zones", ("zone",), ("flow_based",)),
    _layout("constraints", ("constraint", "margin"), ("period",), ("margin", "period")),
    _layout("ptdfs", ("constraint", "zone", "ptdf"), ("period",), ("ptdf", "period")),
    _layout("exchanges", ("zone", "period", "side", "quantity"), (), ("period", "quantity")),
    _layout("reference_prices", ("zone", "period", "price"), (), ("period", "price")),
    _layout("published_prices", ("zone", "period", "price"), (), ("period", "price")),
    _layout("units", ("unit",), ("name", "technology", "owner")),
    _layout("settings", ("setting", "value"), (), ("value",)),
)


def has_step(bids: Bids, steps: Steps, which: Bools) -> Bools:
    """For each bid, whether any of its steps is among `which`."""
    return np.bincount(steps.bid[which & (steps.bid >= 0)], minlength=len(bids)) > 0


def with_ramps_turned(bids: Bids, steps: Steps) -> Bids:
    """From ramps on a bid's own volume to ramps on its output, or back: for buyers they swap."""
    buyer = has_step(bids, steps, steps.quantity > 0) & ~has_step(bids, steps, steps.quantity < 0)
    return bids.having(
        ramp_up=np.where(buyer, bids.ramp_down, bids.ramp_up),
        ramp_down=np.where(buyer, bids.ramp_up, bids.ramp_down),
    )
