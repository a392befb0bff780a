"""Time zones by name, and the instants at which a day's periods start."""

import re
from datetime import UTC, date, datetime, time, timedelta, timezone, tzinfo
from zoneinfo import ZoneInfo, available_timezones

# In hours, on the days when the clock changes.
SHORTEST_DAY, LONGEST_DAY = 23, 25
# Europe's three clocks, each with its summer time. Not every system still has these names.
EUROPEAN_ZONES = {"CET": "Europe/Brussels", "WET": "Europe/Lisbon", "EET": "Europe/Athens"}
_OFFSET = re.compile(r"(?:UTC|GMT)?\s*([+-])([01]?\d)(?::?([0-5]\d))?")


def zone_named(name: str) -> tzinfo | None:
    """For a name such as Europe/Madrid, CET, UTC or +01:00. None if it is no such name."""
    key = name.upper().partition("/")[0]
    if key in ("UTC", "GMT", "Z"):
        return UTC
    if offset := _OFFSET.fullmatch(name.upper()):
        ahead = timedelta(hours=int(offset[2]), minutes=int(offset[3] or 0))
        return timezone(-ahead if offset[1] == "-" else ahead)
    try:
        return ZoneInfo(EUROPEAN_ZONES.get(key, name))
    except (KeyError, ValueError, OSError):
        spelled = (known for known in available_timezones() if known.lower() == name.lower())
        return next(map(ZoneInfo, spelled), None)


def midnight(day: date, zone: tzinfo) -> datetime:
    # In UTC, because Python subtracts two times of one zone by their wall clocks.
    return datetime.combine(day, time(), zone).astimezone(UTC)


def day_minutes(day: date, zone: tzinfo) -> int:
    return (midnight(day + timedelta(days=1), zone) - midnight(day, zone)) // timedelta(minutes=1)


def period_starts(day: date, time_zone: str, periods: int, minutes: int) -> list[datetime]:
    """On the local clock, and with its offset if the time zone is known."""
    zone = zone_named(time_zone) if time_zone else None
    first = midnight(day, zone or UTC)
    instants = (first + timedelta(minutes=minutes * period) for period in range(periods))
    return [t.astimezone(zone) if zone else t.replace(tzinfo=None) for t in instants]
