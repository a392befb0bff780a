"""The `paper` target. Every source here is on this machine."""

import shutil
import socket
import threading
from functools import partial
from http.server import HTTPServer, SimpleHTTPRequestHandler
from urllib.error import HTTPError

import pytest

from dayahead.errors import DayaheadError
from dayahead.workflow import paper
from dayahead.workflow.config import Config
from tests.workflow.harness import AGGREGATES, TABLE, replace_in, snapshot

RULES = ("chp", "ip", "european")


@pytest.fixture
def clone(data_dir, tmp_path):
    """Laid out as the authors' repository is."""
    for name in paper.INSTANCES:
        target = tmp_path / "l'été/data" / name
        shutil.copytree(data_dir / "paper" / name, target, copy_function=shutil.copyfile)
        target.chmod(0o755)
    return tmp_path / "l'été"


@pytest.fixture(autouse=True)
def no_proxy(monkeypatch):
    monkeypatch.setenv("no_proxy", "*")


def test_the_paper_is_reproduced_and_then_part_of_the_plain_run(empty, clone):
    empty.configure(f'paper_source: "{clone}"')
    run = empty.run("paper")
    runs = [f"{name}/{rule}" for name in paper.INSTANCES for rule in RULES]
    assert sorted(run.started) == sorted(["retrieve", *paper.INSTANCES, *runs, "compare"])

    figures = empty.rows("results/paper/published.csv")
    compared = [row for row in figures if not row["figure"].startswith("seconds")]
    assert {row["instance"] for row in compared} == set(paper.INSTANCES)
    for row in compared:
        may_tie = row["figure"].endswith("_chp") and "uplifts" not in row["figure"]
        assert row["verdict"] == "matches" or (may_tie and "tie" in row["verdict"]), row
    assert "Figures in results/paper/published.md: matches: " in run.text
    for name in paper.INSTANCES:
        assert all(empty.summary(name, rule)["verified"] for rule in RULES)

    shutil.rmtree(empty.instances / "daminst-4")
    assert empty.run("paper").jobs == {"retrieve"}
    assert paper.is_retrieved(empty.instances)

    shutil.rmtree(clone)
    assert empty.planned("paper", "all") == {"library", *AGGREGATES}


def test_an_unreachable_source_says_how_to_place_the_files(empty, tmp_path):
    empty.configure(f"paper_source: {tmp_path / 'missing'}")
    text = empty.run("paper", TABLE, fails=True).text
    assert "To place the files by hand, copy the folders data/daminst-1 to data/daminst-10" in text
    assert "Traceback" not in text
    assert not list(empty.instances.iterdir())


def test_a_closed_port_is_an_unreachable_source(tmp_path):
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        with pytest.raises(DayaheadError, match=r"refused.*To place the files by hand"):
            paper.retrieve(f"http://127.0.0.1:{unused.getsockname()[1]}", tmp_path)


def test_from_a_web_server(clone, tmp_path):
    with HTTPServer(("127.0.0.1", 0), partial(SimpleHTTPRequestHandler, directory=clone)) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,)).start()
        try:
            paper.retrieve(f"http://127.0.0.1:{server.server_port}/data/", tmp_path / "got")
        finally:
            server.shutdown()
    assert paper.is_retrieved(tmp_path / "got")


def test_the_default_source_is_pinned_to_a_commit():
    assert paper.locate(Config().paper_source, "daminst-1/areas.csv") == (
        "https://raw.githubusercontent.com/madanim/dam_comp/"
        "6fde0efcbdf2af9877e0449448a3d4669c66f6a4/data/daminst-1/areas.csv"
    )


def test_a_repository_without_that_commit_is_read_at_its_head(clone, tmp_path, monkeypatch):
    def serve(address, *_):
        if "/HEAD/" not in address:
            raise HTTPError(address, 404, "Not Found", None, None)
        return (clone / address.split("/HEAD/")[1]).open("rb")

    monkeypatch.setattr(paper, "urlopen", serve)
    paper.retrieve(Config().paper_source, tmp_path / "got")
    assert paper.is_retrieved(tmp_path / "got")


def test_a_checkout_with_windows_line_ends_is_accepted(clone, tmp_path):
    for file in clone.rglob("*.csv"):
        file.write_bytes(b"\r\n".join(file.read_bytes().splitlines()) + b"\r\n")
    paper.retrieve((clone / "data").as_uri(), tmp_path / "got")
    assert paper.is_retrieved(tmp_path / "got")


def test_one_wrong_file_at_the_source_and_nothing_is_taken(clone, tmp_path):
    replace_in(clone / "data/daminst-9/mp_hourly.csv", "1", "2")
    with pytest.raises(DayaheadError, match=r"daminst-9/mp_hourly\.csv .* its checksum differs"):
        paper.retrieve(str(clone), tmp_path / "got")
    assert not (tmp_path / "got").exists()


def test_a_users_edit_is_never_overwritten_and_a_deleted_file_comes_back(clone, tmp_path):
    folder = tmp_path / "got"
    paper.retrieve(str(clone), folder)
    edited = folder / "daminst-2/line_cap.csv"
    replace_in(edited, "1", "2")
    before = snapshot(folder)
    with pytest.raises(DayaheadError, match="It was left as it is"):
        paper.retrieve(str(clone), folder)
    assert snapshot(folder) == before
    edited.unlink()
    paper.retrieve(str(clone), folder)
    assert paper.is_retrieved(folder)
