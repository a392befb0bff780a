"""Sets of cases whose figures may be added up, and their totals by rule."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

from dayahead.phrases import count
from dayahead.report.cases import Case, Loss, Run, rules_of, warnings_of
from dayahead.report.published import printed_figures
from dayahead.report.rules import baseline, in_order, traits

PARTIES = ("buyers", "sellers", "network")
KINDS = MARKET, PAPER, SYNTHETIC, SMALL, UNREAD = (
    "Market books",
    "The paper's books",
    "Synthetic books",
    "Small books",
    "Books that could not be read",
)


@dataclass(frozen=True, eq=False)
class Totals:
    """One rule over the instances on which every compared rule has a result."""

    rule: str
    cases: Sequence[Case]

    @cached_property
    def runs(self) -> list[Run]:
        return [case.results[self.rule] for case in self.cases]

    @property
    def title(self) -> str:
        return traits(self.rule).title

    def sum(self, key: str) -> float:
        return sum(run[key] or 0 for run in self.runs)

    @property
    def comparable(self) -> bool:
        return all(run.comparable for run in self.runs)

    @property
    def proved(self) -> bool:
        return all(run.proved for run in self.runs)

    @property
    def make_whole(self) -> float:
        return self.sum("make_whole")

    @property
    def lost_opportunity(self) -> float | None:
        return self.sum("lost_opportunity") if self.comparable else None

    @property
    def published_error(self) -> float:
        """EUR/MWh: the mean absolute error over all published prices."""
        known = [run for run in self.runs if run["published_prices"]]
        errors = sum(run["published_mean_error"] * run["published_prices"] for run in known)
        return errors / self.sum("published_prices")

    @cached_property
    def loss(self) -> Loss | None:
        losses = [loss for case in self.cases if (loss := case.loss(self.rule))]
        if len(losses) < len(self.cases):
            return None
        highs = [loss.high for loss in losses if loss.high is not None]
        high = sum(highs) if len(highs) == len(losses) else None
        return Loss(sum(loss.low for loss in losses), high, all(loss.exact for loss in losses))

    @property
    def levy(self) -> float:
        """EUR/MWh: the instances' rates, weighted by their volumes."""
        volume = self.sum("volume")
        return sum(run["levy"] * run["volume"] for run in self.runs) / volume if volume else 0.0

    def net_transfer(self, party: str) -> float:
        """Side payments received less levy paid."""
        return self.sum(f"{party}_surplus_funded") - self.sum(f"{party}_surplus")

    @cached_property
    def doubts(self) -> list[str]:
        return self._counted(doubt for run in self.runs for doubt in run.doubts)

    @cached_property
    def labels(self) -> list[str]:
        return self._counted(label for run in self.runs for label in run.labels)

    def _counted(self, labels: Iterable[str]) -> list[str]:
        marked = Counter(labels)
        size = len(self.runs)
        return [label if n == size else f"{label} on {n} of {size}" for label, n in marked.items()]


@dataclass(frozen=True, eq=False)
class Group:
    """The books of one kind in one scenario."""

    kind: str
    scenario: str
    cases: Sequence[Case]

    @cached_property
    def rules(self) -> list[str]:
        """The compared rules: those with a result on any of these books."""
        found = (rule for case in self.cases for rule in case.results)
        return in_order(rule for rule in found if rule not in self._added_rules)

    @cached_property
    def _added_rules(self) -> set[str]:
        """Run only on the books with minimum income bids, they must not keep others from totals."""
        return {
            rule
            for rule in rules_of(self.cases)
            if traits(rule).income_condition and any(rule not in case.runs for case in self.cases)
        }

    @cached_property
    def with_added_rules(self) -> "Group | None":
        """The books that have a rule more than the others."""
        cases = [case for case in self.cases if self._added_rules.intersection(case.results)]
        return Group(self.kind, self.scenario, cases) if 0 < len(cases) < len(self.cases) else None

    @cached_property
    def rules_left_out(self) -> list[str]:
        return [
            rule for rule in rules_of(self.cases) if rule not in {*self.rules, *self._added_rules}
        ]

    @cached_property
    def common(self) -> list[Case]:
        return [case for case in self.cases if self.rules and case.results.keys() >= {*self.rules}]

    @cached_property
    def cases_left_out(self) -> list[Case]:
        common = set(self.common)
        return [case for case in self.cases if case not in common]

    @cached_property
    def totals(self) -> list[Totals]:
        return [Totals(rule, self.common) for rule in self.rules] if self.common else []

    @cached_property
    def baseline(self) -> Totals:
        return Totals(baseline(self.rules), self.common)

    @property
    def pays_lost_opportunity(self) -> bool:
        return any(traits(rule).uplift == "lost_opportunity" for rule in self.rules)

    @property
    def scope(self) -> str:
        """What the totals cover."""
        scenario = f", scenario {self.scenario}" if self.scenario else ""
        size = count(len(self.cases), "instance")
        share = f"{len(self.common)} of {size}" if self.cases_left_out else size
        return f"{self.kind}{scenario}: {share}"

    @cached_property
    def warnings(self) -> dict[str, list[Case]]:
        return warnings_of(self.cases)

    @property
    def informed(self) -> int:
        """How many books took some of their inputs from the published outcome."""
        return sum(bool(case.texts("from_published")) for case in self.cases)

    @cached_property
    def parties(self) -> tuple[str, ...]:
        """Everyone whose gain or loss it takes to add up to the change in welfare."""
        return (*PARTIES, "exchanges") if self.has("exchange_payment") else PARTIES

    def has(self, key: str) -> bool:
        """Whether this amount is worth a column: under some rule it rounds to a cent."""
        return any(round(totals.sum(key), 2) for totals in self.totals)

    def shift(self, totals: Totals, party: str) -> float | None:
        """What a party gains, after side payments and levy, if this rule replaces the baseline."""
        if not totals.comparable and totals.rule != self.baseline.rule:
            return None
        key = "exchange_payment" if party == "exchanges" else f"{party}_surplus_funded"
        return totals.sum(key) - self.baseline.sum(key)


def kind_of(case: Case) -> str:
    if case.small:
        return SMALL
    if case.synthetic:
        return SYNTHETIC
    if case.instance in printed_figures():
        return PAPER
    return UNREAD if case.steps is None else MARKET


def group_cases(cases: Sequence[Case]) -> list[Group]:
    """The most telling group comes first: one with totals, of the most realistic kind."""
    members: dict[tuple[str, str], list[Case]] = {}
    for case in cases:
        members.setdefault((kind_of(case), case.scenario), []).append(case)
    groups = [Group(kind, scenario, found) for (kind, scenario), found in members.items()]
    return sorted(groups, key=lambda g: (bool(g.scenario), not g.common, KINDS.index(g.kind)))
