"""The same markets at each value of one parameter, and as submitted."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from dayahead.report.cases import Case
from dayahead.report.groups import Group
from dayahead.scenarios.transforms import NEUTRAL

SUBMITTED = "as submitted"


@dataclass(frozen=True, eq=False)
class Point:
    name: str
    # None for the markets as submitted, where no value of the parameter gives them.
    value: float | None
    cases: Mapping[str, Case]
    is_submitted: bool = False


@dataclass(frozen=True, eq=False)
class Sweep:
    name: str
    kind: str
    # One for each value, in order.
    groups: Sequence[Group]
    # By instance.
    submitted: Mapping[str, Case]

    @property
    def key(self) -> str:
        return str(self.groups[0].cases[0].fact("sweep_parameter") or "value")

    @property
    def parameter(self) -> str:
        return self.key.replace("_", " ").capitalize()

    @cached_property
    def cases(self) -> list[Case]:
        return [case for group in self.groups for case in group.cases]

    @cached_property
    def with_submitted(self) -> list[Case]:
        return [*self.cases, *filter(None, map(self.submitted.get, self.instances))]

    @property
    def rules_without_submitted(self) -> list[str]:
        cases = [self.submitted.get(name) for name in self.added_up]
        return [rule for rule in self.rules if not all(c and c.result(rule) for c in cases)]

    @property
    def has_markup(self) -> bool:
        return "markup" in (self.key, *self.settings)

    @cached_property
    def settings(self) -> dict[str, Any]:
        """The scenario's keys besides the one that is swept."""
        runs = (run for case in self.cases for run in case.runs.values())
        return {key: v for run in runs for key, v in run.changes.items() if key != self.key}

    @cached_property
    def rules(self) -> list[str]:
        return list(dict.fromkeys(rule for group in self.groups for rule in group.compared))

    @cached_property
    def points(self) -> list[Point]:
        points = [
            Point(g.scenario, _value(g.cases[0]), {case.instance: case for case in g.cases})
            for g in self.groups
        ]
        known = {name: self.submitted[name] for name in self.instances if name in self.submitted}
        if not known:
            return points
        neutral = NEUTRAL.get(self.key) if self.settings.keys() <= {"who"} else None
        same = next((point for point in points if point.value == neutral), None)
        own = Point(SUBMITTED, neutral, same.cases if same else known, is_submitted=True)
        return sorted([*(p for p in points if p is not same), own], key=lambda p: p.value or 0)

    @cached_property
    def instances(self) -> list[str]:
        return list(dict.fromkeys(case.instance for case in self.cases))

    @cached_property
    def added_up(self) -> list[str]:
        """The instances with a result in every run, so that one failure breaks no line of sums."""
        failed = {c.instance for c in self.with_submitted if len(c.results) < len(c.runs)}
        return [name for name in self.instances if name not in failed] or self.instances


def find_sweeps(groups: Sequence[Group], submitted: Mapping[str, Case]) -> list[Sweep]:
    members: dict[tuple[str, str], list[Group]] = {}
    for group in groups:
        first = group.cases[0]
        if first.fact("sweep") and first.fact("sweep_value") is not None:
            members.setdefault((first.fact("sweep"), group.kind), []).append(group)
    return [
        Sweep(*key, sorted(found, key=lambda group: _value(group.cases[0])), submitted)
        for key, found in members.items()
    ]


def _value(case: Case) -> float:
    return float(case.fact("sweep_value"))
