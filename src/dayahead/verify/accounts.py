"""Every participant's surplus, loss and lost opportunity, recomputed from quantities and prices.

Gains are taken step by step as (limit price - price) x MWh. They stay small where welfare reaches
1e10 EUR, so nothing cancels.
"""

import numpy as np

from dayahead.arrays import Floats
from dayahead.market.outcome import Allocation
from dayahead.verify.book import Book
from dayahead.verify.grid import add_flow_changes, add_position_changes, spread
from dayahead.verify.program import Program
from dayahead.verify.schedules import Choices, Schedule

# EUR/MWh. A charge on volume that leads an indifferent bid to its smallest best schedule.
_TIE_BREAK = 1e-8


class Accounts:
    """`step_*` is 0 for the steps of bids. `lost` and `local_lost` are per participant."""

    def __init__(self, book: Book, allocation: Allocation, price: Floats) -> None:
        self.book, self.allocation, self.price = book, allocation, price
        market, ratio, fixed = book.market, allocation.ratio, book.market.exchanges
        self.step_price = price[market.step_node]
        bought = market.hours * market.steps.quantity
        self.gain = book.gains(price)
        self.payment = -bought * ratio * self.step_price
        self.step_profit = book.surplus(self.gain, ratio) * book.convex
        self.step_make_whole = np.maximum(-self.step_profit, 0)
        self.step_lost = book.forgone(self.gain, ratio)

        self.bid_gain = gain = self.gain[book.owned]
        self.volume = book.per_bid((book.mwh * ratio)[book.owned])
        self.profit = Schedule(allocation.commitment, ratio[book.owned]).profit(book, gain)
        self.bid_make_whole = np.maximum(-book.carry(self.profit), 0)
        self.choices = Choices(book, gain - _TIE_BREAK * book.mwh[book.owned])
        self.best = self.choices.free()
        self.lost = self._gained_by(self.best)
        self.local_lost = self._gained_by(self.choices.held(allocation.commitment))

        self.line_rent = spread(market, price) * allocation.flow
        self.rent = self.rent_of(allocation)
        self.network_make_whole = max(-self.rent, 0.0)
        self.network_lost = self._network_lost()
        fixed_price = price[market.node(fixed.zone, fixed.period)]
        self.exchange_payment = float(-market.hours * fixed.quantity @ fixed_price)

        convex_lost = self.step_lost.sum() + self.network_lost
        self.lost_opportunity = convex_lost + self.lost.sum()
        self.local_lost_opportunity = convex_lost + self.local_lost.sum()
        losses = book.per_participant(self.bid_make_whole)
        self.make_whole = self.step_make_whole.sum() + losses.sum() + self.network_make_whole
        # Doing nothing is open to a convex participant, so its loss is never the larger.
        self.join_objective = convex_lost + np.maximum(losses, self.local_lost).sum()

    def welfare_of(self, allocation: Allocation) -> float:
        market = self.book.market
        value = np.sum(market.steps.price * market.steps.quantity * allocation.ratio)
        value = market.hours * value - np.sum(self.book.fall * allocation.ratio**2) / 2
        return float(value - market.bids.fixed_cost @ allocation.commitment)

    def rent_of(self, allocation: Allocation) -> float:
        market = self.book.market
        on_lines = spread(market, self.price) @ allocation.flow
        return float(on_lines - market.hours * self.price @ allocation.position)

    def _gained_by(self, schedule: Schedule) -> Floats:
        better = schedule.profit(self.book, self.bid_gain) - self.profit
        return np.maximum(self.book.per_participant(better), 0)

    def _network_lost(self) -> float:
        market = self.book.market
        directed = np.isnan(market.lines.reactance)
        best = np.maximum(spread(market, self.price), 0) * market.lines.capacity
        program = Program()
        add_flow_changes(program, market, self.allocation, self.price, np.flatnonzero(~directed))
        add_position_changes(program, market, self.allocation, self.price)
        return float((best - self.line_rent)[directed].sum() + program.maximise()[0])
