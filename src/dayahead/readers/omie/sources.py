"""OMIE's files, loose or inside zips, known by their names."""

import re
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import NamedTuple
from zipfile import ZipFile

from dayahead.errors import InputError, refusal
from dayahead.readers import limits
from dayahead.readers.files import is_document, is_hidden, is_unit_list
from dayahead.readers.limits import read_limited, require_at_most
from dayahead.readers.omie import curves
from dayahead.readers.omie.peek import PEEK_BYTES, plain
from dayahead.readers.omie.records import split_lines
from dayahead.readers.text import decode

CAB, DET = "CAB", "DET"
PRICES, CAPACITIES, TOTALS = "marginalpdbc", "capacidad_inter_pbc", "pdbf_tot"
_KINDS = {kind.lower(): kind for kind in (CAB, DET, PRICES, CAPACITIES, TOTALS)}
# Browsers number a second download, and editors add a suffix.
_COPY = r"(?: ?\(\d+\))?"
_NAME = re.compile(
    rf"(?ai)({'|'.join(_KINDS)})_(\d{{8}}){_COPY}\.(\d{{1,4}}){_COPY}(?:\.txt|\.csv)?"
)
_ARCHIVE_NAME = re.compile(rf"(?i)({'|'.join(_KINDS)})_\d+{_COPY}\.zip")

# A month of quarter-hour days unpacks to about 500 MB in 31 members. One member is read at a time.
MAX_ZIP_BYTES = 2 * 2**30
MAX_ZIP_MEMBERS = 20_000
_MEMBERS_PEEKED = 100


@dataclass(frozen=True)
class File:
    path: Path
    # For a member of a zip: its name there, and its size and CRC as the zip's index has them.
    member: str | None = None
    indexed: tuple[int, int] | None = None

    @property
    def label(self) -> str:
        return f"{self.path.name}/{self.member}" if self.member else self.path.name

    def checksum(self) -> tuple[int, int]:
        """Size and CRC, so a file counts as the same loose and zipped."""
        if self.indexed:
            return self.indexed
        data = read_limited(self.path)
        return len(data), zlib.crc32(data)

    def text(self) -> str:
        data = self.data()
        if curves.has_curves_header(plain(data[:PEEK_BYTES])):
            raise refusal(self.label, f"it holds {curves.ADVICE}")
        return self._decoded(data)

    def lines(self) -> Iterator[str]:
        """The lines that are not blank. Little more of the file is read than is asked for."""
        done, size = 0, PEEK_BYTES
        while len(head := self.data(size)) == size:
            # A cut within a character fails to decode, and the next one is further on.
            with suppress(InputError):
                lines = split_lines(self._decoded(head), self.label)[:-1]
                yield from filter(None, map(str.rstrip, lines[done:]))
                done = len(lines)
            size *= 4
        yield from filter(
            None, map(str.rstrip, split_lines(self._decoded(head), self.label)[done:])
        )

    def _decoded(self, data: bytes) -> str:
        return decode(data, self.label, legacy="latin-1")

    def data(self, most: int | None = None) -> bytes:
        if self.member is None:
            return _start_of(self.path, most) if most else read_limited(self.path)
        with _opened(self.path) as archive:
            size = archive.getinfo(self.member).file_size
            require_at_most(self.label, size, limits.MAX_FILE_BYTES, "bytes when unpacked")
            with archive.open(self.member) as member:
                # With a count, a member that understates its size is not unpacked in full.
                return member.read(most or size + 1)


@dataclass(frozen=True, kw_only=True)
class Source(File):
    """A file of one day."""

    kind: str
    day: date
    version: int


def source_of(file: File, name: str) -> Source | None:
    """The file as one of a day, if its name makes it one."""
    if not (known := identify(name)):
        return None
    kind, day, version = known
    return Source(file.path, file.member, file.indexed, kind=kind, day=day, version=version)


def identify(file_name: str) -> tuple[str, date, int] | None:
    """The kind, delivery day and version that a file's name gives."""
    if not (match := _NAME.fullmatch(file_name)):
        return None
    try:
        day = date.fromisoformat(match[2])
    except ValueError:
        return None
    return (_KINDS[match[1].lower()], day, int(match[3])) if 1900 < day.year < 9999 else None


class Listing(NamedTuple):
    """A zip's members: the files that are read, aggregated curves, and the rest."""

    sources: list[Source]
    unit_lists: list[File]
    curves: list[str]
    others: list[str]


def is_archive(path: Path) -> bool:
    """Whether a file is a zip with one of OMIE's names, or with one of OMIE's files inside."""
    if _ARCHIVE_NAME.fullmatch(path.name):
        return True
    try:
        return path.suffix.lower() == ".zip" and any(list_archive(path)[:3])
    except InputError:
        return False


def list_archive(path: Path) -> Listing:
    """Nothing is unpacked, but for the first bytes of some members whose names say nothing."""
    found = Listing([], [], [], [])
    with _opened(path) as archive:
        members = archive.infolist()
        require_at_most(path.name, len(members), MAX_ZIP_MEMBERS, "members")
        for member in members:
            name = member.filename
            parts = [part for part in re.split(r"[/\\]", name) if part != "."]
            if member.is_dir() or any(map(is_hidden, parts)) or not parts or is_document(parts[-1]):
                continue
            file = File(path, name, (member.file_size, member.CRC))
            if source := source_of(file, parts[-1]):
                found.sources.append(source)
            elif is_unit_list(parts[-1]):
                found.unit_lists.append(file)
            elif curves.is_named_curves(parts[-1]) or (
                len(found.others) < _MEMBERS_PEEKED
                and curves.has_curves_header(_peek(archive, name))
            ):
                found.curves.append(name)
            else:
                found.others.append(name)
    return found


def _start_of(path: Path, size: int) -> bytes:
    # The whole file is held to the limits, and gets the message if it cannot be read.
    if size < limits.MAX_FILE_BYTES:
        with suppress(OSError), path.open("rb") as file:
            return file.read(size)
    return read_limited(path)


def _peek(archive: ZipFile, name: str) -> bytes:
    # A member that nothing reads may be damaged or encrypted.
    with suppress(Exception), archive.open(name) as member:
        return plain(member.read(PEEK_BYTES))
    return b""


@contextmanager
def _opened(path: Path) -> Iterator[ZipFile]:
    try:
        require_at_most(path.name, path.stat().st_size, MAX_ZIP_BYTES, "bytes")
        with ZipFile(path) as archive:
            yield archive
    except InputError:
        raise
    # Damage shows as an error of zipfile, of any of its codecs, or of the operating system.
    except Exception as error:
        cause = f"the zip is damaged, cut short or encrypted ({error}); download it again"
        raise refusal(path.name, cause) from error
