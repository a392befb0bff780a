"""Retrieve the paper's ten markets: as one archive where the source has one."""

import re
import shutil
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from urllib.parse import urlsplit
from urllib.request import url2pathname

from dayahead.errors import DayaheadError
from dayahead.retrieval import DOWNLOADS, provenance
from dayahead.retrieval.archives import opened_zip
from dayahead.retrieval.downloader import Downloader, DownloadError, cut_short, say
from dayahead.retrieval.paper_files import INSTANCES, REPOSITORY, checksums, holds, is_right
from dayahead.storage.files import replacing

FORK = "https://github.com/FelipeMaldonado/dam_comp"
COMMIT = "6fde0efcbdf2af9877e0449448a3d4669c66f6a4"
_PUBLISHER = "Madani, Ruiz, Siddiqui and Van Vyve"
_MOST_ARCHIVE_BYTES, _MOST_FILE_BYTES = 100_000_000, 10_000_000
# Where single downloads wait until all are there, since half a market would fail in a plain run.
_WAITING = DOWNLOADS / "paper"

# By name, each file's content and where it came from.
Files = dict[str, tuple[bytes, str]]


def retrieve(source: str, folder: Path, downloader: Downloader) -> None:
    """Add the files that `folder` lacks, once all of them are at hand and right."""
    with provenance.exclusively():
        names = [name for name in checksums() if not holds(folder, name)]
        for name in names:
            if (folder / name).exists():
                raise DayaheadError(
                    f"{folder / name} is not the paper's file: its checksum differs. It was left "
                    "as it is. Move or delete it, and run again."
                )
        if not names:
            return
        for name, (content, place) in _first_success(source, names, folder, downloader).items():
            provenance.keep(folder / name, content, place, _PUBLISHER)
        shutil.rmtree(_WAITING, ignore_errors=True)
        say(f"Put {len(names)} files in {folder}/")


def archives(source: str) -> list[str]:
    """The addresses to try in turn. Only the authors' repository has a fallback."""
    if urlsplit(source).path.lower().endswith(".zip"):
        return [source]
    repository = source.rstrip("/").removesuffix(".git")
    forks = [FORK] * (repository.lower() == REPOSITORY.lower())
    # The commit is known from the fork. If a source lacks it, the checksums judge its newest.
    revisions = [(repository, COMMIT), (repository, "HEAD"), *((fork, COMMIT) for fork in forks)]
    return [f"{place}/archive/{revision}.zip" for place, revision in revisions]


def _first_success(source: str, names: list[str], folder: Path, downloader: Downloader) -> Files:
    causes = []
    for place, attempt in _attempts(source, names, downloader):
        try:
            return attempt()
        except (DayaheadError, OSError) as error:
            cause = getattr(error, "strerror", None) or error
            causes.append(f"  {provenance.without_password(place)}: {cause}")
    raise DayaheadError(
        "\n".join(["The paper's files could not be retrieved:", *causes, _by_hand(folder)])
    )


def _attempts(
    source: str, names: list[str], downloader: Downloader
) -> Iterator[tuple[str, Callable[[], Files]]]:
    parts = urlsplit(source)
    if parts.scheme not in ("http", "https"):
        path = Path(url2pathname(parts.path) if parts.scheme == "file" else source).expanduser()
        yield source, partial(_from_disk, path, names)
        return
    for url in archives(source):
        yield url, partial(_from_web_archive, url, names, downloader)
    if parts.hostname != "github.com" and archives(source) != [source]:
        yield source, partial(_from_web_folder, source.rstrip("/"), names, downloader)


def _from_disk(path: Path, names: list[str]) -> Files:
    if path.is_file():
        return _unpacked(path.read_bytes(), str(path), names)
    folder = path / "data" if (path / "data" / INSTANCES[0]).is_dir() else path
    if absent := [name for name in names if not (folder / name).is_file()]:
        raise DayaheadError(f"it has no {absent[0]}")
    return {n: (_verified(n, (folder / n).read_bytes()), str(folder / n)) for n in names}


def _from_web_archive(url: str, names: list[str], downloader: Downloader) -> Files:
    label = provenance.without_password(url)
    say(f"Asking for {label}")
    unpack = partial(_unpacked, place=url, names=names)
    return unpack(downloader.get(url, label, _MOST_ARCHIVE_BYTES, unpack))


def _from_web_folder(url: str, names: list[str], downloader: Downloader) -> Files:
    for number, name in enumerate(names, 1):
        if not holds(_WAITING, name):
            label, check = f"[{number}/{len(names)}] {name}", partial(_check_download, name)
            try:
                content = downloader.get(f"{url}/{name}", label, _MOST_FILE_BYTES, check)
            except DownloadError as error:
                raise DownloadError(f"{name}: {error}") from error
            with replacing(_WAITING / name) as scratch:
                scratch.write_bytes(content)
            say(f"{label}: done")
    return {name: ((_WAITING / name).read_bytes(), f"{url}/{name}") for name in names}


def _check_download(name: str, content: bytes) -> None:
    if not is_right(name, content):
        raise cut_short()


def _unpacked(content: bytes, place: str, names: list[str]) -> Files:
    """Members are found by the end of their path, and no path of the archive is written to."""
    with opened_zip(content) as archive:
        members = {"/".join(re.split(r"[/\\]", m)[-2:]): m for m in archive.namelist()}
        if absent := [name for name in names if name not in members]:
            raise DownloadError(f"it has no {absent[0]}")
        files = {}
        for name in names:
            with archive.open(members[name]) as member:
                files[name] = _verified(name, member.read(_MOST_FILE_BYTES)), place
        return files


def _verified(name: str, content: bytes) -> bytes:
    if not is_right(name, content):
        raise DownloadError(f"{name} is not the paper's file: its checksum differs")
    return content


def _by_hand(folder: Path) -> str:
    return (
        f"To place the files by hand, copy the folders data/{INSTANCES[0]} to data/{INSTANCES[-1]} "
        f"of {REPOSITORY} (or of its fork {FORK}, commit {COMMIT[:7]}) into {folder}/ and run "
        "again. Or name a clone, a folder or a zip that holds them: --config paper_source=PATH"
    )
