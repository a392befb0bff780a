"""French prices from an export of ENTSO-E's Transparency Platform.

Discovery reads these files too, so that a day depends on its own rows only. Hence no numpy here.
Each day of a year may share one export. So all its periods are checked, which is what shows dates
in US order, but only those of the day that is asked for become prices.
"""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from functools import lru_cache
from itertools import pairwise, takewhile
from pathlib import Path
from typing import NamedTuple

from dayahead.errors import InputError, refusal
from dayahead.readers.limits import read_limited
from dayahead.readers.omie.delivery import MADRID
from dayahead.readers.omie.export_header import (
    COUPLED,
    MTU,
    PRICE,
    Header,
    read_header,
    sequence_number,
)
from dayahead.readers.omie.exports import read_sheets
from dayahead.readers.omie.intervals import Interval, in_utc, read_date, read_interval
from dayahead.readers.omie.records import Record, Row, find_column

NO_FRENCH_PRICES = "holds no French prices (BZN|FR)"

_NO_PRICE = ("", "-", "n/e", "n/a")
_NUMBER = re.compile(r"-?[\d.,]*\d")
_ANY_DAY = date(2000, 1, 1)


class Quote(NamedTuple):
    # 0 in a file that has no rows.
    row: int
    start: datetime
    minutes: int
    price: str
    sequence: int

    def quarters(self) -> list[float]:
        """The start of each of its quarter-hours, in Unix seconds."""
        return [self.start.timestamp() + 60 * k for k in range(0, self.minutes, 15)]


@dataclass(frozen=True)
class Table:
    """One header and the rows below it. A joined file has several."""

    file: str
    header: Header
    # By the date on the export's own clock.
    rows: Mapping[date, Sequence[Row]]

    def quotes(self, day: date) -> list[Quote]:
        """The French prices of a delivery day, in all sequences."""
        quotes: list[Quote] = []
        for written in (day - timedelta(days=1), day) if self.header.clock != MADRID else (day,):
            series: dict[tuple[str, int], list[tuple[Record, Interval]]] = defaultdict(list)
            for record in self._french(written):
                if not (interval := read_interval(record[self.header.interval], written)):
                    raise _no_period(record, self.header, self.file)
                label = "" if self.header.sequence is None else record[self.header.sequence]
                for column in self.header.prices:
                    series[label, column].append((record, interval))
            for (label, column), rows in series.items():
                quotes += self._series(rows, column, label)
        return [quote for quote in quotes if quote.start.astimezone(MADRID).date() == day]

    def has_french_prices(self) -> bool:
        records = (record for day in self.rows for record in self._french(day))
        return any(r[k].lower() not in _NO_PRICE for r in records for k in self.header.prices)

    def _french(self, written: date) -> Iterator[Record]:
        return filter(self.header.is_french, map(Record.of, self.rows.get(written, ())))

    def _series(
        self, rows: Sequence[tuple[Record, Interval]], column: int, label: str
    ) -> Iterator[Quote]:
        sequence = sequence_number(label) if label else self.header.prices[column]
        starts = in_utc((interval.start for _, interval in rows), self.header.clock)
        for (record, interval), start in zip(rows, starts, strict=True):
            if start is None:
                cause = (
                    "this time comes twice on that day, and the rows are out of order, so either "
                    "may be meant; sort them by time, or export them in UTC"
                )
                raise refusal(self.file, cause, record.row)
            if record[column].lower() not in _NO_PRICE:
                yield Quote(record.row, start, interval.minutes, record[column], sequence)


@dataclass(frozen=True)
class Export:
    tables: tuple[Table, ...]

    def coupled_quotes(self, day: date) -> list[tuple[str, list[Quote]]]:
        """The day's prices in the coupled auction, from each table that has any, with its file."""
        found = ((t.file, [q for q in t.quotes(day) if q.sequence == COUPLED]) for t in self.tables)
        return [(file, quotes) for file, quotes in found if quotes]

    def has_french_prices(self) -> bool:
        return any(table.has_french_prices() for table in self.tables)

    def lack(self, day: date) -> str:
        """Why it has no prices for a day, to follow the file's name."""
        if any(table.quotes(day) for table in self.tables):
            return "lacks Sequence 1, the coupled auction, on this day"
        return "does not cover this day" if self.has_french_prices() else NO_FRENCH_PRICES


def read_export(path: Path) -> Export:
    return _parse(path, read_limited(path))


# The content is part of the key, because a job checks at its end whether its files have changed.
@lru_cache(maxsize=32)
def _parse(path: Path, data: bytes) -> Export:
    tables = [table for file, rows in read_sheets(path, data) for table in _tables(rows, file)]
    if not tables:
        raise refusal(path.name, "the header is missing: no row names MTU and Day-ahead Price")
    return Export(tuple(tables))


def _tables(rows: Sequence[Row], file: str) -> Iterator[Table]:
    headers = list(_find_headers(rows, file))
    if not headers:
        return
    # Between two headers lie the rows of the first, and then the titles of the second.
    tops = [0]
    for (_, end, _), (start, _, _) in pairwise(headers):
        above = (Record.of(rows[k]) for k in range(start - 1, end - 1, -1))
        tops.append(start - len(list(takewhile(_is_text, above))))
    header, forms = None, set[str]()
    for top, (start, end, place), bottom in zip(tops, headers, [*tops[1:], len(rows)], strict=True):
        titles, band = (list(map(Record.of, rows[a:b])) for a, b in ((top, start), (start, end)))
        header = read_header(titles, band, place, header.clock if header else MADRID, file)
        day = next(filter(None, (read_date(title[place]) for title in reversed(titles))), None)
        yield Table(file, header, _by_day(rows[end:bottom], header, day, forms, file))


def _find_headers(rows: Sequence[Row], file: str) -> Iterator[tuple[int, int, int]]:
    """Where each header starts and ends, and its column of periods."""
    end = 0
    for start in [k for k, (_, text, _) in enumerate(rows) if "mtu" in text.lower()]:
        band = [Record.of(rows[start])]
        if start < end or (place := find_column(band[0], MTU)) is None:
            continue
        for record in map(Record.of, rows[start + 1 : start + 4]):
            goes_on = re.fullmatch(r"(?i)(mtu)? ?(\(.*\))?", record[place]) and _is_text(record)
            if not goes_on or (_names_price([record]) and _names_price(band)):
                break
            band.append(record)
        if _names_price(band):
            end = start + len(band)
            yield start, end, place
        elif end:
            raise refusal(file, "this header names no Day-ahead Price", band[0].row)


def _names_price(records: Sequence[Record]) -> bool:
    return any(find_column(record, PRICE) is not None for record in records)


def _is_text(record: Record) -> bool:
    """Whether it may be a title or a row of headings: it has no period and no number."""
    return not any(_NUMBER.fullmatch(c) or read_interval(c, _ANY_DAY) for c in record.cells)


def _by_day(
    rows: Sequence[Row], header: Header, day: date | None, forms: set[str], file: str
) -> dict[date, list[Row]]:
    """Check each row's period. `forms` are the valid ones so far, without their date."""
    days: dict[date, list[Row]] = defaultdict(list)
    current: list[Row] = []
    span, written = slice(0), "\n"
    for row in rows:
        # Nearly every period is an earlier one, with the place and the date of the row above.
        if row[1][span].replace(written, "\n") in forms:
            current.append(row)
            continue
        record = Record.of(row)
        cell = record[header.interval]
        if interval := read_interval(cell, day):
            current, written = days[interval.start.date()], interval.date_text or "\n"
            current.append(row)
            # With the character on each side, which shows that the cell ends there.
            start = row[1].find(cell)
            span = slice(max(start - 1, 0), start + len(cell) + 1)
            if row[1][span].count(written) == 2:
                forms.add(row[1][span].replace(written, "\n"))
        elif (heading := read_date(cell)) and set(record.cells) <= {cell, ""}:
            day = heading
        elif any(record.cells) and header.is_french(record):
            raise _no_period(record, header, file)
    return days


def _no_period(record: Record, header: Header, file: str) -> InputError:
    cause = (
        f"{record[header.interval]!r} is not a period like 19/03/2025 00:00:00 - 19/03/2025 "
        "00:15:00, with the day before the month"
    )
    return refusal(file, cause, record.row)
