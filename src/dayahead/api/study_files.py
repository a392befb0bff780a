"""The tables in a study's results/ folder, read back as DataFrames."""

import csv
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from dayahead.errors import refusal
from dayahead.phrases import count
from dayahead.readers.instance import safe_id
from dayahead.report import STUDY_FILES
from dayahead.report.sheet import without_apostrophes
from dayahead.storage.files import read_json, reading
from dayahead.storage.layout import RESULT_STATUSES, RUN_FOLDER, SCENARIO_RUN_FOLDER, SUMMARY

SUMMARY_FILE = "summary.csv"
_RUN_KEYS = ["instance", "rule", "scenario"]
# Text even where it looks like a number, or is empty in every row.
_TEXTS = {
    *(*_RUN_KEYS, "instance_id", "zone", "date", "sweep", "sweep_parameter", "input_digest"),
    *("status", "labels", "message", "stopped", "warnings", "notes", "from_published"),
    *("engine", "exchange_rule", "settings", "versions"),
}
_CONSTANTS = {"": np.nan, "True": True, "False": False}
_AGAIN = "run the workflow again"


def read_study(results: Path) -> tuple[dict[str, pd.DataFrame], list[str]]:
    """The summary and STUDY_FILES, and warnings. Nothing is written.

    The runs stand in for files that an earlier release did not write, or that are out of date.
    """
    summary = _read(results / SUMMARY_FILE, ["instance", "rule", "status", "verified", "seconds"])
    for key in ("scenario", "instance_id", "date", "warnings"):
        if key not in summary:
            summary[key] = ""
    solved = summary[is_solved(summary)]
    folders = run_folders(results, solved)
    stored = [(f / SUMMARY, took) for f, took in zip(folders, solved["seconds"], strict=True)]
    stored = [(file, took) for file, took in stored if file.is_file()]
    # Without all its runs, as when only the tables were passed on, a study has just its files.
    is_whole = len(stored) == len(folders)
    newest = max(file.stat().st_mtime for file, _ in stored) if stored and is_whole else 0
    tables = {"summary": summary}
    for name, file in STUDY_FILES.items():
        path, table = results / file, None
        if path.is_file() and path.stat().st_mtime >= newest:
            table = _read(path, _RUN_KEYS)
        if table is not None and _runs_in(table) == _runs_in(solved):
            tables[name] = table
        elif not is_whole:
            cause = (
                "it is missing" if table is None else f"its runs are not those of {SUMMARY_FILE}"
            )
            raise refusal(str(path), f"{cause}, and so are runs to compute it from; {_AGAIN}")
    if not tables.keys() >= STUDY_FILES.keys():
        from dayahead.report.study import study_tables

        tables |= study_tables(folders)
    # A rerun never takes exactly the same time, so other `seconds` give it away.
    rerun = sum(read_json(file).get("seconds") != took for file, took in stored)
    stale = f"{SUMMARY_FILE} is older than {count(rerun, 'run')}, so the tables may disagree"
    return tables, [f"{stale}; {_AGAIN}."] * bool(rerun)


def is_solved(summary: pd.DataFrame) -> "pd.Series[bool]":
    return summary["status"].isin(RESULT_STATUSES) & summary["verified"].isin([True])


def run_folders(results: Path, summary: pd.DataFrame) -> list[Path]:
    keys = summary[[*_RUN_KEYS, "instance_id"]].itertuples(index=False)
    return [
        results
        / (SCENARIO_RUN_FOLDER if scenario else RUN_FOLDER).format(
            scenario=safe_id(scenario), instance=id or safe_id(name), rule=rule
        )
        for name, rule, scenario, id in keys
    ]


def _runs_in(table: pd.DataFrame) -> set[tuple[str, ...]]:
    return set(table[_RUN_KEYS].drop_duplicates().itertuples(index=False, name=None))


def _read(path: Path, needed: Sequence[str]) -> pd.DataFrame:
    with reading(path):
        table = _read_csv(path) if path.suffix == ".csv" else pd.read_parquet(path)
    if missing := [column for column in needed if column not in table]:
        raise refusal(str(path), f"the column {missing[0]} is missing; delete it and {_AGAIN}")
    return table


def _read_csv(path: Path) -> pd.DataFrame:
    """pandas would read the zone NA as missing, and the instance 007 as 7."""
    with path.open(encoding="utf-8-sig", newline="") as file:
        try:
            header, *rows = filter(None, csv.reader(file))
        except csv.Error as error:
            raise ValueError(error) from error
    for number, row in enumerate(rows, 2):
        if len(row) != len(header):
            cause = f"the row has {count(len(row), 'cell')}, and the header has {len(header)}"
            raise refusal(str(path), f"{cause}; delete the file and {_AGAIN}", number)
    return pd.DataFrame({n: _column(n, [row[at] for row in rows]) for at, n in enumerate(header)})


def _column(name: str, cells: list[str]) -> "pd.Series[Any]":
    if name not in _TEXTS:
        try:
            values = pd.Series(list(map(_value, cells)), dtype=None if cells else float)
        except ValueError:
            pass
        else:
            has_gaps = values.dtype == object and set(cells) <= _CONSTANTS.keys()
            return values.astype("boolean") if has_gaps else values
    return pd.Series([without_apostrophes(cell) for cell in cells], dtype=str)


def _value(cell: str) -> float:
    if cell in _CONSTANTS:
        return _CONSTANTS[cell]
    return int(cell) if cell.removeprefix("-").isdecimal() else float(cell)
