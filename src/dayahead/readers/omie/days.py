"""Which files make which day."""

import hashlib
import re
from collections import defaultdict
from collections.abc import Container, Iterable, Sequence
from dataclasses import dataclass, field
from datetime import date
from pathlib import Path

from dayahead.errors import InputError
from dayahead.readers.files import is_unit_list
from dayahead.readers.instance import Instance, fingerprint, safe_id
from dayahead.readers.omie import curves
from dayahead.readers.omie.delivery import Delivery
from dayahead.readers.omie.entsoe import NO_FRENCH_PRICES
from dayahead.readers.omie.french_files import is_french_file, read_french_file
from dayahead.readers.omie.income import has_income_bids
from dayahead.readers.omie.peek import peek
from dayahead.readers.omie.remarks import listing
from dayahead.readers.omie.sources import (
    CAB,
    DET,
    File,
    Source,
    identify,
    is_archive,
    list_archive,
    source_of,
)

PREFIX = "omie-"
_ZEROS = re.compile(r"\.00?$|(?<=\.\d)0$")


@dataclass(frozen=True)
class Day:
    name: str
    # Superseded versions too, so that any of a day's files leads to it.
    files: tuple[Path, ...]
    fingerprint: str
    income_bids: bool = False

    def instance(self, labels: Sequence[Path] = ()) -> Instance:
        """`labels` are the files that mark its folder as made up."""
        files, mark = (
            tuple(dict.fromkeys([*self.files, *labels])),
            fingerprint(labels, self.fingerprint),
        )
        return Instance(safe_id(self.name), self.name, "omie", files, mark, self.income_bids)


@dataclass
class Inventory:
    sources: dict[date, list[Source]] = field(default_factory=lambda: defaultdict(list))
    exports: list[Path] = field(default_factory=list)
    unit_lists: list[File] = field(default_factory=list)
    damaged: dict[Path, InputError] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)


def claims(path: Path) -> bool:
    """Whether this reader has a use for a file, or something to say about it."""
    is_named = bool(identify(path.name)) or is_unit_list(path.name)
    return is_named or is_french_file(path) or is_archive(path) or _is_curves(path)


def _is_curves(path: Path) -> bool:
    return curves.is_named_curves(path.name) or curves.has_curves_header(peek(path))


def take_inventory(files: Iterable[Path]) -> Inventory:
    inventory = Inventory()
    curve_files = []
    for path in sorted(files):
        sources = []
        if source := source_of(File(path), path.name):
            sources = [source]
        elif is_unit_list(path.name):
            inventory.unit_lists.append(File(path))
        elif _is_curves(path) and not (is_archive(path) or is_french_file(path)):
            curve_files.append(path.name)
        elif path.suffix.lower() == ".zip":
            try:
                sources, unit_lists, held_curves, others = list_archive(path)
            except InputError as error:
                inventory.damaged[path] = error
                continue
            inventory.unit_lists += unit_lists
            is_read = bool(sources or unit_lists)
            if held_curves:
                curve_files.append(
                    f"{listing(held_curves)} in {path.name}" if is_read else path.name
                )
            if others:
                inventory.warnings.append(f"not recognised in {path.name}: {listing(others)}")
            elif not is_read and not held_curves:
                inventory.warnings.append(f"{path.name} is empty")
        else:
            inventory.exports.append(path)
        for source in sources:
            inventory.sources[source.day].append(source)
    if curve_files:
        # First, because a folder without an instance is refused with its first few warnings.
        inventory.warnings.insert(0, f"ignored {listing(curve_files)}: {curves.ADVICE}")
    return inventory


def newest(sources: Iterable[Source], kind: str) -> list[Source]:
    """The copies of the highest version of one kind of file."""
    of_kind = [source for source in sources if source.kind == kind]
    highest = max((source.version for source in of_kind), default=None)
    return [source for source in of_kind if source.version == highest]


def find_days(
    files: Iterable[Path], only: Container[date] | None = None
) -> tuple[list[Day], list[str]]:
    """The days among the files that `claims` accepts, and warnings about the rest.

    Nothing is raised: a day that lacks a file, or a damaged zip, is a Day that fails when read.
    """
    inventory = take_inventory(files)
    warnings = inventory.warnings
    dates = {
        day
        for day, found in inventory.sources.items()
        if any(s.kind in (CAB, DET) for s in found) and (only is None or day in only)
    }
    # The lists are not parsed here, and are read once for all days.
    list_marks = {_mark("units", file) for file in inventory.unit_lists}
    days = [_day(day, inventory, list_marks) for day in sorted(dates)]
    days += [Day(path.name, (path,), _digest(str(e))) for path, e in inventory.damaged.items()]
    used = {path for day in days for path in day.files}
    unused = {s.path for found in inventory.sources.values() for s in found} - used
    if not dates:
        unused |= {*inventory.exports, *(file.path for file in inventory.unit_lists)}
    else:
        idle = (path for path in inventory.exports if path not in used)
        warnings += [
            f"{path.name} {NO_FRENCH_PRICES}, and is ignored"
            for path in idle
            if not read_french_file(path).has_french_prices()
        ]
    if unused:
        names = listing(sorted(path.name for path in unused))
        warnings.append(f"no CAB and DET files of the same day lie beside {names}")
    return days, warnings


def _french_marks(exports: Sequence[Path], day: date) -> dict[Path, set[str]]:
    """The exports that bear on a day, with what they say about it.

    Those are the ones that have its prices or a fault. If none has, it is all, for the warning.
    """
    marks = {}
    minutes = Delivery.of(day).minutes
    for path in exports:
        try:
            tables = read_french_file(path).coupled_quotes(day)
        except InputError as error:
            marks[path] = {str(error)}
            continue
        if tables:
            # By the quarter and without trailing zeros, so that an overlap adds nothing.
            marks[path] = {
                f"{start} {_ZEROS.sub('', q.price)} {q.minutes > minutes}"
                for _, quotes in tables
                for q in quotes
                for start in q.quarters()
            }
    return marks or {path: {f"{path.name} {read_french_file(path).lack(day)}"} for path in exports}


def _day(day: date, inventory: Inventory, list_marks: set[str]) -> Day:
    sources, french = inventory.sources[day], _french_marks(inventory.exports, day)
    kinds = {source.kind for source in sources}
    marks = {_mark(f"{kind}.{s.version}", s) for kind in kinds for s in newest(sources, kind)}
    files = dict.fromkeys([*(file.path for file in (*sources, *inventory.unit_lists)), *french])
    cab, det = newest(sources, CAB), newest(sources, DET)
    return Day(
        f"{PREFIX}{day}",
        tuple(files),
        _digest(repr(sorted(marks.union(list_marks, *french.values())))),
        income_bids=bool(cab and det) and has_income_bids(cab[0], det[0]),
    )


def _mark(what: str, file: File) -> str:
    try:
        return f"{what} {file.checksum()}"
    except InputError as error:
        return str(error)


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode(errors="replace")).hexdigest()
