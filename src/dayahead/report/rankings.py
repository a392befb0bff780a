"""Who gains and who loses most, by technology, owner or unit."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from dayahead.arrays import Floats, Texts
from dayahead.report.accounts import Accounts
from dayahead.report.groups import Totals
from dayahead.report.roster import UNLISTED
from dayahead.report.text import CENT

_MOST_ROWS = 50


@dataclass(frozen=True)
class Holder:
    name: str
    # MWh bought plus sold, before the change.
    volume: float
    # EUR, by rule.
    gains: Mapping[str, float]
    # For a unit: its name, what to search for to have it explained, and where it changes most.
    detail: str = ""
    search_name: str = ""
    instance: str = ""


@dataclass(frozen=True)
class Ranking:
    way: str
    rules: list[str]
    # The largest changes first. What is unlisted is always among them.
    holders: list[Holder]
    # All the others together, so that each rule's gains add up to its total.
    rest: Holder | None


def rankings(accounts: Accounts, changes: Mapping[str, tuple[Totals, Totals]]) -> list[Ranking]:
    """One for each way of adding up units. `changes` has each rule's runs before and after."""
    if not changes:
        return []
    first = next(iter(changes.values()))
    volume = accounts.by_unit(first[0].runs)[0]
    gains, largest = np.zeros((len(changes), len(volume))), np.zeros(len(volume))
    instances = np.full(len(volume), "", object)
    for gain, (before, after) in zip(gains, changes.values(), strict=True):
        for case, old, new in zip(after.cases, before.runs, after.runs, strict=True):
            own = accounts.by_unit([new])[1] - accounts.by_unit([old])[1]
            gain += own
            instances[np.abs(own) > largest] = case.instance
            largest = np.maximum(largest, np.abs(own))
    ways = accounts.known_ways(case for totals in first for case in totals.cases)
    found = (_ranking(accounts, way, [*changes], volume, gains, instances) for way in ways)
    return [ranking for ranking in found if ranking.holders]


def _ranking(
    accounts: Accounts, way: str, rules: list[str], volume: Floats, gains: Floats, instances: Texts
) -> Ranking:
    shares = accounts.holders[way]
    volume, gains = shares.total(volume), np.array([shares.total(row) for row in gains])
    size = np.abs(gains).max(axis=0)
    order = np.argsort(-size, kind="stable")[: int((size >= CENT / 2).sum())].tolist()
    shown = [row for n, row in enumerate(order) if n < _MOST_ROWS or shares.names[row] == UNLISTED]

    def holder(name: str, rows: list[int], *of_unit: str) -> Holder:
        by_rule = dict(zip(rules, gains[:, rows].sum(axis=1).tolist(), strict=True))
        return Holder(name, float(volume[rows].sum()), by_rule, *of_unit)

    def of_unit(row: int) -> tuple[str, ...]:
        if way != "unit":
            return ()
        return accounts.name(row), accounts.search_names[row], instances[row]

    others = sorted(set(order).difference(shown))
    return Ranking(
        way,
        rules,
        [holder(shares.names[row], [row], *of_unit(row)) for row in shown],
        holder(f"{len(others):,} more", others) if others else None,
    )
