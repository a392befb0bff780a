"""Markets of fill-or-kill blocks on directed lines.

The part `first` stops `european` at its first valid outcome, and compares that with a plain dive.
`search` runs each rule to its proof or its time limit. `fresh` generates markets of 300 blocks.

The markets of 300 blocks have 4 zones, 24 periods and 19,200 convex steps. That of 1,500 has 8
zones and 57,600 steps. Without the reference data it generates markets of the same sizes.
"""

import sys
from argparse import ArgumentParser
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory
from time import perf_counter

import numpy as np

from benchmarks.books import BLOCK_BOOKS, block_book, generated_book
from benchmarks.measure import add_data_argument, print_machine, print_table, run_clear, run_process
from dayahead.market import Market
from dayahead.readers import read_market
from dayahead.solver.clock import Clock
from dayahead.solver.formulation import Formulation
from dayahead.solver.highs.judge import Judge
from dayahead.solver.highs.root import Root
from dayahead.storage.outcomes import load_run

_PARTS = ("first", "search", "fresh")
_RULES = ("european", "ip", "chp")
_FIRST_HEADER = ["market", "dive (EUR)", "dive (s)", "first outcome less dive (EUR)"]
_FIRST_HEADER += ["found after (s)", "whole process (s)", "peak (MB)"]
_SEARCH_HEADER = ["market", "rule", "status", "welfare (EUR)", "bound (EUR)", "gap (EUR)"]
_SEARCH_HEADER += ["best found after (s)", "seconds", "whole process (s)", "peak (MB)"]


def main() -> None:
    parser = ArgumentParser(description=__doc__)
    add_data_argument(parser, required=False)
    parser.add_argument("--generated", action="store_true", help="ignore the reference data")
    parser.add_argument("--parts", nargs="+", default=_PARTS, choices=_PARTS)
    parser.add_argument("--books", nargs="+", default=list(BLOCK_BOOKS), choices=BLOCK_BOOKS)
    parser.add_argument("--rules", nargs="+", default=_RULES, choices=_RULES)
    parser.add_argument("--time-limit", type=float, default=120, help="seconds for each search")
    parser.add_argument("--fresh-limit", type=float, default=60, help="the same for fresh markets")
    parser.add_argument("--seeds", nargs="+", type=int, default=range(1001, 1011), metavar="N")
    parser.add_argument("--threads", type=int, default=2)
    arguments = parser.parse_args()
    data = None if arguments.generated else arguments.data
    threads = arguments.threads
    print_machine()

    with TemporaryDirectory() as folder:
        scratch = Path(folder)
        names = arguments.books if set(arguments.parts) - {"fresh"} else []
        books = [block_book(name, data, scratch) for name in dict.fromkeys(names)]
        if "first" in arguments.parts:
            print("The first valid `european` outcome. The whole process reads the files, is")
            print("interrupted at that outcome, and then prices, stores and verifies it.\n")
            print_table(_FIRST_HEADER, map(_first_outcome, books))
        if "search" in arguments.parts:
            limit = arguments.time_limit
            print(f"Searches of at most {limit:g} s with `--threads {threads}`.")
            print("Memory is that of the largest process.\n")
            rows = (_search(b, rule, limit, threads) for b in books for rule in arguments.rules)
            print_table(_SEARCH_HEADER, rows)
        if "fresh" in arguments.parts:
            _fresh_books(arguments.seeds, arguments.fresh_limit, threads, scratch)


def _first_outcome(book: Path) -> list[object]:
    dive_welfare, dive_seconds = _dive(read_market(book))
    with TemporaryDirectory() as out:
        usage = run_process([sys.executable, "-m", "benchmarks.first_outcome", book, out])
        trace = load_run(Path(out))[1].trace
    first = np.flatnonzero(~np.isnan(trace.welfare))[0]
    found = [trace.welfare[first] - dive_welfare, trace.seconds[first]]
    return [book.name, dive_welfare, dive_seconds, *found, usage.seconds, round(usage.peak_mb)]


def _dive(market: Market) -> tuple[float, float]:
    """The welfare and seconds of the baseline: reject the least-accepted split bid, and repeat."""
    start = perf_counter()
    judge = Judge(Root.of(Formulation(market)), Clock(), european=False)
    judge.dive_within(np.ones(len(market.bids), bool))
    return judge.incumbent.value * market.hours, perf_counter() - start


def _search(book: Path, rule: str, limit: float, threads: int) -> list[object]:
    with TemporaryDirectory() as out:
        options = "--time-limit", str(limit), "--threads", str(threads)
        usage, summary = run_clear(book, rule, Path(out), *options)
        trace = load_run(Path(out))[1].trace
    welfare, bound = summary["welfare"], summary["bound"]
    found = trace.seconds[trace.welfare > welfare - 0.01].min()
    result = [summary["status"], welfare, bound, bound - welfare, found, summary["seconds"]]
    return [book.name, f"`{rule}`", *result, usage.seconds, round(usage.peak_mb)]


def _fresh_books(seeds: list[int], limit: float, threads: int, scratch: Path) -> None:
    statuses = []

    def rows() -> Iterator[list[object]]:
        for seed in seeds:
            row = _search(
                generated_book(scratch / f"seed-{seed}", seed), "european", limit, threads
            )
            statuses.append(row[_SEARCH_HEADER.index("status")])
            yield row

    print("Freshly generated markets of 300 blocks.\n")
    print_table(_SEARCH_HEADER, rows())
    print(f"Proved within {limit:g} s: {statuses.count('optimal')} of {len(statuses)}.")


if __name__ == "__main__":
    main()
