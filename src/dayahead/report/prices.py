"""Price differences between rules, and volatility. `Totals` has the mean price."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from dayahead.report.cases import Case, Run
from dayahead.report.groups import Group
from dayahead.report.stored import rests_on_limit


@dataclass(frozen=True)
class PriceFigures:
    """EUR/MWh, with every zone and period counted once."""

    # The standard deviation over the day, averaged over zones.
    volatility: float
    # Absolute differences from the baseline rule; None where that rule has no result.
    mean_difference: float | None
    largest_difference: float | None
    # Whether a price in the run itself, or in the differences, rests on the floor or cap.
    level_on_limit: bool
    difference_on_limit: bool


@dataclass(frozen=True, eq=False)
class GroupPrices:
    group: Group

    @cached_property
    def by_case(self) -> dict[Case, dict[str, PriceFigures]]:
        baseline = self.group.baseline.rule
        return {
            case: {
                rule: _figures(run, case.result(baseline))
                for rule in self.group.compared
                if (run := case.result(rule))
            }
            for case in self.group.solved
        }

    def overall(self, rule: str) -> PriceFigures:
        """Over the group's common markets, each with the same weight."""
        figures = [self.by_case[case][rule] for case in self.group.common]
        return PriceFigures(
            _mean([each.volatility for each in figures]),
            _mean([each.mean_difference or 0.0 for each in figures]),
            max(each.largest_difference or 0.0 for each in figures),
            any(each.level_on_limit for each in figures),
            any(each.difference_on_limit for each in figures),
        )


def _figures(run: Run, against: Run | None) -> PriceFigures:
    own, baseline = run.prices, against.prices if against else None
    grid, on_limit = own["price"].reshape(-1, run["periods"]), bool(rests_on_limit(own).any())
    volatility = float(grid.std(axis=1).mean())
    if baseline is None:
        return PriceFigures(volatility, None, None, on_limit, False)
    difference = np.abs(own["price"] - baseline["price"])
    either = baseline is not own and (on_limit or bool(rests_on_limit(baseline).any()))
    return PriceFigures(
        volatility, float(difference.mean()), float(difference.max()), on_limit, either
    )


def _mean(values: Sequence[float]) -> float:
    return sum(values) / len(values)
