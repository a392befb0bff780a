"""Which files make which day: names, versions, zips and limits."""

import re
import subprocess
import sys
from datetime import date
from unicodedata import normalize

import pytest

from dayahead.errors import InputError
from dayahead.market import Kind
from dayahead.readers import limits, read_market
from dayahead.readers.discovery import discover
from dayahead.readers.omie import sources
from tests.readers.omie.made_up import (
    DAY,
    Offer,
    Step,
    bid_files,
    curves,
    faults,
    flat,
    french_file,
    read,
    save,
    totals_file,
    whole_day,
    workbook,
)

NEXT_DAY = date(2025, 4, 16)
CAB, DET = "CAB_20250415.1", "DET_20250415.1"
LARGER = [*curves(), Offer("V", flat(1, 5))]
CURVES = (
    "OMIE - Mercado de electricidad;Fecha Emisión :14/04/2025 - 13:30;;15/04/2025;\n\n"
    "Hora;Fecha;Pais;Unidad;Tipo Oferta;Energía Compra/Venta;Precio Compra/Venta;"
    "Ofertada (O)/Casada (C);\n1;15/04/2025;MI;;C;30,0;180,30;O;\n"
)


def monthly(files):
    return {
        f"{kind.lower()}_202504.zip": {n: t for n, t in files.items() if n.startswith(kind)}
        for kind in ("CAB", "DET")
    }


def fingerprints(folder):
    return {instance.name: instance.fingerprint for instance in discover(folder).instances}


def test_each_day_of_the_monthly_zips_is_an_instance(tmp_path):
    folder = save(tmp_path / "Días de abril", monthly(bid_files() | bid_files(LARGER, NEXT_DAY)))
    save(folder, totals_file(0, 9, NEXT_DAY))
    assert list(fingerprints(folder)) == ["omie-2025-04-15", "omie-2025-04-16"]
    second = read_market(folder / "det_202504.zip", "omie-2025-04-16")
    assert (len(second.steps), len(second.exchanges)) == (6 * 24, 24)
    assert len(read_market(folder, "omie-2025-04-15").exchanges) == 0


def test_any_file_of_a_day_leads_to_it(tmp_path):
    next_day = bid_files(day=NEXT_DAY) | french_file([80] * 24, NEXT_DAY, name="next.csv")
    save(tmp_path, whole_day() | next_day)
    assert {read_market(tmp_path / name).name for name in whole_day()} == {"omie-2025-04-15"}


@pytest.mark.parametrize(
    "rename",
    [str.lower, str.upper, "{}.txt".format, lambda name: name.replace(".1", " (1).1")],
)
def test_names_as_browsers_and_editors_change_them(tmp_path, rename):
    files = {rename(name): text for name, text in whole_day().items()}
    clean = read(tmp_path / "clean", whole_day())
    assert read(tmp_path / "renamed", files).digest == clean.digest


def test_a_zip_of_any_name_may_hold_folders_and_companions(tmp_path):
    members = {f"abril/{name}": text for name, text in (bid_files() | totals_file(0, 9)).items()}
    members |= {f"__MACOSX/abril/._{CAB}": "junk", "abril/notas.doc": "?"}
    market = read(tmp_path, {"descarga.zip": members})
    assert len(market.exchanges) == 24
    assert market.origin.warnings[-1] == "not recognised in descarga.zip: abril/notas.doc"


def test_hidden_files_are_ignored_and_strangers_named(tmp_path):
    extra = {f"._{CAB}": "x", f".~lock.{DET}#": "x", f"{DET}~": "x", "CAB_20251345.1": "x"}
    market = read(tmp_path, whole_day() | extra)
    assert market.origin.warnings == ("not recognised, and ignored: CAB_20251345.1",)


def test_the_highest_version_is_read(tmp_path):
    files = bid_files(version=9) | monthly(bid_files(LARGER, version=10)) | bid_files()
    market = read(tmp_path, files)
    assert len(market.steps) == 6 * 24
    assert "Read DET at version 10, the highest at hand." in market.origin.notes


def test_versions_are_never_mixed(tmp_path):
    (fault,) = faults(tmp_path, bid_files() | {"CAB_20250415.2": bid_files()[CAB]})
    assert fault.startswith("CAB_20250415.2: DET_20250415.2 is missing")


@pytest.mark.parametrize(("present", "absent"), [(CAB, DET), (DET, CAB)])
def test_a_file_without_its_partner_is_refused(tmp_path, present, absent):
    found = faults(tmp_path, {present: bid_files()[present]})
    assert found == [f"{present}: {absent} is missing; put it in the same folder"]


def test_two_copies_of_a_file_must_agree(tmp_path):
    as_utf8 = {name: text.encode() for name, text in bid_files().items()}
    assert faults(tmp_path, as_utf8 | monthly(bid_files())) == []
    (fault,) = faults(tmp_path, bid_files(LARGER))
    assert fault.startswith(f"cab_202504.zip/{CAB}: it differs from {CAB}")


def test_a_new_day_leaves_the_fingerprints_of_the_others(tmp_path):
    french = french_file([50] * 24)
    before = fingerprints(save(tmp_path, monthly(bid_files()) | french))
    files = monthly(bid_files() | bid_files(day=NEXT_DAY)) | totals_file(0, 9, NEXT_DAY)
    after = fingerprints(save(tmp_path, files | french_file([50] * 48)))
    assert len(after) == 2 and before.items() <= after.items()


@pytest.mark.parametrize(
    "change",
    [bid_files(LARGER), bid_files(version=2), totals_file(1, 1), french_file([80] * 24, DAY)],
)
def test_a_changed_file_changes_the_fingerprint(tmp_path, change):
    before = fingerprints(save(tmp_path, whole_day()))
    assert fingerprints(save(tmp_path, change)) != before


def test_a_damaged_zip_fails_alone(tmp_path):
    save(tmp_path, bid_files() | {"det_202505.zip": bid_files(day=date(2025, 5, 1))})
    cut = (tmp_path / "det_202505.zip").read_bytes()[:-40]
    (fault,) = faults(tmp_path, {"det_202505.zip": cut})
    assert "det_202505.zip: the zip is damaged, cut short or encrypted" in fault
    assert read_market(tmp_path / CAB).periods == 24


def test_a_damaged_member_is_refused(tmp_path):
    data = bytearray((save(tmp_path, monthly(bid_files())) / "det_202504.zip").read_bytes())
    data[100] ^= 0xFF
    (fault,) = faults(tmp_path, {"det_202504.zip": bytes(data)})
    assert fault.startswith("det_202504.zip: the zip is damaged")


def test_an_oversized_file_is_refused_unread(tmp_path):
    with (save(tmp_path, bid_files()) / DET).open("r+b") as file:
        file.truncate(limits.MAX_FILE_BYTES + 1)
    assert faults(tmp_path, {}) == [
        f"{DET}: it has 268,435,457 bytes, and the limit is 268,435,456"
    ]


@pytest.mark.parametrize(
    ("module", "limit", "value", "message"),
    [
        (limits, "MAX_FILE_BYTES", 5000, "7,440 bytes when unpacked, and the limit is 5,000"),
        (limits, "MAX_ROWS", 100, "120 rows, and the limit is 100"),
        (sources, "MAX_ZIP_BYTES", 100, "bytes, and the limit is 100"),
        (sources, "MAX_ZIP_MEMBERS", 0, "1 members, and the limit is 0"),
    ],
)
def test_zips_have_limits(tmp_path, monkeypatch, module, limit, value, message):
    monkeypatch.setattr(module, limit, value)
    assert message in faults(tmp_path, monthly(bid_files()))[0]


def test_finding_days_imports_no_numpy(tmp_path):
    files = whole_day() | bid_files(old=True) | {"curvas.txt": CURVES}
    code = (
        "import sys; from dayahead.readers.discovery import discover;"
        "print(len(discover(sys.argv[1]).instances), 'numpy' in sys.modules)"
    )
    command = [sys.executable, "-c", code, save(tmp_path, files)]
    assert subprocess.check_output(command, text=True) == "1 False\n"


@pytest.mark.parametrize(
    "files",
    [
        {"curva_pbc_20250415.1": CURVES},
        {"CURVA_PBC_UOF_20250415.1.gz": b"\x1f\x8b"},
        {"curva_pbc_uof_202504.zip": {"curva_pbc_uof_20250415.1": CURVES}},
        {"curva_pbc_uof_202504.zip": b"PK cut short"},
        {"descarga.zip": {"abril/ofertas.txt": CURVES}},
        {"ofertas": CURVES.replace("Hora;", "Periodo;").replace("Pais", "País").encode("utf-16")},
        {"ofertas.csv": CURVES.replace(";", '","')},
        {"ofertas.xlsx": workbook([line.split(";") for line in CURVES.splitlines()])},
    ],
    ids=lambda files: next(iter(files)),
)
def test_aggregated_curves_are_explained(tmp_path, files):
    (name,) = files
    told = rf"{name}: OMIE's aggregated curves .* cannot replay a day.* Fetch the day's CAB and DET"
    with pytest.raises(InputError, match=told):
        read(tmp_path, files)
    (warning,) = read(tmp_path, whole_day()).origin.warnings
    assert re.search(told, warning)
    assert discover(tmp_path).warnings == (warning,)


def test_curves_zipped_with_the_bids_or_named_as_bids(tmp_path):
    market = read(tmp_path / "zip", {"all.zip": bid_files() | {"curva_pbc_20250415.1": CURVES}})
    assert market.origin.warnings[-1].startswith("ignored curva_pbc_20250415.1 in all.zip: OMIE's")
    (fault,) = faults(tmp_path / "renamed", bid_files() | {DET: CURVES})
    assert fault.startswith(f"{DET}: it holds OMIE's aggregated curves")


SAVED = {
    "loose": lambda files: files,
    "zipped": monthly,
    "utf-8": lambda files: {n: normalize("NFD", t).encode() for n, t in files.items()},
    "utf-16": lambda files: {n: t.encode("utf-16") for n, t in files.items()},
}


@pytest.mark.parametrize("saved", SAVED)
@pytest.mark.parametrize(
    ("offer", "old", "expected"),
    [
        (Offer("V", flat(5, 9), name="TÉRMICA", fixed=100), True, True),
        (Offer("V", flat(5, 9), name="TÉRMICA", variable=30), True, True),
        (Offer("V", flat(5, 9), up=2), True, False),
        (Offer("C", flat(5, 9), fixed=100), True, False),
        (Offer("V", [], fixed=100), True, False),
        (Offer("V", [Step(25, 5, 9)], fixed=100), True, False),
        (Offer("V", flat(5, 9), fixed=100), False, False),
    ],
)
def test_finding_a_day_tells_whether_it_has_income_bids(tmp_path, offer, old, expected, saved):
    # Enough bids before it that neither file is read in one go.
    offers = [*[Offer("V", flat(9, 1, 2), name="ÑANDÚ")] * 120, offer, *curves()]
    market = read(tmp_path, SAVED[saved](bid_files(offers, old=old)))
    assert (Kind.MIN_INCOME in market.bids.kind) == expected
    assert [day.income_bids for day in discover(tmp_path).instances] == [expected]


@pytest.mark.parametrize(
    "damage", ["", "x" * 169, b"\0\1\2" * 9000], ids=["empty", "text", "bytes"]
)
@pytest.mark.parametrize("name", [CAB, DET])
def test_a_damaged_day_has_no_income_bids(tmp_path, name, damage):
    files = bid_files([Offer("V", flat(5, 9), fixed=100)], old=True) | {name: damage}
    assert [day.income_bids for day in discover(save(tmp_path, files)).instances] == [False]
