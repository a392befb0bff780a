"""The column `duration`, which counts periods unless its heading or its cells name a unit."""

import re

import numpy as np

from dayahead.arrays import Floats, Ints
from dayahead.market import NONE
from dayahead.readers.limits import MAX_PERIODS
from dayahead.readers.tables.sheet import FAULTY, Sheet

_HOURS_AND_MINUTES = re.compile(
    r"(?:pt)?(?:(?P<hours>\d{1,4}(?:[.,]\d\d?)?) ?h(?:ours?|rs?)?)? ?"
    r"(?:(?P<minutes>\d{1,4}) ?m(?:in(?:ute)?s?)?)?",
    re.I,
)
_CLOCK = re.compile(r"(?:0 days )?(?P<hours>\d\d?):(?P<minutes>[0-5]\d)(?::00)?")
UNIT_ADVICE = "name the column `duration (min)`, `duration (h)` or `duration (periods)`"


def written_durations(sheet: Sheet) -> Ints:
    """In periods, or NONE where a row gives none."""
    if not sheet.has("duration"):
        return np.full(len(sheet), NONE)
    in_minutes = sheet.parsed("duration", _minutes)
    is_bare = np.isnan(in_minutes)
    periods = in_minutes / sheet.minutes
    periods[is_bare] = sheet.only(is_bare).numbers("duration", np.nan)
    given = sheet.given("duration")
    unit_is_said = ~is_bare | bool(sheet.unit_words("duration"))
    if not unit_is_said.any() and could_be_minutes(periods[given]):
        if given.all() and (periods == sheet.minutes).all():
            sheet.findings.warnings.append(
                f"{sheet.file}: {sheet.headings['duration']!r} is {sheet.minutes} in every row, so "
                f"it is read as minutes, and each row lasts one period. To be sure, {UNIT_ADVICE}."
            )
            return np.full(len(sheet), NONE)
        doubt = "every duration is a multiple of 15, so they may be minutes"
        if given.all():
            sheet.fault(f"{doubt} or periods; {UNIT_ADVICE}")
            return np.full(len(sheet), FAULTY)
        sheet.findings.warnings.append(
            f"{sheet.file}: {doubt}. They are read as periods; to be sure, {UNIT_ADVICE}."
        )
    is_sound = (periods == np.round(periods)) & (periods >= 1) & (periods <= MAX_PERIODS)
    is_fault = ~is_sound & ~np.isnan(periods)
    why = f"but must be a whole number of periods, from 1 to {MAX_PERIODS:,}"
    sheet.refuse_cells(is_fault & ~unit_is_said, "duration", f"{why}; for a time, {UNIT_ADVICE}")
    length = f"a period lasts {sheet.minutes} minutes (the setting period_minutes changes that)"
    sheet.refuse_cells(is_fault & unit_is_said, "duration", f"{why}, and {length}")
    return np.where(is_sound, periods, np.where(given, FAULTY, NONE)).astype(int)


def could_be_minutes(durations: Floats | Ints) -> bool:
    return bool(len(durations) and np.isin(durations, np.arange(15, MAX_PERIODS + 1, 15)).all())


def _minutes(text: str) -> float:
    """Of PT60M, 1 h, 15 min or 01:00, and NaN for any other text."""
    found = _HOURS_AND_MINUTES.fullmatch(text) or _CLOCK.fullmatch(text)
    if not found or not any(found.groups()):
        return np.nan
    return 60 * float((found["hours"] or "0").replace(",", ".")) + int(found["minutes"] or 0)
