"""The markets that the benchmarks run on."""

import tarfile
from pathlib import Path
from typing import Any

from dayahead.generate import generate_market, write_generated

# The reference block markets, and the generator's arguments for a market of each one's size.
BLOCK_BOOKS = {
    "blocks-300-1": dict(seed=1),
    "blocks-300-2": dict(seed=2),
    "blocks-1500-1": dict(seed=1, zones=8, bids=1500, steps=57_600),
    "europe-5000-1": dict(seed=1, zones=30, periods=96, bids=5000, steps=460_800),
}

_FAMILIES = dict(zones=1, steps=16_800, large=0.1, flexible=0.03, thin=0.5)
# The reference hard markets, and the generator's arguments for a market with each one's traits.
HARD_BOOKS: dict[str, dict[str, Any]] = {
    **{f"modam-{n}": dict(seed=n, **_FAMILIES) for n in (1, 3, 6, 8, 9, 12, 13, 14, 15, 19)},
    **{f"modam-linear-{n}": dict(seed=n, interpolated=1, **_FAMILIES) for n in (1, 3, 4)},
    "hard-curtailable": dict(seed=2, curtailable=0.1),
    "hard-flow-based": dict(seed=2, network="flow_based"),
    "hard-thin": dict(seed=2, thin=0.9),
    "slow-one-curtailable": {},
    "slow-ten-flexible": {},
    "apem-arpa": dict(seed=1, zones=1, periods=1, bids=0, steps=1200, patterns=70),
    "apem-ieee-rts": dict(seed=2, zones=1, bids=0, patterns=70, thin=0.5),
    "apem-pypsa": dict(seed=3, zones=1, bids=0, patterns=200, thin=0.5),
}


def block_book(name: str, data: Path | None, scratch: Path) -> Path:
    """The reference market's folder. Without the data, a generated market that is named as such."""
    if data is None:
        return generated_book(scratch / f"generated-{name}", **BLOCK_BOOKS[name])
    return unpacked(data / "blocks", name, scratch)


def hard_book(name: str, data: Path | None, scratch: Path) -> Path:
    """Like `block_book`, and it may be asked for the same market again."""
    if name.startswith("slow-"):
        return Path(__file__).parents[1] / "tests/cases" / name
    if data is None:
        folder = scratch / f"generated-like-{name}"
        return folder if folder.exists() else generated_book(folder, **HARD_BOOKS[name])
    return unpacked(data / "books", name, scratch)


def unpacked(folder: Path, name: str, scratch: Path) -> Path:
    with tarfile.open(folder / f"{name}.tar.gz") as archive:
        archive.extractall(scratch, filter="data")
    return scratch / name


def generated_book(folder: Path, seed: int, **options: Any) -> Path:
    write_generated(generate_market("blocks", seed, **options), folder)
    return folder
