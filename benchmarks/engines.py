"""Both engines on the paper's markets, each run as a process of its own.

They count as equal where both prove the same welfare, selection and prices.
"""

from argparse import ArgumentParser
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from benchmarks.measure import Usage, add_data_argument, print_machine, print_table, run_clear
from dayahead.market.outcome import Outcome
from dayahead.pricing.catalogue import PAPER_RULES
from dayahead.pricing.options import ENGINES
from dayahead.retrieval.paper_files import INSTANCES as PAPER_INSTANCES
from dayahead.storage.outcomes import load_run


@dataclass(frozen=True)
class Run:
    usage: Usage
    outcome: Outcome


def main() -> None:
    parser = ArgumentParser(description=__doc__)
    add_data_argument(parser)
    parser.add_argument("--instances", nargs="+", default=PAPER_INSTANCES, metavar="NAME")
    parser.add_argument("--rules", nargs="+", default=PAPER_RULES, choices=PAPER_RULES)
    arguments = parser.parse_args()
    print_machine("pyomo")
    print("Seconds from a market in memory to quantities and chosen prices.\n")

    pairs: dict[str, list[list[Run]]] = {rule: [] for rule in arguments.rules}

    def row(instance: str) -> list[object]:
        for rule, runs in pairs.items():
            runs.append([_run(arguments.data / "paper" / instance, rule, e) for e in ENGINES])
        return [instance, *(_seconds([run]) for runs in pairs.values() for run in runs[-1])]

    columns = [f"`{rule}` {engine}" for rule in pairs for engine in ENGINES]
    print_table(["instance", *columns], map(row, arguments.instances))
    print("Summed over the markets. Memory is the peak of any one `dayahead clear`.\n")
    header = ["rule", "highs (s)", "pyomo (s)", "ratio", "proved and equal", "highs processes (s)"]
    print_table([*header, "highs (MB)", "pyomo (MB)"], (_totals(*item) for item in pairs.items()))


def _run(source: Path, rule: str, engine: str) -> Run:
    with TemporaryDirectory() as out:
        usage, _ = run_clear(source, rule, Path(out), "--engine", engine)
        return Run(usage, load_run(Path(out))[1])


def _totals(rule: str, pairs: list[list[Run]]) -> list[object]:
    highs, pyomo = map(list, zip(*pairs, strict=True))
    equal = sum(_equal(first.outcome, second.outcome) for first, second in pairs)
    return [
        f"`{rule}`",
        _seconds(highs),
        _seconds(pyomo),
        f"{_seconds(pyomo) / _seconds(highs):.1f}",
        f"{equal} of {len(pairs)}",
        sum(run.usage.seconds for run in highs),
        *(round(max(run.usage.peak_mb for run in runs)) for runs in (highs, pyomo)),
    ]


def _seconds(runs: list[Run]) -> float:
    return sum(run.outcome.summary["seconds"] for run in runs)


def _equal(first: Outcome, second: Outcome) -> bool:
    return (
        first.summary["status"] == second.summary["status"] == "optimal"
        and abs(first.summary["welfare"] - second.summary["welfare"]) < 0.01
        and np.array_equal(first.bids.commitment, second.bids.commitment)
        and np.allclose(first.prices.price, second.prices.price, rtol=0, atol=1e-4)
    )


if __name__ == "__main__":
    main()
