"""Published prices, capacities, totals and French prices: as people save them, and damaged."""

import re
from datetime import date

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.readers.omie.made_up import (
    bid_files,
    capacity_file,
    edited,
    faults,
    french_file,
    prices_file,
    read,
    totals_file,
    whole_day,
)

PRICES, CAPACITIES, TOTALS, FRENCH = KINDS = ("marginal", "capacidad", "pdbf", "france")


def day_for(kind):
    """A day on which this kind of file is read: capacities make the totals redundant."""
    return {n: t for n, t in whole_day().items() if kind != TOTALS or not n.startswith(CAPACITIES)}


def with_tabs(text):
    return text.replace('","', '"\t"').replace(";", "\t")


def with_other_decimal_mark(text):
    text = text.replace('","', '";"')
    return re.sub(r"(?<=\d)[.,](?=\d)", lambda mark: ",."[mark[0] == ","], text)


SAVED_AS = {
    "utf-8 with a mark": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "mac roman": lambda text: text.replace("\n", "\r").encode("mac_roman"),
    "tabs": with_tabs,
    "other decimal mark": lambda text: with_other_decimal_mark(text) + "\n",
    "capitals": lambda text: text.upper() + "\n",
    "title and empty rows": lambda text: "My notes\n\n" + text.replace("\n", "\n\n"),
    "spaces": lambda text: text.replace(";", " ; ").replace('","', '", "'),
}


@pytest.mark.parametrize("form", SAVED_AS)
@pytest.mark.parametrize("kind", KINDS)
def test_saving_again_changes_nothing(tmp_path, kind, form):
    clean = read(tmp_path / "clean", day_for(kind))
    saved = read(tmp_path / "saved", edited(day_for(kind), kind, SAVED_AS[form]))
    assert saved.digest == clean.digest


@pytest.mark.parametrize(
    ("kind", "change"),
    [
        (PRICES, lambda text: re.sub(r"(\d+);", r"\1.0;", text)),
        (CAPACITIES, lambda text: re.sub(r"(?m)^(\d+)(;[^;]*;\d)", r"\1,0\2,0", text)),
        (CAPACITIES, lambda text: re.sub(r"(?m)^([^;\n]*);([^;\n]*);(\w+;)", r"\3x;\2;\1;", text)),
        (
            FRENCH,
            lambda text: text + text.split("\n", 1)[1].replace("|FR", "|BE").replace("80", "7"),
        ),
    ],
    ids=["whole numbers with a point", "and with a comma", "column order", "another country"],
)
def test_other_spellings_change_nothing(tmp_path, kind, change):
    saved = read(tmp_path / "saved", edited(whole_day(), kind, change))
    assert saved.digest == read(tmp_path / "clean", whole_day()).digest


def test_an_older_export_in_utc_with_hourly_rows(tmp_path):
    hours = [f"{14 + (22 + k) // 24}.04.2025 {(22 + k) % 24:02}:00" for k in range(25)]
    rows = "".join(f"{hours[k]} - {hours[k + 1]},{k}.5,EUR\n" for k in range(24))
    export = {"old.csv": f"MTU (UTC),Day-ahead Price [EUR/MWh],Currency,BZN|FR\n{rows}"}
    market = read(tmp_path, bid_files() | totals_file(0, 0) | export)
    assert market.reference_prices.price[:24].tolist() == [k + 0.5 for k in range(24)]


def swap(old, new):
    return lambda text: text.replace(old, new, 1)


@pytest.mark.parametrize(
    ("kind", "change", "message"),
    [
        (PRICES, swap(";60;", ";sixty;"), "row 2: a value is 'sixty', which is not a number"),
        (PRICES, swap(";60;", ";1.500;"), "row 2: a value is '1.500', which can mean 1.5 or 1500"),
        (PRICES, swap("04;15;3;", "04;16;3;"), "row 4: it is for 16/4/2025, but its name says"),
        (PRICES, swap("15;3;", "15;x;"), "row 4: it starts with '2025;04;15;x'"),
        (PRICES, swap("15;3;", "15;2;"), "row 4: period 2 is given twice, first on row 3"),
        (PRICES, lambda text: text[: text.index("2025;04;15;23")], "missing in periods 23, 24"),
        (PRICES, lambda text: text[: text.rindex("0;")], "row 25: the file is truncated"),
        (CAPACITIES, swap("-1.030,0", "1.030,0"), "row 4: Capacidad importación with Portugal is"),
        (CAPACITIES, swap("\n2;", "\nH2Q7;"), "row 5: the period is 'H2Q7'"),
        (CAPACITIES, swap("Frontera", "Border"), "the header is missing"),
        (TOTALS, swap(";;15/04", ";;16/04"), "row 1: it is for 16/04/2025"),
        (TOTALS, swap("Ventas;MI", "Ventas;XX"), "Total Ventas MI is missing in periods 1, 2"),
        (FRENCH, swap("80.25", "80.25 EUR"), "row 2: a value is '80.25 EUR'"),
        (FRENCH, swap("15/04/2025 00:00:00", "April"), "row 2: 'April - 15/04/2025 00:15:00' is"),
        (FRENCH, swap("CET/CEST", "EET/EEST"), "row 1: its times are in EET/EEST"),
        (FRENCH, swap("CET/CEST", "UTC+1"), "row 1: its times are in UTC+1"),
        (FRENCH, swap("EUR/MWh", "EUR/kWh"), "row 1: its prices are in EUR/kWh"),
        (FRENCH, lambda text: text + "MTU (UTC),Load\n", "row 98: this header names no Day-ahead"),
        (FRENCH, lambda text: text[:-3] + text, "row 97: the file is truncated"),
    ],
)
def test_a_fault_names_its_file_row_and_cause(tmp_path, kind, change, message):
    found = faults(tmp_path, edited(day_for(kind), kind, change))
    assert any(fault.startswith(kind) and message in fault for fault in found)


def test_two_exports_must_agree(tmp_path):
    assert faults(tmp_path, whole_day() | french_file([80.25] * 24, name="more.csv")) == []
    (fault,) = faults(tmp_path, french_file([80.25, 79] * 12, name="more.csv"))
    assert fault.startswith("more.csv, row 6: the French price is 79, and 80.25 elsewhere")


def test_the_faults_of_every_file_are_listed_at_once(tmp_path):
    files = whole_day() | {"DET_20250415.1": ""}
    files = edited(edited(files, PRICES, swap(";60;", ";x;")), FRENCH, swap("80.25", "x"))
    assert [fault[:3] for fault in faults(tmp_path, files)] == ["DET", "mar", "fra"]


def test_companions_of_other_days_are_not_used(tmp_path):
    market = read(tmp_path, bid_files() | totals_file(0, 9, date(2025, 4, 16)))
    assert len(market.exchanges) == 0
    assert "lie beside pdbf_tot_20250416.1" in market.origin.warnings[-1]


_megawatts = st.integers(0, 99_999).map(lambda n: n / 10)
_prices = st.lists(st.integers(-50_000, 400_000).map(lambda n: n / 100), min_size=24, max_size=24)


@settings(max_examples=40)
@given(st.tuples(*[_megawatts] * 4), _prices, _prices)
def test_every_written_figure_reads_back(tmp_path_factory, limits, spain, french):
    files = (
        bid_files()
        | capacity_file((*limits[:2], 0), (limits[2] + 1, limits[3] + 1, 0))
        | prices_file(spain, spain[::-1])
        | french_file(french)
    )
    market = read(tmp_path_factory.mktemp("day"), files)
    assert market.published_prices.price.tolist() == spain + spain[::-1]
    assert market.lines.capacity[[24, 0]].tolist() == list(limits[:2])
    trade = market.steps.take(market.units.code[market.steps.unit] == "(FR)")
    assert trade.price.tolist() == french * 2
    assert trade.quantity[[0, 24]] == pytest.approx([limits[3] + 1, -limits[2] - 1])
