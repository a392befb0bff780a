"""What the names of an instance's files cannot tell: its days, and whether it has income bids."""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from dayahead.errors import DayaheadError
from dayahead.readers.files import is_synthetic_label, is_workbook
from dayahead.readers.instance import Instance, safe_id

if TYPE_CHECKING:
    from dayahead.readers.tidy import Tables

_last: dict[tuple[tuple[Path, ...], str], "Tables"] = {}


def survey(source: Instance) -> list[Instance]:
    """An instance for each day, or the source itself. Faults are left for its reading."""
    try:
        if source.format == "stored":
            from dayahead.storage.markets import load_market

            return [on_day(source, "", load_market(source.files[0].parent).has_income_bids)]
        return _tidy_days(source) if source.format == "tidy" else [source]
    except DayaheadError:
        return [source]


def on_day(source: Instance, day: str, income_bids: bool) -> Instance:
    name = f"{source.name}-{day}" if day else source.name
    return replace(source, id=safe_id(name), name=name, day=day, income_bids=income_bids)


def tables_of(instance: Instance) -> "Tables":
    """Tables of several days stay in memory, so that a year is parsed once and not once a day."""
    from dayahead.readers.tidy import Tables

    key = instance.files, instance.fingerprint
    tables = _last.get(key) or Tables(_table_files(instance))
    _last.clear()
    if tables.days:
        _last[key] = tables
    return tables


def _tidy_days(source: Instance) -> list[Instance]:
    from dayahead.readers.tidy import Tables

    files = _table_files(source)
    # A workbook cannot be read in part.
    if is_workbook(files[0].name) or (tables := Tables(files, glance=True)).may_have_days:
        # Its reading comes next, and need not parse it again.
        tables = _last[source.files, source.fingerprint] = tables_of(source)
    if tables.days:
        return [on_day(source, str(day), tables.has_income_bids(day)) for day in tables.days]
    return [on_day(source, "", tables.has_income_bids(next(iter(tables.calendar.days), None)))]


def _table_files(instance: Instance) -> tuple[Path, ...]:
    return tuple(path for path in instance.files if not is_synthetic_label(path.name))
