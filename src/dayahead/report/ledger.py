"""A run's volumes and money, added up by unit and by zone. See docs/reference/outputs.md."""

from dataclasses import dataclass

import numpy as np

from dayahead.arrays import Bools, Floats, total_by
from dayahead.market import Kind, Market
from dayahead.market.income import SOLD_MWH, as_paper_bids
from dayahead.market.markups import without_markups
from dayahead.market.outcome import Outcome
from dayahead.market.participants import steps_of_buyers
from dayahead.report.roster import Roster
from dayahead.report.rules import traits
from dayahead.scenarios.omie_borders import french_steps

SIDES = ("buyers", "sellers")


@dataclass(frozen=True, eq=False)
class Sums:
    by_unit: dict[str, Floats]
    by_zone: dict[str, Floats]


class Ledger:
    """For the runs of one market. Its many steps are first added up into few *entries*.

    An entry is the steps of one unit in one zone and on one side, whose bids are on one side too.
    """

    def __init__(self, market: Market) -> None:
        self._market, self.roster = market, Roster(market)
        steps = market.steps
        self._bid = steps.bid[steps.owned]
        buys, of_buyer = steps.quantity > 0, steps_of_buyers(market)
        keys = 4 * (self.roster.of_step * len(market.zones) + steps.zone) + 2 * buys + of_buyer
        _, first, self._entry = np.unique(keys, return_index=True, return_inverse=True)
        self._unit, self._zone = self.roster.of_step[first], steps.zone[first]
        self._buys, self._of_buyer = buys[first], of_buyer[first]
        self._is_border = french_steps(market)[first]

    def sums(self, outcome: Outcome) -> Sums:
        entries = self._entries(outcome)
        zones, units = len(self._market.zones), len(self.roster.units)

        def sides(buying: Bools, values: Floats) -> Floats:
            return total_by(self._zone + zones * ~buying, values, 2 * zones).reshape(2, zones)

        bought, sold = sides(self._buys, entries["volume"])
        paid, received = sides(self._buys, entries["payment"])
        paid_abroad, received_abroad = sides(self._buys, entries["payment"] * self._is_border)
        by_zone = {
            "mean_price": outcome.prices.price.reshape(zones, self._market.periods).mean(axis=1),
            "bought": bought,
            "sold": sold,
            "buyers_payment": 0.0 - paid,
            "sellers_revenue": received,
            **{
                f"{side}_{name}": values
                for name in ("make_whole", "levy", "comparable_profit")
                for side, values in zip(SIDES, sides(self._of_buyer, entries[name]), strict=True)
            },
            "border_payment": 0.0 - paid_abroad,
            "border_revenue": received_abroad,
        }
        return Sums({name: total_by(self._unit, v, units) for name, v in entries.items()}, by_zone)

    def _entries(self, outcome: Outcome) -> dict[str, Floats]:
        dispatch, bids = outcome.dispatch, outcome.bids
        own = {
            name: self._of_steps(getattr(dispatch, name))
            + self._of_bids(getattr(bids, name), outcome)
            for name in ("profit", "make_whole", "levy", "lost_opportunity")
        }
        volume = self._of_steps(dispatch.accepted) * self._market.hours
        markup, income_terms = self._revaluations(outcome)
        true_profit = own["profit"] + own["make_whole"] - own["levy"] + markup
        return {
            "volume": volume,
            "bought": volume * self._buys,
            "sold": volume * ~self._buys,
            "payment": self._of_steps(dispatch.payment),
            **own,
            "true_profit": true_profit,
            "comparable_profit": true_profit - income_terms,
        }

    def _revaluations(self, outcome: Outcome) -> tuple[Floats | float, Floats | float]:
        """What markups hide of each entry's profit, and the income terms that the rule left out."""
        market, ratio = self._market, outcome.dispatch.ratio
        true = without_markups(market)

        def more_worth(one: Market, other: Market) -> Floats:
            difference = one.steps.mean_price(ratio) - other.steps.mean_price(ratio)
            return self._of_steps(difference * market.steps.quantity * ratio) * market.hours

        if not (traits(outcome.summary["rule"]).income_condition and market.has_income_bids):
            if true is market:
                return 0.0, 0.0
            return more_worth(as_paper_bids(true), as_paper_bids(market)), 0.0
        sold = self._per_bid(outcome.dispatch.accepted * ~market.steps.stays) * market.hours
        fixed = market.bids.fixed_cost * (sold > SOLD_MWH) * (market.bids.kind == Kind.MIN_INCOME)
        terms = more_worth(true, as_paper_bids(true)) + self._of_bids(fixed, outcome)
        return more_worth(true, market), terms

    def _of_steps(self, values: Floats) -> Floats:
        return total_by(self._entry, values, len(self._unit))

    def _of_bids(self, values: Floats, outcome: Outcome) -> Floats:
        """A bid's amount is spread over its steps by accepted volume, or else evenly."""
        owned, accepted = self._market.steps.owned, outcome.dispatch.accepted
        weight = np.where(self._per_bid(accepted)[self._bid] > 0, accepted[owned], 1)
        part = weight / total_by(self._bid, weight, len(values))[self._bid]
        return total_by(self._entry[owned], values[self._bid] * part, len(self._unit))

    def _per_bid(self, per_step: Floats) -> Floats:
        return total_by(self._bid, per_step[self._market.steps.owned], len(self._market.bids))
