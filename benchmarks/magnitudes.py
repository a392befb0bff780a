"""Seeded markets of tens of GW, at prices up to 1.6 million, cleared and verified under every rule.

They have steps of 0.1 MW, every type of bid and network, and blocks that lose half a cent. Odd
seeds have price limits in their own currency, and even ones the defaults. Where a run finds no
outcome, trying every selection must confirm that. Each failure is listed, and makes it exit with 1.
"""

import sys
from argparse import ArgumentParser
from collections import Counter

from benchmarks.measure import print_table
from dayahead.clearing.run import clear_verified
from dayahead.errors import DayaheadError
from dayahead.market import Market
from dayahead.market.income import as_paper_bids
from dayahead.pricing.catalogue import RULES
from dayahead.pricing.options import ENGINES, Options
from tests.support.brute_force import BruteForce, best_income_welfare
from tests.support.random_markets import exchange_market, large_market

_ENDINGS = _OPTIMAL, _FEASIBLE, _NO_OUTCOME, _FAILED = (
    "optimal",
    "feasible",
    "no outcome exists",
    "failed",
)


def main() -> None:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("--markets", type=int, default=2000)
    parser.add_argument("--first-seed", type=int, default=0)
    parser.add_argument("--engine", choices=ENGINES, default="highs")
    parser.add_argument(
        "--other-orders",
        action="store_true",
        help="with interpolated and long steps, storage, and curtailable groups with links",
    )
    arguments = parser.parse_args()
    tally: Counter[tuple[str, str]] = Counter()
    for seed in range(arguments.first_seed, arguments.first_seed + arguments.markets):
        market, limits = large_market(seed)
        if arguments.other_orders:
            market, limits = exchange_market(seed, large=True), {}
        options = Options(engine=arguments.engine, **(limits if seed % 2 else {}))
        tally.update((rule, _ending(market, rule, options)) for rule in RULES)
    rows = ([f"`{rule}`", *(tally[rule, ending] for ending in _ENDINGS)] for rule in RULES)
    print_table(["rule", *_ENDINGS], rows)
    sys.exit(any(ending == _FAILED for _, ending in tally))


def _ending(market: Market, rule: str, options: Options) -> str:
    try:
        return str(clear_verified(market, rule, options).summary["status"])
    except DayaheadError as error:
        # The heuristic for minimum income bids cannot prove that there is no outcome.
        claims_none = error.status == "infeasible" or "heuristic found no choice" in str(error)
        if claims_none and not _has_outcome(market, rule):
            return _NO_OUTCOME
        print(f"{market.name} under {rule}: {error}", flush=True)
        return _FAILED


def _has_outcome(market: Market, rule: str) -> bool:
    """By trying every selection of bids."""
    if RULES[rule].income_condition:
        return best_income_welfare(market) > -float("inf")
    return BruteForce(as_paper_bids(market)).best(rule) is not None


if __name__ == "__main__":
    main()
