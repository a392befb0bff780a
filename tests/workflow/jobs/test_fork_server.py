"""A job behaves the same whether it is forked by the server or runs on its own."""

import os
import subprocess
import sys

import pytest

JOB = """
import os, signal, sys, time

warm = "highspy" in sys.modules
starts = []

def main():
    starts.append(1)
    print(warm, len(starts), sys.argv[1], os.environ["MARK"], os.path.basename(os.getcwd()))
    if sys.argv[1] == "crash":
        1 / 0
    if sys.argv[1] == "wait":
        signal.signal(signal.SIGTERM, lambda *_: sys.exit(9))
        print("waiting", flush=True)
        time.sleep(60)
    return 3
"""
COMMAND = """
from dayahead.workflow.jobs.fork_server import hand_over
raise SystemExit(hand_over("job"))
"""
WORKFLOW = """
import os, subprocess, sys
from dayahead.workflow.jobs import fork_server

def start(argument):
    command = [sys.executable, "../command.py", argument]
    pipes = dict(stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)
    return subprocess.Popen(command, cwd="inner", env=os.environ | {"MARK": "é"}, **pipes)

def run(argument):
    job = start(argument)
    print(*job.communicate()[0].splitlines()[-1:], job.returncode, flush=True)
"""


@pytest.fixture
def lines(tmp_path, tmp_path_factory):
    """Run code in place of Snakemake. It must leave nothing in its temporary folder."""
    (tmp_path / "job.py").write_text(JOB)
    (tmp_path / "command.py").write_text(COMMAND)
    (tmp_path / "inner").mkdir()

    def run(code, scratch=None):
        scratch = scratch or tmp_path_factory.mktemp("t")
        paths = os.pathsep.join([str(tmp_path), *sys.path])
        done = subprocess.run(
            [sys.executable, "-c", WORKFLOW + code],
            cwd=tmp_path,
            env=os.environ | {"TMPDIR": str(scratch), "PYTHONPATH": paths},
            capture_output=True,
            text=True,
            timeout=120,
        )
        assert (done.stderr, list(scratch.iterdir())) == ("", [])
        return done.stdout.splitlines()

    return run


WARM = sys.platform == "linux"


def test_each_job_is_warm_and_fresh_and_a_crash_harms_no_other(lines):
    assert lines("fork_server.start(); run('a b'); run('crash'); run('c')") == [
        f"{WARM} 1 a b é inner 3",
        "ZeroDivisionError: division by zero 1",
        f"{WARM} 1 c é inner 3",
    ]


@pytest.mark.parametrize(
    "code",
    [
        "",
        "fork_server.start(); fork_server.disown()",
        "os.environ['DAYAHEAD_FORK_SERVER'] = '/on/another/machine'",
    ],
)
def test_without_a_server_the_command_does_the_job_itself(lines, code):
    assert lines(f"{code}\nrun('a')") == ["False 1 a é inner 3"]


def test_a_temporary_folder_too_deep_for_a_socket_means_no_server(lines, tmp_path):
    (deep := tmp_path / ("x" * 120)).mkdir()
    assert lines("fork_server.start(); run('a')", deep) == ["False 1 a é inner 3"]


def test_a_signal_to_the_command_reaches_the_job(lines):
    code = """
import time
fork_server.start()
job = start("wait")
while job.stdout.readline() != "waiting\\n": pass
time.sleep(0.2)
job.terminate()
print(job.wait())
"""
    assert lines(code) == ["9"]


def test_the_server_ends_when_its_workflow_is_killed(lines):
    """It holds the workflow's output open, so `lines` returns only once it has ended."""
    assert len(lines("fork_server.start(); run('a'); os.kill(os.getpid(), 9)")) == 1
