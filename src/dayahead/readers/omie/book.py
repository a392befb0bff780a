"""A day's CAB and DET, joined and checked against each other and the calendar."""

from dataclasses import dataclass
from datetime import date

import numpy as np

from dayahead.arrays import Bools, Ints
from dayahead.clocks import LONGEST_DAY, SHORTEST_DAY
from dayahead.errors import InputError, refusal
from dayahead.phrases import count
from dayahead.readers.omie.delivery import Delivery
from dayahead.readers.omie.fields import Details, Headers, layout_of, read_details, read_headers
from dayahead.readers.omie.fixed_width import FixedWidth
from dayahead.readers.omie.layouts import OLD, Layout
from dayahead.readers.omie.remarks import Remarks, listing

# One more than the most that each field can hold, for packing several into one sort key.
_VERSIONS, _PERIODS, BLOCKS, _STEPS = 10**5, 10**3, 10**2, 10**2


@dataclass(frozen=True, eq=False)
class Book:
    layout: Layout
    delivery: Delivery
    headers: Headers
    details: Details
    # For each row of details, its row of headers.
    header: Ints


def read_book(cab: FixedWidth, det: FixedWidth, day: date, remarks: Remarks) -> Book:
    def stop_on_faults() -> None:
        if cab.faults or det.faults:
            raise InputError(cab.faults + det.faults)

    layout = layout_of(cab, det)
    cab.require_width(*layout.cab_width)
    det.require_width(*layout.det_width)
    stop_on_faults()
    headers, details = read_headers(cab, layout), read_details(det, layout)
    stop_on_faults()
    header = _join(headers, details, cab, det)
    stop_on_faults()
    delivery = Delivery(day, 60) if layout is OLD else Delivery.of(day)
    _check_rows(details, header, delivery, det)
    stop_on_faults()
    _check_complete(headers, header, cab.file, det, remarks)
    kept = _within_day(details.period, delivery, det.file, remarks)
    return Book(layout, delivery, headers, details.take(kept), header[kept])


def _repeats(key: Ints) -> tuple[Bools, Ints]:
    """Which rows repeat an earlier key, and each row's first occurrence."""
    _, first, inverse = np.unique(key, return_index=True, return_inverse=True)
    return first[inverse] != np.arange(len(key)), first[inverse]


def _join(headers: Headers, details: Details, cab: FixedWidth, det: FixedWidth) -> Ints:
    known, wanted = (t.number * _VERSIONS + t.version for t in (headers, details))
    repeated, first = _repeats(known)
    cab.flag(repeated, lambda k: f"bid {headers.number[k]} is also on row {cab.rows[first[k]]}")
    order = np.argsort(known)
    header = order[np.searchsorted(known[order], wanted).clip(max=len(known) - 1)]
    det.flag(
        (known[header] != wanted) & np.append(True, np.diff(wanted) != 0),
        lambda k: (
            f"bid {details.number[k]}, version {details.version[k]}, is not in {cab.file}, "
            "which is truncated or from another day"
        ),
    )
    return header


def _check_rows(details: Details, header: Ints, delivery: Delivery, det: FixedWidth) -> None:
    period = details.period
    det.flag(
        (period < 1) | (period > LONGEST_DAY * delivery.per_hour),
        lambda k: f"there is no period {period[k]}: {delivery}",
    )
    order = header * BLOCKS + details.block
    repeated, first = _repeats((order * _PERIODS + period) * _STEPS + details.step)
    det.flag(repeated, lambda k: f"this step is also on row {det.rows[first[k]]}")
    blocks = np.flatnonzero(details.block)
    expected = details.group.copy()
    expected[blocks] = details.group[blocks[_repeats(order[blocks])[1]]]
    det.flag(
        details.group != expected,
        lambda k: (
            f"block {details.block[k]} of bid {details.number[k]} is in exclusive group "
            f"{details.group[k]} here and in group {expected[k]} on its first row"
        ),
    )


def _check_complete(
    headers: Headers, header: Ints, cab_file: str, det: FixedWidth, remarks: Remarks
) -> None:
    """OMIE writes both files in one order, so a DET cut at a line end lacks CAB's last bids."""
    bare = np.bincount(header, minlength=len(headers)) == 0
    if not bare.any():
        return
    missing = f"it has no steps for bids {listing(headers.number[bare])} of {cab_file}"
    if bare[-1] or (np.diff(header) < 0).any() or bare.mean() > 0.01:
        raise refusal(
            det.file, f"the file is truncated or incomplete: {missing}", int(det.rows[-1])
        )
    remarks.warnings.append(f"{det.file} may be incomplete: {missing}.")


def _within_day(period: Ints, delivery: Delivery, file: str, remarks: Remarks) -> Bools:
    if delivery.minutes < 60 and SHORTEST_DAY <= period.max() <= LONGEST_DAY:
        raise refusal(file, f"its periods end at {period.max()}, as hours do, but {delivery}")
    kept = period <= delivery.periods
    if not kept.all():
        remarks.notes.append(
            f"Dropped {count(int((~kept).sum()), 'row')} of {file} that lie after the day's end, "
            f"in period {listing(np.unique(period[~kept]))}: {delivery}."
        )
    offers = np.bincount(period[kept] - 1, minlength=delivery.periods)
    if not offers.all():
        empty = listing(np.flatnonzero(offers == 0) + 1)
        remarks.warnings.append(f"{file} has no steps in periods {empty}, although {delivery}.")
    return kept
