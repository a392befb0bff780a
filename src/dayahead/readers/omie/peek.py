"""A quick look into a file, to tell what it is when its name does not."""

import re
from pathlib import Path
from zipfile import ZipFile

from dayahead.readers.files import is_workbook

PEEK_BYTES = 4096
_WEB_PAGE = re.compile(rb"[\s\xef\xbb\xbf\xfe\xff]*<(!doctype|!--|\?xml|html|head|body)")
_SHEET = re.compile(r"xl/worksheets/[^/]+\.xml")
_SHEET_BYTES, _STRINGS_BYTES = 2**15, 2**24


def peek(path: Path) -> bytes:
    """The start of a file or of each sheet, in the form of `plain`; empty if it cannot be read."""
    try:
        if is_workbook(path.name):
            return plain(_workbook_texts(path))
        with path.open("rb") as file:
            return plain(file.read(PEEK_BYTES))
    # Damage shows as an error of zipfile, of any of its codecs, or of the operating system.
    except Exception:
        return b""


def is_web_page(start: bytes) -> bool:
    """What OMIE sends, with status 200, for a file that it does not have."""
    return bool(_WEB_PAGE.match(plain(start[:PEEK_BYTES])))


def plain(data: bytes) -> bytes:
    """Lower case and without zero bytes, so that ASCII words look the same in any encoding."""
    return data.replace(b"\0", b"").lower()


def _workbook_texts(path: Path) -> bytes:
    """A cell's text is in its sheet, or in the list that all sheets share."""
    texts = []
    with ZipFile(path) as archive:
        for name in archive.namelist():
            if (shared := name.lower() == "xl/sharedstrings.xml") or _SHEET.fullmatch(name):
                with archive.open(name) as member:
                    texts.append(member.read(_STRINGS_BYTES if shared else _SHEET_BYTES))
    return b"".join(texts)
