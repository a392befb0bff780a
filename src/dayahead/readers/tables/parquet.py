"""A Parquet table from any program, whatever types it gave the columns."""

from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from dayahead.errors import refusal
from dayahead.readers import limits
from dayahead.readers.limits import read_limited, require_at_most
from dayahead.readers.tables.cells import Cells, Grid
from dayahead.readers.tables.layout import Layout
from dayahead.storage.arrow_text import to_arrow


def read_parquet(path: Path, layout: Layout) -> Grid:
    file = path.name
    try:
        source = pq.ParquetFile(pa.BufferReader(read_limited(path)))
        about = source.metadata
        unpacked = sum(about.row_group(i).total_byte_size for i in range(about.num_row_groups))
        require_at_most(file, about.num_rows, limits.MAX_ROWS, "rows")
        require_at_most(file, unpacked, limits.MAX_UNPACKED_BYTES, "bytes once unpacked")
        header = source.schema_arrow.names
        places = layout.places(header, file, None)
        table = source.read([header[place] for place in places.values()], use_threads=False)
        columns = {name: _cells(table[header[place]], file) for name, place in places.items()}
    except (pa.ArrowException, OSError, UnicodeDecodeError) as error:
        raise refusal(file, f"it is damaged or not a Parquet file ({error})") from error
    return Grid(header, None, columns, 1 + np.arange(len(table)))


def _cells(column: pa.ChunkedArray, file: str) -> Cells:
    kind = column.type.value_type if pa.types.is_dictionary(column.type) else column.type
    if pa.types.is_nested(kind):
        raise refusal(file, f"a column holds {kind}, not numbers or text")
    texts = pa.concat_arrays([to_arrow([]), *column.cast(pa.string()).chunks])
    stored = pa.types.is_floating(kind) or pa.types.is_integer(kind) or pa.types.is_decimal(kind)
    return Cells.of(pc.coalesce(texts, to_arrow([""])[0]), stored)
