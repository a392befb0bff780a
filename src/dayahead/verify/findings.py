"""The tolerances of the check, and the list of what exceeded them."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from dayahead.arrays import Floats
from dayahead.market import NONE, Market

# All absolute: a relative 1e-9 of a European day's welfare would hide 18 EUR. Rounding in a
# sum of 1e10 EUR is about 1e-5 EUR. A double holds a cent up to about 1e13, which bids near 1e6 on
# tens of GW stay below. A price of 1e8 can arise where 0.1 MW carries the margin on another 20 GW.
EUR = 0.01
# Ten times the feasibility tolerance of LP solvers, and under a cent at 4,000 EUR/MWh.
MW = 1e-6
# The tolerance on power, over 100 periods.
MWH = 1e-4
# Ten times the dual tolerance of LP solvers.
EUR_PER_MWH = 1e-6
# A pure number: a relaxed commitment, or a block's ratio beside another's.
SHARE = 1e-6


class Findings:
    """Failures, one line each, naming the worst row. Every comparison fails on NaN."""

    def __init__(self, market: Market) -> None:
        self.failures: list[str] = []
        self._market = market

    def require(self, holds: object, failure: str) -> None:
        if not holds:
            self.failures.append(failure)

    def everywhere(self, holds: ArrayLike, failure: str, table: str) -> None:
        if len(rows := np.flatnonzero(~np.asarray(holds))):
            self.failures.append(f"{failure}: {self._place(table, rows[0], len(rows))}")

    def at_most(self, excess: Floats, tolerance: float, failure: str, table: str) -> None:
        if count := int(np.count_nonzero(~(excess <= tolerance))):
            row = int(excess.argmax())
            place = self._place(table, row, count)
            self.failures.append(f"{failure}, by {excess[row]:.6g}: {place}")

    def column(
        self, name: str, reported: Floats, expected: Floats, table: str, tolerance: float = EUR
    ) -> None:
        """Compare row by row and in total, so that many small errors do not add up unseen."""
        error = reported - expected
        if count := int(np.count_nonzero(~(np.abs(error) <= tolerance))):
            row = int(np.abs(error).argmax())
            self.failures.append(
                f"{name} is {reported[row]:.12g} but should be {expected[row]:.12g}: "
                + self._place(table, row, count)
            )
        elif abs(error.sum()) > tolerance:
            self.failures.append(f"{name} is off by {error.sum():.6g} over all {table}s")

    def figure(
        self, summary: Mapping[str, Any], key: str, expected: float, tolerance: float = EUR
    ) -> None:
        reported = summary.get(key)
        if not (isinstance(reported, int | float) and abs(reported - expected) <= tolerance):
            self.failures.append(
                f"{key} is {reported} in the summary but should be {expected:.15g}"
            )

    def _place(self, table: str, row: int, count: int) -> str:
        return self._name(table, row) + (f", and {count - 1} more" if count > 1 else "")

    def _name(self, table: str, row: int) -> str:
        market = self._market
        match table:
            case "node":
                return (
                    f"zone {market.zones[row // market.periods]}, period {row % market.periods + 1}"
                )
            case "step":
                bid = market.steps.bid[row]
                owner = "" if bid == NONE else f" of bid {market.bids.id[bid]}"
                where = self._name("node", market.step_node[row])
                return f"step {market.steps.id[row]}{owner} in {where}"
            case "bid":
                return f"bid {market.bids.id[row]}"
            case "store":
                name = market.bids.id[market.bids.is_storage][row // market.periods]
                return f"storage {name}, period {row % market.periods + 1}"
            case "line":
                lines = market.lines
                ends = market.zones[lines.source[row]], market.zones[lines.sink[row]]
                return f"line {ends[0]} to {ends[1]}, period {lines.period[row] + 1}"
            case "constraint":
                limits = market.constraints
                return f"constraint {limits.id[row]}, period {limits.period[row] + 1}"
        return f"{table} {row + 1}"
