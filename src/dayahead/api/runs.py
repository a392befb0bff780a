"""Pricing a market, and opening a run that is stored."""

from collections.abc import Iterable
from contextlib import nullcontext
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import pandas as pd

from dayahead import verify
from dayahead.api.arguments import PathLike, checked_path, checked_progress, public, warn
from dayahead.api.markets import InstanceName, Source, checked_source, read_market
from dayahead.api.result import Result, stored_result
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
from dayahead.pricing.catalogue import RULES
from dayahead.solver.clock import Progress

_FAILURES = {error.status: error for error in (InfeasibleError, NoSolutionError, UnsupportedError)}


@public
def clear(
    source: Source,
    rule: str,
    *,
    instance: InstanceName = None,
    out: PathLike | None = None,
    progress: Progress | None = None,
    **options: Any,
) -> Result:
    """Price one market under one rule, and verify the result.

    `source` is a market, or whatever `read_market` reads; `instance` names one where it holds
    several. With `out` the run is also kept in that folder. `progress` is called during the search
    with seconds, welfare (NaN before the first valid outcome) and bound.

    `options` are those of `dayahead clear --help`, spelled as in `time_limit=60`. The time limit
    starts after reading.

    Each of the summary's `warnings` is also a UserWarning. Raises DayaheadError when there is no
    result.
    """
    _refuse_swapped(source, rule)
    source = checked_source(source)
    checked_rule(rule)
    settings = checked_options(**options)
    checked_progress(progress)
    keeping = None if out is None else nullcontext(checked_path("out", out))
    market = read_market(source, instance)
    with keeping or TemporaryDirectory() as place:
        folder = Path(place)
        prepare_out(folder, source if isinstance(source, Path) else None)
        summary = run_rule(market, rule, folder, settings, progress=progress or None)
        if failure := _FAILURES.get(summary["status"]):
            raise failure(summary["message"])
        warn(summary["warnings"])
        return stored_result(folder, is_kept=out is not None)


@public
def compare(
    source: Source,
    rules: str | Iterable[str] | None = None,
    *,
    instance: InstanceName = None,
    **options: Any,
) -> pd.DataFrame:
    """The summaries of several rules on one market, a row per rule.

    `rules` are names, in a list or between commas; "all" stands for every rule. The default is
    the paper's three rules, and the exchange's own if the market has minimum income bids. The other
    arguments are those of `clear`, and the time limit applies to each rule.

    A rule without a result has its `status` and `message`, and raises nothing. After Ctrl-C, the
    rules that were reached are returned.
    """
    _refuse_swapped(source, rules)
    source = checked_source(source)
    chosen = checked_rules(rules)
    settings = checked_options(**options)
    market = read_market(source, instance)
    rows = [one.summary for one in try_rules(market, chosen or usual_rules(market), settings)]
    warn(warning for row in rows for warning in row["warnings"])
    return pd.DataFrame(rows).set_index("rule")


@public
def load_result(folder: PathLike) -> Result:
    """A run that `clear` or the workflow stored. Raises InputError if it has no result."""
    return stored_result(checked_path("folder", folder))


@public
def verify_folder(folder: PathLike) -> list[str]:
    """A stored run's failures, empty if it passes. A missing or damaged file is one too."""
    return verify.verify_folder(checked_path("folder", folder, to_read=True))


def _refuse_swapped(source: object, rule: object) -> None:
    def is_rule(value: object) -> bool:
        names = value.split(",") if isinstance(value, str) else value
        known = (*RULES, "all")
        return isinstance(names, list | tuple) and any(str(n).strip() in known for n in names)

    # A folder may have the name of a rule.
    is_folder = isinstance(source, str) and is_rule(source) and Path(source).is_dir()
    if is_rule(source) and not is_folder and not (rule is None or is_rule(rule)):
        raise UnsupportedError("The market comes first, and then the rule.")
