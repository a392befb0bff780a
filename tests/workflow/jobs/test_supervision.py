"""The parent that watches a job. Kills and crashes are tested end to end in test_faults.py."""

import subprocess
import sys

import psutil
import pytest

HANGING_JOB = """
import subprocess, sys
from pathlib import Path
from dayahead.workflow.jobs.supervision import Job, supervise

def work(terminal):
    solver = subprocess.Popen(["sleep", "600"])
    Path("solver").write_text(str(solver.pid))
    solver.wait()

can_retry = sys.argv[1] == "True"
job = Job("a under ip", Path("row"), "fingerprint", Path("log"), can_retry=can_retry, seconds=1)
sys.exit(supervise(job, work, record_failure=Path("row").write_text))
"""


@pytest.mark.parametrize("can_retry", [True, False])
def test_a_solver_that_ignores_its_limit_is_ended(tmp_path, can_retry):
    command = [sys.executable, "-c", HANGING_JOB, str(can_retry)]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=120)
    assert done.returncode == can_retry
    said = done.stderr if can_retry else (tmp_path / "row").read_text()
    assert "The job overran its time, and was ended after 1 s." in said
    assert (tmp_path / "row").exists() != can_retry
    assert has_ended(int((tmp_path / "solver").read_text()))


def has_ended(pid):
    try:
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True
