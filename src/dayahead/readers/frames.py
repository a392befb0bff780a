"""Markets from tidy tables that are DataFrames, and back."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import date
from typing import Any

import pandas as pd

from dayahead.errors import Fault, InputError, refusal
from dayahead.market import Market
from dayahead.phrases import listed
from dayahead.readers.tables.names import escape, means_nothing
from dayahead.readers.tidy import Tables, read_tidy
from dayahead.readers.tidy.writing import tidy_tables
from dayahead.storage.parquet import Column, Labels, plain_table

# The table `orders`, or tables by their names.
Frames = pd.DataFrame | Mapping[str, Any]
# In place of a folder's name.
NAME = "tables"
# Elsewhere a name such as NA is required or listed, and so is not taken for an empty cell.
_FREE_TEXTS = ("group", "name", "technology", "owner")


def read_frames(frames: Frames, instance: str | None = None) -> Market:
    """Where the tables hold several days, `instance` gives the name or the day of one."""
    tables = _tables(frames)
    days = _instances(tables)
    if instance is None and len(days) == 1:
        return read_tidy(NAME, tables)
    for name, day in days.items():
        if instance in (name, *map(str, [day] if day else tables.calendar.days)):
            return read_tidy(name, tables, day)
    tables.raise_faults()
    held = listed([str(day or name) for name, day in days.items()])
    if instance is None:
        cause = f"they hold {len(days)} days; choose one with instance=, from {held}"
        raise refusal(NAME, cause)
    raise refusal(NAME, f"they have no market named {instance!r}, only {held}")


def validate_frames(frames: Frames) -> list[Fault]:
    """Every fault of every day."""
    try:
        tables = _tables(frames)
    except InputError as error:
        return list(error.faults)
    faults = []
    for name, day in _instances(tables).items():
        try:
            read_tidy(name, tables, day)
        except InputError as error:
            faults += [replace(f, file=f"{name}: " * bool(day) + f.file) for f in error.faults]
    return faults


def market_frames(market: Market) -> dict[str, pd.DataFrame]:
    """The tables that `read_frames` reads back."""
    frames = {}
    for table, columns in tidy_tables(market).items():
        readable = {name: _readable(name, values) for name, values in columns.items()}
        # Arrow lends its numbers read-only, and these are there to be edited.
        frames[table] = plain_table(readable).to_pandas().copy()
    return frames


def _tables(frames: Frames) -> Tables:
    return Tables({"orders": frames} if isinstance(frames, pd.DataFrame) else frames)


def _instances(tables: Tables) -> dict[str, date | None]:
    """The name of each market, with its day if there are several."""
    return {f"{NAME}-{day}": day for day in tables.days} or {NAME: None}


def _readable(column: str, values: Column) -> Column:
    if not isinstance(values, Labels):
        return values
    names = [
        name if means_nothing(name) and column not in _FREE_TEXTS else escape(name, formulas=False)
        for name in values.names
    ]
    return Labels(values.codes, names)
