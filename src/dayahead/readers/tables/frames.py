"""Tables that are given as pandas DataFrames. Only what is handed one imports this, and pandas."""

from collections.abc import Mapping, Sequence
from datetime import date, time, timedelta, tzinfo
from decimal import Decimal
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
from pandas.api import types

from dayahead.errors import Fault, InputError, refusal
from dayahead.phrases import listed
from dayahead.readers.spelling import name_key, nearest
from dayahead.readers.tables.cells import Cells, Grid
from dayahead.readers.tables.findings import Findings
from dayahead.readers.tables.layout import Layout
from dayahead.readers.tables.parquet import arrow_cells
from dayahead.readers.tables.sources import Opened, first_held
from dayahead.storage.arrow_text import to_arrow

_NUMBERS = (Real, Decimal)
_SPELLED = (str, np.bool_, date, time, timedelta, tzinfo, np.datetime64, pd.Period, *_NUMBERS)
_LARGEST_EXACT = 2**53


def open_frames(
    frames: Mapping[Any, object],
    layouts: Sequence[Layout],
    one_of: Sequence[str],
    findings: Findings,
) -> dict[str, Opened]:
    """A table for each layout, by its name. There must be `one_of` some tables."""
    given = _by_table(frames, [layout.name for layout in layouts])
    needed = first_held(one_of, map(name_key, given))
    tables = {}
    for layout in layouts:
        name, frame = layout.name, given.get(layout.name)
        tables[name] = Opened(name, layout, None, frame is None and name != needed)
        with findings.collecting():
            if frame is not None:
                tables[name] = _opened(_as_frame(frame, layout), layout)
            elif name == needed:
                raise refusal(name, "the table is missing, or has no columns")
    return tables


def _by_table(frames: Mapping[Any, object], names: list[str]) -> dict[str, object]:
    """A file with an odd name may be anything. A key was meant as a table, and so is a fault."""
    known = {name_key(name): name for name in names}
    given: dict[str, object] = {}
    faults = []
    for key, frame in frames.items():
        name = known.get(name_key(str(key)))
        if name is None:
            near = nearest(str(key), names, 0.6)
            cause = f"there is no such table{f' (is it {near}?)' * bool(near)}"
            faults.append(Fault(repr(key), None, f"{cause}; the tables are {listed(names, 20)}"))
        elif name in given:
            faults.append(Fault(repr(key), None, f"the table {name} is given twice"))
        elif not (frame is None or (isinstance(frame, pd.DataFrame) and frame.shape == (0, 0))):
            given[name] = frame
    if faults:
        raise InputError(faults)
    return given


def _as_frame(table: object, layout: Layout) -> pd.DataFrame:
    if isinstance(table, pd.DataFrame):
        return table
    is_settings = layout.name == "settings"
    if not (is_settings and isinstance(table, Mapping | pd.Series)):
        wanted = "a pandas DataFrame" + " or a dict" * is_settings
        raise refusal(layout.name, f"it must be {wanted}, not {type(table).__name__}")
    rows = [
        (name, value)
        for name, values in table.items()
        for value in (values if isinstance(values, list | tuple) else [values])
        if value is not None
    ]
    return pd.DataFrame(rows, columns=list(layout.required), dtype=object)


def _opened(frame: pd.DataFrame, layout: Layout) -> Opened:
    """A row goes by its label if that is a number that no other row has, as after a filter."""
    index = frame.index
    by_label = types.is_integer_dtype(index.dtype) and index.is_unique and not index.hasnans
    file = layout.name if by_label else f"{layout.name} (by iloc)"
    rows = index.to_numpy(int) if by_label else np.arange(len(frame))
    header = list(map(_heading, frame.columns))
    levels = _levels(index, header, layout)

    def cells_at(place: int) -> Cells | None:
        if place < len(header):
            return _cells(frame.iloc[:, place])
        _, values = levels[place - len(header)]
        return _cells(pd.Series(values, dtype=values.dtype))

    headings = [*header, *(heading for heading, _ in levels)]
    return Opened(file, layout, Grid.of(layout, file, headings, None, rows, cells_at), False)


def _heading(label: object) -> str:
    parts = label if isinstance(label, tuple) else (label,)
    return " ".join(filter(None, map(str, parts)))


def _levels(index: pd.Index, header: list[str], layout: Layout) -> list[tuple[str, pd.Index]]:
    """The levels of an index as columns, except for one that only numbers the rows."""
    levels = []
    named = [*header, *(_heading(name) for name in index.names if name is not None)]
    is_dated = any("date" in layout.matches(heading) for heading in named)
    for number, name in enumerate(index.names):
        values = index.get_level_values(number)
        if name is not None:
            if _heading(name) not in header:
                levels.append((_heading(name), values))
        elif values.inferred_type in ("datetime64", "datetime", "date", "period") and not is_dated:
            levels.append(("date", values))
            is_dated = True
        elif len(values) and (number < index.nlevels - 1 or values.inferred_type != "integer"):
            levels.append(("pandas keys", values))
    return levels


def _cells(column: pd.Series) -> Cells | None:
    """None if it holds such things as lists."""
    if isinstance(column.dtype, pd.SparseDtype):
        column = pd.Series(column.to_numpy())
    if column.dtype.kind in "iuf":
        return _number_cells(column)
    if column.dtype == object and types.infer_dtype(column) != "string":
        # Row by row, since True equals 1.
        values, codes = column.tolist(), np.arange(len(column))
    else:
        try:
            codes, distinct = pd.factorize(column)
        except (TypeError, pa.ArrowException, UnicodeError):
            return None
        values = distinct.tolist()
    # A missing value has the code -1.
    values.append(None)
    texts = list(map(_text, values))
    if None in texts:
        return None
    stored = np.array([isinstance(v, _NUMBERS) and not isinstance(v, bool) for v in values])
    try:
        return Cells.of(to_arrow(map(str, texts)), stored).take(codes)
    except UnicodeError:
        return None


def _number_cells(column: pd.Series) -> Cells | None:
    values = pa.array(column.astype("float32") if column.dtype == "float16" else column)
    if column.dtype.kind == "f":
        floats = column.dropna().to_numpy(float)
        whole = (floats == np.round(floats)) & (np.abs(floats) <= _LARGEST_EXACT)
        # One missing value turns a column of ids into floats, which Arrow may write as 1.2e+11.
        if whole.all() and not np.signbit(floats).any():
            values = values.cast(pa.int64())
    return arrow_cells(
        values if isinstance(values, pa.ChunkedArray) else pa.chunked_array([values])
    )


def _text(value: Any) -> str | None:
    if types.is_scalar(value) and pd.isna(value):
        return ""
    if isinstance(value, bytes):
        return value.decode(errors="surrogateescape")
    if isinstance(value, float | np.floating):
        return str(value).removesuffix(".0")
    if isinstance(value, str):
        # Not str(), which gives the name of a member of an Enum.
        return "".join(value)
    return str(value) if isinstance(value, _SPELLED) else None
