"""A run's Parquet tables, read one at a time because the report needs few of them."""

from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from dayahead.arrays import Bools
from dayahead.storage.files import reading
from dayahead.storage.parquet import read_columns

Columns = dict[str, NDArray[Any]]


def rests_on_limit(prices: Columns) -> Bools:
    """Runs of earlier releases lack the column."""
    return prices.get("rests_on_limit", np.zeros(len(prices["price"]), bool))


def read_table(run: Path, name: str, *only: str) -> Columns:
    """All its columns, or `only` these."""
    path = run / f"{name}.parquet"
    with reading(path):
        return read_columns(path, *only)
