"""Each rule's pricing time against that of `chp`, on the paper's markets and on the OMIE days.

The fastest of three runs counts, unless --repeat says otherwise.
"""

from argparse import ArgumentParser
from collections.abc import Iterable
from typing import Any

from benchmarks.measure import add_data_argument, print_machine, print_table
from dayahead.clearing.run import clear_verified
from dayahead.market import Market
from dayahead.pricing.catalogue import RULES
from dayahead.pricing.options import Options
from dayahead.readers import read_instance, read_market
from dayahead.readers.discovery import locate
from dayahead.retrieval.paper_files import INSTANCES as PAPER_INSTANCES

Summary = dict[str, Any]


def main() -> None:
    parser = ArgumentParser(description=__doc__)
    add_data_argument(parser)
    parser.add_argument("--rules", nargs="+", default=RULES, choices=RULES)
    parser.add_argument("--first", type=int, metavar="N", help="only the first N of each set")
    parser.add_argument("--repeat", type=int, default=3, help="the fastest of so many runs counts")
    parser.add_argument("--time-limit", type=float, default=60, metavar="SECONDS")
    arguments = parser.parse_args()
    rules = list(dict.fromkeys(["chp", *arguments.rules]))
    options, data = Options(time_limit=arguments.time_limit), arguments.data
    print_machine()
    print("Seconds from a market in memory to quantities and prices. Every run is verified;")
    print("* marks one that is `feasible` and not proved.\n")
    paper = (read_market(data / "paper" / name) for name in PAPER_INSTANCES[: arguments.first])
    _compare(paper, rules, options, arguments.repeat)
    days = map(read_instance, locate(data / "omie").instances[: arguments.first])
    _compare(days, rules, options, arguments.repeat)


def _compare(markets: Iterable[Market], rules: list[str], options: Options, repeat: int) -> None:
    def rows() -> Iterable[list[object]]:
        seconds = []
        for market in markets:
            runs = [_fastest(market, rule, options, repeat) for rule in rules]
            seconds.append([run["seconds"] for run in runs])
            marks = ["*" * (run["status"] != "optimal") for run in runs]
            yield [market.name, *map("{:.3f}{}".format, seconds[-1], marks)]
        totals = [sum(column) for column in zip(*seconds, strict=True)]
        yield ["sum", *(f"{total:.3f}" for total in totals)]
        yield ["sum against `chp`", *(total / totals[0] for total in totals)]
        yield [
            "worst against `chp`",
            *(max(row[k] / row[0] for row in seconds) for k in range(len(rules))),
        ]

    print_table(["instance", *(f"`{rule}`" for rule in rules)], rows())


def _fastest(market: Market, rule: str, options: Options, repeat: int) -> Summary:
    runs = [dict(clear_verified(market, rule, options).summary)]
    while len(runs) < repeat and not runs[0]["stopped"]:
        runs.append(dict(clear_verified(market, rule, options).summary))
    return min(runs, key=lambda run: run["seconds"])


if __name__ == "__main__":
    main()
