"""Hard markets: `european` proofs, `ip` against plain HiGHS MIP, and fresh markets.

In the apem markets, a plant is an exclusive group of on/off patterns, each with curtailable
children. The hard markets have curtailable blocks, a flow-based network or thin curves. One slow
market has 22 blocks of which one is curtailable, and the other has ten flexible orders. The part
`fresh` generates 300 blocks with `--curtailable 0.1 --linked 0.1`, flow-based for even seeds.

Without the reference data it generates markets with the same traits. Those that stand in for modam
have one zone, 300 orders with large families, and curves half as deep as usual.
"""

import json
import sys
from argparse import ArgumentParser
from collections.abc import Iterable, Iterator
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

from benchmarks.books import HARD_BOOKS, generated_book, hard_book
from benchmarks.measure import (
    DAYAHEAD,
    add_data_argument,
    print_machine,
    print_table,
    run_clear,
    run_process,
)

_PARTS = ("european", "ip", "fresh")
_APEM_BOOKS = tuple(name for name in HARD_BOOKS if name.startswith("apem-"))
_IP_BOOKS = ("slow-ten-flexible", *_APEM_BOOKS)
# Our time limit under `ip`, as a multiple of the baseline's time.
_ALLOWANCE = 1.5
_QUICK_SECONDS = 10
_EUROPEAN_HEADER = ["market", "status", "welfare", "bound", "gap", "seconds"]
_EUROPEAN_HEADER += ["whole process (s)", "peak (MB)"]
_IP_HEADER = ["market", "HiGHS status", "HiGHS welfare", "HiGHS (s)"]
_IP_HEADER += ["our status", "our welfare", "ours (s)", "ratio of times", "our peak (MB)"]


def main() -> None:
    parser = ArgumentParser(description=__doc__)
    add_data_argument(parser, required=False)
    parser.add_argument("--generated", action="store_true", help="ignore the reference data")
    parser.add_argument("--parts", nargs="+", default=_PARTS, choices=_PARTS)
    parser.add_argument("--books", nargs="+", choices=HARD_BOOKS, help="default: each part's own")
    parser.add_argument("--time-limit", type=float, default=60, help="seconds for `european`")
    parser.add_argument("--apem-limit", type=float, default=120, help="the same for apem markets")
    parser.add_argument("--fresh-limit", type=float, default=60, help="the same for fresh markets")
    parser.add_argument("--mip-limit", type=float, default=120, help="the same for plain HiGHS MIP")
    parser.add_argument("--seeds", nargs="+", type=int, default=range(1001, 1041), metavar="N")
    parser.add_argument("--threads", type=int, default=2)
    arguments = parser.parse_args()
    data = None if arguments.generated else arguments.data
    threads = arguments.threads
    print_machine()
    print(f"Our runs have `--threads {threads}`. Amounts are in each market's own currency.")
    print("Seconds leave out start-up and reading. Memory is that of the largest process.\n")

    with TemporaryDirectory() as folder:
        scratch = Path(folder)
        if "european" in arguments.parts:
            usual, apem = arguments.time_limit, arguments.apem_limit
            print(f"`european` for at most {usual:g} s, and {apem:g} s on the apem markets.\n")
            searches = (
                (hard_book(name, data, scratch), apem if name in _APEM_BOOKS else usual)
                for name in arguments.books or HARD_BOOKS
            )
            _european(searches, threads)
        if "ip" in arguments.parts:
            limit = arguments.mip_limit
            print(f"`ip`: plain HiGHS MIP on the exported model for at most {limit:g} s,")
            print(f"then our search for at most {_ALLOWANCE:g} times what that took.\n")
            books = (hard_book(name, data, scratch) for name in arguments.books or _IP_BOOKS)
            print_table(_IP_HEADER, (_against_mip(book, limit, threads) for book in books))
        if "fresh" in arguments.parts:
            _fresh_books(arguments.seeds, arguments.fresh_limit, threads, scratch)


def _european(searches: Iterable[tuple[Path, float]], threads: int) -> list[float]:
    """Print a row for each market and time limit, and return the seconds that the proofs took."""
    summaries = []

    def rows() -> Iterator[list[object]]:
        for book, limit in searches:
            with TemporaryDirectory() as out:
                options = "--time-limit", str(limit), "--threads", str(threads)
                usage, summary = run_clear(book, "european", Path(out), *options)
            summaries.append(summary)
            welfare, bound = summary["welfare"], summary["bound"]
            gap = None if bound is None else bound - welfare
            result = [summary["status"], welfare, bound, gap, summary["seconds"]]
            yield [book.name, *result, usage.seconds, round(usage.peak_mb)]

    print_table(_EUROPEAN_HEADER, rows())
    proofs = [summary["seconds"] for summary in summaries if summary["status"] == "optimal"]
    print(f"Proved: {len(proofs)} of {len(summaries)}.")
    if proofs:
        print(f"The median proof took {median(proofs):.2f} s, and the slowest {max(proofs):.2f} s.")
    print(flush=True)
    return proofs


def _against_mip(book: Path, limit: float, threads: int) -> list[object]:
    job = sys.executable, "-m"
    with TemporaryDirectory() as folder:
        model, record, out = (Path(folder, name) for name in ("model.lp", "mip.json", "run"))
        run_process([*DAYAHEAD, "export", book, model])
        run_process([*job, "benchmarks.plain_mip", model, str(limit), record])
        theirs = json.loads(record.read_text(encoding="utf-8"))
        allowed = _ALLOWANCE * theirs["seconds"]
        usage = run_process([*job, "benchmarks.limited_ip", book, str(allowed), str(threads), out])
        ours = json.loads((out / "summary.json").read_text(encoding="utf-8"))
    results = [run[key] for run in (theirs, ours) for key in ("status", "welfare", "seconds")]
    ratio = None if ours["seconds"] is None else ours["seconds"] / theirs["seconds"]
    return [book.name, *results, ratio, round(usage.peak_mb)]


def _fresh_books(seeds: Iterable[int], limit: float, threads: int, scratch: Path) -> None:
    def book(seed: int) -> Path:
        # The seed decides the network, so that a slow market can be run again by itself.
        network = "lines" if seed % 2 else "flow_based"
        folder = scratch / f"seed-{seed}-{network}"
        return generated_book(folder, seed, network=network, curtailable=0.1, linked=0.1)

    print("`european` on fresh markets of `--kind blocks --curtailable 0.1 --linked 0.1`.\n")
    seeds = list(dict.fromkeys(seeds))
    proofs = _european(((book(seed), limit) for seed in seeds), threads)
    for seconds in sorted({min(_QUICK_SECONDS, limit), limit}):
        count = sum(proof <= seconds for proof in proofs)
        print(f"Proved within {seconds:g} s: {count} of {len(seeds)}.")


if __name__ == "__main__":
    main()
