"""What a change reruns, by counting jobs."""

import os
import shutil
import zipfile
from dataclasses import replace

import pytest

from tests.workflow.harness import AGGREGATES, EXAMPLES, TABLE, replace_in

SWEEP = {"scarf/chp/load-0.9", "scarf/chp/load-1.1"}
RUNS = {"two/chp", "two/ip", "scarf/chp", "scarf/ip", *SWEEP}


def test_a_second_run_does_nothing_even_if_files_were_touched(built):
    for file in built.instances.rglob("*"):
        file.touch()
    built.configure("# a comment\naic_margin: 1\nsolver: glpk\nretries: 0")
    run = built.run("--cores", "1")
    assert run.jobs == set()
    assert "Nothing to be done" in run.text


def test_a_new_instance_runs_its_own_jobs_and_the_aggregates(built):
    built.add("new")
    assert built.planned() == {"new", "new/chp", "new/ip", *AGGREGATES}


def test_a_removed_instance_leaves_the_report(built):
    shutil.rmtree(built.instances / "scarf")
    run = built.run()
    assert run.jobs == AGGREGATES
    assert {row["instance"] for row in built.rows()} == {"two"}
    assert "scarf" not in built.read("results/report.html")
    assert "scenario `load` names `scarf`" in run.closing


def test_an_edit_counts_whatever_the_files_size_and_time(built):
    orders = built.instances / "scarf/orders.csv"
    orders.write_text(orders.read_text() + "market,1,sell,3999,1,\n" * 50_000)
    assert orders.stat().st_size > 1_000_000
    status = "results/instances/scarf/conversion.json"
    built.run(status)
    orders.touch()
    assert built.planned(status) == set()
    replace_in(orders, "4000,61", "4000,62")
    os.utime(orders, (0, 0))
    assert built.planned() == {"scarf", "scarf/chp", "scarf/ip", *SWEEP, *AGGREGATES}


def test_runs_follow_a_conversion_that_an_earlier_call_made(built):
    replace_in(built.instances / "scarf/orders.csv", "4000,61", "4000,10")
    built.run("results/instances/scarf/conversion.json")
    assert built.run(TABLE).jobs == {"scarf/chp", "scarf/ip", *SWEEP, "tables"}
    assert built.summary("scarf", "ip")["welfare"] == pytest.approx(10 * 4000 - 65)


def test_adding_an_omie_day_builds_that_day_only(empty):
    """The days share their zips, as in OMIE's monthly downloads, and one file of French prices."""
    french = empty.instances / "entsoe_prices_FR.csv"

    def drop(example):
        for file in (EXAMPLES / example).glob("*.1"):
            with zipfile.ZipFile(empty.instances / f"{file.stem[:-2]}.zip", "a") as archive:
                archive.write(file, file.name)
        lines = (EXAMPLES / example / french.name).read_text().splitlines(keepends=True)
        french.write_text("".join([french.read_text(), *lines[1:]] if french.exists() else lines))

    empty.configure("rules: european")
    drop("omie-example")
    assert empty.run(TABLE).jobs == {"omie-1990-01-15", "omie-1990-01-15/european", "tables"}
    drop("omie-old-example")
    run = empty.run(TABLE)
    rules = {"omie-1990-01-16/european", "omie-1990-01-16/european_mic"}
    assert run.jobs == {"omie-1990-01-16", *rules, "tables"}
    assert "Warning" not in run.text
    assert [row["verified"] for row in empty.rows()] == ["True"] * 3

    french.rename(french.with_name("GUI_ENERGY_PRICES.csv"))
    assert empty.planned(TABLE) == set()

    for kind in ("CAB", "DET"):
        shutil.copy(
            EXAMPLES / f"omie-example/{kind}_19900115.1", empty.instances / f"{kind}_19900115.2"
        )
    assert empty.planned(TABLE) == {"omie-1990-01-15", "omie-1990-01-15/european", "tables"}


def test_one_rules_options_rerun_that_rule(built):
    built.configure("rule_options: {ip: {time_limit: 60}}")
    assert built.planned() == {"two/ip", "scarf/ip", *AGGREGATES}


def test_a_new_rule_and_a_new_sweep_value_run_alone(built):
    replace_in(built.folder / "config.yaml", "[chp, ip]", "[join, chp, ip]")
    replace_in(built.folder / "config.yaml", "[0.9, 1.1]", "[1.2, 1.1, 0.9]")
    assert built.planned() == {"two/join", "scarf/join", "scarf/chp/load-1.2", *AGGREGATES}


def test_a_deleted_run_is_built_again(built):
    shutil.rmtree(built.folder / "results/runs/two/ip")
    assert built.planned() == {"two/ip", *AGGREGATES}


@pytest.mark.parametrize(
    ("file", "reruns"),
    [
        ("runs/two/ip/dispatch.parquet", {"two/ip"}),
        ("runs/two/ip/market/steps.parquet", {"two/ip"}),
        ("instances/two/steps.parquet", {"two", "two/chp", "two/ip"}),
    ],
)
def test_a_deleted_table_is_built_again(built, file, reruns):
    (built.folder / "results" / file).unlink()
    assert built.planned() == reruns | AGGREGATES


def test_a_copy_of_the_project_with_new_dates_reruns_nothing(built):
    """Upstream files get the later dates, which is the worst order."""
    files = [*built.folder.glob("results/runs/**/*"), *built.folder.glob("results/instances/**/*")]
    for file in [*files, *built.instances.rglob("*")]:
        file.touch()
    assert built.planned() == set()


def test_no_result_is_trusted_without_snakemakes_records(built):
    shutil.rmtree(built.folder / ".snakemake")
    assert built.planned() >= RUNS


@pytest.mark.parametrize(
    ("file", "reruns"),
    [
        ("pricing/rules/ip.py", {"two/ip", "scarf/ip", *AGGREGATES}),
        ("solver/highs/engine.py", RUNS | AGGREGATES),
        ("report/templates/page.html", {"library", *AGGREGATES}),
        ("solver/pyomo/engine.py", set()),
    ],
)
def test_an_edit_to_the_code_reruns_what_uses_it(built, tmp_path, file, reruns):
    checkout = shutil.copytree(built.checkout, tmp_path / "edited")
    edited = checkout / "src/dayahead" / file
    edited.write_text(edited.read_text() + "\n# edited\n")
    assert replace(built, checkout=checkout).planned() == reruns
