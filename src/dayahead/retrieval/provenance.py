"""Where each downloaded file came from, with its checksum."""

import csv
import fcntl
import hashlib
import io
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from datetime import UTC, datetime
from pathlib import Path
from urllib.parse import urlsplit

from dayahead.retrieval import DOWNLOADS
from dayahead.storage.files import replacing

RECORD = DOWNLOADS / "sources.csv"
COLUMNS = ("file", "publisher", "licence", "url", "retrieved", "bytes", "sha256")

Row = dict[str, str]


@contextmanager
def exclusively() -> Iterator[None]:
    """Wait for an earlier retrieval, which can outlive a killed Snakemake."""
    DOWNLOADS.mkdir(parents=True, exist_ok=True)
    with (DOWNLOADS / ".lock").open("a") as lock:
        # Some file systems have no locks.
        with suppress(OSError):
            try:
                fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                print("Waiting for an earlier download to end", file=sys.stderr, flush=True)
                fcntl.flock(lock, fcntl.LOCK_EX)
        yield


def keep(path: Path, content: bytes, url: str, publisher: str, licence: str = "") -> None:
    """The row goes first, so that a kill cannot leave a file without its source."""
    row = {
        "file": path.as_posix(),
        "publisher": publisher,
        "licence": licence,
        "url": without_password(url),
        "retrieved": datetime.now(UTC).isoformat(timespec="seconds"),
        "bytes": str(len(content)),
        "sha256": hashlib.sha256(content).hexdigest(),
    }
    write_rows(RECORD, (_recorded() | {(row["file"], row["sha256"]): row}).values())
    with replacing(path) as scratch:
        scratch.write_bytes(content)


def sources_of(files: Iterable[Path]) -> list[Row]:
    """A row for each file as it is now. One that was placed or changed by hand has no `url`."""
    recorded, rows = _recorded(), []
    for path in sorted(files):
        with path.open("rb") as file:
            key = path.as_posix(), hashlib.file_digest(file, "sha256").hexdigest()
        own = {"file": key[0], "bytes": str(path.stat().st_size), "sha256": key[1]}
        rows.append(dict.fromkeys(COLUMNS, "") | recorded.get(key, {}) | own)
    return rows


def read_rows(path: Path) -> list[Row]:
    text = path.read_text(encoding="utf-8-sig", errors="replace")
    rows = csv.DictReader(io.StringIO(text))
    return [{column: row.get(column) or "" for column in COLUMNS} for row in rows]


def write_rows(path: Path, rows: Iterable[Row]) -> None:
    with replacing(path) as scratch, scratch.open("w", encoding="utf-8", newline="") as file:
        writer = csv.DictWriter(file, COLUMNS, lineterminator="\n")
        writer.writeheader()
        writer.writerows(rows)


def without_password(url: str) -> str:
    """A mirror's address may hold one, and records and reports are passed on."""
    login, at, _ = urlsplit(url).netloc.rpartition("@")
    return url.replace(login + at, "", 1) if at else url


def _recorded() -> dict[tuple[str, str], Row]:
    """By file and checksum. A replaced file keeps its row, since results may rest on it."""
    rows = read_rows(RECORD) if RECORD.exists() else []
    return {(row["file"], row["sha256"]): row for row in rows if row["file"]}
