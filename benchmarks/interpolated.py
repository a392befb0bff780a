"""Interpolated curves against the same curves read as steps, each run in a new process.

Each market is cleared as it is, and again with `price_end` dropped. The generated one is
`--kind blocks --interpolated 1`. The fastest of five runs counts, unless --repeat says otherwise.
"""

from argparse import ArgumentParser
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from benchmarks.books import unpacked
from benchmarks.measure import add_data_argument, print_machine, print_table, run_clear
from dayahead.generate import generate_market
from dayahead.market import Market
from dayahead.readers import read_market
from dayahead.readers.tidy import write_tidy

_RUNS = {1: ("ip", "european"), 3: ("ip",), 4: ("ip", "european")}
_HEADER = (
    *("market", "rule", "status", "welfare"),
    *("pricing (s)", "as steps (s)", "ratio", "whole process (s)", "ratio", "peak (MB)"),
)


def main() -> None:
    parser = ArgumentParser(description=__doc__)
    add_data_argument(parser, required=False)
    parser.add_argument("--repeat", type=int, default=5, help="the fastest of so many runs counts")
    arguments = parser.parse_args()
    print_machine()
    with TemporaryDirectory() as scratch:
        print_table(_HEADER, _rows(arguments.data, Path(scratch), arguments.repeat))


def _rows(data: Path | None, scratch: Path, repeat: int) -> Iterator[list[object]]:
    for market, rules in _books(data, scratch):
        as_steps = replace(market, steps=market.steps.having(price_end=np.nan))
        folders = [
            write_tidy(form, scratch / f"{market.name}-{name}")
            for name, form in (("linear", market), ("steps", as_steps))
        ]
        for rule in rules:
            runs = [
                [run_clear(one, rule, scratch / "run") for one in folders] for _ in range(repeat)
            ]
            pricing = np.min([[summary["seconds"] for _, summary in pair] for pair in runs], axis=0)
            whole = np.min([[usage.seconds for usage, _ in pair] for pair in runs], axis=0)
            usage, summary = runs[0][0]
            yield [
                *(market.name, f"`{rule}`", summary["status"], summary["welfare"]),
                *(*pricing, pricing[0] / pricing[1], whole[0], whole[0] / whole[1]),
                round(usage.peak_mb),
            ]


def _books(data: Path | None, scratch: Path) -> Iterator[tuple[Market, tuple[str, ...]]]:
    if data:
        for number, rules in _RUNS.items():
            yield read_market(unpacked(data / "books", f"modam-linear-{number}", scratch)), rules
    generated = generate_market("blocks", 1, interpolated=1.0)
    yield replace(generated, name="generated"), ("ip", "european")


if __name__ == "__main__":
    main()
