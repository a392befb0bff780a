"""What a run keeps in the project: a sign that it is alive, and the instances that it found."""

import fcntl
import json
import os
import shutil
import zlib
from contextlib import suppress
from pathlib import Path
from typing import Any

from dayahead.storage.files import replacing

_RECORDS = Path(".snakemake")
_STATE = _RECORDS / "dayahead"


def enter_project() -> None:
    """Clear the locks of a killed run, and show this run as alive until the process ends."""
    _STATE.mkdir(parents=True, exist_ok=True)
    descriptor = os.open(_STATE / "running", os.O_RDWR | os.O_CREAT, 0o666)
    host = os.uname().nodename.encode()
    # It fails if a run is alive or the file system has no locks. Snakemake's then stand.
    with suppress(OSError):
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
        # Some cluster file systems show a lock only to the machine that holds it.
        if os.read(descriptor, 1024) == host:
            shutil.rmtree(_RECORDS / "locks", ignore_errors=True)
        elif not any((_RECORDS / "locks").glob("*")):
            os.ftruncate(descriptor, 0)
            os.pwrite(descriptor, host, 0)
    with suppress(OSError):
        fcntl.flock(descriptor, fcntl.LOCK_SH)


def surveys_of(folder: Path) -> Path:
    """Where to keep what was read of the tables in an instance folder."""
    return _STATE / f"surveys-{_short(folder)}"


def _short(folder: Path) -> str:
    return f"{zlib.crc32(os.fsencode(folder)):08x}"


class Listing:
    """The instances found in a folder, so that cluster jobs need not read every file again."""

    def __init__(self, folder: Path) -> None:
        self._file = _STATE / f"instances-{_short(folder)}.json"

    def save(self, instances: list[dict[str, Any]]) -> None:
        text = json.dumps(instances)
        if not self._file.exists() or self._file.read_text() != text:
            with replacing(self._file) as scratch:
                scratch.write_text(text)

    def load(self) -> list[dict[str, Any]]:
        return json.loads(self._file.read_text())
