"""Which files make which day."""

import hashlib
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from datetime import date
from pathlib import Path

from dayahead.errors import InputError
from dayahead.readers.omie.entsoe import is_export, read_quotes
from dayahead.readers.omie.remarks import listing
from dayahead.readers.omie.sources import CAB, DET, Source, identify, is_archive, list_archive

PREFIX = "omie-"


@dataclass(frozen=True)
class Day:
    name: str
    # Superseded versions too, so that any of a day's files leads to it.
    files: tuple[Path, ...]
    fingerprint: str
    income_bids: bool = False


@dataclass
class Inventory:
    sources: dict[date, list[Source]] = field(default_factory=lambda: defaultdict(list))
    exports: list[Path] = field(default_factory=list)
    damaged: dict[Path, InputError] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)


def claims(path: Path) -> bool:
    """Whether this reader has a use for a file."""
    if identify(path.name):
        return True
    return is_export(path) if path.suffix.lower() in (".csv", ".tsv", ".txt") else is_archive(path)


def take_inventory(files: Iterable[Path]) -> Inventory:
    inventory = Inventory()
    for path in sorted(files):
        sources = []
        if known := identify(path.name):
            sources = [Source(*known, path)]
        elif path.suffix.lower() == ".zip":
            try:
                sources, others = list_archive(path)
            except InputError as error:
                inventory.damaged[path] = error
                continue
            if others:
                inventory.warnings.append(f"not recognised in {path.name}: {listing(others)}")
            elif not sources:
                inventory.warnings.append(f"{path.name} is empty")
        else:
            inventory.exports.append(path)
        for source in sources:
            inventory.sources[source.day].append(source)
    return inventory


def newest(sources: Iterable[Source], kind: str) -> list[Source]:
    """The copies of the highest version of one kind of file."""
    of_kind = [source for source in sources if source.kind == kind]
    highest = max((source.version for source in of_kind), default=None)
    return [source for source in of_kind if source.version == highest]


def find_days(files: Iterable[Path]) -> tuple[list[Day], list[str]]:
    """The days among the files that `claims` accepts, and warnings about the rest.

    Nothing is raised: a day that lacks a file, or a damaged zip, is a Day that fails when read.
    """
    inventory = take_inventory(files)
    warnings = inventory.warnings
    dates = {
        d for d, found in inventory.sources.items() if any(s.kind in (CAB, DET) for s in found)
    }
    french = _french_marks(inventory.exports, dates, warnings)
    days = [_day(day, inventory.sources[day], french[day]) for day in sorted(dates)]
    days += [Day(path.name, (path,), _digest(str(e))) for path, e in inventory.damaged.items()]
    used = {path for day in days for path in day.files}
    unused = {s.path for found in inventory.sources.values() for s in found} - used
    if not dates:
        unused |= set(inventory.exports)
    if unused:
        names = listing(sorted(path.name for path in unused))
        warnings.append(f"no CAB and DET files of the same day lie beside {names}")
    return days, warnings


def _french_marks(
    exports: Iterable[Path], dates: set[date], warnings: list[str]
) -> dict[date, dict[Path, str]]:
    """For each day the exports that bear on it, with what they say about it."""
    marks: dict[date, dict[Path, str]] = {day: {} for day in dates}
    for path in exports if dates else ():
        try:
            quotes = read_quotes(path)
        except InputError as error:
            for day in dates:
                marks[day][path] = str(error)
            continue
        if not quotes:
            warnings.append(f"{path.name} holds no French prices (BZN|FR), and is ignored")
        for day in dates & quotes.keys():
            marks[day][path] = repr([quote[1:] for quote in quotes[day]])
    return marks


def _day(day: date, sources: Sequence[Source], french: dict[Path, str]) -> Day:
    kinds = {source.kind for source in sources}
    marks = {_mark(source) for kind in kinds for source in newest(sources, kind)}
    files = dict.fromkeys([*(source.path for source in sources), *french])
    return Day(f"{PREFIX}{day}", tuple(files), _digest(repr(sorted({*marks, *french.values()}))))


def _mark(source: Source) -> str:
    try:
        return f"{source.kind}.{source.version} {source.checksum()}"
    except InputError as error:
        return str(error)


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode(errors="replace")).hexdigest()
