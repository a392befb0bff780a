"""Whom the page credits for its data, and the table of retrieved files."""

import csv
import re
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import urlsplit

from dayahead.report.cases import Case
from dayahead.storage.files import reading


@dataclass(frozen=True)
class Credit:
    publisher: str
    files: int
    # The sites that served them, which may be mirrors.
    sites: list[str]
    licences: list[str]
    first: str
    last: str


@dataclass(frozen=True)
class Sources:
    # The rows of sources.csv.
    files: list[dict[str, str]]
    has_omie_days: bool

    @classmethod
    def of(cls, cases: Iterable[Case], table: Path | None) -> "Sources":
        files = []
        if table:
            with reading(table), table.open(encoding="utf-8", newline="") as file:
                files = list(csv.DictReader(file))
        return cls(files, any(map(_is_omie_day, cases)))

    @property
    def credits(self) -> list[Credit]:
        publishers = dict.fromkeys(row["publisher"] for row in self.files if row["publisher"])
        return [self._credit(publisher) for publisher in publishers]

    def _credit(self, publisher: str) -> Credit:
        rows = [row for row in self.files if row["publisher"] == publisher]
        days = sorted({row["retrieved"][:10] for row in rows} - {""}) or [""]
        sites = sorted({urlsplit(row["url"]).netloc for row in rows} - {""})
        licences = sorted({row["licence"] for row in rows} - {""})
        return Credit(publisher, len(rows), sites, licences, days[0], days[-1])


def _is_omie_day(case: Case) -> bool:
    is_named = re.search(r"(^|/)omie-\d{4}-\d\d-\d\d$", case.instance)
    return bool(is_named and case.results) and not case.synthetic
