"""Which clock the timestamps of a table are on, where no setting says so."""

import math
from collections.abc import Iterator, Sequence
from datetime import datetime, time, timedelta
from zoneinfo import available_timezones

from dayahead.market.clocks import EUROPEAN, zone_named
from dayahead.readers.tables.sheet import Sheet

ADVICE = "name the market's clock in the table settings, as in `time_zone,Europe/Madrid`"
# From this hour in UTC, it is the next day somewhere in Europe.
_FIRST_MIDNIGHT = 21


def infer_time_zone(moments: Sequence[datetime], sheet: Sheet) -> str:
    """The name of the clock whose midnight starts a delivery day. Empty for times without one."""
    zoned = [moment for moment in moments if moment.tzinfo]
    if not zoned:
        return ""
    if not any(moment.utcoffset() for moment in zoned):
        return _behind_utc(zoned, sheet)
    for name in _candidates(zoned[0]):
        zone = zone_named(name)
        if all(moment.astimezone(zone).utcoffset() == moment.utcoffset() for moment in zoned):
            return name
    sheet.fault(f"its timestamps have the offsets of several time zones; {ADVICE}")
    return ""


def _candidates(moment: datetime) -> Iterator[str]:
    yield from EUROPEAN
    yield moment.isoformat()[-6:]
    yield from sorted(available_timezones())


def _behind_utc(moments: Sequence[datetime], sheet: Sheet) -> str:
    """Databases keep UTC, and auctions run from local midnight. The table's ends show which."""
    last = max(moments)
    step = math.gcd(60, *(moment.minute for moment in moments))
    by_start, by_end = map(_midnight_of, (min(moments), last + timedelta(minutes=step)))
    name = by_start or by_end or "UTC"
    is_late = any(moment.hour >= _FIRST_MIDNIGHT for moment in moments)
    if (by_end not in (None, name) and last - min(moments) > timedelta(days=1)) or (
        is_late and not (by_start or by_end)
    ):
        sheet.findings.warnings.append(
            f"{sheet.file}: the times are in UTC, and days are cut at midnight {name}, which may "
            f"be in the middle of an auction's day. To be sure, {ADVICE}."
        )
    else:
        sheet.findings.notes.append(
            f"{sheet.file}: the times are in UTC, and days are taken to run from midnight {name}. "
            f"If they do not, {ADVICE}."
        )
    return name


def _midnight_of(moment: datetime) -> str | None:
    """The clock on which it is midnight."""
    names = ("UTC", *EUROPEAN)
    return next((n for n in names if moment.astimezone(zone_named(n)).time() == time()), None)
