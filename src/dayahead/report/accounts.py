"""What the page keeps of every run's ledger: its sums by zone and by unit."""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from dayahead.arrays import Floats, Ints, Texts
from dayahead.market import Market
from dayahead.market.markups import marked_up
from dayahead.market.outcome import Outcome
from dayahead.report.cases import Case, Run
from dayahead.report.ledger import Ledger
from dayahead.report.roster import UNLISTED, Shares, by_label, by_owner


@dataclass(frozen=True)
class Bill:
    """What one side of a zone pays or receives, side payments and the levy included."""

    amount: float
    volume: float

    @property
    def rate(self) -> float | None:
        return self.amount / self.volume if self.volume else None


@dataclass(frozen=True)
class ZoneAccount:
    buyers: Bill
    sellers: Bill
    # The parts of the two bills that are France's, at the border of an OMIE day.
    border_payment: float
    border_revenue: float


class Accounts:
    """Units are numbered across all markets, so that their sums over runs are plain arrays."""

    def __init__(self) -> None:
        # By code, technology, owner and, for a bid that stands in for a unit, its instance.
        self._numbers: dict[tuple[str, str, str, str], int] = {}
        self._names: dict[int, str] = {}
        self._zones: dict[Run, dict[str, dict[str, float]]] = {}
        self._amounts: dict[Run, tuple[Ints, Floats]] = {}
        self.units_of: dict[Case, Ints] = {}
        self.marked_up: dict[Case, Ints] = {}
        # What to search for to have a unit explained; empty for the steps without one.
        self.search_names: dict[int, str] = {}

    def add(self, case: Case, market: Market, outcomes: Mapping[str, Outcome]) -> None:
        ledger, known = Ledger(market), len(self._numbers)
        roster = ledger.roster
        units = roster.units
        instance = np.where(roster.bid == "", "", case.instance).tolist()
        keys = zip(units.code, units.technology, units.owner, instance, strict=True)
        numbers = np.array([self._numbers.setdefault(k, len(self._numbers)) for k in keys], int)
        for row in np.flatnonzero(numbers >= known):
            self._names[numbers[row]] = units.name[row] or instance[row]
            listed = row < len(market.units)
            self.search_names[numbers[row]] = units.code[row] if listed else roster.bid[row]
        self.units_of[case] = numbers
        self.marked_up[case] = numbers[roster.having(marked_up(market))]
        for rule, outcome in outcomes.items():
            run, sums = case.results[rule], ledger.sums(outcome)
            amounts = [sums.by_unit[name] for name in ("volume", "comparable_profit")]
            self._amounts[run] = numbers, np.array(amounts)
            self._zones[run] = {
                zone: {name: float(values[row]) for name, values in sums.by_zone.items()}
                for row, zone in enumerate(market.zones)
            }

    def by_unit(self, runs: Iterable[Run]) -> Floats:
        """Two rows: each unit's volume, and its comparable profit."""
        total = np.zeros((2, len(self._numbers)))
        for numbers, amounts in map(self._amounts.__getitem__, runs):
            total[:, numbers] += amounts
        return total

    def by_zone(self, runs: Iterable[Run]) -> dict[str, ZoneAccount]:
        sums: dict[str, Counter[str]] = {}
        for run in runs:
            for zone, figures in self._zones[run].items():
                sums.setdefault(zone, Counter()).update(figures)
        return {zone: _zone_account(figures) for zone, figures in sums.items()}

    def bill(self, runs: Iterable[Run]) -> float:
        """What the buyers of all zones pay."""
        return sum(zone.buyers.amount for zone in self.by_zone(runs).values())

    def name(self, unit: int) -> str:
        return self._names[unit]

    @cached_property
    def holders(self) -> dict[str, Shares]:
        """The ways to add units up. Ask only once every case is added."""
        keys: Texts = np.array(list(self._numbers), object).reshape(-1, 4)
        code, technology, owner, _ = keys.T
        each = np.arange(len(code))
        return {
            "technology": by_label(technology),
            "owner": by_owner(owner),
            "unit": Shares(code.tolist(), each, each, np.ones(len(code))),
        }

    def known_ways(self, cases: Iterable[Case]) -> list[str]:
        """The keys of `holders` by which these markets tell any units apart."""
        present = np.zeros(len(self._numbers))
        for case in cases:
            present[self.units_of[case]] = 1
        return [
            way
            for way, shares in self.holders.items()
            if any(shares.names[row] != UNLISTED for row in np.flatnonzero(shares.total(present)))
        ]


def _zone_account(sums: Mapping[str, float]) -> ZoneAccount:
    paid = sums["buyers_payment"] + sums["buyers_levy"] - sums["buyers_make_whole"]
    received = sums["sellers_revenue"] - sums["sellers_levy"] + sums["sellers_make_whole"]
    return ZoneAccount(
        Bill(paid, sums["bought"]),
        Bill(received, sums["sold"]),
        sums["border_payment"],
        sums["border_revenue"],
    )
