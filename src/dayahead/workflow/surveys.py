"""What planning learns by reading tables, kept so that it reads each content once.

To tell which days of a table have changed, planning must read them all. It keeps each day's market,
and the conversion jobs take it from here: otherwise each would parse the whole year again.
"""

import json
import shutil
import sys
from dataclasses import asdict, replace
from pathlib import Path
from typing import TYPE_CHECKING

from dayahead.errors import DayaheadError, Fault, InputError
from dayahead.phrases import plain
from dayahead.readers import read_instance
from dayahead.readers.discovery import is_unchanged
from dayahead.readers.instance import Instance
from dayahead.readers.survey import on_day, survey
from dayahead.storage.files import replacing
from dayahead.storage.layout import HEADER
from dayahead.workflow.fingerprints import fingerprint

if TYPE_CHECKING:
    from dayahead.market import Market

_FAULTS = "faults.json"
# Enough for a wait that needs explaining.
_MANY_DAYS = 20


class Surveys:
    """A `survey` for discovery, under which a day's fingerprint is that of its own content."""

    def __init__(self, folder: Path, code: str) -> None:
        self._folder, self._code = folder, code
        self._used: set[str] = set()

    def __call__(self, source: Instance) -> list[Instance]:
        if source.format not in ("tidy", "stored"):
            return [source]
        record = self._folder / f"{fingerprint(source.fingerprint, self._code)}.json"
        try:
            found = json.loads(record.read_bytes())
        except (OSError, ValueError):
            found = self._read(source, record)
        self._used |= {record.name, *(mark for _, _, mark in found)}
        return [replace(on_day(source, day, has), fingerprint=mark) for day, has, mark in found]

    def forget_the_rest(self) -> None:
        for path in self._folder.glob("[!.]*"):
            if path.name not in self._used:
                shutil.rmtree(path, ignore_errors=True)
                path.unlink(missing_ok=True)

    def _read(self, source: Instance, record: Path) -> list[tuple[str, bool, str]]:
        """For each instance its day, whether it has income bids, and its fingerprint."""
        try:
            if len(days := survey(source)) > _MANY_DAYS:
                print(plain(f"Reading the {len(days)} days of {source.name}"), file=sys.stderr)
            found = [(one.day, one.income_bids, self._keep(one)) for one in days]
        except OSError:
            raise
        except Exception:
            # Its own job will meet the same failure, and record it without stopping the others.
            return [("", False, source.fingerprint)]
        if is_unchanged(source):
            with replacing(record) as scratch:
                scratch.write_text(json.dumps(found))
        return found

    def _keep(self, instance: Instance) -> str:
        """Store a day's market or its faults, and return its fingerprint."""
        if not instance.day:
            return instance.fingerprint
        from dayahead.storage.markets import save_market

        try:
            market = read_instance(instance)
        except InputError as error:
            mark = day_fingerprint(error)
            with replacing(self._folder / mark / _FAULTS) as scratch:
                scratch.write_text(json.dumps([asdict(fault) for fault in error.faults]))
            return mark
        mark = day_fingerprint(market)
        if not (self._folder / mark / HEADER).exists():
            save_market(market, self._folder / mark)
        return mark


def day_fingerprint(read: "Market | DayaheadError") -> str:
    """Of what reading the day gave. A fault names its row, so it changes if that row moves."""
    if isinstance(read, DayaheadError):
        return fingerprint(str(read))
    return fingerprint(read.digest, asdict(read.origin), str(read.date), read.time_zone)


def read_day(instance: Instance, folder: Path | None) -> "Market":
    """The market that planning kept in `folder`, or else the one in the instance's own files."""
    from dayahead.storage.markets import load_market

    if folder and (kept := folder / instance.fingerprint / _FAULTS).exists():
        raise InputError(Fault(**fault) for fault in json.loads(kept.read_bytes()))
    if folder and (folder / instance.fingerprint / HEADER).exists():
        return replace(load_market(folder / instance.fingerprint), name=instance.name)
    return read_instance(instance)
