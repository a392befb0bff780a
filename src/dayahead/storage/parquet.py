"""numpy columns to and from Parquet.

pyarrow's own converters import pandas, which would double a pricing job's start-up time, so
arrays cross over as raw buffers.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
from numpy.typing import NDArray

from dayahead.arrays import Ints, Texts
from dayahead.storage.arrow_text import to_arrow

_NUMBERS = {pa.float64(): np.float64, pa.int64(): np.int64, pa.int32(): np.int32}


@dataclass(frozen=True, eq=False)
class Labels:
    """A text column given as positions in a list of names. Position -1 is the empty text."""

    codes: Ints
    names: Sequence[str] | Texts

    def texts(self) -> Texts:
        return np.array([*self.names, ""], object)[self.codes]


Column = NDArray[Any] | Labels


def write_columns(path: Path, columns: Mapping[str, Column]) -> None:
    arrays = [_as_array(values) for values in columns.values()]
    labels = [name for name, values in columns.items() if isinstance(values, Labels)]
    with path.open("wb") as file:
        # Without the Arrow schema, labels read back as plain text rather than as categories.
        pq.write_table(
            pa.Table.from_arrays(arrays, list(columns)),
            file,
            store_schema=False,
            use_dictionary=labels,
            write_statistics=False,
        )


def read_columns(path: Path) -> dict[str, NDArray[Any]]:
    with path.open("rb") as file:
        schema = pq.ParquetFile(file).schema_arrow
        texts = [f.name for f in schema if f.type in (pa.string(), pa.large_string())]
        table = pq.ParquetFile(file, read_dictionary=texts).read(use_threads=False)
    if not len(table):
        return {name: np.zeros(0) for name in table.column_names}
    return {name: _from_arrow(table[name].combine_chunks()) for name in table.column_names}


def _as_array(values: Column) -> pa.Array:
    if isinstance(values, Labels):
        # Parquet dictionaries hold each text once.
        names, position = np.unique(np.array([*values.names, ""], object), return_inverse=True)
        codes = _as_array(position[values.codes].astype(np.int32))
        return pa.DictionaryArray.from_arrays(codes, _as_array(names))
    if values.dtype == object:
        return to_arrow(values)
    if values.dtype == bool:
        kind, data = pa.bool_(), np.packbits(values, bitorder="little")
    else:
        kind, data = pa.from_numpy_dtype(values.dtype), np.ascontiguousarray(values)
    return pa.Array.from_buffers(kind, len(values), [None, pa.py_buffer(data)])


def _from_arrow(array: pa.Array) -> NDArray[Any]:
    if array.null_count or not (array.type in _NUMBERS or array.type == pa.bool_()):
        if pa.types.is_dictionary(array.type) and not array.null_count:
            return np.array(array.dictionary.to_pylist(), object)[_from_arrow(array.indices)]
        # Only a file that another program wrote gets here.
        return array.to_numpy(zero_copy_only=False)
    data = array.buffers()[1] or b""
    rows = slice(array.offset, array.offset + len(array))
    if array.type == pa.bool_():
        return np.unpackbits(np.frombuffer(data, np.uint8), bitorder="little")[rows].astype(bool)
    return np.frombuffer(data, _NUMBERS[array.type], rows.stop)[rows]
