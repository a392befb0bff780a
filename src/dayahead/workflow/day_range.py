"""The config's `omie` section, and the addresses to retrieve it from."""

import re
from datetime import date, timedelta
from typing import Annotated, Any, Self
from urllib.parse import urlsplit

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from dayahead.scenarios.values import Section

# More than OMIE has published, so a longer range is a slip in a year.
_MOST_DAYS = 5_000


def _day(value: Any) -> date:
    """Only with the year first: 06/07/2025 is June to some and July to others."""
    text = str(value).strip().removesuffix(" 00:00:00")
    found = re.fullmatch(r"(?a)(\d{4})(?:[-/.](\d\d?)[-/.](\d\d?)|(\d\d)(\d\d))", text)
    if not found:
        raise ValueError(f"expected a day with the year first, as in 2025-06-30, not `{text[:40]}`")
    year, month, day = (int(part) for part in found.groups() if part)
    try:
        if 1900 < year < 9999:
            return date(year, month, day)
    except ValueError:
        pass
    raise ValueError(f"there is no day {text}; the order is year, month, day")


def _address(text: str) -> str:
    parts = urlsplit(text := text.strip())
    if parts.scheme not in ("http", "https") or not parts.hostname or parts.query:
        raise ValueError("expected the address of a site, which starts with https:// or http://")
    return text


Address = Annotated[str, AfterValidator(_address)]


class DayRange(Section):
    """Both days are included."""

    first: Annotated[date, BeforeValidator(_day), Field(alias="from")]
    last: Annotated[date, BeforeValidator(_day), Field(alias="to")]

    @property
    def days(self) -> list[date]:
        return [self.first + timedelta(days=k) for k in range((self.last - self.first).days + 1)]

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.last < self.first:
            raise ValueError(f"`to` ({self.last}) is before `from` ({self.first})")
        if (length := (self.last - self.first).days + 1) > _MOST_DAYS:
            raise ValueError(f"these are {length:,} days, and the most is {_MOST_DAYS:,}")
        return self
