"""The `paper` target. Every source here is on this machine."""

import shutil

import pytest

from dayahead.retrieval import paper_files as paper
from tests.workflow.harness import AGGREGATES, TABLE

RULES = ("chp", "ip", "european")


@pytest.fixture
def clone(data_dir, tmp_path):
    """Laid out as the authors' repository is."""
    for name in paper.INSTANCES:
        target = tmp_path / "l'été/data" / name
        shutil.copytree(data_dir / "paper" / name, target, copy_function=shutil.copyfile)
        target.chmod(0o755)
    return tmp_path / "l'été"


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
