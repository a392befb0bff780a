"""A market: one delivery day's bids and network.

Quantities are MW, positive to buy and negative to sell. Prices are EUR/MWh. Zones, periods, bids
and units are referred to by position, from 0, with NONE for no reference. A node is one zone in one
period.
"""

import datetime
import hashlib
import json
from dataclasses import dataclass, field, fields
from functools import cached_property
from importlib import import_module
from typing import TYPE_CHECKING, Any

import numpy as np

from dayahead.arrays import Floats, Ints, total_by
from dayahead.clocks import period_starts
from dayahead.errors import UnsupportedError
from dayahead.market.columns import Table
from dayahead.market.products import Products
from dayahead.market.tables import (
    NONE,
    Bids,
    Constraints,
    Exchanges,
    Factors,
    Kind,
    Lines,
    NodePrices,
    Steps,
    Units,
)
from dayahead.phrases import count, listed, plain

if TYPE_CHECKING:
    import pandas as pd

__all__ = [
    "NONE",
    "Bids",
    "Constraints",
    "Exchanges",
    "Factors",
    "Kind",
    "Lines",
    "Market",
    "NodePrices",
    "Origin",
    "Steps",
    "Units",
]


@dataclass(frozen=True)
class Origin:
    """What a reader of the results must know about the input."""

    format: str = ""
    synthetic: bool = False
    # Shown prominently: the results may mislead.
    warnings: tuple[str, ...] = ()
    # What the reader dropped, converted or assumed.
    notes: tuple[str, ...] = ()
    # Inputs that were taken from the published outcome.
    from_published: tuple[str, ...] = ()


@dataclass(frozen=True, repr=False)
class Market:
    """One delivery day. Readers check it; everything downstream trusts it."""

    name: str
    zones: tuple[str, ...]
    periods: int
    steps: Steps
    bids: Bids = field(default_factory=Bids.of)
    lines: Lines = field(default_factory=Lines.of)
    period_minutes: int = 60
    # These zones trade through net positions (exports) that sum to 0 in each period.
    flow_based_zones: tuple[int, ...] = ()
    constraints: Constraints = field(default_factory=Constraints.of)
    factors: Factors = field(default_factory=Factors.of)
    exchanges: Exchanges = field(default_factory=Exchanges.of)
    # Where a price is not unique, aim here instead of at the mid-point.
    reference_prices: NodePrices = field(default_factory=NodePrices.of)
    # For comparison only: nothing that chooses a price may read these.
    published_prices: NodePrices = field(default_factory=NodePrices.of)
    units: Units = field(default_factory=Units.of)
    origin: Origin = Origin()
    # The delivery day, at whose midnight period 1 starts, and its clock: a name such as
    # Europe/Madrid or an offset such as +01:00. They label the results, and change none.
    date: datetime.date | None = None
    time_zone: str = ""

    def __repr__(self) -> str:
        kinds = np.bincount(self.bids.kind, minlength=len(Kind))
        bids = [count(int(kinds[k]), f"{k.name.lower()} bid") for k in Kind if kinds[k]]
        sizes = {"unit": len(self.units), "flow-based zone": len(self.flow_based_zones)}
        parts = [
            f"{count(len(self.zones), 'zone')} ({listed(list(self.zones), 4)})",
            f"{count(self.periods, 'period')} of {self.period_minutes} min"
            + f" on {self.date}" * bool(self.date),
            count(self.step_count, "step"),
            *bids,
            *(count(size, noun) for noun, size in sizes.items() if size),
        ]
        remarks = ["synthetic"] * self.origin.synthetic
        remarks += [count(len(self.origin.warnings), "warning")] * bool(self.origin.warnings)
        return plain(f"<Market {self.name}: {'; '.join([', '.join(parts), *remarks])}>")

    def tables(self, *given: object, **named: object) -> "dict[str, pd.DataFrame]":
        """Its tidy tables by name, as new DataFrames that `dayahead.read_market` reads back."""
        if given or named:
            raise UnsupportedError('tables takes no arguments. For one, write tables()["orders"].')
        # By name, and not by an import statement: the readers lie above this package, and the
        # digest of a pricing job's code, which follows such statements, must leave them out.
        return import_module("dayahead.readers.frames").market_frames(self)

    @property
    def hours(self) -> float:
        """Length of a period: MW times this is MWh."""
        return self.period_minutes / 60

    @property
    def has_income_bids(self) -> bool:
        return bool((self.bids.kind == Kind.MIN_INCOME).any())

    @property
    def starts(self) -> list[datetime.datetime]:
        """When each period starts. Empty if the date is not known."""
        if self.date is None:
            return []
        return period_starts(self.date, self.time_zone, self.periods, self.period_minutes)

    @property
    def nodes(self) -> int:
        return len(self.zones) * self.periods

    @property
    def step_count(self) -> int:
        """As they were bid: a long step counts once, and storage has none."""
        return int((self.steps.elapsed == 0).sum() - 2 * self.periods * self.bids.is_storage.sum())

    @property
    def shape(self) -> dict[str, Any]:
        """What the market is besides its tables, as plain values."""
        return {
            "zones": list(self.zones),
            "periods": int(self.periods),
            "period_minutes": int(self.period_minutes),
            "flow_based_zones": [int(zone) for zone in self.flow_based_zones],
        }

    @cached_property
    def digest(self) -> str:
        """SHA-256 of the content, whatever the market's name and the file format it came in."""
        digest = hashlib.sha256(json.dumps(self.shape).encode())
        for spec in fields(self):
            table = getattr(self, spec.name)
            for label, values in table.stated_columns().items() if isinstance(table, Table) else ():
                digest.update(f"{spec.name}.{label}".encode())
                is_text = values.dtype == object
                digest.update(json.dumps(values.tolist()).encode() if is_text else values.tobytes())
        return digest.hexdigest()

    def node(self, zone: Ints, period: Ints) -> Ints:
        return zone * self.periods + period

    @cached_property
    def step_node(self) -> Ints:
        return self.node(self.steps.zone, self.steps.period)

    @cached_property
    def products(self) -> Products:
        return Products(self.step_node, self.steps, self.nodes)

    @property
    def node_exchange(self) -> Floats:
        """Per node, the MW that fixed exchanges take."""
        fixed = self.exchanges
        return total_by(self.node(fixed.zone, fixed.period), fixed.quantity, self.nodes)

    @cached_property
    def position_limit(self) -> Floats:
        """Per period, a cap on net positions that no dispatch can reach.

        It keeps the network's best surplus finite where the flow-based domain is open.
        """
        sizes = (
            (self.steps.period, self.steps.quantity),
            (self.exchanges.period, self.exchanges.quantity),
            (self.lines.period, self.lines.capacity),
        )
        return 1 + np.sum([total_by(t, np.abs(mw), self.periods) for t, mw in sizes], axis=0)
