"""Cells of a companion file as one number per period, whatever the length of its own periods."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from dayahead.arrays import Bools, Floats
from dayahead.clocks import LONGEST_DAY
from dayahead.errors import Fault, InputError
from dayahead.readers.limits import MAX_MAGNITUDE
from dayahead.readers.omie.delivery import Delivery
from dayahead.readers.omie.remarks import Remarks, listing
from dayahead.readers.tables.cells import Cells, Grid
from dayahead.readers.tables.numbers import Numbers
from dayahead.storage.arrow_text import to_arrow


class Entry(NamedTuple):
    row: int
    period: int
    text: str
    # The period is written as a quarter of an hour, such as H7Q2.
    is_quarter: bool = False


def read_numbers(entries: Sequence[Entry], file: str) -> Floats:
    """The entries' values. Together they settle whether 1.500 is 1.5 or 1500."""
    if not entries:
        return np.zeros(0)
    cells = Cells.of(to_arrow([entry.text for entry in entries]))
    rows = np.array([entry.row for entry in entries])
    numbers = Numbers(Grid((), None, {"a value": cells}, rows), ("a value",))
    values = numbers.values("a value")
    faults = []
    for k in np.flatnonzero(~(np.abs(values) < MAX_MAGNITUDE)).tolist():
        why = numbers.why_not("a value", k) if np.isnan(values[k]) else "which is far too large"
        faults.append(Fault(file, entries[k].row, f"a value is {entries[k].text!r}, {why}"))
    if faults:
        raise InputError(faults)
    return values


def read_series(entries: Mapping[str, Sequence[Entry]], delivery: Delivery, file: str) -> Floats:
    """For each name a row of hours or quarter-hours, as the file has them; see `in_periods`.

    Each of these periods needs exactly one value.
    """
    written = _as_written([entry for given in entries.values() for entry in given], delivery)
    length = str(delivery)
    if written != delivery:
        length = f"{delivery.day} has {written.periods} {'quarter-' * (written.per_hour > 1)}hours"
    faults = []
    chosen: list[Entry] = []
    for name, given in entries.items():
        by_period: dict[int, Entry] = {}
        for entry in given:
            if not 1 <= entry.period <= LONGEST_DAY * written.per_hour:
                faults.append(Fault(file, entry.row, f"there is no such period: {length}"))
            elif (first := by_period.setdefault(entry.period, entry)) is not entry:
                cause = f"period {entry.period} is given twice, first on row {first.row}"
                faults.append(Fault(file, entry.row, cause))
        periods = range(1, written.periods + 1)
        if missing := [t for t in periods if t not in by_period or not by_period[t].text]:
            cause = f"{name} is missing in periods {listing(missing)}, and {length}"
            faults.append(Fault(file, None, cause))
        else:
            chosen += [by_period[period] for period in periods]
    if faults:
        raise InputError(dict.fromkeys(faults))
    return read_numbers(chosen, file).reshape(len(entries), written.periods)


def _as_written(entries: Sequence[Entry], delivery: Delivery) -> Delivery:
    """The day in the file's own periods. A mistyped or a missing period does not change them."""
    periods = {entry.period for entry in entries}
    if any(entry.is_quarter for entry in entries) or len(periods) > 2 * LONGEST_DAY:
        return replace(delivery, minutes=15)
    if max(periods, default=0) in range(delivery.hours, LONGEST_DAY + 1):
        return replace(delivery, minutes=60)
    return delivery


def in_periods(
    values: Floats, delivery: Delivery, file: str, remarks: Remarks, least: Bools | None = None
) -> Floats:
    """Rows of hours or quarter-hours as rows of the day's periods.

    An hour takes the mean of its quarters or, in the rows that `least` marks, their least.
    """
    if values.shape[-1] == delivery.periods:
        return values
    if values.shape[-1] < delivery.periods:
        remarks.warnings.append(coarse_warning(file, delivery))
        return np.repeat(values, delivery.per_hour, axis=-1)
    quarters = values.reshape(*values.shape[:-1], delivery.periods, 4)
    differ = np.ptp(quarters, axis=-1).reshape(-1, delivery.periods).any(axis=0)
    if differ.any():
        taken = "their mean" if least is None else "their least capacity and their mean flow"
        remarks.warnings.append(
            f"{file} has quarter-hours that differ within hours "
            f"{listing(np.flatnonzero(differ) + 1)}, but {delivery}. Each hour takes {taken}, so "
            "prices may differ from the published ones."
        )
    mean = np.round(quarters.mean(axis=-1), 6)
    return mean if least is None else np.where(least[..., None], quarters.min(axis=-1), mean)


def coarse_warning(file: str, delivery: Delivery) -> str:
    return (
        f"{file} is hourly, but {delivery}. Each hour's value stands for its four quarters, so "
        "prices may differ from the published ones."
    )
