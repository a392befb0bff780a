"""The periods of an ENTSO-E export, which it calls market time units (MTU)."""

import re
from collections.abc import Iterable, Iterator
from datetime import UTC, date, datetime, time, timedelta, timezone, tzinfo
from typing import NamedTuple

_MARKS = {"CET": timezone(timedelta(hours=1)), "CEST": timezone(timedelta(hours=2))}
DATE = r"\d{1,4}[./-]\d\d?[./-]\d{1,4}"
_MOMENT = rf"(?:({DATE})[ T]+)?(\d\d?):(\d\d)(?::00)?\s*(?:\((CES?T)\))?"
_INTERVAL = re.compile(rf"{_MOMENT}\s*[-\u2013]\s*{_MOMENT}")
_DATE_ALONE = re.compile(rf"({DATE})(?: 00:00:00)?")


class Interval(NamedTuple):
    # On the export's clock; with a zone only where the export marks one.
    start: datetime
    minutes: int
    # As it is written, or empty if the date has a row of its own.
    date_text: str


def read_interval(text: str, day: date | None) -> Interval | None:
    """None unless the text is a period. `day` is the date of a period that has none."""
    if not (match := _INTERVAL.fullmatch(text)):
        return None
    try:
        if not (first := _date(match[1]) if match[1] else day):
            return None
        start = datetime.combine(first, time(int(match[2]), int(match[3])))
        until = time(int(match[6]), int(match[7]))
        last = _date(match[5]) if match[5] else first + timedelta(days=until == time())
    except (ValueError, OverflowError):
        return None
    minutes = (datetime.combine(last, until) - start) // timedelta(minutes=1)
    if abs(minutes) > 120 or start.minute % 15 or until.minute % 15:
        return None
    # Modulo an hour, because the clock may change within the interval.
    return Interval(start.replace(tzinfo=_MARKS.get(match[4])), minutes % 60 or 60, match[1] or "")


def read_date(text: str) -> date | None:
    try:
        return _date(match[1]) if (match := _DATE_ALONE.fullmatch(text)) else None
    except ValueError:
        return None


def in_utc(starts: Iterable[datetime], clock: tzinfo) -> Iterator[datetime | None]:
    """The moments of one series, or None where its order does not tell which is meant.

    Without marks, the hour that autumn repeats is summer time the first time it appears. That
    holds anew for each run of such rows, since a joined file may have the day more than once.
    """
    seen: set[datetime] = set()
    before = None
    for start in starts:
        wall = start.replace(tzinfo=None)
        summer, winter = (wall.replace(tzinfo=clock, fold=fold).astimezone(UTC) for fold in (0, 1))
        if summer >= winter:
            before, seen = wall, set()
        if start.tzinfo:
            yield start.astimezone(UTC)
        elif summer >= winter:
            yield summer
        elif before and before > wall:
            yield None
        else:
            yield winter if wall in seen else summer
        seen.add(wall)


def _date(text: str) -> date:
    parts = re.split(r"[./-]", text)
    year, month, day = map(int, parts if len(parts[0]) == 4 else reversed(parts))
    if not 1900 < year < 9999:
        raise ValueError(text)
    return date(year, month, day)
