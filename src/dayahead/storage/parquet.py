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

    def recoded(self, known: dict[str, int]) -> NDArray[np.int32]:
        """Per row, the number of its text in `known`, which gains the texts that it lacks."""
        if len(self.codes) < len(self.names):
            return np.array([known.setdefault(text, len(known)) for text in self.texts()], np.int32)
        numbers = [known.setdefault(name, len(known)) for name in (*self.names, "")]
        return np.array(numbers, np.int32)[self.codes]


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


def plain_table(columns: Mapping[str, Column]) -> pa.Table:
    """As a file with these columns reads."""
    arrays = [_as_array(values) for values in columns.values()]
    plain = [a.dictionary_decode() if pa.types.is_dictionary(a.type) else a for a in arrays]
    return pa.Table.from_arrays(plain, list(columns))


def read_columns(path: Path, *only: str) -> dict[str, NDArray[Any]]:
    """All its columns, or `only` these."""
    columns = read_coded(path, *only)
    return {name: decoded(columns[name]) for name in only or columns}


def read_coded(path: Path, *only: str) -> dict[str, Column]:
    """With text as `Labels`, which spares a Python object per row. `only` may name absent ones."""
    with path.open("rb") as file:
        parquet = pq.ParquetFile(file)
        wanted = [f for f in parquet.schema_arrow if f.name in only or not only]
        if texts := [f.name for f in wanted if f.type in (pa.string(), pa.large_string())]:
            parquet = pq.ParquetFile(file, metadata=parquet.metadata, read_dictionary=texts)
        table = parquet.read([f.name for f in wanted], use_threads=False)
    if not len(table):
        return {name: np.zeros(0) for name in table.column_names}
    return {name: _from_arrow(_in_one_chunk(table[name])) for name in table.column_names}


def decoded(values: Column) -> NDArray[Any]:
    return values.texts() if isinstance(values, Labels) else values


def same_values(left: Column, right: Column) -> bool:
    if isinstance(left, Labels) and isinstance(right, Labels):
        known: dict[str, int] = {}
        return np.array_equal(left.recoded(known), right.recoded(known))
    left, right = decoded(left), decoded(right)
    return np.array_equal(left, right, equal_nan=right.dtype.kind == "f")


def _in_one_chunk(column: pa.ChunkedArray) -> pa.Array:
    # `combine_chunks` copies even a single chunk.
    return column.chunk(0) if column.num_chunks == 1 else column.combine_chunks()


def _as_array(values: Column) -> pa.Array:
    if isinstance(values, Labels):
        # Parquet dictionaries hold each text once.
        names: dict[str, int] = {}
        codes = _as_array(values.recoded(names))
        return pa.DictionaryArray.from_arrays(codes, to_arrow(names))
    if values.dtype == object:
        return to_arrow(values)
    if values.dtype == bool:
        kind, data = pa.bool_(), np.packbits(values, bitorder="little")
    else:
        kind, data = pa.from_numpy_dtype(values.dtype), np.ascontiguousarray(values)
    return pa.Array.from_buffers(kind, len(values), [None, pa.py_buffer(data)])


def _from_arrow(array: pa.Array) -> Column:
    if array.null_count or not (array.type in _NUMBERS or array.type == pa.bool_()):
        if pa.types.is_dictionary(array.type) and not array.null_count:
            return Labels(decoded(_from_arrow(array.indices)), array.dictionary.to_pylist())
        # Only a file that another program wrote gets here.
        return array.to_numpy(zero_copy_only=False)
    data = array.buffers()[1] or b""
    rows = slice(array.offset, array.offset + len(array))
    if array.type == pa.bool_():
        return np.unpackbits(np.frombuffer(data, np.uint8), bitorder="little")[rows].astype(bool)
    return np.frombuffer(data, _NUMBERS[array.type], rows.stop)[rows]
