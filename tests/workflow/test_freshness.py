"""No flag of Snakemake's leaves a stale result without a word."""

import os
import re
import shutil
import subprocess

import pytest

from tests.workflow.harness import TABLE, replace_in

SCARF = {"scarf", "scarf/chp", "scarf/ip", "scarf/chp/load-0.9", "scarf/chp/load-1.1"}
RUN = "results/runs/scarf/ip/summary.json"


def set_bid_price(project, old, new):
    """The file keeps its size and its date, so only its content tells."""
    orders = project.instances / "scarf/orders.csv"
    before = orders.stat()
    replace_in(orders, f"{old},61", f"{new},61")
    os.utime(orders, ns=(before.st_atime_ns, before.st_mtime_ns))


def welfare(project):
    (row,) = (r for r in project.rows() if (r["instance"], r["rule"]) == ("scarf", "ip"))
    return pytest.approx(float(row["welfare"]))


@pytest.mark.parametrize(
    "flags",
    [
        ("--rerun-triggers", "mtime"),
        ("--rerun-triggers", "code"),
        ("--workflow-profile", "none"),
    ],
)
def test_an_edited_price_reruns(built, flags):
    set_bid_price(built, 4000, 3000)
    run = built.run(TABLE, *flags)
    assert run.jobs == {*SCARF, "tables"}
    assert welfare(built) == 61 * 3000 - 388
    assert "Warning" not in run.text


def test_a_changed_option_reruns_when_only_times_are_compared(built):
    built.run(RUN, "--rerun-triggers", "mtime", "--config", "price_cap=999")
    assert built.summary("scarf", "ip")["settings"]["price_cap"] == 999
    built.run(RUN, "--rerun-triggers", "mtime")
    assert built.summary("scarf", "ip")["settings"]["price_cap"] == 4000


def test_changes_are_seen_after_a_run_that_dropped_its_metadata(empty):
    empty.add("scarf", "example-scarf")
    empty.configure("rules: ip")
    empty.run(TABLE, "--drop-metadata")
    assert empty.planned(TABLE) == set()
    assert empty.planned(TABLE, "--config", "time_limit=9") == {"scarf/ip", "tables"}
    set_bid_price(empty, 4000, 3000)
    empty.run(TABLE)
    assert welfare(empty) == 61 * 3000 - 388


def test_a_change_back_is_seen_although_old_metadata_matches_it(built):
    set_bid_price(built, 4000, 3000)
    built.run(TABLE, "--drop-metadata")
    set_bid_price(built, 3000, 4000)
    built.run(TABLE)
    assert welfare(built) == 61 * 4000 - 388


def test_results_from_a_backup_are_not_taken_for_the_newer_ones(built):
    backup = shutil.copytree(built.folder / "results", built.folder / "backup")
    set_bid_price(built, 4000, 3000)
    built.run(TABLE)
    shutil.rmtree(built.folder / "results")
    backup.rename(built.folder / "results")
    assert built.run(TABLE).jobs == {*SCARF, "tables"}
    assert welfare(built) == 61 * 3000 - 388


def test_a_damaged_summary_is_built_again(built):
    (built.folder / RUN).write_text("")
    assert built.run(TABLE).jobs == {"scarf/ip", "tables"}


@pytest.mark.parametrize(
    ("example", "file"), [("example-scarf", "orders.csv"), ("omie-example", "DET_19900115.1")]
)
def test_an_edit_between_planning_and_reading_is_not_recorded_as_planned(empty, example, file):
    raw = empty.add("one", example) / file
    planned = raw.read_bytes()
    command = re.search(r"Shell command: (.*convert_instance.*)", empty.run("-np").text)[1]
    target = re.search(r"--out=(\S+)", command)[1] + "/conversion.json"
    for content, stays in ((planned + b"\n", False), (planned, True)):
        raw.write_bytes(content)
        subprocess.run(["bash", "-c", command], cwd=empty.folder, env=empty.environment())
        raw.write_bytes(planned)
        assert (empty.planned(target) == set()) == stays


def test_a_run_that_met_a_damaged_market_is_tried_again(built):
    (built.folder / "results/instances/scarf/steps.parquet").write_text("x")
    assert "the file is damaged" in built.run(RUN, "--force").closing
    shutil.rmtree(built.folder / "results/instances/scarf")
    built.run("--until", "convert_instance")
    built.run(TABLE)
    assert welfare(built) == 61 * 4000 - 388


def test_snakemakes_report_of_stale_results_ends_in_an_error(built):
    set_bid_price(built, 4000, 3000)
    assert "Error: out of date" in built.run("--report", "r.zip", fails=True).closing


def test_a_dry_run_with_other_options_changes_nothing(built):
    assert "two/ip" in built.planned("--config", "time_limit=9")
    assert built.planned() == set()


@pytest.mark.parametrize(
    "flags",
    [
        ("--touch",),
        ("--consider-ancient", "price_market=status"),
        ("--allowed-rules", "price_market", "write_tables"),
    ],
)
def test_flags_that_keep_a_job_from_running_end_in_an_error_and_hide_nothing(built, flags):
    set_bid_price(built, 4000, 3000)
    closing = built.run(TABLE, *flags, fails=True).closing
    assert closing.startswith("Error: out of date, and not rebuilt by this run: results/")
    assert "out of date" not in built.run(TABLE).text
    assert welfare(built) == 61 * 3000 - 388


def test_stopping_early_on_purpose_is_no_error(built):
    set_bid_price(built, 4000, 3000)
    run = built.run("--until", "convert_instance")
    assert run.jobs == {"scarf"}
    assert "out of date" not in run.text
    assert built.planned(TABLE) == {*SCARF, "tables"} - {"scarf"}


def test_two_modules_keep_their_own_records(empty):
    empty.add("scarf", "example-scarf")
    modules = (
        f"module {name}:\n    snakefile: SNAKEFILE\n    prefix: '{name}'\n"
        f"    config: {{'rules': 'ip', 'price_cap': {cap}}}\n"
        f"use rule * from {name} as {name}_*\n"
        for name, cap in (("a", 5000), ("b", "config['cap']"))
    )
    (empty.folder / "Snakefile").write_text(
        "from dayahead.workflow import SNAKEFILE\n" + "".join(modules)
    )

    def started(cap):
        flags = ("--rerun-triggers", "mtime", "--config", f"cap={cap}")
        return empty.run(f"a/{RUN}", f"b/{RUN}", *flags, snakefile="Snakefile").started

    assert sorted(started(6000)) == ["scarf", "scarf", "scarf/ip", "scarf/ip"]
    assert started(7000) == ["scarf/ip"]
    assert '"price_cap": 7000' in empty.read(f"b/{RUN}")
