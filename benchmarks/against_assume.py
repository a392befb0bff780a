"""`european` against the `complex_clearing` of ASSUME, both with HiGHS, on block markets.

ASSUME runs in an environment of its own, which is made if it is missing.

Both times start from a market in memory. Ours runs until the search has ASSUME's welfare, and is
given both without and with choosing prices.
"""

import json
import sys
from argparse import ArgumentParser
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np

from benchmarks.books import BLOCK_BOOKS, block_book
from benchmarks.first_outcome import interrupt_at
from benchmarks.measure import add_data_argument, print_machine, print_table, run_process
from dayahead.clearing.run import run_rule
from dayahead.market import Market
from dayahead.pricing.options import Options
from dayahead.readers import read_market
from dayahead.storage.outcomes import load_run

_REQUIREMENT = "assume-framework==0.6.0"
_HEADER = ["market", "ASSUME (EUR)", "ASSUME (s)", "ASSUME (MB)", "ours less ASSUME's (EUR)"]
_HEADER += ["reached after (s)", "ratio", "with prices (s)", "ratio"]


def main() -> None:
    parser = ArgumentParser(description=__doc__)
    add_data_argument(parser, required=False)
    books = ["blocks-300-2", "blocks-1500-1"]
    parser.add_argument("--books", nargs="+", default=books, choices=BLOCK_BOOKS)
    parser.add_argument("--env", type=Path, help="ASSUME's environment (default: a temporary one)")
    parser.add_argument("--time-limit", type=float, default=60, help="seconds for our search")
    arguments = parser.parse_args()
    options = Options(time_limit=arguments.time_limit)
    with TemporaryDirectory() as folder:
        scratch = Path(folder)
        python = _environment(arguments.env or scratch / "assume")
        print_machine()
        print(f"Against {_versions(python)}.")
        print("Times start from a market in memory, after imports. Our search is interrupted once")
        print("it has ASSUME's welfare, and its outcome is then priced and verified.\n")
        markets = (read_market(block_book(b, arguments.data, scratch)) for b in arguments.books)
        print_table(_HEADER, (_compare(market, python, options, scratch) for market in markets))


def _environment(folder: Path) -> Path:
    python = folder.absolute() / "bin" / "python"
    if not python.exists():
        run_process([sys.executable, "-m", "venv", folder])
        run_process([python, "-m", "pip", "install", _REQUIREMENT])
    return python


def _versions(python: Path) -> str:
    frozen = run_process([python, "-m", "pip", "freeze"]).output.split()
    names = "assume-framework==", "highspy==", "pyomo=="
    return ", ".join(line.replace("==", " ") for line in frozen if line.startswith(names))


def _compare(market: Market, python: Path, options: Options, scratch: Path) -> list[object]:
    book, result = scratch / "book.json", scratch / "result.json"
    book.write_text(json.dumps(_as_lists(market)))
    # ASSUME leaves a log file in its working folder.
    usage = run_process([python, Path(__file__).with_name("assume_job.py"), book, result], scratch)
    theirs = json.loads(result.read_text())

    target = theirs["welfare"] - 0.01
    # The first run pays for the imports.
    for _ in range(2):
        run_rule(market, "european", scratch / "run", options, progress=interrupt_at(target))
    ours = load_run(scratch / "run")[1]
    row = [market.name, theirs["welfare"], theirs["seconds"], round(usage.peak_mb)]
    row.append(ours.summary["welfare"] - theirs["welfare"])
    reached = ours.trace.seconds[ours.trace.welfare >= target]
    if not len(reached):
        return [*row, "never", None, None, None]
    for seconds in (reached[0], ours.summary["seconds"]):
        row += [f"{seconds:.3f}", round(theirs["seconds"] / seconds)]
    return row


def _as_lists(market: Market) -> dict[str, Any]:
    """The block markets' lines have one capacity for both directions and all periods."""
    steps, lines = market.steps, market.lines
    ends = np.sort([lines.source, lines.sink], axis=0)
    columns = steps.zone, steps.period, steps.price, steps.quantity, steps.bid
    return {
        "zones": len(market.zones),
        "periods": market.periods,
        "hours": market.hours,
        "steps": list(zip(*(column.tolist() for column in columns), strict=True)),
        "borders": sorted(set(zip(*ends.tolist(), lines.capacity.tolist(), strict=True))),
    }


if __name__ == "__main__":
    main()
