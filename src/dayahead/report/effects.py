"""What a scenario changes, against the same markets as submitted."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from dayahead.arrays import Ints
from dayahead.report.accounts import Accounts
from dayahead.report.cases import Case
from dayahead.report.groups import Group, Totals


@dataclass(frozen=True, eq=False)
class Change:
    """One rule on the same markets, without and with the scenario."""

    before: Totals
    after: Totals

    @property
    def rule(self) -> str:
        return self.after.rule

    @property
    def labels(self) -> list[str]:
        own = self.after.labels
        return [*own, *(f"as submitted: {text}" for text in self.before.labels if text not in own)]

    def gain(self, party: str) -> float:
        return self.after.surplus(party) - self.before.surplus(party)

    def of_units(self, accounts: Accounts, units: Ints) -> tuple[float, float]:
        """How much more these units trade, in MWh, and how much more they truly earn."""
        change = accounts.by_unit(self.after.runs) - accounts.by_unit(self.before.runs)
        volume, profit = change[:, units].sum(axis=1).tolist()
        return volume, profit


@dataclass(frozen=True, eq=False)
class Effect:
    group: Group
    # The markets as submitted, by instance.
    submitted: Mapping[str, Case]

    @property
    def name(self) -> str:
        return self.group.scenario

    @cached_property
    def settings(self) -> Mapping[str, Any]:
        runs = (run for case in self.group.cases for run in case.runs.values())
        return next((run.changes for run in runs if run.changes), {})

    @property
    def failures(self) -> list[str]:
        """The distinct causes for which runs of the scenario have no result."""
        runs = (run for case in self.group.cases for run in case.runs.values())
        return list(dict.fromkeys(run["message"] for run in runs if not run.solved))

    @cached_property
    def rules(self) -> list[str]:
        """Those of the scenario that were also run on a market as submitted, the baseline first."""
        cases = [self.submitted.get(case.instance) for case in self.group.common]
        # The scenario may have removed the bids that decide which rule is the exchange's.
        usual = replace(self.group, cases=[case for case in cases if case]).baseline.rule
        rules = sorted(self.group.compared, key=lambda rule: rule != usual)
        return [rule for rule in rules if any(case and case.result(rule) for case in cases)]

    @cached_property
    def pairs(self) -> list[tuple[Case, Case]]:
        """Before and after, for the markets on which each of `rules` has both results."""
        pairs = ((self.submitted.get(case.instance), case) for case in self.group.common)
        return [(b, a) for b, a in pairs if b and self.rules and all(map(b.result, self.rules))]

    @cached_property
    def cases_left_out(self) -> list[Case]:
        counted = {after for _, after in self.pairs}
        return [case for case in self.group.cases if case not in counted]

    @cached_property
    def changes(self) -> dict[str, Change]:
        before, after = ([pair[side] for pair in self.pairs] for side in (0, 1))
        rules = self.rules if self.pairs else []
        return {rule: Change(Totals(rule, before), Totals(rule, after)) for rule in rules}

    @property
    def usual(self) -> Change | None:
        """Under the baseline rule, if it can be told."""
        return next(iter(self.changes.values()), None)

    def added_units(self, accounts: Accounts) -> Ints:
        of = accounts.units_of
        return union([np.setdiff1d(of[after], of[before]) for before, after in self.pairs])

    def marked_up_units(self, accounts: Accounts) -> Ints:
        return union([accounts.marked_up[after] for _, after in self.pairs])


def union(numbers: Sequence[Ints]) -> Ints:
    return np.unique(np.concatenate([np.zeros(0, int), *numbers]))


def described(settings: Mapping[str, Any]) -> str:
    """A scenario's keys as the config has them."""

    def text(value: Any) -> str:
        if isinstance(value, Mapping):
            return "{" + described(value) + "}"
        if isinstance(value, list):
            return text(value[0]) if len(value) == 1 else f"[{', '.join(map(text, value))}]"
        return f"{value:g}" if isinstance(value, float) else str(value)

    return ", ".join(
        f"{key}: {str(value).lower() if isinstance(value, bool) else text(value)}"
        for key, value in settings.items()
    )
