"""The market as a rule reads it, indexed for the check."""

from dataclasses import replace

import numpy as np

from dayahead.arrays import Bools, Floats, Ints, total_by
from dayahead.market import NONE, Kind, Market
from dayahead.market.outcome import Outcome
from dayahead.market.participants import generations, group_of, participant_of


class Book:
    """A market with the indices that the check needs.

    `steps` holds only the steps that belong to bids: the rows `owned` of the market's.
    """

    def __init__(self, stored: Market, outcome: Outcome, income_condition: bool) -> None:
        self.stored, self.income_condition = stored, income_condition
        self.market = market = _read_income_bids(stored, outcome, income_condition)
        self.bids = bids = market.bids
        self.convex = market.steps.bid == NONE
        self.owned = market.steps.owned
        self.steps = market.steps.take(self.owned)
        self.mwh = market.hours * np.abs(market.steps.quantity)

        # Per step, the EUR by which its gain falls from its first MW to its last.
        self.fall = self.mwh * market.steps.rise

        self.is_block = bids.kind == Kind.BLOCK
        self.least_ratio = self.of_a_step(self.steps.min_ratio, np.ones(len(bids)))
        self.group = group_of(bids)
        self.generations = generations(bids)
        self.participant = participant_of(bids)
        self.is_joint = np.bincount(self.participant, minlength=len(bids))[self.participant] > 1
        self.is_ramped = np.isfinite(bids.ramp_up) | np.isfinite(bids.ramp_down)

    def over_span(self, values: Floats) -> Floats:
        """Per row of the market's steps, the mean over the rows of its step."""
        steps = self.market.steps
        if not steps.elapsed.any():
            return values
        return total_by(steps.first_row, values, len(values))[steps.first_row] / steps.duration

    def gains(self, price: Floats) -> Floats:
        """Per step, its gain if it were fully accepted at its first limit price."""
        steps = self.market.steps
        mean = self.over_span(price[self.market.step_node])
        return self.market.hours * steps.quantity * (steps.price - mean)

    def surplus(self, gain: Floats, ratio: Floats) -> Floats:
        return gain * ratio - self.fall * ratio**2 / 2

    def best_ratio(self, gain: Floats) -> Floats:
        """Of a convex step: as far as its next MW gains."""
        sloped = self.fall > 0
        return np.where(sloped, gain / np.where(sloped, self.fall, 1), gain > 0).clip(0, 1)

    def forgone(self, gain: Floats, ratio: Floats) -> Floats:
        """What each convex step would gain by moving from this ratio to its best."""
        if not self.fall.any():
            return (np.maximum(gain, 0) - gain * ratio) * self.convex
        best = self.best_ratio(gain)
        return (best - ratio) * (gain - self.fall * (best + ratio) / 2) * self.convex

    def per_bid(self, values: Floats) -> Floats:
        """Sum values of `steps` by bid."""
        return total_by(self.steps.bid, values, len(self.bids))

    def per_participant(self, values: Floats | Bools) -> Floats:
        """Sum values of bids onto the first bid of each participant."""
        return total_by(self.participant, values, len(self.bids))

    def of_a_step(self, values: Floats, default: Floats) -> Floats:
        """For each bid the value of one of its steps, or `default` if it has none."""
        chosen = default.copy()
        chosen[self.steps.bid] = values
        return chosen

    def output(self, bids: Ints, ratio: Floats) -> Floats:
        """MW sold less bought, with a row for each of `bids` and a column per period."""
        steps, slot = self.steps_of(bids)
        periods = self.market.periods
        sold = -self.steps.quantity[steps] * ratio[steps]
        cell = slot * periods + self.steps.period[steps]
        return total_by(cell, sold, len(bids) * periods).reshape(len(bids), periods)

    def steps_of(self, bids: Ints) -> tuple[Ints, Ints]:
        """The rows of `steps` that belong to `bids`, and each one's position in `bids`."""
        slot = np.full(len(self.bids), NONE)
        slot[bids] = np.arange(len(bids))
        steps = np.flatnonzero(slot[self.steps.bid] != NONE)
        return steps, slot[self.steps.bid[steps]]

    def ramp_excess(self, ratio: Floats, commitment: Floats) -> Floats:
        """Per bid, the most MW by which its output changes faster than it may."""
        ramped = np.flatnonzero(self.is_ramped)
        rise = np.diff(self.output(ramped, ratio))
        excess = np.zeros(len(self.bids))
        for limit, change in (
            (self.bids.ramp_up[ramped], rise),
            (self.bids.ramp_down[ramped], -rise),
        ):
            allowed = limit * np.where(np.isfinite(limit), commitment[ramped], 1)
            excess[ramped] = np.maximum(excess[ramped], change.max(axis=1, initial=0) - allowed)
        return excess

    def carry(self, profit: Floats) -> Floats:
        """Per bid, its profit together with whatever its children have to spare."""
        carried = profit.copy()
        for children in reversed(self.generations):
            np.add.at(carried, self.bids.parent[children], np.maximum(carried[children], 0))
        return carried


def _read_income_bids(market: Market, outcome: Outcome, income_condition: bool) -> Market:
    """Restate minimum income bids as complex bids, in the way that the outcome's rule does."""
    steps, bids = market.steps, market.bids
    income = bids.kind == Kind.MIN_INCOME
    if not income.any():
        return market
    # The appended value is what NONE, being -1, selects for convex steps.
    of_income_bid = np.append(income, False)[steps.bid]
    released = of_income_bid & steps.stays
    if income_condition:
        released &= np.append(outcome.bids.commitment < 0.5, False)[steps.bid]
        bids = bids.having(fixed_cost=np.where(income, 0.0, bids.fixed_cost))
    else:
        raised = np.maximum(steps.price, np.append(bids.variable_cost, 0.0)[steps.bid])
        steps = steps.having(price=np.where(of_income_bid & ~released, raised, steps.price))
    return replace(
        market,
        steps=steps.having(bid=np.where(released, NONE, steps.bid)),
        bids=bids.having(kind=np.where(income, Kind.COMPLEX, bids.kind)),
    )
