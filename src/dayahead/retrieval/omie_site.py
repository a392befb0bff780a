"""OMIE's web site: its addresses, its listings, and its files, each asked for once in a run."""

import re
from collections.abc import Collection
from datetime import date
from typing import NamedTuple

from dayahead.retrieval import provenance
from dayahead.retrieval.downloader import AbsentError, Downloader, DownloadError, say
from dayahead.retrieval.omie_checks import check_for
from dayahead.retrieval.omie_files import FOLDER

PUBLISHER = "OMIE"
UNIT_LIST = "LISTA_UNIDADES.XLS"
# A month of quarter-hour days should pack to under 100 MB. Any other file or listing has a few.
_MOST_ZIP_BYTES, _MOST_BYTES = 500_000_000, 30_000_000


class FetchError(Exception):
    def __init__(self, cause: DownloadError, address: str) -> None:
        super().__init__(str(cause))
        self.address, self.is_absent = address, isinstance(cause, AbsentError)


class Listing(NamedTuple):
    # The name of the highest version, by the digits of its day or year.
    names: dict[str, str]
    # A site without a listing has not failed.
    has_failed: bool = False


class Site:
    def __init__(self, source: str, downloader: Downloader) -> None:
        self._source, self._downloader = source.rstrip("/"), downloader
        self._listings: dict[str, Listing] = {}
        self._outcomes: dict[str, FetchError | None] = {}
        # What each line that is printed starts with.
        self.progress = ""

    def address(self, name: str) -> str:
        """For messages."""
        return provenance.without_password(self._url(name))

    def listing(self, kind: str) -> Listing:
        if kind not in self._listings:
            url = f"{self._source}/es/file-access-list?parents%5B0%5D={kind}&realdir={kind}"
            try:
                page = self._downloader.get(url, f"the listing of {kind}", _MOST_BYTES)
                self._listings[kind] = Listing(_names_in(page.decode("latin-1"), kind))
            except DownloadError as error:
                self._listings[kind] = Listing({}, has_failed=not isinstance(error, AbsentError))
        return self._listings[kind]

    def fetch(self, name: str, wanted: Collection[date] = (), held: Collection[date] = ()) -> bool:
        """Store a file, or raise FetchError. False if this run has stored it before.

        For a zip, `wanted` are the days that are sought, and `held` those of the copy at hand.
        """
        if is_new := name not in self._outcomes:
            self._outcomes[name] = self._download(name, wanted, held)
        if error := self._outcomes[name]:
            raise error
        return is_new

    def forget(self, kind: str, day: date) -> None:
        """Have a day's files of one kind asked for again."""
        stem = f"{kind}_{day:%Y%m%d}."
        self._outcomes = {n: of for n, of in self._outcomes.items() if not n.startswith(stem)}

    def _download(
        self, name: str, wanted: Collection[date], held: Collection[date]
    ) -> FetchError | None:
        url, label = self._url(name), self.progress + name
        most = _MOST_ZIP_BYTES if name.lower().endswith(".zip") else _MOST_BYTES
        try:
            content = self._downloader.get(url, label, most, check_for(name, wanted, held))
        except DownloadError as error:
            say(f"{label}: {'not on the server' if isinstance(error, AbsentError) else error}")
            return FetchError(error, self.address(name))
        provenance.keep(FOLDER / name, content, url, PUBLISHER)
        say(f"{label}: {len(content) / 1e3:,.0f} kB, done")
        return None

    def _url(self, name: str) -> str:
        if name == UNIT_LIST:
            return f"{self._source}/sites/default/files/dados/listados/{name}"
        kind = name.rpartition("_")[0].lower()
        return f"{self._source}/es/file-download?parents%5B0%5D={kind}&filename={name}"


def _names_in(page: str, kind: str) -> dict[str, str]:
    """It reads no markup, so the page may change its layout."""
    pattern = rf"(?ai)({kind}_(\d{{8}}(?=\.\d)|\d{{4}}(?=\.zip))\.(?:(\d{{1,4}})|zip))\b"
    by_version = sorted(re.findall(pattern, page), key=lambda found: int(found[2] or 0))
    return {digits: name for name, digits, _ in by_version}
