"""Which clock the timestamps of a table are on, where no setting says so."""

from collections.abc import Iterator, Sequence
from datetime import UTC, datetime, time, tzinfo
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
    """Databases keep UTC, and auctions run from local midnight. The first time shows which."""
    first = min(moments)
    for name in ("UTC", *EUROPEAN):
        if _is_midnight(first, zone_named(name) or UTC):
            sheet.findings.notes.append(
                f"{sheet.file}: the times are in UTC, and the first is midnight {name}, so days "
                f"run from midnight {name}. If they do not, {ADVICE}."
            )
            return name
    if any(moment.hour >= _FIRST_MIDNIGHT for moment in moments):
        sheet.findings.warnings.append(
            f"{sheet.file}: days are cut at midnight UTC, which may be in the middle of an "
            f"auction's day. To be sure, {ADVICE}."
        )
    return "UTC"


def _is_midnight(moment: datetime, zone: tzinfo) -> bool:
    return moment.astimezone(zone).time() == time()
