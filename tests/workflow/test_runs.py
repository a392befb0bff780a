"""The workflow from end to end."""

import json
import shutil
import zipfile
from dataclasses import replace

import pytest

from dayahead.generate import generate_market, write_generated
from dayahead.readers import read_market
from dayahead.report import FIGURE_FILES, TABLE_FILES
from dayahead.verify import verify_folder
from tests.workflow.harness import AGGREGATES, TABLE, replace_in


def test_each_run_is_a_job_of_its_own(first_run):
    assert sorted(first_run[1].started) == sorted(
        [
            *("two", "two/chp", "two/ip", "scarf", "scarf/chp", "scarf/ip"),
            *("scarf/chp/load-0.9", "scarf/chp/load-1.1", "library", *AGGREGATES),
        ]
    )
    assert "Warning" not in first_run[1].text
    assert "failed" not in first_run[1].text


def test_results_have_the_public_layout(first_run):
    project = first_run[0]
    results = project.folder / "results"
    assert (results / "instances/two/steps.parquet").is_file()
    assert read_market(results / "instances/two").origin.warnings == ()
    assert verify_folder(results / "runs/two/ip") == []
    assert verify_folder(results / "scenarios/load-0.9/runs/scarf/chp") == []
    assert {file.name for file in (results / "tables").iterdir()} == set(TABLE_FILES)
    assert {file.name for file in (results / "figures").iterdir()} == set(FIGURE_FILES)
    assert "scarf" in project.read("results/report.html")
    assert [(row["status"], row["verified"].lower()) for row in project.rows()] == [
        ("optimal", "true")
    ] * 6


def test_a_result_stores_what_it_was_made_from(first_run):
    project = first_run[0]
    base = project.summary("scarf", "chp")
    swept = json.loads(project.read("results/scenarios/load-0.9/runs/scarf/chp/summary.json"))
    assert base["welfare"] == pytest.approx(61 * 4000 - 388)
    assert swept["volume"] == pytest.approx(0.9 * base["volume"])
    labels = ("instance", "scenario", "sweep", "sweep_parameter", "sweep_value")
    assert [base[key] for key in labels] == ["scarf", None, None, None, None]
    assert [swept[key] for key in labels] == ["scarf", "load-0.9", "load", "demand_scale", 0.9]
    assert swept["settings"] == base["settings"] | {"scenario": {"demand_scale": 0.9}}
    assert base["settings"]["time_limit"] == 300
    assert swept["input_digest"] != base["input_digest"]
    assert "highspy" in swept["versions"]


def test_snakemakes_own_report(built):
    built.run("--report", "provenance.zip")
    with zipfile.ZipFile(built.folder / "provenance.zip") as archive:
        names = {name.rpartition("/")[2] for name in archive.namelist()}
    assert {"summary.csv", "welfare.md", "sweeps.svg", "report.html"} <= names


def test_names_stay_text_and_strays_are_named(empty):
    name = 'it\'s "{año}" $(touch hit) `touch hit` <results> [1]'
    empty.add(name)
    (empty.instances / "notes.docx").touch()
    empty.configure('rules: ip\nscenarios: {"a b; $(touch hit)": {ramps: off}}')
    run = empty.run(TABLE)
    assert [(row["instance"], row["status"]) for row in empty.rows()] == [(name, "optimal")] * 2
    assert not list(empty.folder.rglob("hit"))
    assert "notes.docx" in run.closing


def test_the_books_own_warnings_end_every_run(empty):
    for name, example in (("new", "omie-example"), ("old", "omie-old-example")):
        next(empty.add(name, example).glob("capacidad*")).unlink()
    empty.configure("rules: [chp, ip]")
    closing = empty.run(TABLE).closing
    assert closing.startswith("Warning: omie-1990-01-15, omie-1990-01-16: No border data")
    assert len(closing.splitlines()) == 1
    again = empty.run(TABLE)
    assert (again.jobs, again.closing) == (set(), closing)


def test_config_sources_override_in_order(empty):
    empty.add("two")
    empty.configure("rules: chp\ntime_limit: 10\nprice_cap: 500\nprice_floor: -5")
    (empty.folder / "more.yaml").write_text("\ufefftime_limit: 20,5\nprice_cap: 600")
    overrides = ["price_cap=700", "rules=[european]", "rule_options={european: {engine: pyomo}}"]
    empty.run(TABLE, "--configfile", "more.yaml", "--config", *overrides)
    settings = empty.summary("two", "european")["settings"]
    wanted = {"price_floor": -5, "time_limit": 20.5, "price_cap": 700, "engine": "pyomo"}
    assert {key: settings[key] for key in wanted} == wanted
    assert len(empty.rows()) == 1


def test_an_unknown_key_stops_the_run_without_a_traceback(empty):
    empty.configure("strict: true\ntime_limt: 5")
    text = empty.run("--config", "rulez=ip", fails=True).text
    assert "config.yaml, row 2: time_limt: unknown key; did you mean `time_limit`?" in text
    assert "--config: rulez: unknown key; did you mean `rules`?" in text
    assert "Traceback" not in text


def test_a_folder_without_instances_gives_a_warning_and_an_empty_summary(empty):
    assert "there are no markets in resources/instances" in empty.run(TABLE).closing
    assert empty.rows() == []


def test_a_search_among_hundreds_of_blocks_gets_threads(empty):
    book = generate_market("blocks", 1, zones=1, periods=2, bids=200, steps=40)
    write_generated(book, empty.instances / "blocks")
    empty.add("two")
    empty.configure("time_limit: 1")
    empty.run(*(f"results/runs/{name}/european/summary.json" for name in ("blocks", "two")))
    assert empty.summary("blocks", "european")["settings"]["threads"] == 2
    assert empty.summary("two", "european")["settings"]["threads"] == 1


def test_as_a_module(empty):
    empty.add("two")
    empty.add("bad").joinpath("areas.csv").unlink()
    empty.configure("the_parents_own: 1")
    (empty.folder / "Snakefile").write_text(
        """
from dayahead.workflow import SNAKEFILE

configfile: "config.yaml"

module dayahead:
    snakefile: SNAKEFILE
    config: {"rules": ["ip"], "scenarios": {"free": {"instances": "two", "fixed_cost_scale": 0}}}
    prefix: "study"

use rule * from dayahead as dayahead_*

rule count:
    input: rules.dayahead_write_tables.output.summary
    output: "lines.txt"
    shell: "wc -l < {input} > {output}"
"""
    )
    run = empty.run("lines.txt", snakefile="Snakefile")
    assert run.jobs == {"two", "two/ip", "two/ip/free", "bad", "bad/ip", "tables"}
    assert int(empty.read("lines.txt")) == 4
    assert verify_folder(empty.folder / "study/results/scenarios/free/runs/two/ip") == []
    assert not (empty.folder / "results").exists()
    assert "bad (ip): invalid_input" in run.closing


def test_a_new_rule_needs_only_its_file_and_its_conditions(empty, tmp_path):
    checkout = shutil.copytree(empty.checkout, tmp_path / "extended")
    package = checkout / "src/dayahead"
    (package / "pricing/rules/plain.py").write_text(
        "from dayahead.pricing.rule import Rule\n"
        "from dayahead.pricing.rules.ip import price\n"
        'RULE = Rule(title="Plain marginal", phrase="plain pricing", meaning="Only a test.")\n'
    )
    replace_in(package / "verify/rules.py", '"ip": ', '"plain": Conditions(_ip), "ip": ')
    empty.add("two")
    empty.configure("rules: [plain, chp]")
    replace(empty, checkout=checkout).run()
    assert [(row["rule"], row["status"]) for row in empty.rows()] == [
        ("chp", "optimal"),
        ("plain", "optimal"),
    ]
    assert "Plain marginal" in empty.read("results/tables/run_times.md")
    assert "Only a test." in empty.read("results/report.html")
