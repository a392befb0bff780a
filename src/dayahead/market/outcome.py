"""What a rule decided and what follows from it, row for row with the market's tables.

Money is EUR, and payments are positive when received. See docs/reference/outputs.md.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from dayahead.arrays import Bools, Floats
from dayahead.market.columns import Table, column


@dataclass(frozen=True, eq=False)
class Allocation:
    """Quantities. Commitments are 0 or 1, except in a relaxation."""

    commitment: Floats  # per bid
    ratio: Floats  # per step: the accepted share of its quantity
    flow: Floats  # per line, MW
    position: Floats  # per node, MW exported through the flow-based network


@dataclass(frozen=True, eq=False)
class Prices:
    """Per node, the chosen price and the interval of those that would serve as well."""

    value: Floats
    low: Floats
    high: Floats
    # How far the price moves when the floor and the cap are set a little further apart.
    shift: Floats

    def with_wider_limits(self) -> list[Floats]:
        """The chosen prices, and those under the wider limits if they differ."""
        return [self.value, *[self.value + self.shift] * bool(self.shift.any())]


@dataclass(frozen=True, eq=False)
class PriceResults(Table):
    """One row per node."""

    price: Floats = column(float)
    price_low: Floats = column(float)
    price_high: Floats = column(float)
    net_position: Floats = column(float)
    # The price would change with the price floor or cap.
    rests_on_limit: Bools = column(bool, False, added=True)


@dataclass(frozen=True, eq=False)
class StepResults(Table):
    """One row per step. The last four columns are 0 for a step that is settled with its bid."""

    ratio: Floats = column(float)
    accepted: Floats = column(float)  # MW, never negative
    payment: Floats = column(float)
    profit: Floats = column(float)
    make_whole: Floats = column(float)
    lost_opportunity: Floats = column(float)
    levy: Floats = column(float)


@dataclass(frozen=True, eq=False)
class BidResults(Table):
    """One row per bid. A group's or family's lost opportunity stands on one of its members."""

    commitment: Floats = column(float)
    volume: Floats = column(float)  # MWh, bought plus sold
    payment: Floats = column(float)  # for energy alone
    profit: Floats = column(float)  # at the prices, before side payments
    # Profit if on, best profit when switched on if off; NaN if it cannot be switched on.
    commitment_price: Floats = column(float)
    # The paper's Definition 1: payment - commitment_price x commitment.
    strict_payment: Floats = column(float)
    make_whole: Floats = column(float)
    lost_opportunity: Floats = column(float)
    local_lost_opportunity: Floats = column(float)
    levy: Floats = column(float)
    # Least MWh among its best self-schedules.
    best_volume: Floats = column(float)
    pab: Bools = column(bool)
    prb: Bools = column(bool)
    # The flag would change with another, equally good, dispatch or self-schedule.
    pab_tied: Bools = column(bool)
    prb_tied: Bools = column(bool)
    # Under `aic`: capped at its dispatch when prices were set.
    capped: Bools = column(bool, False)


@dataclass(frozen=True, eq=False)
class StorageResults(Table):
    """One row per storage bid and period."""

    charge: Floats = column(float)  # MW
    discharge: Floats = column(float)
    state_of_charge: Floats = column(float)  # MWh at the end of the period


@dataclass(frozen=True, eq=False)
class LineResults(Table):
    flow: Floats = column(float)
    shadow_price: Floats = column(float)  # EUR/MWh, of the capacity in the network's own problem
    congestion_rent: Floats = column(float)  # flow x hours x (sink price - source price)


@dataclass(frozen=True, eq=False)
class ConstraintResults(Table):
    flow: Floats = column(float)
    shadow_price: Floats = column(float)
    congestion_rent: Floats = column(float)  # flow x hours x shadow price


@dataclass(frozen=True, eq=False)
class Trace(Table):
    """The search's progress. Welfare is NaN before the first valid outcome."""

    seconds: Floats = column(float)
    welfare: Floats = column(float)
    bound: Floats = column(float)


@dataclass(frozen=True, eq=False)
class Outcome:
    summary: Mapping[str, Any]
    prices: PriceResults
    dispatch: StepResults
    bids: BidResults
    flows: LineResults
    constraints: ConstraintResults
    trace: Trace
    # Under `chp` and `aic`: the optimum of the relaxation that set the prices, as their proof.
    # Its ratios are shares of the market's own quantities.
    relaxation: Allocation | None = None
    storage: StorageResults = field(default_factory=StorageResults.of)

    @property
    def allocation(self) -> Allocation:
        return Allocation(
            self.bids.commitment, self.dispatch.ratio, self.flows.flow, self.prices.net_position
        )
