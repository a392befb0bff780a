"""The delivery day: its length comes from the calendar, never from the files."""

from dataclasses import dataclass
from datetime import date, datetime
from zoneinfo import ZoneInfo

from dayahead.clocks import day_minutes, midnight

MADRID = ZoneInfo("Europe/Madrid")
_FIRST_QUARTER_HOUR_DAY = date(2025, 10, 1)


@dataclass(frozen=True)
class Delivery:
    day: date
    minutes: int

    @classmethod
    def of(cls, day: date) -> "Delivery":
        return cls(day, 15 if day >= _FIRST_QUARTER_HOUR_DAY else 60)

    @property
    def start(self) -> datetime:
        return midnight(self.day, MADRID)

    @property
    def hours(self) -> int:
        return day_minutes(self.day, MADRID) // 60

    @property
    def per_hour(self) -> int:
        return 60 // self.minutes

    @property
    def periods(self) -> int:
        return self.hours * self.per_hour

    def __str__(self) -> str:
        return f"{self.day} has {self.periods} periods of {self.minutes} minutes"
