"""A run's volumes and money, step by step, so that they add up by unit, zone or side."""

import numpy as np

from dayahead.arrays import Floats, total_by
from dayahead.market import Kind, Market
from dayahead.market.income import as_paper_bids
from dayahead.market.markups import without_markups
from dayahead.market.outcome import Outcome
from dayahead.readers.omie.published import FRANCE, FRENCH_TRADE
from dayahead.report.roster import Roster
from dayahead.report.rules import traits

SIDES = ("buyers", "sellers")
# MWh. A smaller sale is rounding.
_SOLD = 1e-6


class Ledger:
    """docs/report.md defines the columns. A bid's amounts are spread over its steps by volume."""

    def __init__(self, market: Market, outcome: Outcome) -> None:
        self._market, self._outcome = market, outcome
        steps, dispatch, bids = market.steps, outcome.dispatch, outcome.bids
        self._bid = steps.bid[steps.owned]
        volume, buys = dispatch.accepted * market.hours, steps.quantity > 0
        weight = np.where(self._per_bid(volume)[self._bid] > 0, volume[steps.owned], 1)
        self._part = weight / total_by(self._bid, weight, len(bids))[self._bid]
        # As in a run's summary, a bid is a buyer if it offers to buy more than to sell.
        self._of_buyer = buys.copy()
        self._of_buyer[steps.owned] = (self._per_bid(steps.quantity) > 0)[self._bid]
        own = {
            name: getattr(dispatch, name) + self._spread(getattr(bids, name))
            for name in ("profit", "make_whole", "levy", "lost_opportunity")
        }
        funded = own["profit"] + own["make_whole"] - own["levy"]
        markup, income_terms = self._revaluations(volume)
        self._columns = {
            "volume": volume,
            "bought": volume * buys,
            "sold": volume * ~buys,
            "payment": dispatch.payment,
            **own,
            "true_profit": funded + markup,
            "comparable_profit": funded + markup - income_terms,
        }

    def by_unit(self, roster: Roster, *only: str) -> dict[str, Floats]:
        """All the columns, or `only` these."""
        return {name: roster.total(self._columns[name]) for name in only or self._columns}

    def by_zone(self) -> dict[str, Floats]:
        market, columns = self._market, self._columns
        steps, zones = market.steps, len(market.zones)
        by_step_side, by_bid_side = (
            steps.zone + zones * ~buys for buys in (steps.quantity > 0, self._of_buyer)
        )

        def sides(side: np.ndarray, values: Floats) -> Floats:
            return total_by(side, values, 2 * zones).reshape(2, zones)

        border = np.append(market.units.code == FRANCE, False)[steps.unit]
        border &= FRENCH_TRADE in market.origin.from_published
        bought, sold = sides(by_step_side, columns["volume"])
        paid, received = sides(by_step_side, columns["payment"])
        paid_abroad, received_abroad = sides(by_step_side, columns["payment"] * border)
        return {
            "mean_price": self._outcome.prices.price.reshape(zones, market.periods).mean(axis=1),
            "bought": bought,
            "sold": sold,
            "buyers_payment": 0.0 - paid,
            "sellers_revenue": received,
            **{
                f"{side}_{name}": values
                for name in ("make_whole", "levy", "comparable_profit")
                for side, values in zip(SIDES, sides(by_bid_side, columns[name]), strict=True)
            },
            "border_payment": 0.0 - paid_abroad,
            "border_revenue": received_abroad,
        }

    def _revaluations(self, volume: Floats) -> tuple[Floats | float, Floats | float]:
        """What markups hide of each step's profit, and the income terms that the rule left out."""
        market, rule = self._market, traits(self._outcome.summary["rule"])
        true = without_markups(market)
        if not (rule.income_condition and market.has_income_bids):
            if true is market:
                return 0.0, 0.0
            return self._value(as_paper_bids(true)) - self._value(as_paper_bids(market)), 0.0
        sells = self._per_bid(volume * ~market.steps.stays) > _SOLD
        fixed = market.bids.fixed_cost * sells * (market.bids.kind == Kind.MIN_INCOME)
        variable = self._value(true) - self._value(as_paper_bids(true))
        return self._value(true) - self._value(market), variable + self._spread(fixed)

    def _value(self, market: Market) -> Floats:
        """What the accepted part of each step is worth at its limit price; a cost is negative."""
        steps, ratio = market.steps, self._outcome.dispatch.ratio
        return steps.mean_price(ratio) * steps.quantity * ratio * market.hours

    def _per_bid(self, per_step: Floats) -> Floats:
        return total_by(self._bid, per_step[self._market.steps.owned], len(self._market.bids))

    def _spread(self, per_bid: Floats) -> Floats:
        per_step = np.zeros(len(self._market.steps))
        per_step[self._market.steps.owned] = per_bid[self._bid] * self._part
        return per_step
