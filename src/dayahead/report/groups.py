"""Sets of cases whose figures may be added up, and their totals by rule."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from dayahead.phrases import count
from dayahead.report.cases import EXCHANGES_RULE, Case, Loss, Run, rules_of, warnings_of
from dayahead.report.published import printed_figures
from dayahead.report.rules import (
    EUROPEAN,
    EUROPEAN_MIC,
    IN_FORCE,
    choose_baseline,
    in_order,
    traits,
)
from dayahead.report.stored import rests_on_limit
from dayahead.report.text import day_span

PARTIES = ("buyers", "sellers", "network")
KINDS = MARKET, PAPER, SYNTHETIC, SMALL, UNREAD = (
    "Your markets",
    "The paper's markets",
    "Synthetic markets",
    "Small markets",
    "Markets that could not be read",
)


@dataclass(frozen=True, eq=False)
class Totals:
    """One rule over the markets on which every compared rule has a result."""

    rule: str
    cases: Sequence[Case]

    @cached_property
    def runs(self) -> list[Run]:
        return [run for case in self.cases if (run := case.result(self.rule))]

    @property
    def title(self) -> str:
        return traits(self.rule).title

    def sum(self, key: str) -> float:
        return sum(run[key] or 0 for run in self.runs)

    def surplus(self, party: str) -> float:
        return sum(run.surplus[party] for run in self.runs)

    @cached_property
    def mean_price(self) -> float:
        """Every zone and period counts once, and then every market."""
        return sum(float(run.prices["price"].mean()) for run in self.runs) / len(self.runs)

    @cached_property
    def on_limit(self) -> bool:
        """Whether any of its prices rests on the floor or cap."""
        return any(rests_on_limit(run.prices).any() for run in self.runs)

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
        """EUR/MWh: the markets' rates, weighted by their volumes."""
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
        obvious = EXCHANGES_RULE if self.rule == IN_FORCE else ""
        return self._counted(text for run in self.runs for text in run.labels if text != obvious)

    def _counted(self, labels: Iterable[str]) -> list[str]:
        marked = Counter(labels)
        size = len(self.runs)
        return [label if n == size else f"{label} on {n} of {size}" for label, n in marked.items()]


@dataclass(frozen=True, eq=False)
class Group:
    """The markets of one kind in one scenario."""

    kind: str
    scenario: str
    cases: Sequence[Case]
    # The config's `baseline`.
    wanted: str = EUROPEAN
    # The reader's choice, which unlike `wanted` takes `european` literally.
    chosen: str = ""

    def against(self, baseline: str) -> "Group":
        return replace(self, chosen=baseline)

    @cached_property
    def rules(self) -> list[str]:
        """The compared rules: those with a result on any of these markets."""
        found = (rule for case in self.cases for rule in case.results)
        return in_order(rule for rule in found if rule not in self._added_rules)

    @cached_property
    def compared(self) -> list[str]:
        """`rules`, and IN_FORCE where that is not the same rule on every market."""
        mixed = EUROPEAN in self.rules and self.with_added_rules
        return [*self.rules, IN_FORCE] if mixed else self.rules

    @cached_property
    def _added_rules(self) -> set[str]:
        """Run only on markets with minimum income bids, they must not keep others from totals."""
        return {
            rule
            for rule in rules_of(self.cases)
            if traits(rule).income_condition and any(rule not in case.runs for case in self.cases)
        }

    @cached_property
    def with_added_rules(self) -> "Group | None":
        """The markets that have a rule more than the others."""
        cases = [case for case in self.cases if self._added_rules.intersection(case.results)]
        return Group(self.kind, self.scenario, cases) if 0 < len(cases) < len(self.cases) else None

    @cached_property
    def rules_left_out(self) -> list[str]:
        return [
            rule for rule in rules_of(self.cases) if rule not in {*self.rules, *self._added_rules}
        ]

    @cached_property
    def common(self) -> list[Case]:
        return [case for case in self.cases if self.rules and all(map(case.result, self.compared))]

    @cached_property
    def cases_left_out(self) -> list[Case]:
        common = set(self.common)
        return [case for case in self.cases if case not in common]

    @cached_property
    def totals(self) -> list[Totals]:
        return [Totals(rule, self.common) for rule in self.compared] if self.common else []

    @cached_property
    def baseline(self) -> Totals:
        income_bids = any(case.fact("exchange_rule") == EUROPEAN_MIC for case in self.cases)
        usual = choose_baseline(self.compared, self.wanted, income_bids=income_bids)
        return Totals(self.chosen or usual, self.common)

    @property
    def as_conditions(self) -> Totals | None:
        """The rule that holds minimum income bids to their condition, unlike the others."""
        return next((totals for totals in reversed(self.totals) if not totals.comparable), None)

    @property
    def others(self) -> list[Totals]:
        """The rules that are measured against the baseline."""
        return [totals for totals in self.totals if totals.rule != self.baseline.rule]

    @cached_property
    def dates(self) -> list[str]:
        """In order, and empty unless each market is a day of its own."""
        dates = {case.fact("date") for case in self.cases if case.results}
        return sorted(dates) if all(dates) and len(dates) == len(self.solved) else []

    @cached_property
    def solved(self) -> list[Case]:
        return [case for case in self.cases if case.results]

    @property
    def noun(self) -> str:
        return "day" if self.dates else "market"

    @property
    def pays_lost_opportunity(self) -> bool:
        return any(traits(rule).uplift == "lost_opportunity" for rule in self.rules)

    @property
    def scope(self) -> str:
        """What the totals cover."""
        scenario = f", scenario {self.scenario}" if self.scenario else ""
        size = count(len(self.cases), self.noun)
        share = f"{len(self.common)} of {size}" if self.cases_left_out else size
        span = f", {day_span(self.dates[0], self.dates[-1])}" if self.dates else ""
        return f"{self.kind}{scenario}: {share}{span}"

    @cached_property
    def warnings(self) -> dict[str, list[Case]]:
        return warnings_of(self.cases)

    @property
    def informed(self) -> int:
        """How many markets took some of their inputs from the published outcome."""
        return sum(bool(case.texts("from_published")) for case in self.cases)

    @cached_property
    def parties(self) -> tuple[str, ...]:
        """Everyone whose gain or loss it takes to add up to the change in welfare."""
        return (*PARTIES, "exchanges") if self.has("exchange_payment") else PARTIES

    def has(self, key: str) -> bool:
        """Whether this amount is worth a column: under some rule it rounds to a cent."""
        return any(round(totals.sum(key), 2) for totals in self.totals)

    def shift(self, totals: Totals, party: str) -> float:
        """What a party gains, after side payments and levy, if this rule replaces the baseline."""
        return totals.surplus(party) - self.baseline.surplus(party)


def kind_of(case: Case) -> str:
    if case.small:
        return SMALL
    if case.synthetic:
        return SYNTHETIC
    if case.instance in printed_figures():
        return PAPER
    return UNREAD if case.steps is None else MARKET


def group_cases(cases: Sequence[Case], baseline: str = EUROPEAN) -> list[Group]:
    """The most telling group comes first: one with totals, of the most realistic kind."""
    members: dict[tuple[str, str], list[Case]] = {}
    for case in cases:
        members.setdefault((kind_of(case), case.scenario), []).append(case)
    groups = [Group(*key, found, baseline) for key, found in members.items()]
    return sorted(groups, key=lambda g: (bool(g.scenario), not g.common, KINDS.index(g.kind)))
