"""Periods that can be read, but that may not mean what their table's author meant."""

import math

import numpy as np

from dayahead.arrays import Bools, Ints
from dayahead.phrases import listed
from dayahead.readers.periods.durations import stated_minutes
from dayahead.readers.periods.timeline import CHANGE_HOURS, Timeline, heading_minutes
from dayahead.readers.periods.times import DAY
from dayahead.readers.tables.sheet import Sheet


def remark_on_periods(timeline: Timeline, sheet: Sheet) -> None:
    """For a table with a column of periods, all of which could be read."""
    period = timeline.period(sheet)
    if not (period >= 0).any():
        return
    if timeline.clock_change > 0:
        _refuse_pooled_hours(timeline, sheet, period)
    if timeline.minutes < 60:
        _warn_of_hourly_rows(timeline, sheet, period)
    if sheet.layout.name in timeline.calendar.book:
        _say_how_read(timeline, sheet, period)
        _say_length_of_durations(timeline, sheet)


def _refuse_pooled_hours(timeline: Timeline, sheet: Sheet, period: Ints) -> None:
    """Written alike, the two hours that autumn calls 02:00 show as one with the rows of two."""
    is_timed = bool(timeline.column(sheet).moments)
    hours = math.ceil(timeline.reach(sheet) * timeline.minutes / 60)
    if timeline.time_zone if is_timed else hours != DAY / 60:
        return
    # Longer rows may well start together.
    is_short = (period >= 0) & (timeline.duration(sheet) * timeline.minutes <= 60)
    rows = np.bincount(period[is_short] * timeline.minutes // 60, minlength=5)
    for hour in CHANGE_HOURS.values():
        if rows[hour] > 1.5 * max(rows[hour - 1], rows[hour + 1]) > 0:
            sheet.fault(
                f"Europe's clocks go back on {timeline.day}, and the rows for {hour:02}:00 seem to "
                "be those of two hours; add offsets such as +02:00 to the times, or number the "
                "day's 25 hours. If the times are in UTC, set time_zone to UTC in settings"
            )


def _warn_of_hourly_rows(timeline: Timeline, sheet: Sheet, period: Ints) -> None:
    column, minutes, warnings = timeline.column(sheet), timeline.minutes, sheet.findings.warnings
    is_long = timeline.duration(sheet) > 1
    is_numbered = not (column.moments or (column.is_labelled and is_long.any()))
    if is_numbered and _says_hours(sheet) and not _says_hours(timeline.lead):
        warnings.append(
            f"{sheet.file}: {sheet.headings['period']!r} is read as the number of a period, which "
            f"lasts {minutes} minutes and not an hour."
        )
    if not any(time.length is None for time in column.moments):
        return
    hourly = [
        f"{name} {sheet.quote(name, row)}"
        for name in ("zone", "side", "bid", "from_zone", "constraint")
        if sheet.has(name)
        for row in _only_on_the_hour(sheet.cells(name).codes, period, is_long, 60 // minutes)
    ]
    if hourly:
        warnings.append(
            f"{sheet.file}: the rows for {listed(hourly, 5)} are all on the hour, and periods last "
            f"{minutes} minutes. Each row holds only in the period that starts at its time."
            + " A column `duration` makes it last longer."
            * ("duration" in sheet.layout.optional)
        )


def _says_hours(sheet: Sheet) -> bool:
    return heading_minutes(sheet) == 60


def _only_on_the_hour(group: Ints, period: Ints, is_long: Bools, per_hour: int) -> list[int]:
    """A row of each group that has several hours, and no period within any."""
    within = np.bincount(group, is_long | ((period >= 0) & (period % per_hour > 0)))
    row_of = np.zeros(len(within), int)
    row_of[group] = np.arange(len(group))
    several = np.bincount(group, period != period[row_of[group]])
    return row_of[(within == 0) & (several > 0)].tolist()


def _say_length_of_durations(timeline: Timeline, sheet: Sheet) -> None:
    """Say that a duration set the periods' length, and warn if other rows depend on that."""
    minutes = timeline.duration_minutes
    if not (minutes and sheet.has("duration") and minutes in (stated := stated_minutes(sheet))):
        return
    said = f"{sheet.file}: periods last {minutes} minutes, as the shortest duration does."
    if np.isnan(stated).any() and not timeline.shows_times(sheet):
        sheet.findings.warnings.append(
            f"{said} So do the rows without one. To be sure, set period_minutes in settings."
        )
    else:
        sheet.findings.notes.append(said)


def _say_how_read(timeline: Timeline, sheet: Sheet, period: Ints) -> None:
    """Note how the periods were read, unless all are plain numbers from 1."""
    column = timeline.column(sheet)
    from_zero = not (column.moments or timeline.calendar.first_number(sheet.layout.name))
    if column.moments or column.is_labelled or from_zero:
        sheet.findings.notes.append(
            f"{sheet.file}: periods last {timeline.minutes} minutes, and "
            f"{sheet.quote('period', int(period.argmin()))} is period {period.min() + 1}."
        )
    is_mixed = len(timeline.book) > 1 and any(map(timeline.shows_times, timeline.book))
    if is_mixed and not timeline.shows_times(sheet):
        hours, minutes = divmod(int(period.max()) * timeline.minutes, 60)
        sheet.findings.notes.append(
            f"{sheet.file}: its numbers count periods of {timeline.minutes} minutes, so "
            f"{sheet.quote('period', int(period.argmax()))} starts {hours}:{minutes:02} hours "
            "after midnight."
        )
    is_points = any(time.length is None for time in column.moments)
    if is_points and (period[0], period[-1]) == (1, 0) and (np.diff(period) < 0).mean() < 0.05:
        sheet.findings.warnings.append(
            f"{sheet.file}: 00:00 comes last, and is read as the start of the day. If the times "
            "are the ends of their periods, write it as 24:00."
        )
    if from_zero and period.max() in (24, 48, 96) and timeline.clock_change <= 0:
        sheet.findings.warnings.append(
            f"{sheet.file}: the periods run from 0 to {period.max()}, which makes "
            f"{period.max() + 1} of them. Is the 0 meant?"
        )
