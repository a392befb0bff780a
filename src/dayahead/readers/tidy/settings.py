"""The table `settings`."""

from dataclasses import dataclass, replace
from datetime import date

import numpy as np

from dayahead.clocks import zone_named
from dayahead.market import Origin
from dayahead.readers.limits import MAX_PERIODS
from dayahead.readers.periods.times import PERIOD_MINUTES, parse
from dayahead.readers.tables.findings import Findings
from dayahead.readers.tables.sheet import FAULTY, Sheet
from dayahead.readers.tidy import schema


@dataclass(frozen=True)
class Settings:
    period_minutes: int | None
    periods: int | None
    day: date | None
    curves: str | None
    origin: Origin

    def origin_with(self, findings: Findings) -> Origin:
        """With the warnings and notes that the reading found, each once."""
        return replace(
            self.origin,
            warnings=tuple(dict.fromkeys([*self.origin.warnings, *findings.warnings])),
            notes=tuple(dict.fromkeys([*self.origin.notes, *findings.notes])),
        )


def read_settings(sheet: Sheet, day: date | None) -> Settings:
    """`day` is the date that the other tables give."""
    rows = _by_setting(sheet)
    for name, part in rows.items():
        if name not in schema.REMARKS:
            part.refuse(np.arange(len(part)) > 0, f"duplicate setting {name}")
    minutes = rows["period_minutes"].integers("value")
    known = np.isin(minutes, PERIOD_MINUTES)
    why = "but period_minutes must be 15, 30 or 60"
    rows["period_minutes"].refuse_cells(~known & (minutes != FAULTY), "value", why)
    periods = rows["periods"].integers("value", least=1, most=MAX_PERIODS)
    remarks = {field: tuple(rows[name].names("value")) for name, field in schema.REMARKS.items()}
    synthetic = bool((rows["synthetic"].words("value", schema.YES_NO) == 1).any())
    shapes = rows["curves"].words("value", {s: i for i, s in enumerate(schema.CURVE_SHAPES)})
    return Settings(
        period_minutes=int(minutes[known][0]) if known.any() else None,
        periods=max(int(periods[0]), 0) if len(periods) else None,
        day=_date(rows["date"], day),
        curves=next((schema.CURVE_SHAPES[shape] for shape in shapes if shape != FAULTY), None),
        origin=Origin("tidy", synthetic, **remarks),
    )


def read_time_zone(sheet: Sheet) -> str:
    """Empty if it is not set. It holds on all days, since it says where each begins."""
    rows = _by_setting(sheet)["time_zone"]
    names = rows.names("value")
    unknown = np.array([bool(name) and not zone_named(name) for name in names], bool)
    why = "which is not a time zone such as Europe/Madrid, CET, UTC or +01:00"
    rows.refuse_cells(unknown, "value", why)
    rows.refuse_cells(names != names[:1], "value", "and an earlier row has another time zone")
    return names[0] if len(names) and not unknown[0] else ""


def _date(rows: Sheet, day: date | None) -> date | None:
    for text in rows.names("value")[:1]:
        time, first = parse(text), np.arange(len(rows)) == 0
        if not (time and time.day) or parse(text, True) not in (time, None):
            rows.refuse_cells(first, "value", "but the date must be written as YYYY-MM-DD")
        elif day not in (None, time.day):
            rows.refuse_cells(first, "value", f"but the orders are for {day}")
        else:
            return time.day
    return day


def _by_setting(sheet: Sheet) -> dict[str, Sheet]:
    key = sheet.words("setting", {name: index for index, name in enumerate(schema.SETTINGS)})
    return {name: sheet.only(key == index) for index, name in enumerate(schema.SETTINGS)}
