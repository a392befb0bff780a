"""The retrieved files of OMIE's days: what is at hand, and why the rest is not."""

import json
from collections.abc import Collection, Mapping
from datetime import date
from enum import StrEnum
from pathlib import Path

from dayahead.readers.files import is_hidden
from dayahead.readers.omie import Day, claims, find_days
from dayahead.readers.omie.days import newest, take_inventory
from dayahead.readers.omie.french_files import covers
from dayahead.readers.omie.sources import CAB, CAPACITIES, DET, PRICES, TOTALS
from dayahead.retrieval import DOWNLOADS
from dayahead.storage.files import replacing

FOLDER = DOWNLOADS / "omie"
_FAILURES = FOLDER / ".failures.json"


class Need(StrEnum):
    BIDS = "The bids"
    BORDERS = "The border data"
    PRICES = "The published prices"
    FRENCH = "The French prices"
    UNITS = "The list of units"


# Without one of these, a day's prices would be wrong by far, so it is not cleared.
VITAL = (Need.BIDS, Need.BORDERS)

Failures = dict[date, dict[Need, str]]


class Holdings:
    """The folder at one moment. A file counts whether it was downloaded or put there by hand."""

    def __init__(self) -> None:
        shown = [path for path in sorted(FOLDER.glob("*")) if not is_hidden(path.name)]
        self._files = [path for path in shown if path.is_file() and claims(path)]
        self.strays = sorted(set(shown).difference(self._files))
        self._inventory = take_inventory(self._files)

    def version(self, day: date, kind: str) -> int:
        """The highest at hand, or -1."""
        copies = newest(self._inventory.sources.get(day, ()), kind)
        return copies[0].version if copies else -1

    def days_in(self, path: Path) -> set[date]:
        sources = self._inventory.sources
        return {day for day, found in sources.items() if any(s.path == path for s in found)}

    def has(self, day: date, need: Need) -> bool:
        match need:
            case Need.BIDS:
                return self.version(day, CAB) == self.version(day, DET) >= 0
            case Need.BORDERS:
                return max(self.version(day, CAPACITIES), self.version(day, TOTALS)) >= 0
            case Need.PRICES:
                return self.version(day, PRICES) >= 0
            case Need.FRENCH:
                return covers(self._inventory.exports, day)
            case Need.UNITS:
                return bool(self._inventory.unit_lists)

    def lacks(self, day: date) -> list[Need]:
        """The rest is of no use without the bids, and so is not missed."""
        if not self.has(day, Need.BIDS):
            return [Need.BIDS]
        return [need for need in Need if not self.has(day, need)]

    def days(self, wanted: Collection[date]) -> dict[date, Day]:
        """Those of these days that can be cleared."""
        whole = {day for day in wanted if all(self.has(day, need) for need in VITAL)}
        sound = [path for path in self._files if path not in self._inventory.damaged]
        return dict(zip(sorted(whole), find_days(sound, only=whole)[0], strict=True))


def load_failures() -> Failures:
    """What the last retrieval could not get, with the message for each."""
    try:
        saved = json.loads(_FAILURES.read_bytes())
        return {
            date.fromisoformat(day): {Need[name]: text for name, text in texts.items()}
            for day, texts in saved.items()
        }
    except (OSError, ValueError, KeyError):
        return {}


def save_failures(failures: Mapping[date, Mapping[Need, str]]) -> None:
    saved = {
        str(day): {need.name: text for need, text in texts.items()}
        for day, texts in failures.items()
    }
    with replacing(_FAILURES) as scratch:
        scratch.write_text(json.dumps(saved, indent=1))
