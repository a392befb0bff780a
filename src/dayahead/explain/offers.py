"""What can be said of a market's steps whatever the outcome, so that several rules can share it."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from dayahead.arrays import Bools, Floats, Ints, total_by
from dayahead.explain.places import Places
from dayahead.explain.script import Words
from dayahead.market import NONE, Market
from dayahead.market.participants import participant_of, unit_of_bids


@dataclass(frozen=True, eq=False)
class Holding:
    """Some of the market's steps, in its order, and for each the subject that holds it."""

    market: Market
    places: Places
    rows: Ints
    subject: Ints
    size: int

    def take(self, per_market_step: NDArray[Any]) -> NDArray[Any]:
        """Units often hold every step, and then nothing need be copied."""
        is_all = len(self.rows) == len(per_market_step)
        return per_market_step if is_all else per_market_step[self.rows]

    def only(self, chosen: Bools) -> "Holding":
        kept = np.flatnonzero(chosen)
        return replace(self, rows=self.rows[kept], subject=self.subject[kept])

    def total(self, per_own_step: Floats) -> Floats:
        if not per_own_step.any():
            return np.zeros(self.size)
        return total_by(self.subject, per_own_step, self.size)

    def sum_of(self, per_market_step: Floats) -> Floats:
        return self.total(self.take(per_market_step))

    @cached_property
    def exists(self) -> Bools:
        return np.bincount(self.subject, minlength=self.size) > 0

    @cached_property
    def offer(self) -> Floats:
        """MWh."""
        return self.total(np.abs(self.take(self.market.steps.quantity))) * self.market.hours

    @cached_property
    def sides(self) -> "Holding":
        """Subject 2n has the sales of subject n, and 2n + 1 its purchases."""
        quantity = self.take(self.market.steps.quantity)
        split = replace(self, subject=2 * self.subject + (quantity > 0), size=2 * self.size)
        return split if quantity.all() else split.only(quantity != 0)

    @cached_property
    def periods(self) -> Words:
        return self.places.periods(self.subject, self.take(self.market.steps.period), self.size)

    @cached_property
    def zones(self) -> Words:
        return self.places.zones(self.subject, self.take(self.market.steps.zone), self.size)


class Offers:
    """A market as a rule settles it."""

    def __init__(self, market: Market) -> None:
        if ((own := unit_of_bids(market)) != market.bids.unit).any():
            market = replace(market, bids=market.bids.having(unit=own))
        self.market, self.places = market, Places(market)
        steps = market.steps
        self.offered = np.abs(steps.quantity) * market.hours
        self.sign = np.sign(steps.quantity)
        self.participant = participant_of(market.bids)
        self.bids = self.holding(steps.owned, steps.bid[steps.owned], len(market.bids))
        # A bid's steps belong to the bid's unit.
        unit = steps.unit.copy()
        unit[steps.owned] = market.bids.unit[self.bids.subject]
        rows = np.flatnonzero(unit != NONE)
        self.units = self.holding(rows, unit[rows], len(market.units))

    def holding(self, rows: Ints, subject: Ints, size: int) -> Holding:
        return Holding(self.market, self.places, rows, subject, size)
