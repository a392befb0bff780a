"""Every source here is on this machine."""

import pytest

from dayahead.errors import DayaheadError
from dayahead.retrieval import paper
from dayahead.retrieval.paper_files import REPOSITORY, checksums, is_retrieved
from dayahead.retrieval.provenance import RECORD, read_rows
from dayahead.workflow.config import Config
from tests.support import mirror as faults
from tests.support.mirror import hasty, zipped
from tests.workflow.harness import replace_in, snapshot

PINNED = f"archive/{paper.COMMIT}.zip"


@pytest.fixture
def files(data_dir):
    return {f"data/{name}": (data_dir / "paper" / name).read_bytes() for name in checksums()}


@pytest.fixture
def archive(files):
    return zipped({f"dam_comp-6fde0ef/{name}": content for name, content in files.items()})


@pytest.fixture
def clone(files, tmp_path):
    for name, content in files.items():
        (tmp_path / "clone" / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / "clone" / name).write_bytes(content)
    return tmp_path / "clone"


@pytest.fixture
def got(tmp_path):
    return tmp_path / "got"


def test_the_default_source_is_pinned_and_falls_back_to_the_fork():
    assert paper.archives(Config().paper_source) == [
        f"https://github.com/madanim/dam_comp/{PINNED}",
        "https://github.com/madanim/dam_comp/archive/HEAD.zip",
        f"https://github.com/FelipeMaldonado/dam_comp/{PINNED}",
    ]
    assert paper.archives(f"{REPOSITORY}.git") == paper.archives(REPOSITORY)
    assert not any("Felipe" in url for url in paper.archives("https://example.org/dam_comp"))


@pytest.mark.parametrize("fault", [faults.status(429, 0), faults.cut, faults.cut_without_length])
def test_one_archive_is_all_that_is_fetched(mirror, archive, got, fault):
    mirror.files[f"repo/{PINNED}"] = archive
    mirror.faults[f"repo/{PINNED}"] = [fault]
    paper.retrieve(f"{mirror.url}/repo", got, hasty())
    assert is_retrieved(got)
    assert mirror.asked == [f"repo/{PINNED}"] * 2
    assert [row["url"] for row in read_rows(RECORD)] == [f"{mirror.url}/repo/{PINNED}"] * 60


@pytest.mark.parametrize("holder", ["authors/archive/HEAD.zip", f"fork/{PINNED}"])
def test_the_newest_commit_and_the_fork_stand_in(mirror, archive, got, monkeypatch, holder):
    monkeypatch.setattr(paper, "REPOSITORY", f"{mirror.url}/authors")
    monkeypatch.setattr(paper, "FORK", f"{mirror.url}/fork")
    mirror.files[holder] = archive
    paper.retrieve(f"{mirror.url}/authors", got, hasty())
    assert is_retrieved(got) and mirror.asked[-1] == holder


def test_a_dropped_connection_is_no_wrong_checksum(mirror, archive, got):
    mirror.files["all.zip"] = archive
    mirror.faults["all.zip"] = [faults.cut] * 3
    with pytest.raises(DayaheadError, match=r"(?s)connection was cut.*by hand") as caught:
        paper.retrieve(f"{mirror.url}/all.zip", got, hasty())
    assert "checksum" not in str(caught.value)
    assert not got.exists()


def test_from_a_folder_on_a_web_server_finished_files_are_kept(mirror, files, got):
    mirror.files |= files
    names = list(files)
    mirror.faults[names[40]] = [faults.status(429, 0)] * 3
    with pytest.raises(DayaheadError, match="limits requests"):
        paper.retrieve(f"{mirror.url}/data/", got, hasty())
    assert not got.exists()
    mirror.take_asked()
    paper.retrieve(f"{mirror.url}/data/", got, hasty())
    assert is_retrieved(got)
    assert mirror.asked[2:] == names[40:]


def test_a_zip_on_disk_is_a_source(archive, got, tmp_path):
    (tmp_path / "dam_comp.zip").write_bytes(archive)
    paper.retrieve("dam_comp.zip", got, hasty())
    assert is_retrieved(got)


def test_a_checkout_with_windows_line_ends_is_accepted(clone, got):
    for file in clone.rglob("*.csv"):
        file.write_bytes(b"\r\n".join(file.read_bytes().splitlines()) + b"\r\n")
    paper.retrieve((clone / "data").as_uri(), got, hasty())
    assert is_retrieved(got)


def test_one_wrong_file_at_the_source_and_nothing_is_taken(clone, got):
    replace_in(clone / "data/daminst-9/mp_hourly.csv", "1", "2")
    with pytest.raises(DayaheadError, match=r"daminst-9/mp_hourly\.csv .* its checksum differs"):
        paper.retrieve(str(clone), got, hasty())
    assert not got.exists()


def test_a_users_edit_is_never_overwritten_and_a_deleted_file_comes_back(clone, got):
    paper.retrieve(str(clone), got, hasty())
    edited = got / "daminst-2/line_cap.csv"
    replace_in(edited, "1", "2")
    before = snapshot(got)
    with pytest.raises(DayaheadError, match="It was left as it is"):
        paper.retrieve(str(clone), got, hasty())
    assert snapshot(got) == before
    edited.unlink()
    paper.retrieve(str(clone), got, hasty())
    assert is_retrieved(got)
