"""Faults become rows, and no kill leaves anything that is taken as a result."""

import os
import shutil
import signal
import time
from contextlib import contextmanager, suppress

import pyarrow.parquet as pq
import pytest

from dayahead import InputError, read_market
from dayahead.storage.layout import RUN_TABLES
from tests.workflow.harness import TABLE, replace_in, snapshot

VICTIM = "results/runs/scarf/ip/summary.json"
# Snakemake rebuilds a deleted file only if a target names it.
BOTH = (VICTIM, TABLE)


@pytest.fixture
def pending(built):
    """A project in which only the run that can be sabotaged is left to do."""
    shutil.rmtree((built.folder / VICTIM).parent)
    return built


@contextmanager
def hanging(project):
    """A run whose job waits for a signal, in a process group of its own."""
    sabotage = "open('hanging', 'w').close()\nwhile not clock.interrupted: time.sleep(0.02)"
    process = project.start(*BOTH, sabotage=sabotage, start_new_session=True)
    try:
        while not (project.folder / "hanging").exists():
            assert process.poll() is None, process.stdout.read()
            time.sleep(0.05)
        yield process
    finally:
        with suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
        process.communicate()


def assert_next_run_finishes(project):
    run = project.run(*BOTH)
    assert run.jobs == {"scarf/ip", "tables"}
    assert {row["status"] for row in project.rows()} == {"optimal"}
    assert "failed" not in run.text


def test_faults_become_rows_and_mending_clears_them(built):
    orders = built.add("bad", "example-scarf") / "orders.csv"
    replace_in(orders, "4000,61", "4000,lots")
    exchanges = built.add("short", "example-scarf") / "exchanges.csv"
    exchanges.write_text("zone,period,side,quantity\nmarket,1,buy,1000\n")
    inputs = snapshot(built.instances)

    run = built.run("--config", "strict=true", fails=True)
    assert run.closing.startswith("4 runs failed or stopped early:")
    assert "bad (chp, ip): invalid_input: orders.csv, row 2" in run.closing
    assert "short (" in run.closing
    statuses = {row["instance"]: row["status"] for row in built.rows()}
    assert statuses == dict(bad="invalid_input", short="infeasible", two="optimal", scarf="optimal")
    assert "lots" in built.read("results/report.html")
    assert snapshot(built.instances) == inputs
    for table in RUN_TABLES:
        good, *failed = (
            pq.read_table(built.folder / f"results/runs/{name}/ip/{table}.parquet")
            for name in ("two", "bad", "short")
        )
        assert [(len(one), one.schema) for one in failed] == [(0, good.schema)] * 2
    with pytest.raises(InputError, match=r"could not be converted.*'lots'"):
        read_market(built.folder / "results/instances/bad")

    assert built.run("--config", "strict=true", fails=True).jobs == {"strict"}
    lenient = built.run()
    assert (lenient.jobs, lenient.closing) == (set(), run.closing)

    replace_in(orders, "4000,lots", "4000,61")
    exchanges.unlink()
    assert "failed" not in built.run("--config", "strict=true").closing
    assert {row["status"] for row in built.rows()} == {"optimal"}


def test_a_time_out_is_listed_and_final(pending):
    run = pending.run(*BOTH, sabotage="clock.limit = 0")
    assert pending.summary("scarf", "ip")["stopped"] == "time_limit"
    assert "scarf (ip): " in run.closing
    assert "time limit" in run.closing
    assert pending.planned(*BOTH) == set()


def test_a_missing_solver_is_looked_for_again(empty):
    empty.add("two")
    empty.configure("rules: ip\nengine: pyomo\nsolver: not_installed")
    assert "two (ip): unsupported: Pyomo cannot find the solver" in empty.run(TABLE).closing
    assert empty.planned(TABLE) == {"two/ip", "tables"}


def test_a_crash_becomes_a_row_and_is_tried_again_next_time(pending):
    run = pending.run(*BOTH, sabotage="1 / 0")
    assert run.started == ["scarf/ip", "tables"]
    assert "scarf (ip): no_solution: The job crashed with ZeroDivisionError" in run.closing
    assert "Traceback" in pending.read("results/logs/price/scarf/ip.log")
    assert len(pending.rows()) == 6
    assert_next_run_finishes(pending)
    assert pending.planned(*BOTH) == set()


def test_a_killed_job_is_retried_and_then_becomes_a_row(pending):
    run = pending.run(*BOTH, sabotage="os.kill(os.getpid(), signal.SIGKILL)")
    assert run.started == ["scarf/ip"] * 3 + ["tables"]
    assert "scarf (ip): no_solution: The job was ended by SIGKILL" in run.closing


def test_an_interrupted_jobs_result_is_not_final(pending):
    pending.run(*BOTH, sabotage="os.kill(os.getpid(), signal.SIGTERM)")
    assert pending.summary("scarf", "ip")["stopped"] == "interrupt"
    assert_next_run_finishes(pending)


def test_after_ctrl_c(pending):
    with hanging(pending) as process:
        os.killpg(process.pid, signal.SIGINT)
        assert process.wait() != 0
    assert pending.summary("scarf", "ip")["stopped"] == "interrupt"
    assert_next_run_finishes(pending)


def test_after_a_kill_of_everything(pending):
    with hanging(pending):
        assert "cannot be locked" in pending.run(*BOTH, fails=True).text
    assert list((pending.folder / ".snakemake/locks").iterdir())
    # As if the kill had come halfway through writing.
    (pending.folder / VICTIM).write_text('{"status": "opti')
    assert_next_run_finishes(pending)


def test_after_a_full_disk(pending):
    limit = "resource.setrlimit(resource.RLIMIT_FSIZE, (1000, 1000))"
    run = pending.run(*BOTH, "--config", "retries=0", sabotage=limit, fails=True)
    assert "scarf under ip: Its files cannot be written" in run.text
    assert not (pending.folder / VICTIM).exists()
    assert_next_run_finishes(pending)
