"""Cells of a companion file as one number per period."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from dayahead.arrays import Floats
from dayahead.errors import Fault, InputError
from dayahead.readers.limits import MAX_MAGNITUDE
from dayahead.readers.omie.delivery import LONGEST_DAY, Delivery
from dayahead.readers.omie.remarks import listing
from dayahead.readers.tables.cells import Cells, Grid
from dayahead.readers.tables.numbers import Numbers
from dayahead.storage.arrow_text import to_arrow


class Entry(NamedTuple):
    row: int
    period: int
    text: str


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


def read_series(
    entries: Mapping[str, Sequence[Entry]], delivery: Delivery, file: str
) -> list[Floats]:
    """For each name a value per period. Every period of the day needs exactly one."""
    faults = []
    chosen: list[Entry] = []
    for name, given in entries.items():
        by_period: dict[int, Entry] = {}
        for entry in given:
            if not 1 <= entry.period <= LONGEST_DAY * delivery.per_hour:
                faults.append(Fault(file, entry.row, f"there is no such period: {delivery}"))
            elif (first := by_period.setdefault(entry.period, entry)) is not entry:
                cause = f"period {entry.period} is given twice, first on row {first.row}"
                faults.append(Fault(file, entry.row, cause))
        periods = range(1, delivery.periods + 1)
        if missing := [t for t in periods if t not in by_period or not by_period[t].text]:
            cause = f"{name} is missing in periods {listing(missing)}, and {delivery}"
            faults.append(Fault(file, None, cause))
        else:
            chosen += [by_period[period] for period in periods]
    if faults:
        raise InputError(dict.fromkeys(faults))
    return list(read_numbers(chosen, file).reshape(len(entries), delivery.periods))
