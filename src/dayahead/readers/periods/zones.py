"""Which clock the timestamps of a table are on, where no setting says so."""

import math
from collections.abc import Iterator, Sequence
from datetime import datetime, time, timedelta
from zoneinfo import available_timezones

from dayahead.clocks import EUROPEAN_ZONES, zone_named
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
    yield from EUROPEAN_ZONES
    yield moment.isoformat()[-6:]
    yield from sorted(available_timezones())


def _behind_utc(moments: Sequence[datetime], sheet: Sheet) -> str:
    """Databases keep UTC, and markets run from local midnight. The table's ends show which."""
    first, last = min(moments), max(moments)
    end = last + timedelta(minutes=math.gcd(60, *(moment.minute for moment in moments)))
    by_start = _clocks_at_midnight(first)
    # A table of less than a day may stop at any hour.
    by_end = _clocks_at_midnight(end) if not by_start or end - first > timedelta(hours=25) else []
    by_both = [name for name in by_start if name in by_end]
    name = (by_both or by_start or by_end or ["UTC"])[0]
    is_late = any(moment.hour >= _FIRST_MIDNIGHT for moment in moments)
    if (by_end and name not in by_end) or (is_late and not by_start + by_end):
        sheet.findings.warnings.append(
            f"{sheet.file}: the times are in UTC, and days are cut at midnight {name}, which may "
            f"be in the middle of a delivery day. To be sure, {ADVICE}."
        )
    else:
        sheet.findings.notes.append(
            f"{sheet.file}: the times are in UTC, and days are taken to run from midnight {name}. "
            f"If they do not, {ADVICE}."
        )
    return name


def _clocks_at_midnight(moment: datetime) -> list[str]:
    names = ("UTC", *EUROPEAN_ZONES)
    return [name for name in names if moment.astimezone(zone_named(name)).time() == time()]
