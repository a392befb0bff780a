"""The column `duration`, which counts periods unless its heading or its cells name a unit."""

import re
from dataclasses import replace

import numpy as np

from dayahead.arrays import Floats, Ints
from dayahead.market import NONE
from dayahead.readers.limits import MAX_PERIODS
from dayahead.readers.tables.findings import Findings
from dayahead.readers.tables.sheet import FAULTY, Sheet

_HOURS_AND_MINUTES = re.compile(
    r"(?:pt)?(?:(?P<hours>\d{1,4}(?:[.,]\d\d?)?) ?h(?:ours?|rs?)?)? ?"
    r"(?:(?P<minutes>\d{1,4}) ?m(?:in(?:ute)?s?)?)?",
    re.I,
)
_CLOCK = re.compile(r"(?:0 days )?(?P<hours>\d\d?):(?P<minutes>[0-5]\d)(?::00)?")
_UNIT_ADVICE = "name the column `duration (min)`, `duration (h)` or `duration (periods)`"
LABEL_ADVICE = "If the column is only a label, rename or delete it"


def written_durations(sheet: Sheet) -> Ints:
    """In periods, or NONE where a row gives none."""
    if not sheet.has("duration"):
        return np.full(len(sheet), NONE)
    if _is_label(sheet):
        sheet.findings.warnings.append(
            f"{sheet.file}: {sheet.headings['duration']!r} is {sheet.quote('duration', 0)} in "
            f"every row, so it is taken for a label and ignored. If it is one, rename or delete "
            f"it. If not, write numbers and {_UNIT_ADVICE}."
        )
        return np.full(len(sheet), NONE)
    # Whatever is wrong with a cell, the whole column may be meant as something else.
    findings = Findings(warnings=sheet.findings.warnings, notes=sheet.findings.notes)
    durations = _in_periods(sheet.only(None, findings))
    sheet.findings.faults += [
        replace(fault, cause=f"{fault.cause}. {LABEL_ADVICE}") for fault in findings.faults
    ]
    return durations


def stated_minutes(sheet: Sheet) -> Floats:
    """Each row's duration where its cell or its heading names a unit of time, and else NaN."""
    minutes = sheet.parsed("duration", _minutes)
    if (unit := sheet.unit("duration")) and unit.power:
        is_bare = np.isnan(minutes)
        hours = sheet.only(is_bare, Findings())
        hours.minutes = 60
        minutes[is_bare] = np.round(60 * hours.numbers("duration", np.nan), 9)
    return minutes


def counts_periods(sheet: Sheet) -> bool:
    """Whether the heading says so, which only someone who means our column would write."""
    return bool((unit := sheet.unit("duration")) and not unit.power)


def _in_periods(sheet: Sheet) -> Ints:
    in_minutes = sheet.parsed("duration", _minutes)
    is_bare = np.isnan(in_minutes)
    periods = in_minutes / sheet.minutes
    periods[is_bare] = sheet.only(is_bare).numbers("duration", np.nan)
    given = sheet.given("duration")
    unit_is_said = ~is_bare | bool(sheet.unit_words("duration"))
    # A block may well last 15, 30 or 60 periods, but few convex orders do.
    is_doubtful = not unit_is_said.any() and (given & ~sheet.given("bid")).any()
    if is_doubtful and np.isin(periods[given], np.arange(15, MAX_PERIODS + 1, 15)).all():
        doubt = "every duration is a multiple of 15, so they may be minutes"
        if given.all():
            sheet.fault(f"{doubt} or periods; {_UNIT_ADVICE}")
            return np.full(len(sheet), FAULTY)
        sheet.findings.warnings.append(
            f"{sheet.file}: {doubt}. They are read as periods; to be sure, {_UNIT_ADVICE}."
        )
    is_sound = (periods == np.round(periods)) & (periods >= 1) & (periods <= MAX_PERIODS)
    is_fault = ~is_sound & ~np.isnan(periods)
    why = f"but must be a whole number of periods, from 1 to {MAX_PERIODS:,}"
    sheet.refuse_cells(is_fault & ~unit_is_said, "duration", f"{why}; for a time, {_UNIT_ADVICE}")
    length = f"a period lasts {sheet.minutes} minutes (the setting period_minutes changes that)"
    sheet.refuse_cells(is_fault & unit_is_said, "duration", f"{why}, and {length}")
    if not unit_is_said.any() and (is_sound & (periods % 15 == 0)).any():
        sheet.findings.notes.append(
            f"{sheet.file}: {sheet.headings['duration']!r} counts periods, and not minutes."
        )
    return np.where(is_sound, periods, np.where(given, FAULTY, NONE)).astype(int)


def _is_label(sheet: Sheet) -> bool:
    """Whether all rows have one value, which is a period in some unit or no length at all."""
    if len(sheet) < 2 or sheet.unit("duration") or not sheet.given("duration").all():
        return False
    # Flat blocks, a row for each, are what the column is for.
    if sheet.given("bid").all() and len(sheet.distinct("bid")) == len(sheet):
        return False
    texts = sheet.distinct("duration")
    if len(texts) == 1 and not any(map(str.isdigit, texts[0])):
        return True
    values = sheet.only(None, Findings()).numbers("duration", np.nan)
    one_period = {sheet.minutes / 60, sheet.minutes, 60 * sheet.minutes} - {1}
    return bool(values[0] in {0, *one_period} and (values == values[0]).all())


def _minutes(text: str) -> float:
    """Of PT60M, 1 h, 15 min or 01:00, and NaN for any other text."""
    found = _HOURS_AND_MINUTES.fullmatch(text) or _CLOCK.fullmatch(text)
    if not found or not any(found.groups()):
        return np.nan
    return 60 * float((found["hours"] or "0").replace(",", ".")) + int(found["minutes"] or 0)
