"""An instance as discovery finds it: which files make one market."""

import hashlib
import re
import time
import unicodedata
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import Any, Self

from dayahead.readers.limits import MAX_FILE_BYTES

_LONGEST_ID = 80
_SETTLED_SECONDS = 3
_SAFE = re.compile(r"[A-Za-z0-9]([A-Za-z0-9._-]*[A-Za-z0-9_-])?")


@dataclass(frozen=True)
class Instance:
    # Safe in paths, wildcards and shell commands.
    id: str
    name: str
    # "paper", "tidy", "omie" or "stored"; "mixed" for a folder with the tables of two layouts.
    format: str
    files: tuple[Path, ...]
    # Changes exactly when the content that this instance depends on changes.
    fingerprint: str
    # Whether it has minimum income bids, which decides the rules that a workflow runs.
    income_bids: bool = False
    # As YYYY-MM-DD, where its files hold several days.
    day: str = ""
    # What could not be retrieved for it: warnings or, if it has no files, the cause of its failure.
    lacks: tuple[str, ...] = ()

    def to_dict(self) -> dict[str, Any]:
        return {**vars(self), "files": [str(path) for path in self.files]}

    @classmethod
    def from_dict(cls, content: Mapping[str, Any]) -> Self:
        files, lacks = tuple(map(Path, content["files"])), tuple(content.get("lacks", ()))
        return cls(**{**content, "files": files, "lacks": lacks})


def safe_id(name: str) -> str:
    """The name if it is safe. Else its plain letters, and a digest that keeps names apart."""
    if len(name) <= _LONGEST_ID and _SAFE.fullmatch(name):
        return name
    plain = "".join(c for c in unicodedata.normalize("NFKD", name) if not unicodedata.combining(c))
    stem = "-".join(re.findall(r"[A-Za-z0-9_]+", plain))[:60].strip("-_") or "instance"
    return f"{stem}-{hashlib.sha256(name.encode()).hexdigest()[:8]}"


def fingerprint(files: Iterable[Path], more: str = "") -> str:
    content = repr([(file.name, _digest(file)) for file in files]) + more
    return hashlib.sha256(content.encode()).hexdigest()[:16]


def _digest(path: Path) -> str:
    try:
        about = path.stat()
        if about.st_size > MAX_FILE_BYTES:
            return f"too large: {about.st_size}"
        # A second edit within one tick of the file system's clock would leave the time as it is.
        if time.time() - about.st_ctime < _SETTLED_SECONDS:
            return _content_digest.__wrapped__(path)
        return _content_digest(path, about.st_dev, about.st_ino, about.st_size, about.st_ctime_ns)
    except OSError as error:
        return f"unreadable: {error.errno}"


# A program that reads each day of a year asks for the same file's digest each time.
@lru_cache(maxsize=32)
def _content_digest(path: Path, *version: int) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
