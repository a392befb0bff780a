import csv
import io

import pytest
from python_calamine import CalamineWorkbook

from dayahead.market.owners import owner_shares
from dayahead.readers import read_market
from dayahead.readers.discovery import discover, is_unchanged
from tests.readers import saved
from tests.readers.omie.made_up import faults, read, save, whole_day, workbook

NAME = "LISTA_UNIDADES.csv"
HEADER = ["CODIGO", "AGENTE PROPIETARIO", "PORCENTAJE \nPROPIEDAD", "TIPO UNIDAD", "TECNOLOGÍA"]
UNITS = [
    ["COMES", "LUZ, S.A.", 100, "COMERCIALIZADOR", "Comercializador"],
    ["COMPT", "LUZ, S.A.", 100, "CONTRATO INTERNACIONAL", ""],
    ["VENES", "SUR (GENERACIÓN)", 36.021, "GENERACION", "Nuclear"],
    ["VENPT", "OESTE", 100, "GENERACION", "Hidráulica Generación"],
    ["VENES", "NORTE", 63.979, "GENERACION", "Nuclear"],
]
EXPECTED = {
    "COMES": ("Comercializador", "LUZ, S.A."),
    "COMPT": ("Contrato Internacional", "LUZ, S.A."),
    "VENES": ("Nuclear", "NORTE (63.979%) + SUR (GENERACIÓN) (36.021%)"),
    "VENPT": ("Hidráulica Generación", "OESTE"),
    "(FR)": ("Border with France", "France"),
}


def rows(units=UNITS, issued="06/07/2025"):
    return [["OMIE"], [f"Fecha Emisión :{issued} - 14:56" if issued else ""], [], HEADER, *units]


def text(table, separator=";"):
    file = io.StringIO()
    csv.writer(file, delimiter=separator, lineterminator="\n").writerows(table)
    return file.getvalue()


def changed(row, place, value):
    units = [list(unit) for unit in UNITS]
    units[row][place] = value
    return units


def described(market):
    units = market.units
    return dict(zip(units.code, zip(units.technology, units.owner, strict=True), strict=True))


@pytest.mark.parametrize(
    "files",
    [
        {NAME: text(rows())},
        {NAME: text(rows()).replace("36.021", "36,021 %").replace("VENPT", " venpt")},
        {"lista unidades - copia.TXT": text(rows(), "\t").encode("utf-16")},
        {"Lista_Unidades (1).xlsx": workbook([["Notes"]], rows())},
        {"LISTA_UNIDADES.XLS": workbook(rows([[*u[:2], u[2] / 100, *u[3:]] for u in UNITS]))},
        {"more.zip": {f"omie/{NAME}": text(rows(), ",")}},
        {NAME: text(rows(UNITS + UNITS))},
        {NAME: text(rows()), "LISTA_UNIDADES.xlsx": workbook(rows(UNITS[::-1]))},
    ],
)
def test_the_list_is_read_however_it_was_saved(tmp_path, files):
    market = read(tmp_path, whole_day() | files)
    assert described(market) == EXPECTED
    assert market.origin.warnings == ()
    note = "(issued on 2025-07-06.*: 4 of the day's 4 units are listed, with 100.0% of the offered"
    assert all(part in market.origin.notes[0] for part in note.split(".*"))


def test_without_a_list_no_unit_is_described(tmp_path):
    assert set(described(read(tmp_path, whole_day())).values()) == {("", "")}


def test_poor_coverage_of_either_side_is_warned_of(tmp_path):
    market = read(tmp_path, whole_day() | {NAME: text(rows(changed(3, 0, "GONE")))})
    assert described(market)["VENPT"] == ("", "")
    assert "3 of the day's 4 units are listed, with 85.9%" in market.origin.notes[0]
    (warning,) = market.origin.warnings
    assert "lacks 19% of the volume offered for sale (VENPT)" in warning


def test_shares_that_fall_short_leave_the_rest_unlisted(tmp_path):
    market = read(tmp_path, whole_day() | {NAME: text(rows(UNITS[:4]))})
    shares = owner_shares(described(market)["VENES"][1])
    assert shares == pytest.approx({"SUR (GENERACIÓN)": 0.36021, "": 0.63979})
    assert "the owners of VENES hold less than 100%" in market.origin.warnings[0]


def test_an_owner_may_hold_two_equal_halves(tmp_path):
    half = ["VENPT", "OESTE", 50, "GENERACION", "Hidráulica Generación"]
    units = [*UNITS[:3], half, half, UNITS[4]]
    assert described(read(tmp_path, whole_day() | {NAME: text(rows(units))})) == EXPECTED


def test_each_unit_comes_from_the_nearest_list_that_has_it(tmp_path):
    lists = {
        "LISTA_UNIDADES_2024.csv": text(rows(changed(0, 1, "OLD"), "01/01/2024")),
        "LISTA_UNIDADES_may.csv": text(rows([changed(0, 1, "NEAR")[0]], "01/05/2025")),
        NAME: text(rows()),
    }
    market = read(tmp_path, whole_day() | lists)
    assert described(market) == EXPECTED | {"COMES": ("Comercializador", "NEAR")}
    assert "may.csv (issued on 2025-05-01" in market.origin.notes[0]
    assert "2024" not in market.origin.notes[0]


@pytest.mark.parametrize("issued", ["06/07/2025", None])
def test_lists_that_no_date_tells_apart_must_agree(tmp_path, issued):
    edited = {"LISTA_UNIDADES.xlsx": workbook(rows(changed(3, 4, "Wind"), issued))}
    (fault,) = faults(tmp_path, whole_day() | {NAME: text(rows())} | edited)
    assert fault.startswith(
        f"LISTA_UNIDADES.xlsx, row 8: the unit VENPT differs from row 9 of {NAME}"
    )


@pytest.mark.parametrize(
    ("content", "fault"),
    [
        (
            workbook(rows(changed(2, 2, 40))),
            ", row 9: the shares of VENES add up to 103.979% (rows 7",
        ),
        (workbook(rows(changed(4, 4, "Coal"))), ", row 9: the unit VENES is 'Coal' here, and 'Nuc"),
        (
            workbook(rows(changed(0, 2, "all"))),
            ", row 5: PORCENTAJE PROPIEDAD is 'all', which is not",
        ),
        (workbook(rows(changed(0, 2, -5))), ", row 5: PORCENTAJE PROPIEDAD is '-5', which is not"),
        (workbook(rows(changed(1, 1, None))), ", row 6: AGENTE PROPIETARIO is empty"),
        (workbook(rows(changed(1, 0, None))), ", row 6: CODIGO is empty"),
        (workbook([row[:4] for row in rows()]), ", row 4: the column TECNOLOGÍA is missing"),
        (workbook(rows([])), ", row 4: it lists no units"),
        (workbook(rows(), rows()), ": 2 of its sheets hold a list of units"),
        (workbook(rows())[:-40], ": it is damaged"),
        (b"\xd0\xcf\x11\xe0" + bytes(600), ": it is damaged, cut short"),
        (b"<!DOCTYPE html><html>", ": it is a web page"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_fault_names_file_row_and_cause(tmp_path, content, fault):
    (found,) = faults(tmp_path, whole_day() | {"LISTA_UNIDADES.xlsx": content})
    assert found.startswith(f"LISTA_UNIDADES.xlsx{fault}")


def test_a_day_is_converted_again_when_the_list_comes_or_changes(tmp_path):
    def day(files):
        found = discover(save(tmp_path, files))
        assert len(found.instances) == 1 and not found.warnings
        assert is_unchanged(found.instances[0])
        return found.instances[0]

    without, listed = day(whole_day()), day({NAME: text(rows())})
    edited = day({NAME: text(rows(UNITS[:4]))})
    assert len({without.fingerprint, listed.fingerprint, edited.fingerprint}) == 3
    assert not is_unchanged(listed)
    assert day({"LISTA_UNIDADES (1).csv": text(rows(UNITS[:4]))}).fingerprint == edited.fingerprint


def test_a_list_without_days_is_no_instance(tmp_path):
    found = discover(save(tmp_path, {"LISTA_UNIDADES.xlsx": workbook(rows())}))
    assert not found.instances
    assert found.warnings == (
        "no CAB and DET files of the same day lie beside LISTA_UNIDADES.xlsx",
    )


def test_a_tidy_unit_cannot_be_owned_more_than_whole(tmp_path):
    units = "unit,owner\nA,North (33.4%) + South (66.7%)\nB,North (60%) + South (50%)\n"
    assert saved.faults(tmp_path, orders=saved.ORDERS, units=units) == [
        "units.csv, row 3: owner is 'North (60%) + South (50%)', whose shares add up to 110%"
    ]


def test_the_real_list_and_its_copy_as_csv(tmp_path, data_dir):
    real = data_dir / "omie-more" / "LISTA_UNIDADES.XLS"
    files = {f.name: f.read_bytes() for f in (real, *(data_dir / "omie").glob("*20250327*"))}
    cells = CalamineWorkbook.from_path(real).get_sheet_by_index(0).to_python()
    # It has the same date of issue, so any difference would be a fault.
    market = read_market(save(tmp_path, files | {NAME: text(cells)}), "2025-03-27")
    nuclear = {
        code: owner for code, (kind, owner) in described(market).items() if kind == "Nuclear"
    }
    assert sorted(nuclear) == ["ALZ1", "ALZ2", "ASC1", "ASC2", "COF1", "VAN2"]
    assert list(owner_shares(nuclear["ALZ1"]).values()) == pytest.approx(
        [0.52687, 0.36021, 0.11292]
    )
    assert market.origin.warnings == ()
    assert any("2,362 of the day's 2,411 units are listed" in note for note in market.origin.notes)
