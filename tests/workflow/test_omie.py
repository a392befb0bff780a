"""From two dates to results, with the two made-up days on a loopback server."""

import os
import shutil
import signal

import pytest

from dayahead import clear
from dayahead.readers import read_instance
from dayahead.readers.discovery import discover
from dayahead.retrieval.omie import retrieve_days
from dayahead.workflow.day_range import DayRange
from dayahead.workflow.omie_days import OmieDays
from tests.support import mirror as faults
from tests.support.mirror import french_prices, hasty
from tests.workflow.harness import EXAMPLES, TABLE

NEW, OLD, UNPUBLISHED = "omie-1990-01-15", "omie-1990-01-16", "omie-1990-01-17"


@pytest.fixture
def study(empty, mirror):
    for folder in (EXAMPLES / "omie-example", EXAMPLES / "omie-old-example"):
        mirror.publish({file.name: file.read_bytes() for file in folder.glob("*.1")})
        mirror.french |= french_prices(folder / "entsoe_prices_FR.csv")
    for day in (15, 16):
        prices = "".join(f"1990;01;{day};{hour};1;1;\n" for hour in range(1, 25))
        mirror.files[f"marginalpdbc_199001{day}.1"] = f"MARGINALPDBC;\n{prices}*\n".encode()
    mirror.files["LISTA_UNIDADES.XLS"] = (EXAMPLES / "omie-example/LISTA_UNIDADES.csv").read_bytes()
    empty.configure(f"{mirror.config}\nrules: european\nomie: {{from: 1990-01-15, to: 1990-01-15}}")
    return empty


def until(day):
    return "--config", f"omie={{to: {day.removeprefix('omie-')}}}", "--"


def test_a_kill_a_wider_range_an_unpublished_day_and_a_rerun(study, mirror):
    shutil.rmtree(study.folder / "resources")
    downloads = study.folder / "resources/downloads/omie"
    mirror.faults["det_199001.zip"] = [faults.stall]
    killed = study.start(TABLE, start_new_session=True)
    assert mirror.stalling.wait(120)
    os.killpg(killed.pid, signal.SIGKILL)
    killed.communicate()
    assert os.listdir(downloads) == ["cab_199001.zip"]

    mirror.take_asked()
    mirror.faults["french"] = [faults.web_page]
    run = study.run(TABLE)
    assert run.jobs == {"retrieve", NEW, f"{NEW}/european", "tables"}
    assert "cab_199001.zip" not in mirror.take_asked()
    (row,) = study.rows()
    assert row["status"] == "optimal"
    for text in (row["warnings"], run.closing):
        assert "The French prices could not be retrieved: the server sent a web page" in text
        assert f"{mirror.url}/price?bzn=FR&start=1990-01-15&end=1990-01-15" in text

    assert study.run(TABLE).jobs == {"retrieve", NEW, f"{NEW}/european", "tables"}
    assert mirror.take_asked() == ["french"]
    assert study.rows()[0]["warnings"] == ""

    run = study.run(*until(UNPUBLISHED), TABLE)
    assert run.jobs == {
        *("retrieve", OLD, UNPUBLISHED, "tables"),
        *(f"{OLD}/european", f"{OLD}/european_mic", f"{UNPUBLISHED}/european"),
    }
    assert not any("19900115" in name for name in mirror.take_asked())
    failed = study.summary(UNPUBLISHED, "european")
    assert failed["status"] == "invalid_input" and failed["message"] in run.closing
    assert "not published" in failed["message"] and mirror.url in failed["message"]

    assert study.run(*until(UNPUBLISHED), TABLE).jobs == {"retrieve"}
    assert mirror.take_asked() == ["cab_199001.zip"]

    assert study.run(TABLE).jobs == {"tables"}
    assert mirror.asked == []
    assert [row["instance"] for row in study.rows()] == [NEW]


def test_a_dry_run_downloads_nothing_and_a_dropped_in_day_is_not_fetched(study, mirror):
    assert "retrieve" in study.planned(TABLE)
    study.add("mine", "omie-example")
    assert study.planned(TABLE) == {NEW, f"{NEW}/european", "tables"}
    assert mirror.asked == []
    assert not (study.folder / "resources/downloads").exists()


def test_bids_that_were_dropped_in_alone_get_a_warning(tmp_path):
    folder = shutil.copytree(EXAMPLES / "omie-example", tmp_path / "own")
    wanted = DayRange.model_validate({"from": "1990-01-15", "to": "1990-01-15"})

    def warnings():
        return OmieDays(wanted, {one.id: one for one in discover(folder).instances}).warnings

    assert warnings() == []
    (folder / "capacidad_inter_pbc_19900115.1").unlink()
    assert f"nothing is retrieved for {NEW}" in warnings()[0]


def test_every_published_price_of_the_real_days_is_matched(mirror, data_dir, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    mirror.publish_real_days(data_dir)
    wanted = DayRange.model_validate({"from": "2025-03-10", "to": "2025-06-21"})
    retrieve_days(wanted.days, mirror.url, mirror.url, hasty())
    days = [day for day in OmieDays(wanted).instances.values() if day.files]
    runs = [
        clear(read_instance(day), "european_mic" if day.income_bids else "european").summary
        for day in days
    ]
    assert [(run["warnings"], day.lacks) for run, day in zip(runs, days, strict=True)] == [
        ([], ())
    ] * 6
    assert sum(run["published_matched"] for run in runs) == 2 * (6 * 24 - 1)
