"""summary.csv and the paper's tables, as files."""

from collections.abc import Sequence
from pathlib import Path

from dayahead.clearing.summary import SUMMARY_KEYS
from dayahead.report import TABLE_NAMES
from dayahead.report.cases import load_cases
from dayahead.report.paper import (
    LOSS_KEYS,
    loss_values,
    paradox_table,
    run_time_table,
    welfare_table,
)
from dayahead.report.published import published_table
from dayahead.report.sheet import as_csv, as_latex, as_markdown, write_text

_LEADING = ("instance", "rule", "scenario", "status", "labels", "welfare", "bound", *LOSS_KEYS)
_SWEEP = ("sweep", "sweep_parameter", "sweep_value")


def write_summary(runs: Sequence[Path], path: Path) -> None:
    """Write a row per run, failed ones too, with every key of its summary.json."""
    rows = [
        {
            **run.summary,
            **loss_values(case.loss(rule)),
            "labels": ["synthetic"] * case.synthetic + run.labels,
        }
        for case in load_cases(runs)
        for rule, run in case.runs.items()
    ]
    keys = dict.fromkeys([*_LEADING, *SUMMARY_KEYS, *_SWEEP, *(key for row in rows for key in row)])
    write_text(path, as_csv(list(keys), rows))


def write_tables(runs: Sequence[Path], folder: Path) -> None:
    """Write every file in TABLE_FILES. Sweeps would swamp them, and are left to summary.csv."""
    cases = [case for case in load_cases(runs) if not case.fact("sweep")]
    builders = (welfare_table, run_time_table, paradox_table, published_table)
    for name, build in zip(TABLE_NAMES, builders, strict=True):
        sheet = build(cases)
        write_text(folder / f"{name}.csv", as_csv(sheet.keys, sheet.rows))
        write_text(folder / f"{name}.md", as_markdown(sheet))
        write_text(folder / f"{name}.tex", as_latex(sheet))
