"""How large an input may be. A European day has about 700,000 rows in 20 MB."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from dayahead.errors import refusal

MAX_FILE_BYTES = 256 * 2**20
MAX_UNPACKED_BYTES = 1024 * 2**20
MAX_ROWS = 5_000_000
# For a Parquet table of several days. A year of Iberian bids has 22 million.
MAX_DATED_ROWS = 50_000_000
MAX_COLUMNS = 1_000
MAX_SHEET_CELLS = 30_000_000
MAX_PERIODS = 3_000
MAX_NODES = 1_000_000
# Beyond this a double no longer holds a cent, and solvers take bounds for infinite.
MAX_MAGNITUDE = 1e12


def require_at_most(file: str, count: int, limit: int, things: str) -> None:
    if count > limit:
        raise refusal(file, f"it has {count:,} {things}, and the limit is {limit:,}")


def require_few_lines(file: str, text: str) -> None:
    require_at_most(file, max(text.count("\n"), text.count("\r")), MAX_ROWS, "rows")


def require_market_size(file: str, zones: int, periods: int) -> None:
    require_at_most(file, periods, MAX_PERIODS, "periods")
    require_at_most(file, zones * periods, MAX_NODES, "pairs of a zone and a period")


@contextmanager
def opened(path: Path) -> Iterator[BinaryIO]:
    """A file, unless it is too large to be a market."""
    try:
        require_at_most(path.name, path.stat().st_size, MAX_FILE_BYTES, "bytes")
        with path.open("rb") as file:
            yield file
    except OSError as error:
        if error.errno is None:
            raise
        raise refusal(path.name, f"it cannot be read ({error.strerror})") from error


def read_limited(path: Path) -> bytes:
    with opened(path) as file:
        return file.read()
