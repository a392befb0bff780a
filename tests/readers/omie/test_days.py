"""Which files make which day: names, versions, zips and limits."""

import subprocess
import sys
from datetime import date

import pytest

from dayahead.readers import limits, read_market
from dayahead.readers.discovery import discover
from dayahead.readers.omie import sources
from tests.readers.omie.made_up import (
    DAY,
    Offer,
    bid_files,
    curves,
    faults,
    flat,
    french_file,
    read,
    save,
    totals_file,
    whole_day,
)

NEXT_DAY = date(2025, 4, 16)
CAB, DET = "CAB_20250415.1", "DET_20250415.1"
LARGER = [*curves(), Offer("V", flat(1, 5))]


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
    save(tmp_path, whole_day() | bid_files(day=NEXT_DAY))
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
    code = (
        "import sys; from dayahead.readers.discovery import discover;"
        "print(len(discover(sys.argv[1]).instances), 'numpy' in sys.modules)"
    )
    command = [sys.executable, "-c", code, save(tmp_path, whole_day())]
    assert subprocess.check_output(command, text=True) == "1 False\n"
