"""All the tidy tables of one source, read once and handed out a day at a time."""

from collections.abc import Mapping, Sequence
from copy import deepcopy
from datetime import date
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from dayahead.arrays import Ints
from dayahead.errors import refusal
from dayahead.market import NONE
from dayahead.readers import limits
from dayahead.readers.files import BOOK_TABLES, is_workbook, table_key
from dayahead.readers.ignored import remark_on_columns
from dayahead.readers.periods.calendar import Calendar
from dayahead.readers.spelling import name_key
from dayahead.readers.synonyms import naming
from dayahead.readers.tables.findings import Findings
from dayahead.readers.tables.sheet import Sheet
from dayahead.readers.tables.sources import Opened, first_held, open_files, open_workbook
from dayahead.readers.tidy import schema
from dayahead.readers.tidy.columns import with_telling_columns
from dayahead.readers.tidy.settings import read_time_zone

# A day that lacks the rows of one of these still clears, but differently, so it gets a warning.
_EXPECTED_DAILY = (*BOOK_TABLES, "storage", "lines", "constraints", "exchanges", "reference_prices")
# A file per table, one workbook, or DataFrames by the names of their tables.
Source = Sequence[Path] | Mapping[str, Any]


def open_tables(
    source: Source, one_of: Sequence[str], findings: Findings, *, glance: bool = False
) -> dict[str, Opened]:
    """Every table of the format, by its name. The source must hold `one_of` some tables."""
    if isinstance(source, Mapping):
        from dayahead.readers.tables.frames import open_frames

        return open_frames(source, schema.LAYOUTS, one_of, findings)
    if len(source) == 1 and is_workbook(source[0].name):
        return open_workbook(source[0], schema.LAYOUTS, one_of, findings)
    needed = first_held(one_of, (table_key(path.name) for path in source))
    in_part = BOOK_TABLES if glance else ()
    return open_files(source, schema.LAYOUTS, [needed], findings, glance=in_part)


class Tables:
    """A `glance` reads only the first orders."""

    def __init__(self, source: Source, *, glance: bool = False) -> None:
        self._findings = findings = Findings()
        opened = open_tables(source, BOOK_TABLES, findings, glance=glance)
        self._sheets = {name: t.sheet(findings) for name, t in with_telling_columns(opened).items()}
        book = [name for name in BOOK_TABLES if not self._sheets[name].absent]
        # A table without rows says nothing of days or periods.
        book = [
            name for name in book if len(self._sheets[name]) or not self._sheets[name].whole
        ] or book
        self.calendar = Calendar(self._sheets, book, read_time_zone(self._sheets["settings"]))

    @property
    def days(self) -> list[date]:
        """The days that are each a market. Empty for one day, or if a whole table is faulty."""
        several = len(self.calendar.days) > 1 and not self._findings.faults
        return self.calendar.days if several else []

    @property
    def may_have_days(self) -> bool:
        """After a glance: whether the rest of the orders could show several days."""
        book = [self._sheets[name] for name in BOOK_TABLES if not self._sheets[name].absent]
        unread = (heading for sheet in book for _, heading, _ in sheet.ignored)
        return (
            any(map(self.calendar.is_dated, self._sheets))
            or any(sheet.has("date") or not len(sheet) for sheet in book)
            or any(naming(c).match(heading) for heading in unread for c in ("date", "period"))
        )

    @cached_property
    def zones(self) -> list[str]:
        """Those with orders on any day."""
        return list(dict.fromkeys(z for t in BOOK_TABLES for z in self._sheets[t].distinct("zone")))

    def has_income_bids(self, day: date | None) -> bool:
        types = self._bids_on(day, Findings()).distinct("type")
        return name_key("min_income") in map(name_key, types)

    def raise_faults(self) -> None:
        """Raise the faults of whole tables, which keep the days from being separate markets."""
        self._findings.raise_faults()

    def chosen(self, day: date | None) -> date | None:
        """The day that is asked for, or the only one."""
        days, file = self.calendar.days, self._sheets[self.calendar.lead].file
        if len(days) > 1:
            self.raise_faults()
        if day is None and len(days) > 1:
            raise refusal(file, f"its tables hold {len(days)} days; give the orders a column date")
        if day not in (None, *days):
            raise refusal(file, f"it has no orders for {day}")
        return day or next(iter(days), None)

    def on(self, day: date | None) -> tuple[dict[str, Sheet], Findings]:
        """A day's rows of each table, and the findings that they share."""
        findings = deepcopy(self._findings)
        sheets = {
            name: sheet.only(self.calendar.rows(name, day), findings)
            for name, sheet in self._sheets.items()
        }
        sheets["bids"] = self._bids_on(day, findings)
        for name, sheet in sheets.items():
            limits.require_at_most(sheet.file, len(sheet), limits.MAX_ROWS, "rows for one day")
            remark_on_columns(sheet, schema.MISPLACED.get(name))
            if name in _EXPECTED_DAILY and len(self._sheets[name]) and not len(sheet):
                findings.warnings.append(
                    f"{sheet.file} has rows for other days, but none for this."
                )
        return sheets, findings

    def _bids_on(self, day: date | None, findings: Findings) -> Sheet:
        """One list of bids may serve all days. Those whose steps lie on others are left out."""
        bids, rows = self._sheets["bids"], self.calendar.rows("bids", day)
        if self.days and rows is None and len(bids) and self.calendar.is_dated("orders"):
            wanted = self._bid_of_order[self.calendar.rows("orders", day)]
            rows = np.union1d(wanted[wanted >= 0], self._bids_without_steps)
            while len(more := np.setdiff1d(self._parent[rows], [*rows, NONE])):
                rows = np.union1d(rows, more)
        return bids.only(rows, findings)

    @cached_property
    def _bid_of_order(self) -> Ints:
        return self._bids_named(self._sheets["orders"], "bid")

    @cached_property
    def _parent(self) -> Ints:
        return self._bids_named(self._sheets["bids"], "parent")

    @cached_property
    def _bids_without_steps(self) -> Ints:
        steps = np.bincount(self._bid_of_order + 1, minlength=len(self._sheets["bids"]) + 1)
        return np.flatnonzero(steps[1:] == 0)

    def _bids_named(self, sheet: Sheet, column: str) -> Ints:
        """Rows of `bids`. Faults are left to the days that have them."""
        bids, sheet = (one.only(None, Findings()) for one in (self._sheets["bids"], sheet))
        return np.maximum(sheet.references(column, "bid", bids.names("bid"), bids), NONE)
