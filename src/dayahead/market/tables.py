"""The tables of a market. The package's own opening gives their units and signs."""

from dataclasses import dataclass
from enum import IntEnum
from functools import cached_property

import numpy as np

from dayahead.arrays import Bools, Floats, Ints, Texts
from dayahead.market.columns import Table, column

NONE = -1


class Kind(IntEnum):
    """What ties a bid's steps together."""

    # The paper's bid, and OMIE's scalable complex order: on or off, a ratio per step.
    COMPLEX = 0
    # On or off, one ratio for all steps, which share one min_ratio. No fixed cost and no ramps.
    BLOCK = 1
    # Always on and so convex: ramps only, no fixed cost and no minimum.
    GRADIENT = 2
    # Sells only if revenue covers fixed_cost + variable_cost x volume. No minimum; may have ramps.
    MIN_INCOME = 3
    # Always on and so convex. In every period, a step that charges and one that discharges.
    STORAGE = 4


@dataclass(frozen=True, eq=False)
class Steps(Table):
    """Price-quantity pairs: convex where `bid` is NONE, otherwise part of that bid."""

    zone: Ints = column(int)
    period: Ints = column(int)
    price: Floats = column(float)
    quantity: Floats = column(float)
    bid: Ints = column(int, NONE)
    # Least accepted share while the bid is on; 0 for convex steps.
    min_ratio: Floats = column(float, 0.0)
    # A scheduled stop: stays in the market when its MIN_INCOME bid is withdrawn.
    stays: Bools = column(bool, False)
    unit: Ints = column(int, NONE)
    # The step's id in its source file, or else its row there.
    id: Ints = column(int, 0)
    # Convex steps only. Acceptance starts at `price` and is whole at this price, which is higher
    # for a sale and lower for a purchase. NaN for a step of one price.
    price_end: Floats = column(float, np.nan, added=True)
    # Convex steps only. A long step has one ratio over several periods. It is held as `duration`
    # consecutive rows, which differ only in `period` and in `elapsed`, counted from 0.
    duration: Ints = column(int, 1, added=True)
    elapsed: Ints = column(int, 0, added=True)
    # Where a scenario's markup moved `price` and `price_end`: what they were. Otherwise NaN.
    submitted_price: Floats = column(float, np.nan, added=True)
    submitted_price_end: Floats = column(float, np.nan, added=True)

    @cached_property
    def rise(self) -> Floats:
        """EUR/MWh between the two ends of an interpolated step, and 0 for any other."""
        if np.isnan(self.price_end).all():
            return np.zeros(len(self))
        return np.fmax(np.abs(self.price_end - self.price), 0)

    @cached_property
    def owned(self) -> Ints:
        """The rows that are part of a bid. In a real market they are few."""
        return np.flatnonzero(self.bid != NONE)

    @property
    def first_row(self) -> Ints:
        """For each row, the first row of its step."""
        return np.arange(len(self)) - self.elapsed

    def mean_price(self, ratio: Floats) -> Floats:
        """The mean limit price of the accepted part."""
        if not self.rise.any():
            return self.price
        return self.price - np.sign(self.quantity) * self.rise * ratio / 2


@dataclass(frozen=True, eq=False)
class Bids(Table):
    """Orders of several steps. A bid's steps may lie in several zones and on both sides."""

    id: Texts = column(str)
    kind: Ints = column(int, Kind.COMPLEX)
    fixed_cost: Floats = column(float, 0.0)
    variable_cost: Floats = column(float, 0.0)
    # Most that net output (sold less bought) may rise or fall between periods, in MW.
    ramp_up: Floats = column(float, np.inf)
    ramp_down: Floats = column(float, np.inf)
    # Blocks only. The ratios of the blocks with the same non-empty group sum to at most 1.
    group: Texts = column(str, "")
    # Blocks only. A child's ratio is at most its parent's; links form a forest.
    parent: Ints = column(int, NONE)
    unit: Ints = column(int, NONE)
    # Storage only. The MWh that it can hold, the share of a charge that arrives, and the MWh at
    # the start, which the day must not end below.
    energy: Floats = column(float, 0.0, added=True)
    efficiency: Floats = column(float, 1.0, added=True)
    initial: Floats = column(float, 0.0, added=True)
    # Where a scenario's markup moved `variable_cost`: what it was. Otherwise NaN.
    submitted_variable_cost: Floats = column(float, np.nan, added=True)

    @property
    def is_storage(self) -> Bools:
        return self.kind == Kind.STORAGE

    @property
    def always_on(self) -> Bools:
        return (self.kind == Kind.GRADIENT) | self.is_storage


@dataclass(frozen=True, eq=False)
class Units(Table):
    """Who bids."""

    code: Texts = column(str)
    name: Texts = column(str, "")
    technology: Texts = column(str, "", added=True)
    # Joint owners share one text; see owners.py.
    owner: Texts = column(str, "", added=True)


@dataclass(frozen=True, eq=False)
class Lines(Table):
    """A finite capacity between two zones in one period.

    Without a reactance the line is directed: 0 <= flow <= capacity. With one it is part of a DC
    network: |flow| <= capacity, and reactance x flow is the angle at the source less the sink's.
    """

    source: Ints = column(int)
    sink: Ints = column(int)
    period: Ints = column(int)
    capacity: Floats = column(float)
    reactance: Floats = column(float, np.nan)


@dataclass(frozen=True, eq=False)
class Constraints(Table):
    """Flow-based limits: the sum over zones of factor x net position is at most margin (>= 0)."""

    id: Texts = column(str)
    period: Ints = column(int)
    margin: Floats = column(float)


@dataclass(frozen=True, eq=False)
class Factors(Table):
    """Power transfer distribution factors, one row per constraint and zone; missing ones are 0."""

    constraint: Ints = column(int)
    zone: Ints = column(int)
    factor: Floats = column(float)


@dataclass(frozen=True, eq=False)
class Exchanges(Table):
    """Volumes that must be served at any price and count for nothing in welfare."""

    zone: Ints = column(int)
    period: Ints = column(int)
    quantity: Floats = column(float)


@dataclass(frozen=True, eq=False)
class NodePrices(Table):
    zone: Ints = column(int)
    period: Ints = column(int)
    price: Floats = column(float)
