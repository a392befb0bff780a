"""Real OMIE days from raw files to verified prices, and how reading grows with the rows.

Each day is cleared by `dayahead clear` under the rule in force. The fastest of three runs counts,
unless --repeat says otherwise.
"""

import time
from argparse import ArgumentParser
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.measure import add_data_argument, print_machine, print_table, run_clear
from dayahead.clearing.request import usual_rules
from dayahead.readers import read_market
from dayahead.readers.discovery import discover
from dayahead.readers.omie.layouts import CURRENT

_COPIES = (1, 3, 10, 30)


def replay(folder: Path, scratch: Path, repeats: int) -> Iterator[list[object]]:
    """Each day under the rule that OMIE applied, by the quickest of several whole processes."""
    for day in discover(folder).instances:
        rule = usual_rules(read_market(folder, day.name))[-1]
        runs = [run_clear(folder, rule, scratch, "--instance", day.name) for _ in range(repeats)]
        usage, summary = min(runs, key=lambda run: run[0].seconds)
        matched = f"{summary['published_matched']} of {summary['published_prices']}"
        yield [
            day.name,
            rule,
            summary["status"],
            summary["steps"],
            summary["welfare"],
            matched if summary["published_prices"] else None,
            summary["seconds"],
            usage.seconds,
            usage.cpu_seconds,
            round(usage.peak_mb),
        ]


def reading(folder: Path, scratch: Path, repeats: int) -> Iterator[list[object]]:
    """The latest day, which must have the current layout, with every bid copied several times."""
    cab = max(folder.glob("CAB_*"))
    first = None
    for copies in _COPIES:
        for source in (cab, cab.with_name(cab.name.replace("CAB", "DET"))):
            (scratch / source.name).write_bytes(multiplied(source.read_bytes(), copies))
        # This also keeps imports out of the time.
        steps = len(read_market(scratch).steps)
        seconds = min(cpu_seconds_to_read(scratch) for _ in range(repeats))
        first = first or seconds
        yield [copies, steps, seconds, seconds / first]


def multiplied(data: bytes, copies: int) -> bytes:
    """Each copy's bid numbers start with its own two digits."""
    lines = data.splitlines(keepends=True)
    _, end = CURRENT.cab["number"]
    return b"".join(
        b"%*d%s" % (end, copy * 10 ** (end - 2) + int(line[:end]), line[end:])
        for copy in range(copies)
        for line in lines
    )


def cpu_seconds_to_read(folder: Path) -> float:
    start = time.process_time()
    read_market(folder)
    return time.process_time() - start


def main() -> None:
    parser = ArgumentParser(description=__doc__)
    add_data_argument(parser)
    parser.add_argument("--repeat", type=int, default=3, help="runs of each measurement")
    args = parser.parse_args()
    folder = args.data / "omie"
    print_machine()
    with TemporaryDirectory() as scratch:
        header = ["day", "rule", "status", "steps", "welfare (EUR)", "published prices matched"]
        header += ["pricing (s)", "whole process (s)", "CPU (s)", "peak (MB)"]
        print_table(header, replay(folder, Path(scratch), args.repeat))
    with TemporaryDirectory() as scratch:
        header = ["copies of a day", "steps", "reading (CPU s)", "times the first"]
        print_table(header, reading(folder, Path(scratch), args.repeat))


if __name__ == "__main__":
    main()
