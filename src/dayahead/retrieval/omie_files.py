"""The retrieved files of OMIE's days: what is at hand, and why the rest is not."""

import json
from collections import defaultdict
from collections.abc import Collection
from datetime import date
from enum import StrEnum
from pathlib import Path

from dayahead.errors import InputError
from dayahead.readers.files import is_hidden
from dayahead.readers.omie import Day, claims, find_days
from dayahead.readers.omie.days import newest, take_inventory
from dayahead.readers.omie.french_files import covers, is_french_file, read_french_file
from dayahead.readers.omie.peek import PEEK_BYTES, is_web_page
from dayahead.readers.omie.sources import CAB, CAPACITIES, DET, PRICES, TOTALS, File
from dayahead.retrieval import DOWNLOADS
from dayahead.storage.files import replacing

FOLDER = DOWNLOADS / "omie"
_FAILURES = FOLDER / ".failures.json"


class Need(StrEnum):
    BIDS = "The bids"
    # Capacities, or else totals.
    BORDERS = "The border data"
    # Lacking while totals stand in for capacities that may exist.
    CAPACITIES = "The capacities, for which totals stand in,"
    PRICES = "The published prices"
    FRENCH = "The French prices"
    UNITS = "The list of units"


# Without one of these, a day's prices would be wrong by far, so it is not cleared.
_VITAL = (Need.BIDS, Need.BORDERS)


class Failures:
    """The message for each thing that was last sought in vain. It is kept across runs."""

    def __init__(self) -> None:
        self._saved: dict[str, dict[str, str]] = {}
        try:
            self._saved = {day: dict(of) for day, of in json.loads(_FAILURES.read_bytes()).items()}
        except (OSError, ValueError, TypeError, AttributeError):
            return

    def of(self, day: date, need: Need) -> str:
        return self._saved.get(str(day), {}).get(need.name, "")

    def record(self, days: Collection[date], need: Need, message: str) -> None:
        """An empty message withdraws an earlier one."""
        if changed := [day for day in days if self.of(day, need) != message]:
            for day in changed:
                self._saved.setdefault(str(day), {})[need.name] = message
            with replacing(_FAILURES) as scratch:
                scratch.write_text(json.dumps(self._saved, indent=1))


class Holdings:
    """The folder at one moment. A file counts whether it was downloaded or put there by hand."""

    def __init__(self) -> None:
        self.failures = Failures()
        shown = [path for path in sorted(FOLDER.glob("*")) if not is_hidden(path.name)]
        # Why each file that cannot serve is passed over. So it is fetched again, and harms no day.
        self.ignored = {path: cause for path in shown if (cause := _unfit(path))}
        self._inventory = take_inventory(path for path in shown if path not in self.ignored)
        self.ignored |= {path: e.faults[0].cause for path, e in self._inventory.damaged.items()}
        unused = {*self.ignored, *self._inventory.exports}
        self._of_omie = [path for path in shown if path not in unused]

    def version(self, day: date, kind: str) -> int:
        """The highest at hand, or -1."""
        copies = newest(self._inventory.sources.get(day, ()), kind)
        return copies[0].version if copies else -1

    def has_file(self, day: date, kind: str) -> bool:
        return self.version(day, kind) >= 0

    def days_in(self, path: Path) -> set[date]:
        sources = self._inventory.sources
        return {day for day, found in sources.items() if any(s.path == path for s in found)}

    def has(self, day: date, need: Need) -> bool:
        match need:
            case Need.BIDS:
                return self.has_file(day, CAB) and self.version(day, CAB) == self.version(day, DET)
            case Need.BORDERS:
                return self.has_file(day, CAPACITIES) or self.has_file(day, TOTALS)
            case Need.CAPACITIES:
                stands_in = self.has_file(day, TOTALS) and not self.has_file(day, CAPACITIES)
                return not (stands_in and self.failures.of(day, need))
            case Need.PRICES:
                return self.has_file(day, PRICES)
            case Need.FRENCH:
                return bool(self._french(day))
            case Need.UNITS:
                return bool(self._inventory.unit_lists)

    def lacks(self, day: date) -> list[Need]:
        """The rest is of no use without the bids, and so is not missed."""
        if not self.has(day, Need.BIDS):
            return [Need.BIDS]
        return [need for need in Need if not self.has(day, need)]

    def days(self, wanted: Collection[date]) -> dict[date, Day]:
        """Those of these days that can be cleared."""
        by_french_file = defaultdict(list)
        for day in sorted(wanted):
            if all(self.has(day, need) for need in _VITAL):
                by_french_file[self._french(day)].append(day)
        found: dict[date, Day] = {}
        for french, days in by_french_file.items():
            files = [*self._of_omie, *filter(None, [french])]
            found |= zip(days, find_days(files, only=set(days))[0], strict=True)
        return found

    def _french(self, day: date) -> Path | None:
        """One file that has the whole day. Another, with a part of it, may since be revised."""
        return next((path for path in self._inventory.exports if covers(path, day)), None)


def _unfit(path: Path) -> str:
    if not (path.is_file() and claims(path)):
        return "it is not recognised"
    try:
        start = File(path).data(PEEK_BYTES)
        if is_web_page(start) or not start.strip():
            return "it is a web page" if start.strip() else "it is empty"
        if is_french_file(path):
            read_french_file(path)
    except InputError as error:
        return error.faults[0].cause
    return ""
