"""An outcome beside the market as its rule read it."""

from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property

import numpy as np

from dayahead.arrays import Bools, Floats, Ints, total_by
from dayahead.explain.places import Places
from dayahead.market import NONE, Kind, Market
from dayahead.market.income import as_paper_bids
from dayahead.market.outcome import Outcome
from dayahead.market.participants import participant_of
from dayahead.pricing.catalogue import RULES
from dayahead.pricing.rule import Rule

# MWh or MW. Less is rounding.
DUST = 1e-6
# The least amount or volume that is not written as 0.
VISIBLE = 0.005


def traits(rule: str) -> Rule:
    """Of a rule that this release lacks, nothing is assumed."""
    return RULES.get(rule) or Rule(title=rule, phrase=rule, meaning="", keeps_best_welfare=False)


def is_proved(outcome: Outcome) -> bool:
    return outcome.summary["status"] == "optimal"


class Run:
    """`others` are other rules' outcomes on the same market, which can prove more of this one."""

    def __init__(
        self,
        market: Market,
        outcome: Outcome,
        others: Mapping[str, Outcome],
        places: Places | None = None,
    ) -> None:
        self.given, self.outcome, self.others = market, outcome, others
        self.rule, self.proved = traits(outcome.summary["rule"]), is_proved(outcome)
        self.market = self.as_settled(market)
        self.places = places or Places(market)
        steps = self.market.steps
        # Per step: the MWh on offer and accepted, and the price by which it is judged.
        self.offered = np.abs(steps.quantity) * market.hours
        self.volume = outcome.dispatch.accepted * market.hours
        self.price = market.products.step_prices(outcome.prices.price)
        # EUR/MWh by which it is in the money at its first price.
        self.gap = (steps.price - self.price) * np.sign(steps.quantity)

    def as_settled(self, market: Market) -> Market:
        """Minimum income terms are costs, or else no part of profit."""
        if not (self.rule.income_condition and market.has_income_bids):
            return as_paper_bids(market)
        steps, bids = market.steps, market.bids
        withdrawn = np.append(self.outcome.bids.commitment < 0.5, False)[steps.bid]
        return replace(
            market,
            steps=steps.having(bid=np.where(withdrawn & steps.stays, NONE, steps.bid)),
            bids=bids.having(fixed_cost=bids.fixed_cost * (bids.kind != Kind.MIN_INCOME)),
        )

    @cached_property
    def step_unit(self) -> Ints:
        """A bid's steps belong to the bid's unit."""
        steps = self.market.steps
        unit = steps.unit.copy()
        unit[steps.owned] = self.market.bids.unit[steps.bid[steps.owned]]
        return unit

    @cached_property
    def participant(self) -> Ints:
        return participant_of(self.market.bids)

    @cached_property
    def forgone(self) -> Floats:
        """Per bid, the lost opportunity of its whole group or family."""
        lost = self.outcome.bids.lost_opportunity
        return total_by(self.participant, lost, len(lost))[self.participant]

    @cached_property
    def bid_offer(self) -> Floats:
        return self.per_bid(self.offered[self.market.steps.owned])

    def per_bid(self, per_owned_step: Floats) -> Floats:
        steps = self.market.steps
        return total_by(steps.bid[steps.owned], per_owned_step, len(self.market.bids))

    def per_unit(
        self, per_step: Floats | None = None, per_bid: Floats | Bools | None = None
    ) -> Floats:
        size = len(self.market.units) + 1
        total = np.zeros(size)
        if per_step is not None:
            total += total_by(self.step_unit + 1, per_step, size)
        if per_bid is not None:
            total += total_by(self.market.bids.unit + 1, per_bid, size)
        return total[1:]

    @property
    def dispatch_name(self) -> str:
        if not self.proved:
            return "best dispatch found"
        best = self.rule.keeps_best_welfare
        return "dispatch with the best welfare" if best else "best dispatch that the rule allows"

    @property
    def off_merit(self) -> str:
        """Why a participant that is free to follow the prices does not."""
        return (
            f"Quantities come from the {self.dispatch_name}, and {self.rule.phrase} does not use "
            "that dispatch's marginal prices."
        )
