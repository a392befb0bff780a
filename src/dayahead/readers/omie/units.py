"""The technology and the owner of a day's units, from the lists of units that lie beside it."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date, datetime, time
from itertools import combinations

import numpy as np

from dayahead.arrays import Bools, total_by
from dayahead.errors import refusal
from dayahead.market import Steps, Units
from dayahead.market.owners import owner_shares
from dayahead.phrases import count
from dayahead.readers.omie.published import FRANCE
from dayahead.readers.omie.remarks import Remarks, listing
from dayahead.readers.omie.sources import File
from dayahead.readers.omie.unit_list import Entry, UnitList, read_unit_list

# If a side has more unlisted volume than this, a sum by technology can lack a whole plant.
MOST_UNLISTED = 0.05
_UNLISTED = Entry(0, "", "")


def read_lists(files: Sequence[File], day: date, remarks: Remarks) -> list[UnitList]:
    """The one whose issue is nearest to the day comes first."""
    lists = []
    for file in files:
        with remarks.collecting():
            lists.append(read_unit_list(file.data(), file.label))
    for one, other in combinations(lists, 2):
        if one.issued == other.issued or not (one.issued and other.issued):
            _require_agreement(one, other)
    noon = datetime.combine(day, time(12))
    return sorted(lists, key=lambda one: abs((one.issued or datetime.max) - noon))


def _require_agreement(one: UnitList, other: UnitList) -> None:
    for code, entry in other.entries.items():
        known = one.entries.get(code, entry)
        if (known.technology, known.owner) != (entry.technology, entry.owner):
            cause = (
                f"the unit {code} differs from row {known.row} of {one.file}, and no date of issue "
                "tells which list holds; remove one of the two"
            )
            raise refusal(other.file, cause, entry.row)


def france(lists: Sequence[UnitList]) -> Units:
    """Without a list no unit has a technology or an owner, and neither has this one."""
    unit = Units.of(code=[FRANCE], name=["France, at the border"])
    return unit.having(technology="Border with France", owner="France") if lists else unit


def described(units: Units, steps: Steps, lists: Sequence[UnitList], remarks: Remarks) -> Units:
    """Each unit as the first list that has it describes it."""
    if not lists:
        return units
    codes = [code.upper() for code in units.code]
    source = [next((one for one in lists if code in one.entries), None) for code in codes]
    entries = [one.entries[c] if one else _UNLISTED for c, one in zip(codes, source, strict=True)]
    units = replace(
        units,
        technology=np.array([entry.technology for entry in entries], object),
        owner=np.array([entry.owner for entry in entries], object),
    )
    used = [one for one in lists if one in source] or lists[:1]
    _remark_on_coverage(units, steps, used, remarks)
    if short := [c for c, e in zip(codes, entries, strict=True) if _is_short(e.owner)]:
        remarks.warnings.append(
            f"In the list of units, the owners of {listing(short)} hold less than 100%. Sums by "
            "owner show the rest as unlisted."
        )
    return units


def _is_short(owner: str) -> bool:
    return bool(owner) and "" in owner_shares(owner)


def _remark_on_coverage(
    units: Units, steps: Steps, used: Sequence[UnitList], remarks: Remarks
) -> None:
    is_listed, volume = units.technology != "", np.abs(steps.quantity)

    def unlisted(rows: Bools) -> float:
        whole = volume[rows].sum()
        return volume[rows & ~is_listed[steps.unit]].sum() / whole if whole else 0.0

    # Rounded down, so that 100% means all.
    covered = np.floor(1000 * (1 - unlisted(volume > 0)) + 1e-9) / 1000
    names = listing(map(_title, used))
    remarks.notes.append(
        f"Technologies and owners are from {names}: {int(is_listed.sum()):,} of the day's "
        f"{count(len(units), 'unit')} are listed, with {covered:.1%} of the offered volume."
    )
    sides = {"sale": unlisted(steps.quantity < 0), "purchase": unlisted(steps.quantity > 0)}
    if poor := [
        f"{x:.0%} of the volume offered for {s}" for s, x in sides.items() if x > MOST_UNLISTED
    ]:
        largest = np.argsort(-total_by(steps.unit, volume, len(units)), kind="stable")
        remarks.warnings.append(
            f"The list of units lacks {' and '.join(poor)} "
            f"({listing(units.code[largest[~is_listed[largest]]])}), so sums and scenarios by "
            "technology or owner leave that out. Add a list that was issued nearer to the day."
        )


def _title(one: UnitList) -> str:
    issued = f"issued on {one.issued:%Y-%m-%d}" if one.issued else "without a date of issue"
    return f"{one.file} ({issued}{f', read as {one.code_page}' * bool(one.code_page)})"
