"""OMIE's files on the published outcome: prices, border capacities and totals."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from dayahead.arrays import Floats
from dayahead.errors import refusal
from dayahead.readers.omie.delivery import Delivery
from dayahead.readers.omie.records import Record, find_column, find_header, read_records
from dayahead.readers.omie.remarks import Remarks
from dayahead.readers.omie.series import Entry, in_periods, read_series
from dayahead.readers.spelling import name_key

# Totals have one decimal, so this only removes the noise of a subtraction.
_DECIMALS = 6
_BORDERS = {2: "Portugal", 3: "France"}
_CAPACITY_COLUMNS = {
    "Periodo": r"per.*odo|hora",
    "Frontera": r"frontera",
    "Capacidad importación": r"capacidad(de)?import.*",
    "Ocupación importación": r"ocupaci.*import.*",
    "Capacidad exportación": r"capacidad(de)?export.*",
    "Ocupación exportación": r"ocupaci.*export.*",
}
_TOTALS = (
    ("Total Ventas", "MI"),
    ("Total Compras", "MI"),
    ("Total Compras", "PT"),
    ("Total Ventas", "PT"),
)
_WHOLE = re.compile(r"(?a)\d{1,4}([.,]\d*)?([eE]\+?0?\d)?")
_PERIOD = re.compile(r"(?ai)[HP]?(\d{1,3})(?:Q([1-4]))?")
_DATE = re.compile(r"(\d{1,2})[/.-](\d{1,2})[/.-](\d{4})")


@dataclass(frozen=True, eq=False)
class Border:
    """MW per period that Spain may import and export, both zero or more."""

    imports: Floats
    exports: Floats


@dataclass(frozen=True, eq=False)
class Capacities:
    portugal: Border
    france: Border


@dataclass(frozen=True, eq=False)
class Flows:
    """Spain's published net exports, in MW per period."""

    to_portugal: Floats
    to_france: Floats


def read_published_prices(text: str, file: str, delivery: Delivery, remarks: Remarks) -> Floats:
    """marginalpdbc, as an array of zones (Spain first) by periods."""
    spain, portugal = [], []
    for record in read_records(text, file):
        year, month, day = (_whole(record[k]) for k in range(3))
        period = _period(record[3])
        if not (year or month or day or period):
            continue
        if not (year and month and day) or period is None:
            cause = (
                f"it starts with {';'.join(record.cells[:4])!r}, but a row is "
                "year;month;day;period;Portugal;Spain"
            )
            raise refusal(file, cause, record.row)
        _require_day(f"{day}/{month}/{year}", delivery, file, record.row, either_order=False)
        portugal.append(Entry(record.row, period, record[4], _is_quarter(record[3])))
        spain.append(Entry(record.row, period, record[5], _is_quarter(record[3])))
    entries = {"the Spanish price": spain, "the Portuguese price": portugal}
    return in_periods(read_series(entries, delivery, file), delivery, file, remarks)


def read_capacities(
    text: str, file: str, delivery: Delivery, remarks: Remarks
) -> tuple[Capacities, Flows]:
    """capacidad_inter_pbc."""
    header, places, body = _table(text, file, _CAPACITY_COLUMNS, delivery)
    period_place, border_place = places.pop("Periodo"), places.pop("Frontera")
    date_place = find_column(header, "fecha")
    entries: dict[str, list[Entry]] = {
        f"{column} with {country}": [] for country in _BORDERS.values() for column in places
    }
    for record in body:
        if not (country := _BORDERS.get(_whole(record[border_place]) or 0)):
            continue
        if date_place is not None:
            _require_day(record[date_place], delivery, file, record.row)
        if (period := _period(record[period_place])) is None:
            cause = f"the period is {record[period_place]!r}, not a number or the like of H7Q2"
            raise refusal(file, cause, record.row)
        for column, place in places.items():
            entry = Entry(record.row, period, record[place], _is_quarter(record[period_place]))
            entries[f"{column} with {country}"].append(entry)
    series = read_series(entries, delivery, file).reshape(2, 4, -1)
    # Seen from Spain, imports are negative.
    sizes = series * np.array([-1, -1, 1, 1])[:, None] + 0.0
    for name, size in zip(entries, sizes.reshape(8, -1), strict=True):
        if (size < 0).any():
            entry = next(e for e in entries[name] if e.period == np.argmax(size < 0) + 1)
            cause = f"{name} is {entry.text}, but imports must be negative and exports positive"
            raise refusal(file, cause, entry.row)
    # An hourly trade is the same in all four quarters, so it must fit the tightest of them.
    sizes = in_periods(sizes, delivery, file, remarks, least=np.array([True, False, True, False]))
    portugal, france = (Border(size[0], size[2]) for size in sizes)
    return Capacities(portugal, france), Flows(*np.round(sizes[:, 3] - sizes[:, 1], _DECIMALS))


def read_totals(text: str, file: str, delivery: Delivery, remarks: Remarks) -> Flows:
    """pdbf_tot."""
    header, places, body = _table(text, file, {"Total": "total", "Pais": r"pa.*s"}, delivery)
    periods = {k: t for k, heading in enumerate(header.cells) if (t := _period(heading))}
    entries: dict[str, list[Entry]] = {}
    for total, area in _TOTALS:
        entries[f"{total} {area}"] = [
            Entry(record.row, period, record[place], _is_quarter(header[place]))
            for record in body
            if name_key(record[places["Total"]]) == name_key(total)
            and name_key(record[places["Pais"]]) == name_key(area)
            for place, period in periods.items()
        ]
    series = in_periods(read_series(entries, delivery, file), delivery, file, remarks)
    sold, bought, bought_in_portugal, sold_in_portugal = series
    return Flows(*np.round([bought_in_portugal - sold_in_portugal, sold - bought], _DECIMALS))


def _table(
    text: str, file: str, columns: Mapping[str, str], delivery: Delivery
) -> tuple[Record, dict[str, int], Sequence[Record]]:
    records = read_records(text, file)
    if not (found := find_header(records, columns)):
        raise refusal(file, f"the header is missing: no row names {', '.join(columns)}")
    position, places = found
    for title in records[:position]:
        if title[0].startswith("OMIE"):
            _require_day(title[3], delivery, file, title.row)
    return records[position], places, records[position + 1 :]


def _whole(text: str) -> int | None:
    """A whole number, also as 7.0: that is how pandas saves one in a column with an empty cell."""
    if _WHOLE.fullmatch(text) and (value := float(text.replace(",", "."))).is_integer():
        return int(value)
    return None


def _period(text: str) -> int | None:
    if not (match := _PERIOD.fullmatch(text)):
        return _whole(text)
    number, quarter = match.groups()
    return 4 * (int(number) - 1) + int(quarter) if quarter else int(number)


def _is_quarter(period: str) -> bool:
    return "q" in period.lower()


def _require_day(
    text: str, delivery: Delivery, file: str, row: int, *, either_order: bool = True
) -> None:
    """Catch a renamed file. A spreadsheet may have swapped day and month in a date."""
    if not (match := _DATE.fullmatch(text)):
        return
    written, day = tuple(map(int, match.groups())), delivery.day
    swapped = either_order and written == (day.month, day.day, day.year)
    if written != (day.day, day.month, day.year) and not swapped:
        raise refusal(file, f"it is for {text}, but its name says {day}", row)
