"""An outcome as a folder: summary.json, labelled Parquet tables, and the market it cleared."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import fields
from pathlib import Path
from typing import Any, get_type_hints

import numpy as np

from dayahead.errors import DayaheadError, refusal
from dayahead.market import NONE, Kind, Market, Steps
from dayahead.market.outcome import Allocation, Outcome
from dayahead.market.participants import participant_of
from dayahead.storage.files import read_json, reading, replacing, write_json
from dayahead.storage.layout import MARKET, RESULT_STATUSES, RUN_TABLES, SUMMARY
from dayahead.storage.markets import discard_market, load_market
from dayahead.storage.parquet import Column, Labels, decoded, read_coded, same_values, write_columns

_TYPES = get_type_hints(Outcome)
# Where each part of the relaxation is stored, as the column relaxed_<part>.
_RELAXED = {"bids": "commitment", "dispatch": "ratio", "flows": "flow", "prices": "position"}
# What format version 1 lacks, besides the columns that are declared as added.
_NEW_TABLES, _NEW_LABELS = ("storage",), ("price_end", "duration")


def labelled_tables(market: Market, outcome: Outcome) -> dict[str, dict[str, Column]]:
    """The outcome's tables as users see them."""
    tables = _labels(market)
    for name, columns in tables.items():
        columns |= getattr(outcome, name).columns()
        if outcome.relaxation and name in _RELAXED:
            columns[f"relaxed_{_RELAXED[name]}"] = getattr(outcome.relaxation, _RELAXED[name])
    return tables


def save_tables(market: Market, outcome: Outcome, folder: Path) -> None:
    """Write the outcome's tables. Without the summary, the folder is not a result yet."""
    for name, columns in labelled_tables(market, outcome).items():
        with replacing(folder / f"{name}.parquet") as scratch:
            write_columns(scratch, columns)


def save_summary(summary: Mapping[str, Any], folder: Path) -> None:
    write_json(folder / SUMMARY, summary)


def discard(folder: Path, *, empty_tables: bool = False) -> None:
    """Remove an earlier result, and nothing else that the folder holds.

    With `empty_tables`, tables with their columns and no rows take its place.
    """
    (folder / SUMMARY).unlink(missing_ok=True)
    discard_market(folder / MARKET)
    for name in RUN_TABLES:
        (folder / f"{name}.parquet").unlink(missing_ok=True)
    if empty_tables:
        save_tables(Market("", zones=(), periods=1, steps=Steps.of()), empty_outcome({}), folder)
        (folder / MARKET).mkdir(exist_ok=True)


def empty_outcome(summary: Mapping[str, Any]) -> Outcome:
    return Outcome(summary, **{name: _TYPES[name].of() for name in RUN_TABLES})


def load_run(folder: Path) -> tuple[Market, Outcome]:
    """Read a result, and the market that it cleared."""
    summary = read_json(folder / SUMMARY)
    if summary.get("status") not in RESULT_STATUSES:
        cause = f"the run has no result ({summary.get('status')}: {summary.get('message')})"
        raise refusal(str(folder / SUMMARY), cause)
    market = load_market(folder / MARKET)
    return market, load_outcome(market, summary, folder)


def load_siblings(folder: Path, market: Market, outcome: Outcome) -> dict[str, Outcome]:
    """The proved runs of other rules on the same market, in the folders beside this one."""
    found: dict[str, Outcome] = {}
    wanted = outcome.summary["input_digest"], "optimal", True
    for path in sorted(folder.resolve().parent.glob(f"*/{SUMMARY}")):
        # A damaged neighbour only leaves less to say.
        with suppress(DayaheadError, OSError):
            summary = read_json(path)
            fits = tuple(map(summary.get, ("input_digest", "status", "verified"))) == wanted
            if fits and summary.get("rule") not in (None, outcome.summary["rule"], *found):
                found[summary["rule"]] = load_outcome(market, summary, path.parent)
    return found


def load_outcome(
    market: Market, summary: Mapping[str, Any], folder: Path, *, with_labels: bool = True
) -> Outcome:
    """Read the tables, and check that their labels are those of the market.

    Without `with_labels` they are neither read nor checked, which suits a verified run.
    """
    labels = _labels(market) if with_labels else {name: {} for name in RUN_TABLES}
    tables, relaxed = {}, {}
    for name in RUN_TABLES:
        path, kind = folder / f"{name}.parquet", _TYPES[name]
        stored = f"relaxed_{_RELAXED.get(name)}"
        only = () if with_labels else (stored, *(spec.name for spec in fields(kind)))
        with reading(path):
            columns = _migrated(summary, path, labels[name], only)
            for label, expected in labels[name].items():
                if not same_values(columns[label], expected):
                    raise refusal(str(path), f"column {label} does not match the stored market")
            own = {f.name: decoded(columns[f.name]) for f in fields(kind) if f.name in columns}
            tables[name] = kind.from_stated(own)
        if stored in columns:
            relaxed[_RELAXED[name]] = decoded(columns[stored])
    relaxation = Allocation(**relaxed) if len(relaxed) == len(_RELAXED) else None
    return Outcome(summary, **tables, relaxation=relaxation)


def _migrated(
    summary: Mapping[str, Any], path: Path, labels: Mapping[str, Column], only: Sequence[str]
) -> dict[str, Column]:
    """A table's columns, with those that its format version lacks."""
    if summary.get("format_version") != 1:
        return read_coded(path, *only)
    if path.stem in _NEW_TABLES:
        return {**labels, **_TYPES[path.stem].of().columns()}
    return {name: labels[name] for name in _NEW_LABELS if name in labels} | read_coded(path, *only)


def price_labels(market: Market) -> dict[str, Column]:
    node_zone, node_period = np.divmod(np.arange(market.nodes), market.periods)
    starts = [start.isoformat() for start in market.starts]
    published = np.full(market.nodes, np.nan)
    known = market.published_prices
    published[market.node(known.zone, known.period)] = known.price
    return {
        "zone": Labels(node_zone, market.zones),
        "period": node_period + 1,
        "published_price": published,
        **({"start": Labels(node_period, starts)} if starts else {}),
    }


def _labels(market: Market) -> dict[str, dict[str, Column]]:
    """The columns that repeat the market, so that each table can be read alone."""
    steps, bids, lines, units = market.steps, market.bids, market.lines, market.units
    owned = steps.take(steps.owned)
    buys, sells = (
        np.isin(np.arange(len(bids)), owned.bid[s * owned.quantity > 0]) for s in (1, -1)
    )
    bid_zone = np.full(len(bids), NONE)
    bid_zone[owned.bid] = owned.zone
    bid_zone[owned.bid[bid_zone[owned.bid] != owned.zone]] = NONE
    store = np.flatnonzero(bids.is_storage).repeat(market.periods)
    return {
        "prices": price_labels(market),
        "dispatch": {
            "step": steps.id,
            "bid": Labels(steps.bid, bids.id),
            "unit": Labels(steps.unit, units.code),
            "zone": Labels(steps.zone, market.zones),
            "period": steps.period + 1,
            "side": Labels((steps.quantity > 0).astype(int), ("sell", "buy")),
            "limit_price": steps.price,
            "price_end": steps.price_end,
            "quantity": np.abs(steps.quantity),
            "duration": steps.duration,
        },
        "bids": {
            "bid": bids.id,
            "unit": Labels(bids.unit, units.code),
            "unit_name": Labels(bids.unit, units.name),
            "type": Labels(bids.kind, [kind.name.lower() for kind in Kind]),
            "zone": Labels(bid_zone, market.zones),
            "side": Labels(sells + 2 * buys - 1, ("sell", "buy", "both")),
            "participant": Labels(participant_of(bids), bids.id),
        },
        "flows": {
            "from_zone": Labels(lines.source, market.zones),
            "to_zone": Labels(lines.sink, market.zones),
            "period": lines.period + 1,
            "capacity": lines.capacity,
            "reactance": lines.reactance,
        },
        "constraints": {
            "constraint": market.constraints.id,
            "period": market.constraints.period + 1,
            "margin": market.constraints.margin,
        },
        "trace": {},
        "storage": {
            "bid": Labels(store, bids.id),
            "zone": Labels(bid_zone[store], market.zones),
            "period": np.arange(len(store)) % market.periods + 1,
        },
    }
