"""From files to pandas tables. The package exports these names; see docs/api.md."""

import warnings
from collections.abc import Iterable, Mapping
from contextlib import nullcontext
from dataclasses import dataclass, field
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import pandas as pd

from dayahead.clearing.comparison import try_rules
from dayahead.clearing.request import (
    checked_options,
    checked_rule,
    checked_rules,
    prepare_out,
    usual_rules,
)
from dayahead.clearing.run import run_rule
from dayahead.errors import InfeasibleError, NoSolutionError, UnsupportedError
from dayahead.market import Market
from dayahead.readers import read_market, validate
from dayahead.solver.clock import Progress
from dayahead.storage.outcomes import labelled_tables, load_run
from dayahead.storage.parquet import plain_table
from dayahead.verify import verify_folder

__all__ = ["Result", "clear", "compare", "load_result", "read_market", "validate", "verify_folder"]

_FAILURES = {error.status: error for error in (InfeasibleError, NoSolutionError, UnsupportedError)}


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """One run: its summary and its tables, as docs/outputs.md defines them."""

    summary: Mapping[str, Any]
    prices: pd.DataFrame
    dispatch: pd.DataFrame
    bids: pd.DataFrame
    flows: pd.DataFrame
    constraints: pd.DataFrame
    trace: pd.DataFrame
    storage: pd.DataFrame = field(default_factory=pd.DataFrame)

    def __repr__(self) -> str:
        text = "<Result of {instance} under {rule}: {status}, welfare {welfare:,.2f} EUR>"
        return text.format_map(self.summary)


def clear(
    source: Market | Path | str,
    rule: str,
    *,
    instance: str | None = None,
    out: Path | str | None = None,
    progress: Progress | None = None,
    **options: Any,
) -> Result:
    """Price one market under one rule, and verify the result.

    `source` is an instance folder, one of its files, or what `read_market` returned; `instance`
    names one where it holds several. With `out` the run is also kept in that folder. Raises
    DayaheadError when there is no result.
    """
    checked_rule(rule)
    settings = checked_options(**options)
    market = _market(source, instance)
    with TemporaryDirectory() if out is None else nullcontext(out) as place:
        folder = Path(place)
        prepare_out(folder, None if isinstance(source, Market) else Path(source))
        summary = run_rule(market, rule, folder, settings, progress=progress)
        if failure := _FAILURES.get(summary["status"]):
            raise failure(summary["message"])
        _warn(summary["warnings"])
        return load_result(folder)


def compare(
    source: Market | Path | str,
    rules: str | Iterable[str] | None = None,
    *,
    instance: str | None = None,
    **options: Any,
) -> pd.DataFrame:
    """The summaries of several rules on one market, a row per rule.

    `rules` are names, in a list or between commas; "all" stands for every rule. A rule without a
    result has its `status` and `message`, and raises nothing.
    """
    chosen = checked_rules(rules)
    settings = checked_options(**options)
    market = _market(source, instance)
    rows = [one.summary for one in try_rules(market, chosen or usual_rules(market), settings)]
    _warn(warning for row in rows for warning in row["warnings"])
    return pd.DataFrame(rows).set_index("rule")


def load_result(folder: Path | str) -> Result:
    """A run that `clear` or the workflow stored. Raises InputError if it has no result."""
    market, outcome = load_run(Path(folder))
    tables = {
        name: plain_table(columns).to_pandas()
        for name, columns in labelled_tables(market, outcome).items()
    }
    return Result(outcome.summary, **tables)


def _market(source: Market | Path | str, instance: str | None) -> Market:
    return source if isinstance(source, Market) else read_market(source, instance)


def _warn(messages: Iterable[str]) -> None:
    for message in dict.fromkeys(messages):
        warnings.warn(message, stacklevel=3)
