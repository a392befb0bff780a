"""Texts as an Arrow array. pyarrow's own converter would import pandas."""

from collections.abc import Iterable

import numpy as np
import pyarrow as pa


def to_arrow(texts: Iterable[str]) -> pa.Array:
    encoded = [text.encode() for text in texts]
    ends = np.cumsum([0, *map(len, encoded)], dtype=np.int32)
    buffers = [None, pa.py_buffer(ends), pa.py_buffer(b"".join(encoded))]
    return pa.Array.from_buffers(pa.string(), len(encoded), buffers)
