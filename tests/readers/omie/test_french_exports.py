"""ENTSO-E's exports: as workbooks, joined, with two sequences, and for other days."""

import csv
import re
from datetime import UTC, date, datetime, timedelta

import pytest

from dayahead.clearing.run import clear_verified
from dayahead.readers import read_instance, read_market
from dayahead.readers.discovery import discover, is_unchanged
from dayahead.readers.omie import entsoe
from tests.readers.omie.made_up import (
    CASES,
    DAY,
    QUARTER_DAY,
    bid_files,
    capacity_file,
    curves,
    faults,
    french_file,
    read,
    save,
    whole_day,
    workbook,
)

# The clock goes back on this day, so each form must tell the two hours from 02:00 apart.
AUTUMN = date(2024, 10, 27)
MIDNIGHT = datetime(2024, 10, 26, 22, tzinfo=UTC)
PRICES = [hour + 0.25 for hour in range(25)]


def bids(day=AUTUMN, periods=25):
    border = (500, 500, 0)
    return bid_files(curves(periods), day) | capacity_file(border, border, day, periods)


def text(prices=PRICES, day=AUTUMN, **form):
    return french_file(prices, day, **form)["france.csv"]


def body(export):
    return export.split("\n", 1)[1]


def older(prices=PRICES, start=MIDNIGHT):
    """Hourly rows in UTC, with the area in the header."""
    times = [f"{start + timedelta(hours=k):%d.%m.%Y %H:%M}" for k in range(len(prices) + 1)]
    rows = "".join(f"{times[k]} - {times[k + 1]},{p},EUR\n" for k, p in enumerate(prices))
    return f"MTU (UTC),Day-ahead Price [EUR/MWh],Currency,BZN|FR\n{rows}"


def cells(export):
    return list(csv.reader(export.splitlines()))


def in_sequence(number, prices=PRICES):
    return text(prices).replace("Without Sequence", f"Sequence Sequence {number}")


def platform_sheet(export, clock, *columns):
    """Titles, and a header of three rows. A column is its area, sequence and added amount."""
    areas, sequences, added = zip(*columns, strict=True)
    rows = [(row[0], float(row[1 if clock == "UTC" else 3])) for row in cells(export)[1:]]
    return [
        ["Energy Prices"],
        ["Energy Prices [12.1.D]"],
        [f"27/10/2024 00:00 - 28/10/2024 00:00 ({clock})"],
        [],
        ["MTU", *areas],
        [None, *sequences],
        [None, *["Day-ahead (EUR/MWh)"] * len(columns)],
        *([period, *(price + more for more in added)] for period, price in rows),
    ]


def french_prices(market):
    steps = market.steps
    return steps.price[(steps.id < 0) & (steps.quantity > 0)].tolist()


def interleaved(*exports):
    rows = zip(*(body(export).splitlines(keepends=True) for export in exports), strict=True)
    return text([]) + "".join(row for group in rows for row in group)


FRANCE = ("BZN|FR", "Without Sequence", 0)
EVE, LATER = text([7] * 24, date(2024, 10, 26)), text([7] * 24, date(2024, 10, 28))
WORKBOOKS = {
    "the CSV file's cells": lambda: workbook(cells(text())),
    "each line in one cell": lambda: workbook([[line] for line in text().splitlines()]),
    "a sheet per day, and notes": lambda: workbook([["notes"]], cells(EVE), cells(text())),
    "the platform's": lambda: workbook(platform_sheet(text(marks=True), "CET/CEST", FRANCE)),
    "in UTC, with merged cells": lambda: workbook(
        platform_sheet(older(), "UTC", FRANCE), merged=["A5:A7"]
    ),
    "two areas and two sequences": lambda: workbook(
        platform_sheet(
            text(),
            "CET/CEST",
            ("BZN|DE-LU", "Sequence 1", 100),
            ("BZN|FR", "Sequence 2", 200),
            (None, "Sequence 1", 0),
        ),
        merged=["A5:A7", "C5:D5"],
    ),
    "dates on rows of their own": lambda: workbook(
        [
            ["Day-ahead Prices [12.1.D]"],
            ["27.10.2024 00:00 - 28.10.2024 00:00 - CET/CEST"],
            [None, "BZN|FR"],
            ["MTU", "Day-ahead Price"],
            [None, "[EUR / MWh]"],
            ["27.10.2024"],
            *(
                [f"{hour:02}:00 - {(hour + 1) % 24:02}:00", price]
                for hour, price in zip([0, 1, 2, *range(2, 24)], PRICES, strict=True)
            ),
        ]
    ),
}
TEXTS = {
    "with marks of byte order": b"".join(t.encode("utf-8-sig") for t in (EVE, text(), LATER)),
    "in UTF-16": b"".join(t.encode("utf-16") for t in (EVE, text())),
    "without last line ends": EVE.rstrip() + text().rstrip() + LATER.rstrip(),
    "the day twice": text() + text(marks=True) + text(),
    "the day twice under one header": text() + body(LATER) + body(text()),
    "two clocks and layouts": text(PRICES[:3]) + older(PRICES[2:], MIDNIGHT + timedelta(hours=2)),
    "and the other way round": older(PRICES[:4]) + "My second file\n\n" + text(),
    "two separators": EVE + re.sub(r"(?<=\d)\.", ",", text().replace(",", ";")),
    "another country first": older([9] * 25).replace("|FR", "|ES") + older(),
    "two sequences, row by row": interleaved(in_sequence(2, [9] * 25), in_sequence(1)),
    "two sequences, in turn": in_sequence(1) + body(in_sequence(2, [9] * 25)),
    "the clock in a title": "All times are UTC\n" + older().replace("MTU (UTC)", "MTU"),
    "a heading on two lines": text().replace("Price (EUR", "Price\n(EUR"),
    "with a column of row numbers": "".join(
        f"{k or ''},{line}" for k, line in enumerate((EVE + body(text())).splitlines(True))
    ),
    "a workbook saved as text": "".join(
        ",".join(str(cell or "") for cell in row) + "\n"
        for row in platform_sheet(older(), "UTC", FRANCE)
    ),
}


@pytest.mark.parametrize("form", [*WORKBOOKS, *TEXTS])
def test_every_form_gives_the_same_prices(tmp_path, form):
    export = {"fr.csv": TEXTS[form]} if form in TEXTS else {"fr.xlsx": WORKBOOKS[form]()}
    market = read(tmp_path, bids() | export)
    assert french_prices(market) == PRICES
    assert market.origin.warnings == ()


def test_the_case_of_a_workbook():
    outcome = clear_verified(read_market(CASES / "french-workbook"), "european")
    assert outcome.prices.price == pytest.approx([50 + t / 2 for t in range(96)] * 2)
    assert outcome.summary["warnings"] == []


def test_a_stored_number_is_never_in_thousands(tmp_path):
    sheet = platform_sheet(older([1.234] * 25), "UTC", FRANCE)
    assert french_prices(read(tmp_path, bids() | {"fr.xlsx": workbook(sheet)})) == [1.234] * 25


def test_a_fault_in_a_workbook_names_its_sheet_and_row(tmp_path):
    sheet = platform_sheet(older(), "UTC", FRANCE)
    sheet[8][1] = "=1/0"
    (fault,) = faults(tmp_path, bids() | {"fr.xlsx": workbook([["notes"]], sheet)})
    assert fault.startswith("fr.xlsx, sheet Sheet1, row 9: a value is '#UNCALCULATED!'")


def test_other_workbooks_are_left_alone(tmp_path):
    own = workbook([["MTU", "Day-ahead price"], [1, 50]])
    (warning,) = read(tmp_path, whole_day() | {"own.xlsx": own}).origin.warnings
    assert warning.startswith("not recognised, and ignored: own.xlsx")


@pytest.mark.parametrize(
    ("export", "message"),
    [
        (text() + text([9] * 25), "row 103: the French price is 9, and 0.25 elsewhere"),
        (EVE.rstrip() + text().replace('"0.25', '"x', 1), "row 98: a value is 'x'"),
        (EVE.replace("27/10/2024", "tomorrow") + text(), "row 97: '26/10/2024 23:45:00 - tomorrow"),
        (text([]) + "".join(body(text()).splitlines(True)[::-1]), "the rows are out of order"),
    ],
    ids=["a contradiction", "a price", "a period before the next header", "backwards"],
)
def test_faults_in_a_joined_file(tmp_path, export, message):
    (fault,) = faults(tmp_path, bids() | {"fr.csv": export})
    assert fault.startswith("fr.csv, row") and message in fault


def test_a_second_copy_does_not_fill_the_repeated_hour(tmp_path):
    rows = body(text()).splitlines(keepends=True)
    once = "".join(rows[:12] + rows[16:])
    market = read(tmp_path, bids() | {"fr.csv": text([]) + once + once})
    assert market.origin.warnings == ("French prices are not used: periods 4 have none.",)


def test_hourly_prices_serve_a_quarter_hour_day_with_a_warning(tmp_path):
    export = older(range(24), datetime(2025, 11, 4, 23, tzinfo=UTC))
    market = read(tmp_path, bids(QUARTER_DAY, 96) | {"fr.csv": export})
    assert french_prices(market) == [t // 4 for t in range(96)]
    assert market.origin.warnings[0].startswith("The French export is hourly")


def test_the_case_of_the_wrong_day():
    (instance,) = discover(CASES / "french-wrong-day").instances
    (warning,) = read_instance(instance).origin.warnings
    assert "GUI_ENERGY_PRICES_x.csv does not cover this day" in warning


@pytest.mark.parametrize(
    ("export", "cause"),
    [
        ({"fr.csv": EVE}, "does not cover this day"),
        ({"fr.csv": text([])}, "holds no French prices"),
        ({"fr.csv": text().replace("|FR", "|ES")}, "holds no French prices"),
        ({"fr.csv": re.sub(r'"[\d.]+"', '"n/e"', text())}, "holds no French prices"),
        ({"fr.csv": in_sequence(2)}, "lacks Sequence 1"),
        (
            {"fr.xlsx": workbook(platform_sheet(text(), "CET", ("BZN|ES", "", 0)))},
            "holds no French",
        ),
    ],
)
def test_an_export_without_the_day_is_a_warning_of_that_day(tmp_path, export, cause):
    (before,) = discover(save(tmp_path, bids())).instances
    found = discover(save(tmp_path, export))
    (day,) = found.instances
    assert day.fingerprint != before.fingerprint and is_unchanged(day) and not found.warnings
    (warning,) = read_instance(day).origin.warnings
    assert warning.startswith(f"French prices are not used: {next(iter(export))} {cause}")


@pytest.mark.parametrize(
    "more",
    [
        {"fr.csv": EVE + text() + body(LATER)},
        {"november.csv": text([7] * 24, date(2024, 11, 1))},
        {"overlap.csv": older([7, 7, *PRICES[:2]], MIDNIGHT - timedelta(hours=2))},
        {"spain.csv": text([9] * 25).replace("|FR", "|ES")},
    ],
    ids=lambda files: next(iter(files)),
)
def test_more_exports_leave_a_covered_day_as_it_is(tmp_path, more):
    (before,) = discover(save(tmp_path, bids() | {"fr.csv": text()})).instances
    found = discover(save(tmp_path, more))
    (day,) = found.instances
    assert day.fingerprint == before.fingerprint and is_unchanged(day)
    assert read_instance(day).origin.warnings == ()
    assert len(found.warnings) == ("spain.csv" in more)


def test_a_day_parses_few_periods_besides_its_own(tmp_path, monkeypatch):
    save(tmp_path, bids(DAY, 24) | french_file([50] * 24 * 60, date(2025, 4, 1)))
    parsed, read_interval = [], entsoe.read_interval
    monkeypatch.setattr(entsoe, "read_interval", lambda *a: parsed.append(a) or read_interval(*a))
    assert french_prices(read_market(tmp_path)) == [50] * 24
    assert len(parsed) < 96 * 60 / 10


@pytest.mark.parametrize(
    ("old", "new", "row"),
    [
        (r"(\d\d)/(\d\d)/", r"\2/\1/", 97),
        ("06/04/2025 10:15:00 -", "06/04/2025 10:20:00 -", 2 * 96 + 43),
        ("- 06/04/2025 10:15", "- 05/04/2025 10:15", 2 * 96 + 42),
    ],
    ids=["US order", "a wrong time", "a wrong date"],
)
def test_a_wrong_period_on_another_day_is_refused(tmp_path, old, new, row):
    # The fourth of April reads the same in either order.
    day = date(2025, 4, 4)
    export = re.sub(old, new, text([50] * 24 * 4, day))
    (fault,) = faults(tmp_path, bids(day, 24) | {"fr.csv": export})
    assert fault.startswith(f"fr.csv, row {row}: ") and "is not a period" in fault
