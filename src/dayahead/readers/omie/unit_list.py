"""One copy of OMIE's list of units, `LISTA_UNIDADES.XLS`, as published or saved again."""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from dayahead.errors import refusal
from dayahead.market.owners import ROUNDING, joint_owner
from dayahead.readers.omie.peek import is_web_page
from dayahead.readers.tables.cells import Grid
from dayahead.readers.tables.delimited import parse_delimited
from dayahead.readers.tables.findings import Findings
from dayahead.readers.tables.headings import Naming
from dayahead.readers.tables.layout import Layout, headings_found
from dayahead.readers.tables.sheet import Sheet
from dayahead.readers.tables.workbook import Workbook, grid_of_rows, legacy_sheets
from dayahead.readers.text import XLS_START, ZIP_START

CODE, OWNER, SHARE = "CODIGO", "AGENTE PROPIETARIO", "PORCENTAJE PROPIEDAD"
TECHNOLOGY, KIND = "TECNOLOGÍA", "TIPO UNIDAD"
NOT_STATED = "(not stated)"
_LAYOUT = Layout(
    "the list of units",
    (CODE, OWNER, SHARE),
    (TECHNOLOGY, KIND),
    namings={column: Naming(column) for column in (CODE, OWNER, SHARE, TECHNOLOGY, KIND)},
)
_ISSUED = re.compile(r"(?i)emisi\S*\s*:?\s*(\d\d?)/(\d\d?)/(\d{4})(?:[\s-]+(\d\d?):(\d\d))?")
_PERCENT = re.compile(r"(\d+(?:[.,]\d*)?|[.,]\d+)\s*%?")


class Entry(NamedTuple):
    row: int
    technology: str
    owner: str


@dataclass(frozen=True, eq=False)
class UnitList:
    file: str
    issued: datetime | None
    # By the unit's code, in capitals.
    entries: Mapping[str, Entry]
    code_page: str | None


# Each day of a year asks for the same lists.
@lru_cache(maxsize=16)
def read_unit_list(data: bytes, file: str) -> UnitList:
    grid, findings = _grid(data, file), Findings()
    sheet = Sheet(file, _LAYOUT, grid, findings, absent=False)
    if not sheet.has(TECHNOLOGY):
        sheet.fault(f"the column {TECHNOLOGY} is missing; {headings_found(grid.header)}")
    elif not len(sheet) and sheet.whole:
        sheet.fault("it lists no units")
    entries = _entries(sheet) if all(map(sheet.has, _LAYOUT.required)) else {}
    findings.raise_faults()
    return UnitList(file, _date_of_issue(grid.titles), entries, grid.code_page)


def _grid(data: bytes, file: str) -> Grid:
    """By content, since a file that is saved again often keeps its name."""
    if data.startswith(XLS_START):
        sheets = legacy_sheets(data, file)
    elif data.startswith(ZIP_START):
        book = Workbook(data, file)
        sheets = [book.rows(title, file) for title in book.titles]
    elif is_web_page(data):
        raise refusal(file, "it is a web page, and not the list of units; download it again")
    else:
        return parse_delimited(data, file, _LAYOUT)
    held = [rows for rows in sheets if _LAYOUT.is_among(rows)] or sheets[:1] or [[]]
    if len(held) > 1:
        raise refusal(file, f"{len(held)} of its sheets hold a list of units; keep only one")
    return grid_of_rows(held[0], _LAYOUT, file)


def _date_of_issue(titles: Sequence[str]) -> datetime | None:
    if not (found := _ISSUED.search(" ".join(titles))):
        return None
    day, month, year, hour, minute = map(int, found.groups("0"))
    try:
        return datetime(year, month, day, hour, minute)
    except ValueError:
        return None


def _entries(sheet: Sheet) -> dict[str, Entry]:
    """A unit has a row for each of its owners."""
    owners, shares = _texts(sheet, OWNER), _shares(sheet)
    # Units at the borders have no technology, and their kind says what they are.
    technologies = [
        technology or kind.title() or NOT_STATED
        for technology, kind in zip(_texts(sheet, TECHNOLOGY), _texts(sheet, KIND), strict=True)
    ]
    rows_of = defaultdict(list)
    for row, code in enumerate(sheet.names(CODE)):
        if code:
            rows_of[code.upper()].append(row)
    entries, faults = {}, {}
    for code, rows in rows_of.items():
        first, stakes = rows[0], [(owners[row], shares[row]) for row in rows]
        for row in rows:
            if technologies[row] != technologies[first]:
                faults[row] = (
                    f"the unit {code} is {technologies[row]!r} here, and "
                    f"{technologies[first]!r} in row {sheet.rows[first]}"
                )
        held = _by_owner(stakes)
        if (total := sum(held.values())) > 1 + ROUNDING:
            places = ", ".join(map(str, sheet.rows[rows[:10]]))
            faults[rows[-1]] = f"the shares of {code} add up to {100 * total:g}% (rows {places})"
        entries[code] = Entry(int(sheet.rows[first]), technologies[first], joint_owner(held))
    sheet.refuse(np.isin(np.arange(len(sheet)), list(faults)), faults.__getitem__)
    return entries


def _by_owner(stakes: list[tuple[str, float]]) -> dict[str, float]:
    """The largest first. A repeated row counts once, unless the whole is short without it."""
    if abs(sum(share for _, share in stakes) - 1) > ROUNDING:
        stakes = list(dict.fromkeys(stakes))
    held: dict[str, float] = defaultdict(float)
    for owner, share in stakes:
        held[owner] += share
    return dict(sorted(held.items(), key=lambda stake: (-stake[1], stake[0])))


def _texts(sheet: Sheet, column: str) -> list[str]:
    return [" ".join(text.split()) for text in sheet.names(column)]


def _shares(sheet: Sheet) -> list[float]:
    """As fractions. None reaches a thousand, so 36.021 and 36,021 have one reading."""

    def percent(text: str) -> float:
        found = _PERCENT.fullmatch(text)
        return float(found[1].replace(",", ".")) if found else np.nan

    values = sheet.parsed(SHARE, percent)
    bad = ~(values <= 100)
    sheet.refuse_cells(bad, SHARE, "which is not a percentage from 0 to 100")
    values[bad] = 0
    # A spreadsheet stores a cell that shows 100% as 1.
    return (values / (100 if values.max(initial=0) > 1 else 1)).tolist()
