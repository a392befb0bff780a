"""Retrieval by itself. It does not look into the bids, so these are a line each."""

import hashlib
from datetime import date, datetime, timedelta
from pathlib import Path

import pytest

from dayahead.retrieval import french
from dayahead.retrieval.omie import retrieve_days
from dayahead.retrieval.omie_files import FOLDER, Holdings, Need, load_failures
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


@pytest.fixture
def retrieve(mirror):
    def retrieve(*days):
        """What each day still lacks. It must agree with what planning sees."""
        mirror.take_asked()
        failures = retrieve_days(days, mirror.url, mirror.url, hasty())
        assert load_failures() == failures
        held = Holdings()
        assert {day: set(held.lacks(day)) for day in days if held.lacks(day)} == {
            day: set(needs) for day, needs in failures.items()
        }
        assert not held.strays and not list(FOLDER.glob(".*partial"))
        return failures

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
    assert "not published yet" in message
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
    mirror.files["pdbf_tot_20250601.1"] = totals()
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
    assert "pdbf_tot_20250601.1" not in mirror.asked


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
    mirror.french[hole] = 12.5
    assert retrieve(FIRST, SECOND) == {}
    assert (FOLDER / "energy-charts_FR_2025-05-02_2025-05-02.json").exists()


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
    failures = retrieve_days([FIRST, JUNE], url, url, hasty())
    assert list(failures) == [JUNE, FIRST]
    assert "secret" not in f"{failures}{RECORD.read_text()}{capsys.readouterr()}"
