"""The rules name their real files, and their commands can be run by hand."""

import os
import re
import shutil
import subprocess
import sys
import time

from dayahead import load_result
from tests.workflow.harness import AGGREGATES, TABLE


def inputs_by_output(project):
    lines = project.run("--detailed-summary").text.splitlines()
    header, *rows = (line.split("\t") for line in lines if "\t" in line)
    inputs = header.index("input-file(s)")
    return {row[0]: set(row[inputs].split(",")) for row in rows}


def test_a_figure_leads_back_to_the_raw_files(built):
    inputs = inputs_by_output(built)
    prices, steps = "results/runs/scarf/ip/prices.parquet", "results/instances/scarf/steps.parquet"
    assert prices in inputs["results/figures/prices.svg"] & inputs["results/report.html"]
    assert steps in inputs[prices]
    assert inputs[steps] == {f"resources/instances/scarf/{name}.csv" for name in ("bids", "orders")}


def test_every_file_that_a_job_writes_is_declared(built):
    declared = inputs_by_output(built).keys()
    written = {
        str(file.relative_to(built.folder))
        for file in built.folder.glob("results/**/*")
        if file.is_file() and "logs" not in file.parts
    }
    assert {re.sub(r"/market/.*", "/market", file) for file in written} == declared


def test_a_table_is_a_target(empty):
    empty.add("two")
    assert empty.run("results/runs/two/ip/prices.parquet").jobs == {"two", "two/ip"}


def test_the_printed_commands_build_everything_by_hand(built):
    before = [row | {"seconds": None} for row in built.rows()]
    shutil.rmtree(built.folder / "results")
    commands = re.findall(r"Shell command: (?!None)(.*)", built.run("-n", "-p").text)
    assert len(commands) == 12
    assert not [command for command in commands if "{" in command or command.startswith("exec")]
    script = "\n".join(["set -e", *commands])
    subprocess.run(["bash", "-c", script], cwd=built.folder, env=built.environment(), check=True)
    assert [row | {"seconds": None} for row in built.rows()] == before
    assert "scarf" in built.read("results/report.html")


def test_a_run_made_by_hand_with_other_options_is_not_taken_for_the_workflows(built):
    command = re.search(r"Shell command: (.*price_market.py)'? ", built.run("-npF").text)[0]
    arguments = "results/instances/two --rule ip --price-cap 77 --out results/runs/two/ip"
    said = subprocess.check_output(
        command.removeprefix("Shell command: ") + arguments,
        shell=True,
        cwd=built.folder,
        env=built.environment(),
        text=True,
    )
    assert said.split()[-1] == "optimal"
    assert load_result(built.folder / "results/runs/two/ip").summary["settings"]["price_cap"] == 77
    assert built.planned() == {"two/ip", *AGGREGATES}


def test_by_hand_a_failure_is_an_exit_code_and_other_files_stay(built):
    (mine := built.folder / "mine/market/notes.txt").parent.mkdir(parents=True)
    mine.touch()

    def price(instance, rule):
        command = [sys.executable, built.checkout / "scripts/price_market.py", "--out=mine"]
        how = {"cwd": built.folder, "env": built.environment(), "text": True}
        done = subprocess.run([*command, instance, f"--rule={rule}"], capture_output=True, **how)
        assert "Traceback" not in done.stderr + done.stdout
        return done.returncode, done.stderr

    assert price("results/instances/two", "ip") == (0, "")
    assert price("results/instances/two", "ipp")[0] == 1
    assert "is not a converted market" in price("results/instances/too", "ip")[1]
    assert mine.exists()


def test_files_that_snakemake_would_fail_on_block_nothing(empty):
    tomorrow = time.time() + 86_400
    os.utime(empty.add("early") / "areas.csv", (tomorrow, tomorrow))
    broken = empty.add("dangling") / "areas.csv"
    broken.unlink()
    broken.symlink_to("nowhere")
    empty.add(os.fsdecode(b"l'a\xf1o"))
    empty.instances.rename(empty.folder / "-bids")
    empty.configure("rules: ip\ninstance_folder: ./-bids")
    assert "Traceback" not in empty.run(TABLE, "-p").text
    statuses = {row["instance"]: row["status"] for row in empty.rows()}
    assert statuses == {"early": "optimal", "dangling": "invalid_input", "l'a\ufffdo": "optimal"}


def test_runs_share_their_markets_files_and_outlive_them(first_run, built):
    results = first_run[0].folder / "results"
    assert (results / "runs/two/ip/market/steps.parquet").samefile(
        results / "instances/two/steps.parquet"
    )
    shutil.rmtree(built.folder / "results/instances")
    assert load_result(built.folder / "results/runs/two/ip").summary["verified"]


def test_a_runs_time_and_memory_are_those_of_its_work(first_run):
    header, row = first_run[0].read("results/logs/price/two/ip.tsv").splitlines()
    usage = dict(zip(header.split("\t"), row.split("\t"), strict=True))
    # Python alone, as in the process that only hands a job over, takes a third of this.
    assert 35 < float(usage["max_rss"]) < 1000
    assert float(usage["cpu_time"]) > 0
