"""A Parquet table from any program, whatever types it gave the columns."""

from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from dayahead.errors import refusal
from dayahead.readers import limits
from dayahead.readers.limits import require_at_most
from dayahead.readers.tables.cells import Cells, Grid, to_numpy
from dayahead.readers.tables.layout import GLANCE_ROWS, Layout
from dayahead.storage.arrow_text import to_arrow


def read_parquet(path: Path, layout: Layout, *, glance: bool = False) -> Grid:
    """With `glance`, only the first rows."""
    file = path.name
    try:
        with limits.opened(path) as stream:
            schema = pq.ParquetFile(stream).schema_arrow
            texts = [f.name for f in schema if f.type in (pa.string(), pa.large_string())]
            # Text stays coded, and one column is unpacked at a time: a year has 20 million rows.
            source = pq.ParquetFile(stream, read_dictionary=texts)
            _require_size(source, layout, file)
            rows = min(source.metadata.num_rows, GLANCE_ROWS if glance else limits.MAX_DATED_ROWS)

            def cells_at(place: int) -> Cells | None:
                name = schema.names[place]
                if pa.types.is_nested(schema.types[place]) or schema.names.count(name) > 1:
                    return None
                if rows < source.metadata.num_rows:
                    first = next(source.iter_batches(rows, columns=[name], use_threads=False))
                    return arrow_cells(pa.chunked_array([first[name]]))
                return arrow_cells(source.read([name], use_threads=False)[name])

            return Grid.of(layout, file, schema.names, None, np.arange(1, rows + 1), cells_at)
    except (pa.ArrowException, OSError, UnicodeDecodeError) as error:
        raise refusal(file, f"it is damaged or not a Parquet file ({error})") from error


def _require_size(source: pq.ParquetFile, layout: Layout, file: str) -> None:
    about, schema = source.metadata, source.schema_arrow
    places = layout.places(schema.names, file, None)
    numbered = "period" not in places or _is_number(schema.types[places["period"]])
    most = limits.MAX_ROWS if numbered and "date" not in places else limits.MAX_DATED_ROWS
    require_at_most(file, about.num_rows, most, "rows")
    unpacked = sum(about.row_group(i).total_byte_size for i in range(about.num_row_groups))
    require_at_most(file, unpacked, limits.MAX_UNPACKED_BYTES, "bytes once unpacked")


def arrow_cells(column: pa.ChunkedArray) -> Cells | None:
    """Only the distinct values are turned into text."""
    if not len(column) or pa.types.is_null(column.type):
        return Cells.blank(len(column))
    try:
        coded = column.dictionary_encode().unify_dictionaries()
        values = coded.chunk(0).dictionary
        texts = pc.coalesce(_texts(values), to_arrow([""])[0])
    except (pa.ArrowInvalid, pa.ArrowNotImplementedError):
        return None
    indices = pa.concat_arrays([chunk.indices.cast(pa.int32()) for chunk in coded.chunks])
    codes = to_numpy(indices)
    if indices.null_count:
        codes = np.where(to_numpy(indices.is_null()), len(texts), codes)
        texts = pa.concat_arrays([texts, to_arrow([""])])
    stored = np.broadcast_to(_is_number(values.type), len(codes))
    cells = Cells(pc.utf8_trim_whitespace(texts), codes, stored)
    # A categorical column keeps the values of rows that were filtered away.
    return cells if np.bincount(codes, minlength=len(texts)).all() else cells.take(slice(None))


def _texts(values: pa.Array) -> pa.Array:
    if pa.types.is_duration(values.type):
        # Arrow would write a bare count of its unit, which could pass for a period's number.
        return to_arrow(map(str, values.to_pylist()))
    return values.cast(pa.string())


def _is_number(kind: pa.DataType) -> bool:
    kind = kind.value_type if pa.types.is_dictionary(kind) else kind
    return pa.types.is_floating(kind) or pa.types.is_integer(kind) or pa.types.is_decimal(kind)
