import pytest

from tests.workflow.harness import TABLE


@pytest.fixture
def no_home(tmp_path, monkeypatch):
    """Below a file, where not even root can write."""
    (tmp_path / "file").touch()
    monkeypatch.delenv("XDG_CACHE_HOME", raising=False)
    return {"HOME": str(tmp_path / "file/home")}


def test_an_unwritable_home_falls_back_to_the_project(empty, no_home):
    empty.add("two")
    empty.configure("rules: ip")
    assert "Traceback" not in empty.run(env=no_home).text
    assert "two" in empty.read("results/report.html")
    assert (empty.folder / ".snakemake/cache/snakemake").is_dir()


def test_the_project_may_be_named_by_directory(empty, no_home, tmp_path):
    empty.run("--directory", tmp_path / "other", "--dry-run", env=no_home)
    assert (tmp_path / "other/.snakemake/cache/snakemake").is_dir()
    assert not (empty.folder / ".snakemake").exists()


def test_a_writable_cache_is_left_in_use(empty, no_home, tmp_path):
    empty.run(TABLE, "--dry-run", env=no_home | {"XDG_CACHE_HOME": str(tmp_path / "cache")})
    assert (tmp_path / "cache/snakemake").is_dir()
    assert not (empty.folder / ".snakemake/cache").exists()
