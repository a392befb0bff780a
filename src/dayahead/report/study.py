"""The tables across all runs: by zone, by unit, by owner, and the prices."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import ExitStack
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from dayahead.market import Market, Steps
from dayahead.market.outcome import Outcome
from dayahead.report import STUDY_FILES
from dayahead.report.cases import load_cases
from dayahead.report.ledger import Ledger
from dayahead.report.roster import by_owner
from dayahead.report.sheet import as_csv, write_text
from dayahead.storage.arrow_text import to_arrow
from dayahead.storage.files import replacing
from dayahead.storage.outcomes import empty_outcome, price_labels
from dayahead.storage.parquet import Column, plain_table

if TYPE_CHECKING:
    import pandas as pd

Tables = dict[str, pa.Table]
_RUN_KEYS = ("instance", "rule", "scenario", "date", "status")
# Runs that are held in memory at a time.
_BATCH = 60


def run_tables(market: Market, outcome: Outcome) -> Tables:
    """One run's `zones`, `units`, `owners` and `prices`, without the columns that name the run."""
    return next(_of_runs(market, [outcome]))


def study_tables(runs: Iterable[Path]) -> "dict[str, pd.DataFrame]":
    """What `write_study` writes."""
    batches = list(_batches(runs))
    return {name: pa.concat_tables(b[name] for b in batches).to_pandas() for name in STUDY_FILES}


def write_study(runs: Iterable[Path], folder: Path) -> None:
    """Write every file in STUDY_FILES. A run without a result has no rows."""
    zones, writers = [], {}
    with ExitStack() as stack:
        for batch in _batches(runs):
            zones.append(batch.pop("zones"))
            for name, table in batch.items():
                if name not in writers:
                    scratch = stack.enter_context(replacing(folder / STUDY_FILES[name]))
                    file = stack.enter_context(scratch.open("wb"))
                    writers[name] = stack.enter_context(pq.ParquetWriter(file, table.schema))
                writers[name].write_table(table)
    table = pa.concat_tables(zones)
    write_text(folder / STUDY_FILES["zones"], as_csv(table.column_names, table.to_pylist()))


def _batches(runs: Iterable[Path]) -> Iterator[Tables]:
    # A run of no rows gives the columns, even if there is no other.
    nothing = Market("", zones=(), periods=1, steps=Steps.of())
    batch = [_named({}, run_tables(nothing, empty_outcome({"rule": ""})))]
    for case in load_cases(runs):
        if not case.results:
            continue
        market, outcomes = case.load()
        tables = _of_runs(market, outcomes.values())
        batch += map(_named, (outcome.summary for outcome in outcomes.values()), tables)
        if len(batch) >= _BATCH:
            yield _joined(batch)
            batch = []
    if batch:
        yield _joined(batch)


def _of_runs(market: Market, outcomes: Iterable[Outcome]) -> Iterator[Tables]:
    ledger = Ledger(market)
    roster = ledger.roster
    units, owners = roster.units, by_owner(roster.units.owner)
    nodes = {"start": np.full(market.nodes, "", object), **price_labels(market)}
    described = {"unit_name": units.name, "technology": units.technology, "owner": units.owner}
    labels = {
        "zones": plain_table({"zone": np.array(market.zones, object)}),
        "units": plain_table({"unit": units.code, **described, "zone": roster.zone}),
        "owners": plain_table({"owner": np.array(owners.names, object)}),
        "prices": plain_table({name: nodes[name] for name in ("zone", "period", "start")}),
    }
    for outcome in outcomes:
        sums, relaxed = ledger.sums(outcome), outcome.relaxation
        figures: dict[str, Mapping[str, Column]] = {
            "zones": sums.by_zone,
            "units": sums.by_unit,
            "owners": {name: owners.total(values) for name, values in sums.by_unit.items()},
            "prices": {
                **outcome.prices.columns(),
                "published_price": nodes["published_price"],
                "relaxed_position": relaxed.position if relaxed else np.full(market.nodes, np.nan),
            },
        }
        yield {name: _beside(labels[name], plain_table(figures[name])) for name in labels}


def _named(summary: Mapping[str, str], tables: Tables) -> Tables:
    names = to_arrow(summary.get(key) or "" for key in _RUN_KEYS)

    def keys(rows: int) -> pa.Table:
        return pa.Table.from_arrays([pa.repeat(name, rows) for name in names], list(_RUN_KEYS))

    return {name: _beside(keys(len(table)), table) for name, table in tables.items()}


def _beside(left: pa.Table, right: pa.Table) -> pa.Table:
    return pa.Table.from_arrays(
        left.columns + right.columns, left.column_names + right.column_names
    )


def _joined(batch: list[Tables]) -> Tables:
    return {name: pa.concat_tables(tables[name] for tables in batch) for name in STUDY_FILES}
