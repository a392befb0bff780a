"""The files of the paper's ten markets, which are the authors' to distribute."""

import hashlib
from functools import cache
from pathlib import Path

INSTANCES = tuple(f"daminst-{number}" for number in range(1, 11))
REPOSITORY = "https://github.com/madanim/dam_comp"


@cache
def checksums() -> dict[str, str]:
    """By path below the repository's data folder."""
    lines = Path(__file__).with_name("paper.sha256").read_text().splitlines()
    return {name: digest for digest, name in map(str.split, lines)}


def is_right(name: str, content: bytes) -> bool:
    """Blind to line endings, which git may convert on checkout."""
    return hashlib.sha256(content.replace(b"\r\n", b"\n")).hexdigest() == checksums()[name]


def holds(folder: Path, name: str) -> bool:
    return (folder / name).is_file() and is_right(name, (folder / name).read_bytes())


def is_retrieved(folder: Path) -> bool:
    return all(holds(folder, name) for name in checksums())
