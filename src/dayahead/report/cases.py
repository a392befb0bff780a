"""Runs, gathered by the market they cleared."""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from dayahead.errors import InputError, refusal
from dayahead.market import Market
from dayahead.market.outcome import Outcome
from dayahead.report.ledger import SIDES, Ledger
from dayahead.report.rules import EUROPEAN, IN_FORCE, in_order, traits
from dayahead.report.stored import Columns, read_table
from dayahead.report.text import natural
from dayahead.storage.files import read_json, reading
from dayahead.storage.layout import MARKET, RESULT_STATUSES
from dayahead.storage.markets import load_market
from dayahead.storage.outcomes import load_outcome

# A market with fewer steps illustrates a point; summed with real days it would only mislead.
SMALL_STEPS = 100
EXCHANGES_RULE = "the exchange's rule"


@dataclass(frozen=True, eq=False)
class Run:
    folder: Path
    summary: Mapping[str, Any]

    def __getitem__(self, key: str) -> Any:
        return self.summary.get(key)

    def outcome(self, market: Market) -> Outcome:
        return load_outcome(market, self.summary, self.folder, with_labels=False)

    @property
    def rule(self) -> str:
        return self.summary["rule"]

    @property
    def solved(self) -> bool:
        return self["status"] in RESULT_STATUSES and bool(self["verified"])

    @property
    def proved(self) -> bool:
        return self.solved and self["status"] == "optimal"

    @property
    def doubts(self) -> list[str]:
        """Why its figures may not be the rule's exact ones. Charts draw such a run hollow."""
        if not self.solved:
            unchecked = self["status"] in RESULT_STATUSES
            return [f"failed ({'not verified' if unchecked else self['status']})"]
        approximate = self["exact_hull"] is False
        return ["unproved"] * (not self.proved) + ["approximate hull prices"] * approximate

    @property
    def labels(self) -> list[str]:
        """What a reader must know before quoting this run."""
        labels = self.doubts
        if self["exchange_rule"] not in (None, EUROPEAN):
            labels += [EXCHANGES_RULE] * (self.rule == self["exchange_rule"])
            labels += ["not the exchange's rule"] * (self.rule == EUROPEAN)
        return labels

    @cached_property
    def prices(self) -> Columns:
        return read_table(self.folder, "prices")

    @property
    def changes(self) -> Mapping[str, Any]:
        """What its scenario does to the market, by the config's keys."""
        return (self["settings"] or {}).get("scenario") or {}

    @cached_property
    def surplus(self) -> dict[str, float]:
        """By party after side payments and the levy, and as `welfare`, on one basis for all runs.

        That is at the prices before any markup, and with minimum income terms as costs.
        """
        surplus = {party: self[f"{party}_surplus_funded"] for party in (*SIDES, "network")}
        surplus |= {"exchanges": self["exchange_payment"], "welfare": self["welfare"]}
        if not self.comparable or "markup" in self.changes:
            market = load_market(self.folder / MARKET)
            zones = Ledger(market).sums(self.outcome(market)).by_zone
            for side in SIDES:
                revalued = float(zones[f"{side}_comparable_profit"].sum())
                surplus["welfare"] += revalued - surplus[side]
                surplus[side] = revalued
        return surplus

    @cached_property
    def comparable(self) -> bool:
        """False where minimum income bids make this rule count welfare and profit differently."""
        if not traits(self.rule).income_condition or not self.solved:
            return self.solved
        return "min_income" not in set(read_table(self.folder, "bids")["type"])


@dataclass(frozen=True)
class Loss:
    """Welfare given up, in EUR. Unless it is exact, only the range is proved."""

    low: float
    high: float | None
    exact: bool

    @property
    def value(self) -> float | None:
        return self.low if self.exact else None


@dataclass(frozen=True, eq=False)
class Case:
    """One market in one scenario, under every rule that was run on it."""

    instance: str
    scenario: str
    runs: Mapping[str, Run]
    # A run that could not read its input knows neither; the market's other runs may.
    synthetic: bool
    steps: int | None

    @cached_property
    def results(self) -> dict[str, Run]:
        return {rule: run for rule, run in self.runs.items() if run.solved}

    def load(self) -> tuple[Market, dict[str, Outcome]]:
        """The market, and each rule's outcome. They are large, so nothing keeps them."""
        market = load_market(next(iter(self.results.values())).folder / MARKET)
        return market, {rule: run.outcome(market) for rule, run in self.results.items()}

    @property
    def small(self) -> bool:
        return self.steps is not None and self.steps < SMALL_STEPS

    def fact(self, key: str) -> Any:
        """A summary value that does not depend on the rule."""
        return _first(self.runs.values(), key)

    def result(self, rule: str) -> Run | None:
        """Also for IN_FORCE."""
        if rule == IN_FORCE:
            own = self.fact("exchange_rule")
            rule = own if own in self.runs else EUROPEAN
        return self.results.get(rule)

    def figure(self, rule: str, key: str) -> Any:
        return self.results[rule][key] if rule in self.results else None

    def texts(self, key: str) -> list[str]:
        return list(dict.fromkeys(text for run in self.runs.values() for text in run[key] or ()))

    def labels(self, rules: Iterable[str] | None = None) -> list[str]:
        """The labels of the market and of these rules' runs."""
        marked: dict[str, list[str]] = {}
        for rule in self.runs if rules is None else rules:
            for label in self.runs[rule].labels if rule in self.runs else ():
                marked.setdefault(label, []).append(rule)
        of_runs = [f"{label}: {', '.join(names)}" for label, names in marked.items()]
        return ["synthetic"] * self.synthetic + of_runs

    @cached_property
    def optimum(self) -> Run | None:
        """The run that stands for the best welfare: a proved one if there is any."""
        runs = [run for rule, run in self.results.items() if traits(rule).keeps_best_welfare]
        proved = [run for run in runs if run.proved]
        return proved[0] if proved else max(runs, key=lambda run: run["welfare"], default=None)

    def loss(self, rule: str) -> Loss | None:
        """How far the rule's welfare is below the optimum, or None if that cannot be told."""
        run, best = self.result(rule), self.optimum
        if run is None or best is None or not run.comparable:
            return None
        if run.proved and best.proved:
            gap = (
                0.0
                if traits(rule).keeps_best_welfare
                else max(0.0, best["welfare"] - run["welfare"])
            )
            return Loss(gap, gap, True)
        ceiling = best["welfare"] if best.proved else best["bound"]
        own_ceiling = run["welfare"] if run.proved else run["bound"]
        low = 0.0 if own_ceiling is None else max(0.0, best["welfare"] - own_ceiling)
        return Loss(low, None if ceiling is None else max(low, ceiling - run["welfare"]), False)


def load_cases(folders: Iterable[Path]) -> list[Case]:
    """Base cases first, then scenario by scenario, whatever the order of `folders`."""
    markets: dict[tuple[str, str], dict[str, dict[str, Run]]] = {}
    for folder in dict.fromkeys(map(Path, folders)):
        path = folder / "summary.json"
        run = Run(folder, read_json(path))
        with reading(path):
            key, rule = (run.summary["instance"], run["instance_id"] or ""), run.rule
        runs = markets.setdefault(key, {}).setdefault(run["scenario"] or "", {})
        if rule in runs:
            raise _twice(runs[rule], run)
        runs[rule] = run
    names = Counter(name for name, _ in markets)
    cases = []
    for (name, identifier), scenarios in markets.items():
        # A scenario can add and remove steps, so the market as submitted comes first.
        every = [run for scenario in sorted(scenarios) for run in scenarios[scenario].values()]
        shown = f"{name} ({identifier})" if names[name] > 1 and identifier else name
        synthetic, steps = any(run["synthetic"] for run in every), _first(every, "steps")
        for scenario, runs in scenarios.items():
            ordered = {rule: runs[rule] for rule in in_order(runs)}
            cases.append(Case(shown, scenario, ordered, synthetic, steps))
    return sorted(cases, key=_position)


def as_submitted(cases: Iterable[Case]) -> dict[str, Case]:
    return {case.instance: case for case in cases if not case.scenario}


def rules_of(cases: Iterable[Case]) -> list[str]:
    return in_order(rule for case in cases for rule in case.runs)


def warnings_of(cases: Iterable[Case]) -> dict[str, list[Case]]:
    """Each distinct warning, with the markets that carry it."""
    found: dict[str, list[Case]] = {}
    for case in cases:
        for warning in case.texts("warnings"):
            found.setdefault(warning, []).append(case)
    return found


def _first(runs: Iterable[Run], key: str) -> Any:
    return next((run[key] for run in runs if run[key] is not None), None)


def _position(case: Case) -> tuple[Any, ...]:
    along_sweep = natural(case.fact("sweep") or case.scenario), case.fact("sweep_value") or 0
    return *along_sweep, case.scenario, natural(case.instance)


def _twice(first: Run, second: Run) -> InputError:
    cause = f"it has the same instance, scenario and rule as {first.folder}; report only one"
    return refusal(str(second.folder), cause)
