"""Periods and dates as they are spelled: labels, clock times, timestamps and ranges."""

import re
from dataclasses import dataclass, replace
from datetime import date, datetime, time, timedelta, tzinfo
from functools import lru_cache

from dayahead.clocks import zone_named
from dayahead.readers.spelling import word_key

DAY = 24 * 60
PERIOD_MINUTES = (15, 30, 60)
_LONGEST = 100
# A spreadsheet keeps a time as a fraction of a day, so it comes back a little off.
_ROUNDING_MINUTES = 1 / 60
_SPREADSHEET_EPOCH = date(1899, 12, 30)
_SERIALS = range(20_000, 80_000)
_MARKS = {
    "WET": 0,
    "WEST": 1,
    "BST": 1,
    "CET": 1,
    "CEST": 2,
    "MEZ": 1,
    "MESZ": 2,
    "EET": 2,
    "EEST": 3,
}
_MONTHS = (
    "jan ene gen",
    "feb fev",
    "mar",
    "apr abr avr",
    "may mai mag",
    "jun giu juin",
    "jul lug juil",
    "aug ago aou",
    "sep set",
    "oct okt out ott",
    "nov",
    "dec dez dic",
)
LABEL_MINUTES = {
    **dict.fromkeys(("h", "he", "hr", "hour", "hora", "ora", "heure", "stunde"), 60),
    **dict.fromkeys(("q", "qh", "quarter", "cuarto", "quarto", "quart", "viertelstunde"), 15),
    **dict.fromkeys(("", "p", "t", "mtu", "period", "periodo", "periode")),
    "hh": 30,
}
_HINT = re.compile(
    r"((utc|gmt|[cwe]es?t|mes?z|(local|start)( time)?|beginning|h|hours?|iso"
    r"|(15|30|60) ?min(utes)?|[01] (23|24|25|48|95|96)"
    r"|dd?|mm?|yyyy|aaaa|jj|jjjj|tt|gg|hh|ss|yyyymmdd) )*"
)

_LABEL = re.compile(r"([^\W\d_]*)[ _]?(\d{1,4})(?:[.,]0{1,2})?(?:[ _-]?q([1-4]))?", re.I)
_DATE = re.compile(
    r"(?P<a>\d{1,4})(?P<mark>[./-])(?P<b>\d\d?)(?P=mark)(?P<c>\d{1,4})(?!\d)"
    r"|(?P<compact>[12]\d{7})(?:\.0)?(?!\d)"
    r"|(?P<day>\d\d?)[ ./-]+(?:de )?(?P<month>[^\W\d_]{3,})[ ./,-]+(?:de )?(?P<year>\d{4}|\d\d)\b"
    r"|(?P<month2>[^\W\d_]{3,})\.? (?P<day2>\d\d?),? (?P<year2>\d{4})"
)
_CLOCK = re.compile(
    r"(\d\d?)[:h]([0-5]\d)(?::([0-5]\d(?:[.,]\d+)?))?\s*([ap]\.?m\.?)?\s*"
    r"\(?([a-z]{1,4}|(?:utc|gmt)?[+-][\d:]{1,5})?\)?(?:\[[\w/+-]+\])?",
    re.I,
)
_DURATION = re.compile(r"([01]) days?,? (\d\d?)(?=:)")
_WHOLE_HOURS = re.compile(r"(\d\d?)h?\s*[-\u2013]\s*(\d\d?)h?", re.I)
_UNTIL = re.compile(r"\s*[-\u2013\u2014/]\s*|\s(?:to|bis|a|à)\s")


@dataclass(frozen=True)
class Time:
    """What one cell says. A label has a `number`, and a clock time has a `minute`."""

    number: int | None = None
    # From 1, where the number is that of its hour.
    quarter: int | None = None
    day: date | None = None
    # From midnight, on the wall clock.
    minute: float | None = None
    zone: tzinfo | None = None
    # In minutes. For a range without offsets, the difference of its ends on the wall clock.
    length: int | None = None

    @property
    def offset(self) -> float:
        """The minutes ahead of UTC that the cell itself gives, or 0."""
        return ((self.zone and self.zone.utcoffset(None)) or timedelta()) / timedelta(minutes=1)

    def period(self, first_number: int) -> int:
        """For a label, its period from 0."""
        index = (self.number or 0) - first_number
        return 4 * index + self.quarter - 1 if self.quarter else index

    def on(self, day: date) -> datetime:
        """The moment, on its own day if it has one."""
        start = datetime.combine(self.day or day, time(), self.zone)
        return start + timedelta(minutes=self.minute or 0)


@dataclass(frozen=True)
class Hints:
    """What a heading such as `MTU (UTC)` or `date (dd/mm/yyyy)` says of its cells."""

    zone: tzinfo | None = None
    month_first: bool | None = None
    minutes: int | None = None
    from_zero: bool = False

    @classmethod
    def of(cls, words: list[str]) -> "Hints":
        text = " ".join(words)
        zone = re.search(r"\b(?:(utc|gmt)|([cwem])es?[tz])\b", text)
        order = re.search(r"\b(?:(?:dd?|jj|tt|gg) mm?|(mm? dd?)) (?:yyyy|aaaa|jjjj)", text)
        length = re.search(r"\b(15|30|60) ?min", text)
        return cls(
            zone_named(zone[1] or f"{zone[2].replace('m', 'c')}et") if zone else None,
            bool(order[1]) if order else None,
            int(length[1]) if length else None,
            bool(re.search(r"\b0 \d\d\b", text)),
        )


def is_time_hint(words: list[str]) -> bool:
    return bool(_HINT.fullmatch("".join(f"{word} " for word in words)))


@lru_cache(maxsize=2**17)
def parse(text: str, month_first: bool = False) -> Time | None:
    """None for what is no label, date or time."""
    if len(text) > _LONGEST:
        return None
    try:
        return _label(text) or _moment(text, month_first) or _range(text, month_first)
    except ValueError:
        return None


def whole_hours(text: str) -> Time | None:
    """A range such as 08-20, read by the clock."""
    if not (hours := _WHOLE_HOURS.fullmatch(text)):
        return None
    first, last = int(hours[1]), int(hours[2])
    if first >= 24:
        return None
    if last % 24 == (first + 1) % 24:
        return Time(minute=60 * first, length=60)
    return Time(minute=60 * first, length=60 * ((last or 24) - first)) if last <= 24 else None


def from_spreadsheet(values: list[float]) -> list[Time] | None:
    """A column of times that lost its format: days since 1899, or fractions of a day."""
    serials = all(_SERIALS.start <= value < _SERIALS.stop for value in values)
    within_day = {value for value in values if 0 <= value < 1}
    if not (serials or (len(within_day) > 1 and within_day | {1} >= set(values))):
        return None
    quarters = [round(value * 96) for value in values]
    if any(abs(value * 96 - near) > 0.01 for value, near in zip(values, quarters, strict=True)):
        return None
    return [
        Time(
            day=_SPREADSHEET_EPOCH + timedelta(q // 96) if serials else None,
            minute=(q % 96 if serials else q) * 15,
        )
        for q in quarters
    ]


def _label(text: str) -> Time | None:
    label = _LABEL.fullmatch(text)
    if not label or (prefix := word_key(label[1])) not in LABEL_MINUTES:
        return None
    number, length = int(label[2]), LABEL_MINUTES[prefix]
    if label[3]:
        return Time(number, int(label[3]), length=15) if length == 60 else None
    return Time(number, length=length)


def _moment(text: str, month_first: bool) -> Time | None:
    """A date, a clock time, or both."""
    day = None
    # First, since "0 days 10" has the shape of a date.
    if duration := _DURATION.match(text):
        text = f"{24 * int(duration[1]) + int(duration[2])}{text[duration.end() :]}"
    if written := _DATE.match(text):
        day, text = _day(written, month_first), text[written.end() :]
        text = text or ("T0:00" if day.year <= 1900 else "")
        if not text:
            return Time(day=day)
    if not (clock := _CLOCK.fullmatch(text.lstrip("T ,") if written else text)):
        return None
    hour, minutes, seconds, half, mark = clock.groups()
    # 00:00-01:00 is a range. An offset west of Greenwich follows a full timestamp.
    if mark and mark.startswith("-") and not (written and (seconds or text.startswith("T"))):
        return None
    if mark and not (zone := zone_named(f"+{_MARKS[m]}" if (m := mark.upper()) in _MARKS else m)):
        return None
    hours = int(hour) % 12 + 12 * (half[0] in "pP") if half else int(hour)
    minute = 60 * hours + int(minutes) + float((seconds or "0").replace(",", ".")) / 60
    if abs(minute - round(minute)) < _ROUNDING_MINUTES:
        minute = round(minute)
    if day and minute == DAY and hours < 24:
        day, minute = day + timedelta(days=1), 0
    # A spreadsheet gives a bare time the first day of its calendar.
    day = day if day and day.year > 1900 else None
    return Time(day=day, minute=minute, zone=zone if mark else None) if minute <= DAY else None


def _day(written: re.Match[str], month_first: bool) -> date:
    """Raises ValueError."""
    if written["compact"]:
        day = date.fromisoformat(written["compact"])
    elif written["a"]:
        a, b, c = (int(written[part]) for part in "abc")
        day = date(a, b, c) if a > 31 else date(c, a, b) if month_first else date(c, b, a)
    else:
        name = word_key(written["month"] or written["month2"])
        months = [
            n for n, starts in enumerate(_MONTHS, 1) if name.startswith(tuple(starts.split()))
        ]
        year = int(written["year"] or written["year2"])
        year += 2000 * (year < 100)
        day = date(year, max(months, default=0), int(written["day"] or written["day2"]))
    if not _SPREADSHEET_EPOCH <= day < date(2200, 1, 1):
        raise ValueError("no delivery day")
    return day


def _range(text: str, month_first: bool) -> Time | None:
    if _WHOLE_HOURS.fullmatch(text):
        # 9-20 may be the first and the last of twelve periods.
        return hours if (hours := whole_hours(text)) and hours.length == 60 else None
    for until in _UNTIL.finditer(text):
        try:
            start, end = (
                _moment(t, month_first) for t in (text[: until.start()], text[until.end() :])
            )
        except ValueError:
            continue
        if start and end and (start.day or not end.day):
            return replace(start, minute=start.minute or 0, length=_length(start, end))
    return None


def _length(start: Time, end: Time) -> int:
    if not (start.zone and end.zone):
        start, end = replace(start, zone=None), replace(end, zone=None)
    day = start.day or _SPREADSHEET_EPOCH
    minutes = round((end.on(day) - start.on(day)) / timedelta(minutes=1))
    if not end.day and not end.minute and start.minute:
        minutes += DAY
    # 00:00-00:59 names its last minute.
    return minutes + (minutes % 15 == 14)
