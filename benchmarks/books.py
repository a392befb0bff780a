"""The order books that the benchmarks run on."""

import tarfile
from pathlib import Path

from dayahead.generate import generate_market, write_generated

# The reference block books, and the generator's arguments for a book of each one's size.
BLOCK_BOOKS = {
    "blocks-300-1": dict(seed=1),
    "blocks-300-2": dict(seed=2),
    "blocks-1500-1": dict(seed=1, zones=8, bids=1500, steps=57_600),
    "europe-5000-1": dict(seed=1, zones=30, periods=96, bids=5000, steps=460_800),
}


def block_book(name: str, data: Path | None, scratch: Path) -> Path:
    """The reference book's folder. Without the data, a generated book that is named as such."""
    if data is None:
        return generated_book(scratch / f"generated-{name}", **BLOCK_BOOKS[name])
    return unpacked(data / "blocks", name, scratch)


def unpacked(folder: Path, name: str, scratch: Path) -> Path:
    with tarfile.open(folder / f"{name}.tar.gz") as archive:
        archive.extractall(scratch, filter="data")
    return scratch / name


def generated_book(folder: Path, seed: int, **sizes: int) -> Path:
    write_generated(generate_market("blocks", seed, **sizes), folder)
    return folder
