"""The workflow, from raw files to the report under the paper's three rules.

The part `days` runs copies of the real days, here and at the commit --against. The two alternate,
twice each, and the better run counts. CPU time covers Snakemake and all that it starts. The time
per added day leaves out the fixed costs, by subtracting a run of one copy. `paper` runs the paper's
ten markets. `growth` adds small generated markets to one study, and times Snakemake's own work,
which follows the number of files that the rules declare.
"""

import shutil
import sys
from argparse import ArgumentParser
from collections.abc import Iterator, Sequence
from itertools import pairwise
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.measure import (
    Usage,
    add_data_argument,
    print_machine,
    print_table,
    run_process,
    verified_runs,
)
from benchmarks.real_days import cost_of_a_day
from dayahead.generate import generate_market, write_generated
from dayahead.pricing.catalogue import PAPER_RULES
from dayahead.retrieval.paper_files import INSTANCES
from dayahead.workflow import SNAKEFILE

AGGREGATES = ("write_tables", "write_figures", "write_report")
PARTS = ("days", "paper", "growth")
STAGES = ("Planning", "No-change rerun", "Aggregation")


def main() -> None:
    parser = ArgumentParser(description=__doc__)
    add_data_argument(parser, required=False)
    parser.add_argument("--parts", nargs="+", default=PARTS, choices=PARTS)
    parser.add_argument("--against", default="595671a", help="the commit to compare a day with")
    parser.add_argument("--copies", type=int, default=6, help="of the real days; at least 2")
    parser.add_argument("--sizes", type=int, nargs="+", default=[1, 92, 183, 365])
    parser.add_argument("--cores", type=int, default=2)
    args = parser.parse_args()

    print_machine("snakemake")
    with TemporaryDirectory() as scratch:
        if args.data and "days" in args.parts:
            days = args.data / "omie"
            cost_of_a_day(Path(scratch, "days"), days, args.against, args.copies, args.cores)
        if args.data and "paper" in args.parts:
            paper_grid(Path(scratch, "paper"), args.data / "paper", args.cores)
        if "growth" in args.parts:
            growth(Path(scratch, "year"), sorted(set(args.sizes)), args.cores)


def paper_grid(project: Path, source: Path, cores: int) -> None:
    for name in INSTANCES:
        shutil.copytree(source / name, project / "resources/instances" / name)
    usage = snakemake(project, cores)
    runs = verified_runs(project, len(INSTANCES) * len(PAPER_RULES))
    print(f"The paper's markets, from raw files to the report, on {cores} cores.\n")
    print_table(
        ["Verified runs", "Seconds", "CPU seconds"], [[runs, usage.seconds, usage.cpu_seconds]]
    )


def growth(project: Path, sizes: Sequence[int], cores: int) -> None:
    print(f"Small markets x {len(PAPER_RULES)} rules on {cores} cores, in seconds.\n")
    rows = list(grow(project, sizes, cores))
    print_table(["Markets", "Verified runs", "Run with the new ones", *STAGES], rows)
    print("Growth from each size to the next.\n")
    print_table(
        ["Markets", "Market count", *STAGES, "No faster than the count"],
        (ratios(before, after) for before, after in pairwise(rows)),
    )
    print("Milliseconds per added market, which leaves out the fixed cost of starting.\n")
    print_table(
        ["Markets", "Converting and pricing", *STAGES],
        (per_added(before, after) for before, after in pairwise(rows)),
    )


def grow(project: Path, sizes: Sequence[int], cores: int) -> Iterator[list[float]]:
    """One study gains markets, so that each is built once."""
    instances = project / "resources/instances"
    for had, size in pairwise([0, *sizes]):
        for seed in range(had, size):
            market = generate_market("paper", seed, bids=6, steps=400)
            write_generated(market, instances / f"day-{seed + 1:03}")
        # From an empty folder, every job is still to be planned.
        with TemporaryDirectory() as unbuilt:
            everything = ("--dry-run", "--config", f"instance_folder={instances}")
            planning = snakemake(Path(unbuilt), cores, *everything)
        building = snakemake(project, cores)
        aggregation = snakemake(project, cores, "--forcerun", *AGGREGATES)
        rerun = snakemake(project, cores)
        if "Nothing to be done" not in rerun.output:
            sys.exit(f"A second run did something:\n{rerun.output}")
        times = (usage.seconds for usage in (building, planning, rerun, aggregation))
        yield [size, verified_runs(project, size * len(PAPER_RULES)), *times]


def ratios(before: Sequence[float], after: Sequence[float]) -> list[object]:
    count = after[0] / before[0]
    stages = [new / old for old, new in zip(before[3:], after[3:], strict=True)]
    return [f"{before[0]} to {after[0]}", count, *stages, max(stages) <= count]


def per_added(before: Sequence[float], after: Sequence[float]) -> list[object]:
    jobs = after[2] - after[-1]
    extra = [jobs, *(new - old for old, new in zip(before[3:], after[3:], strict=True))]
    return [f"{before[0]} to {after[0]}", *(1000 * s / (after[0] - before[0]) for s in extra)]


def snakemake(project: Path, cores: int, *args: str) -> Usage:
    command = [sys.executable, "-m", "snakemake", "--snakefile", SNAKEFILE, "--cores", str(cores)]
    return run_process([*command, *args], cwd=project)


if __name__ == "__main__":
    main()
