"""Price levels, differences between rules and volatility."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from dayahead.arrays import Floats
from dayahead.report.cases import Case
from dayahead.report.groups import Group
from dayahead.report.stored import read_table


@dataclass(frozen=True)
class PriceFigures:
    """EUR/MWh, with every zone and period counted once."""

    mean: float
    # The standard deviation over the day, averaged over zones.
    volatility: float
    # Absolute differences from the baseline rule; None where that rule has no result.
    mean_difference: float | None
    largest_difference: float | None


@dataclass(frozen=True, eq=False)
class GroupPrices:
    group: Group

    @cached_property
    def by_case(self) -> dict[Case, dict[str, PriceFigures]]:
        solved = [case for case in self.group.cases if case.results]
        return {case: _case_figures(case, self.group.baseline.rule) for case in solved}

    def overall(self, rule: str) -> PriceFigures:
        """Over the group's common instances, each with the same weight."""
        figures = [self.by_case[case][rule] for case in self.group.common]
        return PriceFigures(
            _mean([each.mean for each in figures]),
            _mean([each.volatility for each in figures]),
            _mean([each.mean_difference or 0.0 for each in figures]),
            max(each.largest_difference or 0.0 for each in figures),
        )


def _case_figures(case: Case, baseline: str) -> dict[str, PriceFigures]:
    grids = {
        rule: read_table(run.folder, "prices")["price"].reshape(run["zones"], run["periods"])
        for rule, run in case.results.items()
    }
    return {rule: _figures(grid, grids.get(baseline)) for rule, grid in grids.items()}


def _figures(grid: Floats, baseline: Floats | None) -> PriceFigures:
    level = float(grid.mean()), float(grid.std(axis=1).mean())
    if baseline is None:
        return PriceFigures(*level, None, None)
    difference = np.abs(grid - baseline)
    return PriceFigures(*level, float(difference.mean()), float(difference.max()))


def _mean(values: Sequence[float]) -> float:
    return sum(values) / len(values)
