"""A Market to tidy tables."""

import os
from collections import Counter
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from dayahead.arrays import Bools, Floats, Ints, Texts
from dayahead.errors import UnsupportedError
from dayahead.market import NONE, Kind, Market, NodePrices
from dayahead.market.stores import storage_steps, stores_of
from dayahead.readers.doubts import doubts, length_doubts
from dayahead.readers.files import is_hidden, is_workbook
from dayahead.readers.instance import safe_id
from dayahead.readers.tables.saving import Columns, save_csv, save_parquet, save_workbook
from dayahead.readers.tidy.network import corridor
from dayahead.readers.tidy.schema import REMARKS, with_ramps_turned
from dayahead.storage.files import replacing
from dayahead.storage.parquet import Labels

FORMATS = ("csv", "parquet", "xlsx")


def write_tidy(market: Market, out: Path | str, format: str = "csv") -> Path:
    """Write a market, and return the path to read it from. Nothing is ever overwritten.

    `out` is a new or empty folder. For xlsx it is the workbook, or any folder to put it in.
    """
    out = Path(out)
    if format not in FORMATS:
        raise UnsupportedError(f"unknown format {format!r}; choose one of {', '.join(FORMATS)}")
    if format == "xlsx" and not is_workbook(out.name):
        out = out / f"{safe_id(market.name)}.xlsx"
    empty_folder = format != "xlsx" and out.is_dir() and all(map(is_hidden, os.listdir(out)))
    if os.path.lexists(out) and not empty_folder:
        raise UnsupportedError(f"{out} already exists and is left as it is; choose a new name")
    tables = tidy_tables(market)
    if format == "xlsx":
        with replacing(out) as scratch:
            save_workbook(scratch, tables)
        return out
    save = save_csv if format == "csv" else save_parquet
    # The orders go last: without them, what a kill leaves behind cannot be read as a market.
    paths = {name: out / f"{name}.{format}" for name in reversed(tables)}
    try:
        for name, path in paths.items():
            with replacing(path) as scratch:
                save(scratch, tables[name])
    except BaseException:
        for path in filter(os.path.exists, reversed(paths.values())):
            path.unlink()
        raise
    return out


def tidy_tables(market: Market) -> dict[str, Columns]:
    """The tables and columns that say something, orders first."""
    exchanges, units = market.exchanges, market.units
    tables: dict[str, Columns] = {"orders": _orders(market)}
    if not market.bids.is_storage.all():
        tables["bids"] = _bids(market)
    if market.bids.is_storage.any():
        tables["storage"] = _storage(market)
    if len(market.lines):
        tables["lines"] = _lines(market)
    tables["zones"] = {"zone": _texts(market.zones)}
    if market.flow_based_zones or len(market.constraints):
        inside = np.isin(np.arange(len(market.zones)), market.flow_based_zones)
        tables["zones"]["flow_based"] = _yes_no(inside)
    if len(market.constraints):
        tables |= _flow_based(market)
    if len(exchanges):
        tables["exchanges"] = {
            **_node(market, exchanges.zone, exchanges.period),
            "side": _side(exchanges.quantity),
            "quantity": np.abs(exchanges.quantity),
        }
    for name in ("reference_prices", "published_prices"):
        prices: NodePrices = getattr(market, name)
        if len(prices):
            tables[name] = {**_node(market, prices.zone, prices.period), "price": prices.price}
    if len(units):
        tables["units"] = {"unit": _texts(units.code), "name": _texts(units.name)}
        for column in ("technology", "owner"):
            if any(texts := getattr(units, column)):
                tables["units"][column] = _texts(texts)
    return tables | {"settings": _settings(market)}


def _orders(market: Market) -> Columns:
    steps = market.steps
    is_written = steps.elapsed == 0
    is_written[storage_steps(market)] = False
    steps = steps if is_written.all() else steps.take(is_written)
    columns: Columns = {
        **_node(market, steps.zone, steps.period),
        "side": _side(steps.quantity),
        "price": steps.price,
        "quantity": np.abs(steps.quantity),
    }
    if (is_sloped := (steps.rise > 0) & (steps.quantity != 0)).any():
        columns["price_end"] = np.where(is_sloped, steps.price_end, np.nan)
    if (steps.duration > 1).any():
        # Its unit keeps a column from being taken for minutes, or for a label of overlapping rows.
        is_plain = (steps.duration % 15 > 0) & (steps.period % steps.duration == 0)
        columns["duration" if is_plain.all() else "duration_periods"] = steps.duration
    if not market.bids.is_storage.all():
        columns["bid"] = Labels(steps.bid, market.bids.id)
        columns["min_ratio"] = np.where(steps.bid == NONE, np.nan, steps.min_ratio)
    if steps.stays.any():
        columns["scheduled_stop"] = _yes_no(steps.stays)
    if len(market.units):
        columns["unit"] = Labels(steps.unit, market.units.code)
    if (steps.id != 1 + np.arange(len(steps))).any():
        columns["step"] = steps.id
    return columns


def _bids(market: Market) -> Columns:
    bids = with_ramps_turned(market.bids, market.steps).take(~market.bids.is_storage)
    columns: Columns = {
        "bid": _texts(bids.id),
        "type": Labels(bids.kind, [kind.name.lower() for kind in Kind]),
    }
    defaults = {"fixed_cost": 0, "variable_cost": 0, "ramp_up": np.inf, "ramp_down": np.inf}
    for term, default in defaults.items():
        values = getattr(bids, term)
        if (values != default).any():
            columns[term] = np.where(values == default, np.nan, values)
    if any(bids.group):
        columns["group"] = _texts(bids.group)
    if (bids.parent != NONE).any():
        columns["parent"] = Labels(bids.parent, market.bids.id)
    if len(market.units):
        columns["unit"] = Labels(bids.unit, market.units.code)
    return columns


def _storage(market: Market) -> Columns:
    stores = stores_of(market)
    amounts = ("power", "energy", "efficiency", "cost", "initial")
    columns: Columns = {"bid": _texts(stores.id), "zone": Labels(stores.zone, market.zones)}
    columns |= {name: getattr(stores, name) for name in amounts}
    if (stores.unit != NONE).any():
        columns["unit"] = Labels(stores.unit, market.units.code)
    return columns


def _lines(market: Market) -> Columns:
    lines = market.lines.take(market.lines.source != market.lines.sink)
    columns: Columns = {
        "from_zone": Labels(lines.source, market.zones),
        "to_zone": Labels(lines.sink, market.zones),
        "period": lines.period + 1,
        "capacity": lines.capacity,
    }
    if not np.isnan(lines.reactance).all():
        columns["reactance"] = lines.reactance
    seen: Counter[tuple[int, ...]] = Counter()
    numbers = []
    for key in zip(*(values.tolist() for values in corridor(lines)), strict=True):
        seen[key] += 1
        numbers.append(seen[key])
    if len(seen) < len(lines):
        columns["line"] = np.array(numbers)
    return columns


def _flow_based(market: Market) -> dict[str, Columns]:
    limits = market.constraints
    # Other zones have no net position for a factor to act on.
    factors = market.factors.take(np.isin(market.factors.zone, market.flow_based_zones))
    return {
        "constraints": {
            "constraint": _texts(limits.id),
            "period": limits.period + 1,
            "margin": limits.margin,
        },
        "ptdfs": {
            "constraint": Labels(factors.constraint, limits.id),
            **_node(market, factors.zone, limits.period[factors.constraint]),
            "ptdf": factors.factor,
        },
    }


def _settings(market: Market) -> Columns:
    # What the tables still show is found again on reading, and so goes away once it is mended.
    length_is_unknown = any(doubt in market.origin.warnings for doubt in length_doubts(market))
    found_again = doubts(market, length_is_known=not length_is_unknown)
    rows = [("period_minutes", str(market.period_minutes))] * (not length_is_unknown)
    rows.append(("periods", str(market.periods)))
    rows += [(name, str(v)) for name in ("date", "time_zone") if (v := getattr(market, name))]
    if market.origin.synthetic:
        rows.append(("synthetic", "yes"))
    for name, field in REMARKS.items():
        rows += [(name, text) for text in getattr(market.origin, field) if text not in found_again]
    names, values = zip(*rows, strict=True)
    return {"setting": _texts(names), "value": _texts(values)}


def _node(market: Market, zone: Ints, period: Ints) -> Columns:
    return {"zone": Labels(zone, market.zones), "period": period + 1}


def _side(quantity: Floats) -> Labels:
    return Labels(np.signbit(quantity).astype(int), ["buy", "sell"])


def _yes_no(flags: Bools) -> Labels:
    return Labels(flags.astype(int), ["no", "yes"])


def _texts(texts: Sequence[str] | Texts) -> Labels:
    return Labels(np.arange(len(texts)), texts)
