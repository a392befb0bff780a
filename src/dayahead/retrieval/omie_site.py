"""OMIE's web site: its addresses, its listings, and how to know each of its files."""

import re
from datetime import date
from functools import partial
from pathlib import PurePosixPath

from dayahead.errors import refusal
from dayahead.readers.limits import MAX_FILE_BYTES, require_at_most
from dayahead.readers.omie import companions
from dayahead.readers.omie.delivery import Delivery
from dayahead.readers.omie.remarks import Remarks
from dayahead.readers.omie.sources import CAPACITIES, PRICES, TOTALS, identify
from dayahead.readers.omie.unit_list import read_unit_list
from dayahead.readers.text import decode
from dayahead.retrieval.archives import opened_zip
from dayahead.retrieval.downloader import Check, Downloader, DownloadError, cut_short
from dayahead.retrieval.provenance import without_password

PUBLISHER = "OMIE"
UNIT_LIST = "LISTA_UNIDADES.XLS"
# A month of quarter-hour days packs to under 100 MB, and any other file or listing has a few.
MOST_ZIP_BYTES, MOST_BYTES = 500_000_000, 30_000_000
_READERS = {
    PRICES: companions.read_published_prices,
    CAPACITIES: companions.read_capacities,
    TOTALS: companions.read_totals,
}


class Site:
    def __init__(self, source: str, downloader: Downloader) -> None:
        self._source, self._downloader = source.rstrip("/"), downloader
        self._listings: dict[str, dict[str, str]] = {}

    def address(self, name: str) -> str:
        """For messages."""
        return without_password(self.url(name))

    def url(self, name: str) -> str:
        if name == UNIT_LIST:
            return f"{self._source}/sites/default/files/dados/listados/{name}"
        kind = name.rpartition("_")[0].lower()
        return f"{self._source}/es/file-download?parents%5B0%5D={kind}&filename={name}"

    def listing(self, kind: str) -> dict[str, str]:
        """The name of the highest version, by the digits of its day or year. Empty if unknown."""
        if kind not in self._listings:
            url = f"{self._source}/es/file-access-list?parents%5B0%5D={kind}&realdir={kind}"
            try:
                page = self._downloader.get(url, f"the listing of {kind}", MOST_BYTES)
            except DownloadError:
                page = b""
            pattern = rf"(?ai)({kind}_(\d{{8}}(?=\.\d)|\d{{4}}(?=\.zip))\.(?:(\d{{1,4}})|zip))\b"
            found = sorted(
                re.findall(pattern, page.decode("latin-1")), key=lambda f: int(f[2] or 0)
            )
            self._listings[kind] = {digits: name for name, digits, _ in found}
        return self._listings[kind]


def check_for(name: str, held: set[date]) -> Check:
    """`held` are the days in the copy of a zip that this one would replace."""
    if name == UNIT_LIST:
        return partial(read_unit_list, file=name)
    return partial(_check_zip, name, held) if name.endswith(".zip") else partial(_check_day, name)


def _check_day(name: str, content: bytes) -> None:
    if not (known := identify(name)):
        raise refusal(name, "its name holds no valid day")
    text = decode(content, name, legacy="latin-1")
    # The last line is a star, or semicolons alone.
    if not re.search(r"[\r\n](\*;*|;+)\s*$", text[-1000:]):
        raise cut_short()
    _READERS[known[0]](text, name, Delivery.of(known[1]), Remarks())


def _check_zip(name: str, held: set[date], content: bytes) -> None:
    kind, _, digits = name.removesuffix(".zip").lower().rpartition("_")
    days = set()
    with opened_zip(content) as archive:
        for member in archive.infolist():
            known = identify(PurePosixPath(member.filename.replace("\\", "/")).name)
            if known and known[0].lower() == kind and f"{known[1]:%Y%m%d}".startswith(digits):
                require_at_most(member.filename, member.file_size, MAX_FILE_BYTES, "bytes")
                # This compares its CRC.
                archive.read(member)
                days.add(known[1])
    if not days:
        raise refusal(name, "it holds none of the days that its name promises")
    if lost := held - days:
        raise refusal(name, f"it lacks {min(lost)}, which the copy at hand has")
