"""A study's results, across all its runs."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from pathlib import Path

import pandas as pd

from dayahead.api.arguments import PathLike, checked_name, checked_path, public, warn
from dayahead.api.result import Result, stored_result
from dayahead.api.study_files import SUMMARY_FILE, is_solved, read_study, run_folders
from dayahead.clearing.request import require_known
from dayahead.errors import UnsupportedError, refusal
from dayahead.phrases import count, listed, plain
from dayahead.storage.layout import SUMMARY


@dataclass(frozen=True, eq=False, repr=False)
class Study:
    """The tables of a study. Names are always text, and `scenario` is "" for no scenario."""

    summary: pd.DataFrame
    zones: pd.DataFrame
    units: pd.DataFrame
    owners: pd.DataFrame
    prices: pd.DataFrame
    _folder: Path
    # The summary as it was read. The one above is the user's to edit.
    _runs: pd.DataFrame

    def __repr__(self) -> str:
        runs = self._runs
        rules, scenarios = list(runs["rule"].unique()), len(set(runs["scenario"]) - {""})
        parts = [
            f"{count(len(runs), 'run')} of {count(runs['instance'].nunique(), 'market')}"
            + f" under {listed(rules)}" * bool(rules),
            *[count(scenarios, "scenario")] * bool(scenarios),
            *(f"{len(some):,} {kind}" for kind, some in _doubtful(runs).items() if len(some)),
        ]
        return plain(f"<Study in {self._folder}: {'; '.join(parts)}>")

    @public
    def result(self, instance: str | date, rule: str, scenario: str | None = "") -> Result:
        """One run. `instance` is its market's name, or its day if no other market has that day."""
        runs, name = self._runs, checked_name("instance", instance)
        keys = (key for key in ("instance_id", "instance", "date") if name in set(runs[key]))
        if not (name and (key := next(keys, None))):
            key = "instance"
            require_known(key, name, list(runs[key].unique()))
        runs = runs[runs[key] == name]
        scenario = checked_name("scenario", "" if scenario is None else scenario)
        if scenario and set(runs["scenario"]) == {""}:
            raise UnsupportedError(f"{name} was run in no scenario, and so not in {scenario!r}.")
        if scenario:
            known = [one for one in runs["scenario"].unique() if one]
            require_known(f"run of {name} in the scenario", scenario, known)
        runs = runs[runs["scenario"] == scenario]
        require_known(f"run of {name} under the rule", rule, list(runs["rule"].unique()))
        runs = runs[runs["rule"] == rule]
        if len(runs) > 1:
            names = listed(runs["instance_id"].tolist())
            raise UnsupportedError(f"{name} stands for several markets; choose one of {names}.")
        return stored_result(run_folders(self._folder, runs)[0])


@public
def load_study(folder: PathLike) -> Study:
    """Open a study that the workflow has run, by its folder or by its results/ folder.

    A table whose file is missing or out of date is computed from the runs. Nothing is written.
    It warns if runs failed, are unproved, have warnings, or are newer than summary.csv.
    """
    results = _results_in(checked_path("folder", folder))
    tables, remarks = read_study(results)
    runs = tables["summary"].copy()
    warn([*remarks, *_warnings(runs)])
    return Study(**tables, _folder=results, _runs=runs)


def _results_in(folder: Path) -> Path:
    for results in (folder / "results", folder):
        if (results / SUMMARY_FILE).is_file():
            # A notebook may change its directory before it opens a run.
            return results.absolute()
    if (folder / SUMMARY).is_file():
        raise refusal(str(folder), "it holds one run, and no study; `load_result` opens it")
    if not folder.is_dir():
        raise refusal(str(folder), "there is no such folder")
    raise refusal(str(folder), f"it has no results/{SUMMARY_FILE}; run the workflow first")


def _doubtful(runs: pd.DataFrame) -> dict[str, pd.DataFrame]:
    solved = is_solved(runs)
    return {
        "failed": runs[~solved],
        "unproved": runs[solved & (runs["status"] != "optimal")],
        "with warnings": runs[runs["warnings"] != ""],
    }


def _warnings(runs: pd.DataFrame) -> Iterator[str]:
    meanings = {
        "failed": "Only `summary` has rows for them, so sums by rule may cover different days.",
        "unproved": "Their outcome is valid, but may not be the rule's best.",
        "with warnings": "The column `warnings` of `summary` has them.",
    }
    for kind, some in _doubtful(runs).items():
        if len(some):
            keys = some[["instance", "rule", "scenario"]].itertuples(index=False)
            names = listed(["/".join(filter(None, key)) for key in keys], 3)
            yield f"{len(some):,} of {count(len(runs), 'run')} {kind}: {names}. {meanings[kind]}"
