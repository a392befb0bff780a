"""What the benchmarks share: measuring a process, finding the real data, printing Markdown."""

import csv
import json
import os
import platform
import subprocess
import sys
from argparse import ArgumentParser
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from importlib.metadata import version
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

DAYAHEAD = (sys.executable, "-m", "dayahead")

# A child starts with its parent's peak memory as its own, so a tiny process starts the command.
_LAUNCHER = """
import os, sys, time
start = time.perf_counter()
_, status, usage = os.wait4(os.posix_spawnp(sys.argv[2], sys.argv[2:], os.environ), 0)
with open(sys.argv[1], "w") as file:
    print(time.perf_counter() - start, usage.ru_utime + usage.ru_stime, usage.ru_maxrss, file=file)
sys.exit(os.waitstatus_to_exitcode(status))
"""
_RSS_PER_MB = 1e6 if sys.platform == "darwin" else 1e6 / 1024


@dataclass(frozen=True)
class Usage:
    seconds: float
    cpu_seconds: float
    # Resident memory of the largest process among the command and its children.
    peak_mb: float
    # Standard output and standard error.
    output: str


def run_process(command: Sequence[str | Path], cwd: Path | None = None) -> Usage:
    """Measure a command from start to exit. If it fails, the benchmark ends with its output."""
    with TemporaryDirectory() as scratch:
        record = Path(scratch, "usage")
        done = subprocess.run(
            [sys.executable, "-S", "-c", _LAUNCHER, record, *command],
            cwd=cwd,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
        )
        if done.returncode:
            sys.exit(f"{' '.join(map(str, command))} failed:\n{done.stdout}")
        seconds, cpu_seconds, rss = map(float, record.read_text().split())
    return Usage(seconds, cpu_seconds, rss / _RSS_PER_MB, done.stdout)


def run_clear(source: Path, rule: str, out: Path, *options: str) -> tuple[Usage, dict[str, Any]]:
    """`dayahead clear` as a whole process, and the summary of its verified result."""
    usage = run_process([*DAYAHEAD, "clear", source, "--rule", rule, "--out", out, *options])
    return usage, json.loads((out / "summary.json").read_text(encoding="utf-8"))


def verified_runs(project: Path, expected: int) -> int:
    """How many runs a workflow verified. If that is not all, the benchmark ends."""
    with (project / "results/summary.csv").open(encoding="utf-8-sig", newline="") as file:
        count = sum(row["verified"].lower() == "true" for row in csv.DictReader(file))
    if count != expected:
        sys.exit(f"Only {count} of {expected} runs are verified.")
    return count


def add_data_argument(parser: ArgumentParser, *, required: bool = True) -> None:
    """Add --data, which defaults to DAYAHEAD_DATA, and is None if optional and not given."""
    default = os.environ.get("DAYAHEAD_DATA") or None
    parser.add_argument(
        "--data",
        type=Path,
        default=default,
        required=required and default is None,
        help="the folder that holds paper/, omie/, blocks/ and books/ (default: $DAYAHEAD_DATA)",
    )


def print_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Rows appear as they come. Floats get two decimals and None stays empty."""
    _print_row(header)
    _print_row(["---"] + ["---:"] * (len(header) - 1))
    for row in rows:
        _print_row(row)
    print(flush=True)


def print_machine(*packages: str) -> None:
    """The hardware and the versions behind the figures, with those of further `packages`."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    memory = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES") / 2**30
    versions = ", ".join(f"{name} {version(name)}" for name in ("dayahead", "highspy", *packages))
    print(
        f"{_processor()}, {cores} cores, {memory:.0f} GiB; {platform.system()}, "
        f"Python {platform.python_version()}, {versions}.\n",
        flush=True,
    )


def _print_row(cells: Sequence[object]) -> None:
    print(f"| {' | '.join(map(_cell, cells))} |", flush=True)


def _cell(value: object) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, int | float):
        return f"{value:z,.2f}" if isinstance(value, float) else f"{value:,}"
    return "" if value is None else str(value)


def _processor() -> str:
    cpuinfo = Path("/proc/cpuinfo")
    lines = cpuinfo.read_text().splitlines() if cpuinfo.exists() else []
    names = (line.partition(":")[2].strip() for line in lines if line.startswith("model name"))
    return next(names, platform.machine())
