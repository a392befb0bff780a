"""What each result was made from, so that no flag of Snakemake's can leave one stale.

A job's *fingerprint* is a digest of all that decides its result: the content of its inputs, its
options and its code. The plan computes it, the job records it when it has finished, and a result
whose record differs is built again. Snakemake's own comparisons cannot do this: they judge a large
file by its time alone, and a flag turns the others off.
"""

import fcntl
import hashlib
import json
import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from dayahead.storage.layout import MARKET

# Among Snakemake's own records, so that deleting those builds everything again.
_FOLDER = Path(".snakemake", "dayahead", "fingerprints")
# Recorded for a result that stands for now, but that the next run should try to better.
TRY_AGAIN = "try again"


def fingerprint(*parts: object) -> str:
    return hashlib.sha256(json.dumps(parts, sort_keys=True).encode()).hexdigest()[:16]


def recorded(result: str | Path) -> str:
    """Empty if no job has finished this result, or if it has been changed or replaced since."""
    try:
        checksum, _, made_from = _record_of(result).read_text().partition(" ")
        return made_from if checksum == _checksum(Path(result)) else ""
    except OSError:
        return ""


@contextmanager
def recording(result: Path) -> Iterator[Callable[[str], object]]:
    """Erase a result's record, and yield the function that writes it anew.

    This first waits for an earlier start of the same job, which can outlive a killed Snakemake.
    """
    _FOLDER.mkdir(parents=True, exist_ok=True)
    with _record_of(result).open("a") as record:
        # Some file systems have no locks.
        with suppress(OSError):
            fcntl.flock(record, fcntl.LOCK_EX)
        record.truncate(0)
        yield lambda made_from: record.write(f"{_checksum(result)} {made_from}")


def _checksum(result: Path) -> str:
    """With the names in a run's copy of its market, which Snakemake knows only as a folder."""
    market = sorted(file.name for file in (result.parent / MARKET).glob("[!.]*"))
    with result.open("rb") as file:
        return fingerprint(hashlib.file_digest(file, "sha256").hexdigest(), market)


def _record_of(result: str | Path) -> Path:
    return _FOLDER / hashlib.sha256(os.fsencode(os.path.normpath(result))).hexdigest()[:32]
