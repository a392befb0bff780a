"""What a file's name says about it. Discovery imports this, so it stays free of heavy imports."""

import re
from pathlib import PurePath

from dayahead.readers.spelling import name_key

PAPER_TABLES = ("areas", "periods", "hourly_quad", "mp_headers", "mp_hourly", "line_cap")
# The order book. A tidy instance has one of these tables, or both.
BOOK_TABLES = ("orders", "curves")
TIDY_TABLES = (
    *BOOK_TABLES,
    "bids",
    "storage",
    "lines",
    "zones",
    "constraints",
    "ptdfs",
    "exchanges",
    "reference_prices",
    "published_prices",
    "units",
    "settings",
)
_WORKBOOK_SUFFIXES = (".xlsx", ".xlsm")
_TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".parquet", *_WORKBOOK_SUFFIXES)
_HIDDEN = re.compile(
    r"(?is)\..*|~\$.*|#.*#|.*(~|\.lock|\.lck|:zone\.identifier)"
    r"|thumbs\.db|desktop\.ini|__macosx|__pycache__|icon\r"
)
_DOCUMENT = re.compile(
    r"(?i)(read[ _-]?me|licen[cs]e|copying|notice|citation|authors|changelog)([._-].*)?"
)
# Whatever follows the name tells copies apart: `(1)`, ` - copia`, a date.
_UNIT_LIST = re.compile(r"(?is)lista[ _-]?unidades.*\.(xls[xm]?|csv|tsv|txt)")


def table_key(file_name: str) -> str | None:
    """The name of the table that a file may hold, in the form of `name_key`."""
    path = PurePath(file_name)
    return name_key(path.stem) if path.suffix.lower() in _TABLE_SUFFIXES else None


def is_hidden(file_name: str) -> bool:
    """Hidden files, lock files, and what file managers and editors leave behind."""
    return bool(_HIDDEN.fullmatch(file_name))


def is_document(file_name: str) -> bool:
    return bool(_DOCUMENT.fullmatch(file_name))


def is_unit_list(file_name: str) -> bool:
    """OMIE's list of units."""
    return bool(_UNIT_LIST.fullmatch(file_name))


def is_synthetic_label(file_name: str) -> bool:
    return file_name.lower() == "synthetic.txt"


def is_workbook(file_name: str) -> bool:
    return file_name.lower().endswith(_WORKBOOK_SUFFIXES)
