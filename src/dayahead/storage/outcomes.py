"""An outcome as a folder: summary.json, labelled Parquet tables, and the market it cleared."""

from collections.abc import Mapping
from dataclasses import fields
from pathlib import Path
from typing import Any, get_type_hints

import numpy as np

from dayahead.errors import refusal
from dayahead.market import NONE, Kind, Market
from dayahead.market.outcome import Allocation, Outcome
from dayahead.market.participants import participant_of
from dayahead.storage.files import read_json, reading, replacing, write_json
from dayahead.storage.markets import HEADER, load_market, save_market
from dayahead.storage.parquet import Column, Labels, read_columns, write_columns

SUMMARY = "summary.json"
MARKET = "market"
TABLES = ("prices", "dispatch", "bids", "flows", "constraints", "trace")
# Where each part of the relaxation is stored, as the column relaxed_<part>.
_RELAXED = {"bids": "commitment", "dispatch": "ratio", "flows": "flow", "prices": "position"}


def save_tables(market: Market, outcome: Outcome, folder: Path) -> None:
    """Write everything but the summary, without which the folder is not a result."""
    (folder / SUMMARY).unlink(missing_ok=True)
    save_market(market, folder / MARKET)
    labels = _labels(market)
    for name in TABLES:
        columns = {**labels[name], **getattr(outcome, name).columns()}
        if outcome.relaxation and name in _RELAXED:
            columns[f"relaxed_{_RELAXED[name]}"] = getattr(outcome.relaxation, _RELAXED[name])
        with replacing(folder / f"{name}.parquet") as scratch:
            write_columns(scratch, columns)


def save_summary(summary: Mapping[str, Any], folder: Path) -> None:
    write_json(folder / SUMMARY, summary)


def discard(folder: Path) -> None:
    """Remove an earlier result, and nothing else that the folder holds."""
    (folder / SUMMARY).unlink(missing_ok=True)
    (folder / MARKET / HEADER).unlink(missing_ok=True)
    for name in TABLES:
        (folder / f"{name}.parquet").unlink(missing_ok=True)
    for spec in fields(Market):
        (folder / MARKET / f"{spec.name}.parquet").unlink(missing_ok=True)


def load_run(folder: Path, summary: Mapping[str, Any] | None = None) -> tuple[Market, Outcome]:
    """Read a result. `summary` stands in for a summary.json that is not written yet."""
    summary = summary or read_json(folder / SUMMARY)
    if summary.get("status") not in ("optimal", "feasible"):
        cause = f"the run has no result ({summary.get('status')}: {summary.get('message')})"
        raise refusal(str(folder / SUMMARY), cause)
    market = load_market(folder / MARKET)
    labels, kinds = _labels(market), get_type_hints(Outcome)
    tables, relaxed = {}, {}
    for name in TABLES:
        path = folder / f"{name}.parquet"
        with reading(path):
            columns = read_columns(path)
            _check_labels(path, columns, labels[name])
            tables[name] = kinds[name](**{f.name: columns[f.name] for f in fields(kinds[name])})
        if (stored := f"relaxed_{_RELAXED.get(name)}") in columns:
            relaxed[_RELAXED[name]] = columns[stored]
    relaxation = Allocation(**relaxed) if len(relaxed) == len(_RELAXED) else None
    return market, Outcome(summary, **tables, relaxation=relaxation)


def _check_labels(path: Path, columns: Mapping[str, Any], labels: Mapping[str, Column]) -> None:
    for name, expected in labels.items():
        values = expected.texts() if isinstance(expected, Labels) else expected
        if not np.array_equal(columns[name], values, equal_nan=values.dtype.kind == "f"):
            cause = f"column {name} does not match the stored market"
            raise refusal(str(path), cause)


def _labels(market: Market) -> dict[str, dict[str, Column]]:
    """The columns that repeat the market, so that each table can be read alone."""
    steps, bids, lines, units = market.steps, market.bids, market.lines, market.units
    node_zone, node_period = np.divmod(np.arange(market.nodes), market.periods)
    published = np.full(market.nodes, np.nan)
    known = market.published_prices
    published[market.node(known.zone, known.period)] = known.price
    owned = steps.take(np.flatnonzero(steps.bid != NONE))
    buys, sells = (
        np.isin(np.arange(len(bids)), owned.bid[s * owned.quantity > 0]) for s in (1, -1)
    )
    bid_zone = np.full(len(bids), NONE)
    bid_zone[owned.bid] = owned.zone
    bid_zone[owned.bid[bid_zone[owned.bid] != owned.zone]] = NONE
    return {
        "prices": {
            "zone": Labels(node_zone, market.zones),
            "period": node_period + 1,
            "published_price": published,
        },
        "dispatch": {
            "step": steps.id,
            "bid": Labels(steps.bid, bids.id),
            "unit": Labels(steps.unit, units.code),
            "zone": Labels(steps.zone, market.zones),
            "period": steps.period + 1,
            "side": Labels((steps.quantity > 0).astype(int), ("sell", "buy")),
            "limit_price": steps.price,
            "quantity": np.abs(steps.quantity),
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
    }
