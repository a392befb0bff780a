"""What a real day costs in the workflow, now and at an earlier commit."""

import compileall
import shutil
import subprocess
import sys
import tarfile
from collections.abc import Sequence
from io import BytesIO
from pathlib import Path

from benchmarks.measure import Usage, print_table, run_process, verified_runs
from dayahead.pricing.catalogue import PAPER_RULES
from dayahead.readers.discovery import discover
from dayahead.workflow import ROOT

_ROUNDS = 2


def cost_of_a_day(scratch: Path, days: Path, commit: str, copies: int, cores: int) -> None:
    """From raw files to the report, for one copy of the days and for several."""
    checkouts = {commit: _checkout(commit, scratch / "earlier"), "now": Path(ROOT)}
    for checkout in checkouts.values():
        # Without bytecode, either side would spend most of its time compiling.
        compileall.compile_dir(checkout / "src", quiet=1)
    few = len(discover(days).instances)
    many = few * copies
    runs: dict[tuple[str, int], list[tuple[Usage, float]]] = {}
    # In alternation, so that a slow spell of the machine strikes both sides.
    for _ in range(_ROUNDS):
        for count in (1, copies):
            for name, checkout in checkouts.items():
                built = _build(scratch / "project", checkout, days, count, cores)
                runs.setdefault((name, count), []).append(built)

    def figures(name: str) -> Sequence[float]:
        (small, _), (large, megabytes) = (
            min(runs[name, count], key=lambda run: run[0].cpu_seconds) for count in (1, copies)
        )
        added = (large.cpu_seconds - small.cpu_seconds) / (many - few)
        return large.seconds, large.cpu_seconds, large.cpu_seconds / many, added, megabytes

    before, after = figures(commit), figures("now")
    print(f"{many} real days x {len(PAPER_RULES)} rules on {cores} cores.\n")
    print_table(
        ["Commit", "Seconds", "CPU seconds", "CPU per day", "CPU per added day", "Disk (MB)"],
        [
            [commit, *before],
            ["now", *after],
            ["ratio", *(old / new for old, new in zip(before, after, strict=True))],
        ],
    )


def _checkout(commit: str, folder: Path) -> Path:
    archive = subprocess.check_output(["git", "archive", commit], cwd=ROOT)
    with tarfile.open(fileobj=BytesIO(archive)) as files:
        files.extractall(folder, filter="data")
    return folder


def _build(
    project: Path, checkout: Path, days: Path, copies: int, cores: int
) -> tuple[Usage, float]:
    """A new project's first run, and the MB of its results."""
    shutil.rmtree(project, ignore_errors=True)
    instances = project / "resources/instances"
    for copy in range(copies):
        (folder := instances / f"copy-{copy}").mkdir(parents=True)
        for file in days.iterdir():
            shutil.copyfile(file, folder / file.name)
    python = ["env", f"PYTHONPATH={checkout / 'src'}", sys.executable]
    arguments = ["--snakefile", str(checkout / "Snakefile"), "--cores", str(cores)]
    usage = run_process([*python, "-m", "snakemake", *arguments], cwd=project)
    verified_runs(project, len(discover(instances).instances) * len(PAPER_RULES))
    # A file with several names takes its room once.
    facts = (file.stat() for file in (project / "results").rglob("*") if file.is_file())
    return usage, sum({fact.st_ino: fact.st_size for fact in facts}.values()) / 1e6
