"""The header of an ENTSO-E export: one row in a CSV file, titles and several rows in a workbook."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, tzinfo

from dayahead.errors import refusal
from dayahead.readers.omie.delivery import MADRID
from dayahead.readers.omie.intervals import DATE
from dayahead.readers.omie.records import Record, find_column
from dayahead.readers.spelling import name_key

MTU, PRICE = r"mtu(\(.*\))?", r"dayahead(price.*|[(\[].*)"
# The coupled day-ahead auction. Higher sequences are separate, local auctions.
COUPLED = 1

_CLOCKS: dict[str, tzinfo] = {"CET/CEST": MADRID, "CET": MADRID, "UTC": UTC}
_ZONE = r"\b((?:UTC|GMT)(?: ?[+-] ?\d+)?|[CEW]ET(?:/[CEW]EST)?)\b"
# The clock that follows the span of days counts before any other that the titles name.
_TITLE_CLOCKS = re.compile(rf"(?i){DATE}.+{DATE}.*?{_ZONE}"), re.compile(_ZONE)
_AREA = re.compile(r"\b[A-Z]{3}\|[\w-]+")
_FRANCE = re.compile(r"(?i)(\w+\|)?FR|France.*")
_OTHER_UNIT = re.compile(r"(?i)[^\s(\[]*\s*/\s*[kg]Wh|\b(?!EUR)([A-Z]{3}|ct|cents?)\s*/\s*MWh")


@dataclass(frozen=True)
class Header:
    clock: tzinfo
    # Places in a row. Without a column of areas or sequences, the headings name them.
    interval: int
    area: int | None
    sequence: int | None
    # The columns that may hold French prices, with the sequence that each one's heading names.
    prices: dict[int, int]

    def is_french(self, record: Record) -> bool:
        if self.area is None:
            return bool(self.prices)
        return bool(_FRANCE.fullmatch(record[self.area]))


def read_header(
    titles: Sequence[Record], rows: Sequence[Record], place: int, clock: tzinfo, file: str
) -> Header:
    """`rows` start with the one that has MTU in `place`. `clock` applies if none is named."""
    first = rows[0]
    area, sequence = find_column(first, "area"), find_column(first, "sequence")
    texts = [cell for record in (*rows, *titles) for cell in record.cells]
    areas = [cell for record in rows for cell in record.cells if "|" in cell]
    areas = areas or _AREA.findall(" ".join(texts))
    prices: dict[int, int] = {}
    named = set()
    for column, labels in _headings(titles, rows, place).items():
        if not any(re.fullmatch(PRICE, name_key(label)) for label in labels):
            continue
        own = [label for label in labels if "|" in label] or areas
        auction = next((name_key(x) for x in labels if "sequence" in name_key(x)), "")
        # Further columns of one series are someone's own sums.
        if auction not in named and (area is not None or all(map(_FRANCE.fullmatch, own))):
            if unit := _OTHER_UNIT.search(" ".join(labels)):
                cause = f"its prices are in {unit[0]}; export them in EUR/MWh"
                raise refusal(file, cause, first.row)
            named.add(auction)
            prices[column] = sequence_number(auction)
    return Header(
        _clock(first[place], texts, file, first.row) or clock, place, area, sequence, prices
    )


def sequence_number(label: str) -> int:
    """Of `Sequence 2`, `Without Sequence` and the like."""
    return int(number[0]) if (number := re.search(r"[0-9]{1,9}", label)) else COUPLED


def _headings(titles: Sequence[Record], rows: Sequence[Record], place: int) -> dict[int, list[str]]:
    """For each column its labels from top to bottom, those merged over several columns too."""
    band = [*(title for title in titles if not title[place]), *rows]
    headings: dict[int, list[str]] = {}
    left = [""] * len(band)
    for column in range(max(len(record.cells) for record in rows)):
        if column != place and any(record[column] for record in rows):
            labels = [record[column] for record in band]
            top = next(k for k, label in enumerate(labels) if label)
            left = headings[column] = left[:top] + labels[top:]
    return headings


def _clock(heading: str, texts: Sequence[str], file: str, row: int) -> tzinfo | None:
    in_titles = (m[1] for clock in _TITLE_CLOCKS for text in texts if (m := clock.search(text)))
    written = heading.partition("(")[2] or next(in_titles, "")
    named = re.sub(r"(?<=UTC)([+-]0?[1-9]\d?)|[^A-Z/]", r"\1", written.upper().replace(" ", ""))
    if named and named not in _CLOCKS:
        raise refusal(file, f"its times are in {named}; export them in CET/CEST or UTC", row)
    return _CLOCKS.get(named)
