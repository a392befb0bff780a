"""Retrieval by itself. It does not look into the bids, so these are a line each."""

import hashlib
from datetime import date, datetime, timedelta
from pathlib import Path

import openpyxl
import pytest

from dayahead.retrieval import french
from dayahead.retrieval.omie import retrieve_days
from dayahead.retrieval.omie_files import FOLDER, Holdings, Need
from dayahead.retrieval.provenance import RECORD, read_rows, sources_of
from tests.support import mirror as faults
from tests.support.mirror import LICENCE, PARIS, hasty, zipped

EXAMPLE = Path(__file__).parents[2] / "resources" / "instances" / "omie-example"
FIRST, SECOND, THIRD, JUNE = (date(2025, *day) for day in ((5, 1), (5, 2), (5, 3), (6, 1)))
UNITS = "LISTA_UNIDADES.XLS"


def files_of(day, version=1):
    stem = f"{day:%Y%m%d}"
    capacities = (EXAMPLE / "capacidad_inter_pbc_19900115.1").read_bytes()
    prices = "".join(f"{day:%Y;%m;%d};{hour};50.5;{version};\n" for hour in range(1, 25))
    return {
        f"CAB_{stem}.1": b"cab\n",
        f"DET_{stem}.1": b"det\n",
        f"capacidad_inter_pbc_{stem}.{version}": capacities.replace(
            b"15/01/1990", f"{day:%d/%m/%Y}".encode()
        ),
        f"marginalpdbc_{stem}.{version}": f"MARGINALPDBC;\n{prices}*\n".encode(),
    }


def totals():
    hours = ";".join(f"H{hour:02}" for hour in range(1, 25))
    rows = [f"Total {side};{area};" for side in ("Ventas", "Compras") for area in ("MI", "PT")]
    return "\n".join([f"Total;Pais;{hours};", *(row + "1,0;" * 24 for row in rows), ";;;"]).encode()


def publish(mirror, *days, version=1):
    for day in days:
        mirror.publish(files_of(day, version))
        midnight = int(datetime(day.year, day.month, day.day, tzinfo=PARIS).timestamp())
        mirror.french |= {midnight + 3600 * hour: 40.0 + hour for hour in range(24)}
    mirror.files[UNITS] = (EXAMPLE / "LISTA_UNIDADES.csv").read_bytes()


def lacks(*days):
    """What each day still lacks, as planning sees it. Each has its message."""
    held = Holdings()
    found = {day: {need: held.failures.of(day, need) for need in held.lacks(day)} for day in days}
    assert all(all(needs.values()) for needs in found.values())
    return {day: needs for day, needs in found.items() if needs}


@pytest.fixture
def retrieve(mirror):
    def retrieve(*days):
        mirror.take_asked()
        retrieve_days(days, mirror.url, mirror.url, hasty())
        assert not list(FOLDER.glob(".*partial"))
        return lacks(*days)

    publish(mirror, FIRST, SECOND, JUNE)
    return retrieve


def downloads(mirror):
    return sorted(name for name in mirror.asked if not name.startswith("listing"))


def test_each_file_is_asked_for_once_and_recorded(mirror, retrieve):
    assert retrieve(FIRST, SECOND, JUNE) == {}
    assert len(set(mirror.asked)) == len(mirror.asked)
    assert downloads(mirror) == sorted([*mirror.files, "french"])
    rows = {Path(row["file"]).name: row for row in read_rows(RECORD)}
    for name, content in mirror.files.items():
        assert (FOLDER / name).read_bytes() == content
        assert rows[name]["sha256"] == hashlib.sha256(content).hexdigest()
        assert rows[name]["url"].startswith(mirror.url) and rows[name]["url"].endswith(name)
    assert rows["energy-charts_FR_2025-05-01_2025-06-01.json"]["licence"] == LICENCE


def test_a_wider_range_fetches_only_what_is_new_and_a_rerun_nothing(mirror, retrieve):
    retrieve(FIRST)
    assert list(Holdings().days([FIRST])) == [FIRST]
    before = Holdings().days([FIRST])[FIRST]
    assert retrieve(FIRST, SECOND) == {}
    assert downloads(mirror) == [
        "capacidad_inter_pbc_20250502.1",
        "french",
        "marginalpdbc_20250502.1",
    ]
    assert Holdings().days([FIRST, SECOND])[FIRST] == before
    assert retrieve(FIRST, SECOND) == {}
    assert mirror.asked == []


def test_a_month_that_has_grown_is_fetched_again(mirror, retrieve):
    failures = retrieve(SECOND, THIRD)
    assert list(failures) == [THIRD]
    assert "cab_202505.zip lacks the day" in failures[THIRD][Need.BIDS]
    assert retrieve(SECOND, THIRD) == failures
    assert mirror.asked == ["cab_202505.zip"]
    before = Holdings().days([SECOND])[SECOND]
    publish(mirror, THIRD)
    assert retrieve(SECOND, THIRD) == {}
    assert Holdings().days([SECOND])[SECOND] == before


def test_a_gap_in_a_month_is_sought_only_on_a_retry(mirror, retrieve):
    publish(mirror, date(2025, 5, 9))
    retrieve(FIRST)
    publish(mirror, THIRD)
    assert list(retrieve(THIRD)) == [THIRD]
    assert mirror.asked == []
    assert retrieve(THIRD) == {}


def test_a_month_is_not_replaced_by_one_with_fewer_days(mirror, retrieve):
    retrieve(FIRST)
    mirror.files["cab_202505.zip"] = zipped({"CAB_20250503.1": b"cab"})
    assert "it lacks 2025-05-01, which the copy at hand has" in retrieve(THIRD)[THIRD][Need.BIDS]
    assert Holdings().lacks(FIRST) == []


def test_a_month_that_is_not_published_costs_one_request(mirror, retrieve):
    july = [date(2025, 7, day) for day in range(1, 32)]
    failures = retrieve(*july)
    assert mirror.asked == ["cab_202507.zip"]
    (message,) = {failures[day][Need.BIDS] for day in july}
    assert "not published there" in message
    assert f"{mirror.url}/es/file-download?parents%5B0%5D=det&filename=det_202507.zip" in message


def test_bids_of_two_versions_are_no_day(mirror, retrieve):
    mirror.publish({"CAB_20250501.2": b"cab"})
    assert "different versions" in retrieve(FIRST, SECOND)[FIRST][Need.BIDS]
    mirror.publish({"DET_20250501.2": b"det"})
    assert retrieve(FIRST, SECOND) == {}


FAULTS = {
    "rate limit": faults.status(429, 0),
    "cut": faults.cut,
    "cut without a length": faults.cut_without_length,
    "web page": faults.web_page,
    "other text": faults.instead(b"Service unavailable\n"),
}
STRUCK = {
    "cab_202506.zip": Need.BIDS,
    "det_202506.zip": Need.BIDS,
    "capacidad_inter_pbc_20250601.1": Need.BORDERS,
    "marginalpdbc_20250601.1": Need.PRICES,
    "french": Need.FRENCH,
}


@pytest.mark.parametrize("fault", FAULTS)
@pytest.mark.parametrize("name", STRUCK)
def test_a_failed_download_loses_nothing(mirror, retrieve, name, fault):
    retrieve(FIRST)
    mirror.faults[name] = [FAULTS[fault]] * 3
    failures = retrieve(FIRST, JUNE)
    assert {day: list(needs) for day, needs in failures.items()} == {JUNE: [STRUCK[name]]}
    assert mirror.url in failures[JUNE][STRUCK[name]]
    assert not (FOLDER / name).exists()
    kept = {file.name for file in FOLDER.iterdir()}
    mirror.faults.clear()
    assert retrieve(FIRST, JUNE) == {}
    assert name in mirror.asked and kept.isdisjoint(mirror.asked)


def test_a_failure_blocks_no_other_day(mirror, retrieve):
    mirror.faults["cab_202505.zip"] = [faults.status(500)] * 3
    assert list(retrieve(FIRST, SECOND, JUNE)) == [FIRST, SECOND]


def test_a_list_of_units_that_is_cut_is_not_kept(mirror, retrieve, data_dir):
    mirror.files[UNITS] = (data_dir / "omie-more" / UNITS).read_bytes()
    mirror.faults[UNITS] = [faults.cut_without_length] * 3
    assert list(retrieve(FIRST)[FIRST]) == [Need.UNITS]
    mirror.faults.clear()
    assert retrieve(FIRST) == {}


def test_another_days_file_is_not_kept(mirror, retrieve):
    mirror.files["marginalpdbc_20250501.1"] = mirror.files["marginalpdbc_20250502.1"]
    assert "it is for 2/5/2025" in retrieve(FIRST)[FIRST][Need.PRICES]


@pytest.mark.parametrize("has_listings", [True, False])
class TestCompanions:
    @pytest.fixture(autouse=True)
    def listings(self, mirror, has_listings):
        mirror.has_listings = has_listings

    @pytest.mark.parametrize("versions", [(2,), (1, 2), (2, 3)])
    def test_the_highest_version_is_taken(self, mirror, retrieve, versions):
        for version in versions:
            publish(mirror, THIRD, version=version)
        assert retrieve(THIRD) == {}
        assert Holdings().version(THIRD, "marginalpdbc") == versions[-1]

    def test_totals_stand_in_for_capacities_that_do_not_exist(self, mirror, retrieve):
        del mirror.files["capacidad_inter_pbc_20250501.1"]
        assert "no capacidad_inter_pbc or pdbf_tot" in retrieve(FIRST)[FIRST][Need.BORDERS]
        assert Holdings().days([FIRST]) == {}
        mirror.files["pdbf_tot_20250501.1"] = totals()
        assert retrieve(FIRST) == {}
        assert retrieve(FIRST) == {} and mirror.asked == []

    def test_a_past_year_comes_in_one_zip(self, mirror, retrieve):
        days = [date(2021, 5, 1), date(2021, 5, 2)]
        publish(mirror, *days)
        for kind in ("marginalpdbc", "capacidad_inter_pbc"):
            names = [name for name in mirror.files if name.startswith(f"{kind}_2021")]
            mirror.files[f"{kind}_2021.zip"] = zipped({n: mirror.files.pop(n) for n in names})
        assert retrieve(*days) == {}
        assert mirror.asked.count("marginalpdbc_2021.zip") == 1
        assert list(Holdings().days(days[:1])) == days[:1]


def test_a_listing_that_fails_is_done_without(mirror, retrieve):
    mirror.faults["listing of marginalpdbc"] = [faults.status(403)]
    assert retrieve(FIRST) == {}


def test_french_prices_with_a_hole_are_sought_again_for_that_day_alone(mirror, retrieve):
    hole = sorted(mirror.french)[30]
    mirror.french[hole] = None
    assert {day: list(needs) for day, needs in retrieve(FIRST, SECOND).items()} == {
        SECOND: [Need.FRENCH]
    }
    mirror.french |= {hole: 12.5, hole + 3600: 99.0}
    assert retrieve(FIRST, SECOND) == {}
    # The first reply has another price for an hour of that day, and must not be read with it.
    names = [file.name for file in Holdings().days([FIRST, SECOND])[SECOND].files]
    assert [n for n in names if "FR" in n] == ["energy-charts_FR_2025-05-02_2025-05-02.json"]


def test_french_prices_are_asked_for_by_the_year():
    days = [date(2023, 1, 1) + timedelta(days=k) for k in range(800)]
    spans = list(french.spans(days, days[:500] + days[501:]))
    assert list(map(len, spans)) == [366, 134, 299]


def test_a_file_that_was_fetched_by_hand_is_used_and_has_no_address(mirror, retrieve):
    FOLDER.mkdir(parents=True)
    (by_hand := FOLDER / "cab_202505 (1).zip").write_bytes(mirror.files.pop("cab_202505.zip"))
    assert retrieve(FIRST) == {}
    (edited := FOLDER / "marginalpdbc_20250501.1").write_text("edited")
    rows = sources_of(Holdings().days([FIRST])[FIRST].files)
    assert {Path(row["file"]) for row in rows if not row["url"]} == {by_hand, edited}
    assert len(rows) == 6


def test_a_zip_that_was_damaged_on_disk_is_fetched_again(mirror, retrieve):
    retrieve(FIRST)
    (FOLDER / "det_202505.zip").write_bytes(b"PK")
    assert retrieve(FIRST) == {}
    assert mirror.asked == ["det_202505.zip"]


def test_a_mirrors_password_is_neither_recorded_nor_shown(mirror, capsys):
    publish(mirror, FIRST)
    mirror.faults["french"] = [faults.web_page]
    url = mirror.url.replace("//", "//me:secret@")
    retrieve_days([FIRST, JUNE], url, url, hasty())
    assert list(failures := lacks(FIRST, JUNE)) == [FIRST, JUNE]
    assert "secret" not in f"{failures}{RECORD.read_text()}{capsys.readouterr()}"


CAPACITY = "capacidad_inter_pbc_20250501.1"


@pytest.mark.parametrize("fault", FAULTS)
def test_totals_stand_in_for_a_failed_download_only_until_the_next_run(mirror, retrieve, fault):
    mirror.files["pdbf_tot_20250501.1"] = totals()
    mirror.faults[CAPACITY] = [FAULTS[fault]] * 3
    assert CAPACITY in retrieve(FIRST)[FIRST][Need.CAPACITIES]
    assert list(Holdings().days([FIRST])) == [FIRST]
    mirror.faults.clear()
    assert retrieve(JUNE) == {}
    assert retrieve(FIRST) == {}
    assert downloads(mirror) == [CAPACITY]


def test_without_a_listing_one_web_page_is_no_proof_of_absence(mirror, retrieve):
    mirror.has_listings = False
    mirror.files["pdbf_tot_20250501.1"] = totals()
    mirror.faults[CAPACITY] = [faults.web_page]
    assert retrieve(FIRST) == {}
    assert (FOLDER / CAPACITY).exists()


def test_totals_are_not_final_while_the_listing_fails(mirror, retrieve):
    mirror.files["pdbf_tot_20250501.1"] = totals()
    del mirror.files[CAPACITY]
    mirror.faults["listing of capacidad_inter_pbc"] = [faults.status(503)] * 3
    assert list(retrieve(FIRST)[FIRST]) == [Need.CAPACITIES]
    assert retrieve(FIRST) == {}


def test_an_older_version_does_not_stand_in_for_a_failed_download(mirror, retrieve):
    mirror.has_listings = False
    publish(mirror, FIRST, version=2)
    mirror.faults["marginalpdbc_20250501.2"] = [faults.status(503)] * 3
    assert "marginalpdbc_20250501.2" in retrieve(FIRST)[FIRST][Need.PRICES]
    assert retrieve(FIRST) == {}
    assert Holdings().version(FIRST, "marginalpdbc") == 2


@pytest.mark.parametrize("content", [faults.NO_SUCH_FILE, b""])
@pytest.mark.parametrize(
    "name", [UNITS, CAPACITY, "cab_202505.zip", "energy-charts_FR_2025-05-01_2025-05-01.json"]
)
def test_a_page_that_was_saved_by_hand_is_passed_over_and_replaced(retrieve, name, content):
    FOLDER.mkdir(parents=True)
    (FOLDER / name).write_bytes(content)
    assert list(Holdings().ignored) == [FOLDER / name]
    assert retrieve(FIRST) == {}
    assert Holdings().ignored == {}


def test_a_faulty_french_file_harms_no_day(retrieve):
    retrieve(FIRST)
    before = Holdings().days([FIRST])
    (faulty := FOLDER / "energy-charts_FR.json").write_text('{"detail": "slow down"}')
    assert "it lacks `unix_seconds`" in Holdings().ignored[faulty]
    assert Holdings().days([FIRST, THIRD]) == before


def test_french_prices_that_were_saved_by_hand_keep_their_credit(retrieve):
    retrieve(FIRST)
    RECORD.unlink()
    (row,) = map(french.with_credit, sources_of(FOLDER.glob("*.json")))
    assert (row["publisher"], row["licence"], row["url"]) == (french.PUBLISHER, LICENCE, "")


def test_damage_within_a_zip_blocks_it_only_for_that_day(mirror, retrieve):
    whole = mirror.files["det_202505.zip"]
    start = whole.index(b"DET_20250502.1") + len("DET_20250502.1")
    mirror.files["det_202505.zip"] = whole[:start] + b"\xff\xff" + whole[start + 2 :]
    assert list(retrieve(SECOND)) == [SECOND]
    assert retrieve(FIRST) == {}


def test_recent_days_are_said_to_be_late_and_future_ones_are_not_asked_for(mirror, retrieve):
    recent, future = (date.today() + timedelta(days=days) for days in (-40, 40))
    failures = retrieve(recent, future)
    assert all("not published yet" in failures[day][Need.BIDS] for day in (recent, future))
    assert mirror.asked == [f"cab_{recent:%Y%m}.zip"]


def test_an_older_list_of_units_may_be_put_there_as_a_workbook(mirror, retrieve):
    FOLDER.mkdir(parents=True)
    workbook = openpyxl.Workbook()
    workbook.active.append(["CODIGO", "AGENTE PROPIETARIO", "PORCENTAJE PROPIEDAD", "TECNOLOGÍA"])
    workbook.save(FOLDER / "LISTA_UNIDADES 2024.xlsx")
    assert retrieve(FIRST) == {}
    assert UNITS not in mirror.asked and Holdings().ignored == {}
