"""An outcome beside the market as its rule read it."""

from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property

import numpy as np

from dayahead.arrays import Bools, Floats, total_by
from dayahead.explain.offers import Offers
from dayahead.explain.rules import traits
from dayahead.market import NONE, Kind, Market
from dayahead.market.income import as_paper_bids
from dayahead.market.outcome import Outcome

# MWh or MW. Less is rounding.
DUST = 1e-6
# The least amount or volume that is not written as 0.
VISIBLE = 0.005


def is_proved(outcome: Outcome) -> bool:
    return outcome.summary["status"] == "optimal"


class Run:
    """`others` are other rules' outcomes on the same market, which can prove more of this one."""

    def __init__(
        self,
        market: Market,
        outcome: Outcome,
        others: Mapping[str, Outcome],
        usual: Offers | None = None,
    ) -> None:
        """`usual` has the offers with income terms as costs, if another run has made them."""
        self.given, self.outcome, self.others = market, outcome, others
        self.rule, self.proved = traits(outcome.summary["rule"]), is_proved(outcome)
        self.holds_incomes = self.rule.income_condition and market.has_income_bids
        offers = usual if usual and not self.holds_incomes else Offers(self.settled(market))
        self.offers, self.market = offers, offers.market
        self.places, self.participant = offers.places, offers.participant
        # Per step: the MWh on offer and accepted, and the price by which it is judged.
        self.offered, self.volume = offers.offered, outcome.dispatch.accepted * market.hours
        self.price = market.products.step_prices(outcome.prices.price)
        # EUR/MWh by which it is in the money at its first price.
        self.gap = (self.market.steps.price - self.price) * offers.sign

    def settled(self, market: Market) -> Market:
        """Minimum income terms are costs, or else no part of profit."""
        if not self.holds_incomes:
            return as_paper_bids(market)
        steps, bids = market.steps, market.bids
        withdrawn = np.append(self.outcome.bids.commitment < 0.5, False)[steps.bid]
        return replace(
            market,
            steps=steps.having(bid=np.where(withdrawn & steps.stays, NONE, steps.bid)),
            bids=bids.having(fixed_cost=bids.fixed_cost * (bids.kind != Kind.MIN_INCOME)),
        )

    @cached_property
    def forgone(self) -> Floats:
        """Per bid, the lost opportunity of its whole group or family."""
        lost = self.outcome.bids.lost_opportunity
        return total_by(self.participant, lost, len(lost))[self.participant]

    def per_unit(self, per_bid: Floats | Bools) -> Floats:
        return total_by(self.market.bids.unit + 1, per_bid, len(self.market.units) + 1)[1:]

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
