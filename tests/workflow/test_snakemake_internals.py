"""Our use of what Snakemake does not promise to keep."""

import re
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest

from dayahead.errors import UnsupportedError
from dayahead.workflow import snakemake_internals
from dayahead.workflow.snakemake_internals import Internals
from tests.workflow.harness import REPOSITORY

ASKS_FOR_ALL = """
import atexit, json
from dayahead.workflow.snakemake_internals import Internals

internals = Internals(workflow)
assert (internals.is_module, internals.is_main_process) == (False, True)
assert internals.config_sources() == ([], {"key": 1})
assert internals.with_prefix("made") == "made"
internals.limit_resource("slot", 1)
atexit.register(lambda: print("delivered:", *internals.delivered()))

def while_planning(wildcards):
    assert (internals.on_cluster, internals.runs_jobs) == (False, True)
    internals.lift_default_rate_limit()
    internals.force(["made"])
    return []

rule make:
    input: while_planning
    output: "made"
    run:
        limiter = workflow.scheduler.job_rate_limiter
        Path("made").write_text(str(limiter and limiter.max_jobs))
"""


@pytest.mark.parametrize(
    ("flags", "limit"), [((), "None"), (("--max-jobs-per-timespan", "7/1s"), "7")]
)
def test_this_release_of_snakemake_has_all_that_we_use(tmp_path, flags, limit):
    (tmp_path / "Snakefile").write_text(ASKS_FOR_ALL)
    (tmp_path / "made").write_text("not forced")
    command = [sys.executable, "-m", "snakemake", "-c1", "--force-use-threads", *flags]
    done = subprocess.run(
        [*command, "--config", "key=1"], cwd=tmp_path, capture_output=True, text=True
    )
    advice = "Snakemake has changed; mend workflow/snakemake_internals.py."
    assert done.returncode == 0, f"{advice}\n{done.stderr}"
    assert (tmp_path / "made").read_text() == limit, advice
    assert "delivered: made" in done.stdout, advice


def test_a_dropped_attribute_is_named():
    with pytest.raises(UnsupportedError, match=r"has no `workflow\.modifier\.is_main_snakefile`"):
        Internals(SimpleNamespace(modifier=None))


def test_no_other_file_looks_into_snakemakes_workflow_object():
    patterns = ("Snakefile", "workflow/**/*.smk", "scripts/*.py", "src/**/*.py")
    users = {
        file
        for pattern in patterns
        for file in REPOSITORY.glob(pattern)
        if re.search(r"(?<![\w./])_?workflow\.(?!md\b)\w|\._workflow\b", file.read_text())
    }
    assert users == {Path(snakemake_internals.__file__)}
