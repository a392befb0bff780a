"""From a rule's quantities and prices to the tables and totals of an outcome."""

from typing import Any

import numpy as np

from dayahead.arrays import Floats, total_by
from dayahead.market import NONE, Market
from dayahead.market.outcome import (
    BidResults,
    Outcome,
    PriceResults,
    StepResults,
    StorageResults,
    Trace,
)
from dayahead.market.participants import buying_bids
from dayahead.market.stores import storage_schedule
from dayahead.settlement.accounts import accounts, best_step_profits, per_bid, welfare
from dayahead.settlement.congestion import congestion
from dayahead.settlement.decision import Decision
from dayahead.settlement.funding import fund, retained_surplus
from dayahead.settlement.paradoxes import paradoxes
from dayahead.settlement.schedules import SelfSchedules, self_schedules


def settle(decision: Decision, trace: Trace) -> Outcome:
    """The outcome, with the totals that follow from its tables as its summary."""
    market, allocation, prices = decision.market, decision.allocation, decision.prices
    steps, is_convex = market.steps, market.steps.bid == NONE
    actual = accounts(market, allocation, prices.value)
    best = self_schedules(market, prices.value, allocation.commitment)
    network = congestion(market, allocation, prices.value)

    accepted = np.abs(steps.quantity) * allocation.ratio
    payment = -prices.value[market.step_node] * steps.quantity * allocation.ratio * market.hours
    profit = np.where(is_convex, actual.step_profit, 0)
    make_whole = np.maximum(-profit, 0)
    volume, bid_payment = per_bid(market, accepted * market.hours), per_bid(market, payment)
    total_loss = make_whole.sum() + actual.bid_make_whole.sum() + max(-actual.congestion_rent, 0)
    funding = fund(
        float(total_loss),
        np.concatenate([accepted * market.hours * is_convex, volume]),
        np.concatenate([profit, retained_surplus(market.bids, actual.bid_profit)]),
    )
    dispatch = StepResults(
        ratio=allocation.ratio,
        accepted=accepted,
        payment=payment + 0.0,
        profit=profit,
        make_whole=make_whole + 0.0,
        lost_opportunity=np.where(
            is_convex, best_step_profits(market, actual.step_margin) - profit, 0
        ),
        levy=funding.paid[: len(steps)],
    )

    flags = paradoxes(market, actual, volume, best, decision.ties)
    nobody = np.zeros(len(volume), bool)
    willing = ~(nobody if decision.unwilling is None else decision.unwilling)
    commitment_price = np.where(allocation.commitment == 1, actual.bid_profit, best.profit_if_on)
    bids = BidResults(
        commitment=allocation.commitment,
        volume=volume,
        payment=bid_payment,
        profit=actual.bid_profit,
        commitment_price=commitment_price,
        strict_payment=bid_payment - actual.bid_profit,
        make_whole=actual.bid_make_whole,
        lost_opportunity=_on_one_member(best, best.profit - actual.bid_profit),
        local_lost_opportunity=_on_one_member(best, best.local_profit - actual.bid_profit),
        levy=funding.paid[len(steps) :],
        best_volume=best.volume,
        pab=flags.pab,
        prb=flags.prb & willing,
        pab_tied=flags.pab_tied,
        prb_tied=flags.prb_tied & willing,
        capped=nobody if decision.capped is None else decision.capped,
    )

    rent = actual.congestion_rent
    network_levy = min(funding.shortfall, max(rent, 0))
    network_lost = max(network.best_surplus - rent, 0)
    convex_lost = dispatch.lost_opportunity.sum() + network_lost
    by_participant = (
        total_by(best.participant, values, len(bids))
        for values in (bids.make_whole, bids.local_lost_opportunity)
    )
    exchanges = market.exchanges
    exchange_prices = prices.value[market.node(exchanges.zone, exchanges.period)]
    amounts = {
        "welfare": welfare(market, allocation),
        "make_whole": total_loss,
        "lost_opportunity": convex_lost + bids.lost_opportunity.sum(),
        "local_lost_opportunity": convex_lost + bids.local_lost_opportunity.sum(),
        "join_objective": convex_lost + np.maximum(*by_participant).sum(),
        "congestion_rent": rent,
        "network_lost_opportunity": network_lost,
        "exchange_payment": -(exchange_prices @ exchanges.quantity) * market.hours,
        "volume": accepted.sum() * market.hours,
        "levy": funding.rate,
        "network_levy": network_levy,
        "unfunded": funding.shortfall - network_levy,
        "network_surplus": rent,
        "network_surplus_funded": max(rent, 0) - network_levy,
        **_surplus_by_side(market, dispatch, bids),
    }
    summary: dict[str, Any] = {key: float(value) + 0.0 for key, value in amounts.items()}
    summary |= _paradox_counts(bids)
    if decision.relaxation:
        summary["relaxation_welfare"] = welfare(market, decision.relaxation)
        summary["exact_hull"] = decision.exact_hull
    nodes = PriceResults(
        prices.value, prices.low, prices.high, allocation.position, prices.shift != 0
    )
    return Outcome(
        summary,
        nodes,
        dispatch,
        bids,
        network.lines,
        network.constraints,
        trace,
        decision.relaxation,
        StorageResults(*(table.ravel() for table in storage_schedule(market, allocation.ratio))),
    )


def _on_one_member(best: SelfSchedules, gain: Floats) -> Floats:
    """Put each participant's total on the member that gains most."""
    order = np.lexsort((-gain.round(6), best.participant))
    leading = order[np.diff(best.participant[order], prepend=-1) != 0]
    total = np.zeros(len(gain))
    total[leading] = np.maximum(best.per_participant(gain)[leading], 0)
    return total


def _surplus_by_side(market: Market, steps: StepResults, bids: BidResults) -> dict[str, float]:
    buys = np.concatenate([market.steps.quantity > 0, buying_bids(market)])
    before = np.concatenate([steps.profit, bids.profit])
    after = before + np.concatenate([steps.make_whole - steps.levy, bids.make_whole - bids.levy])
    return {
        f"{side}_surplus{stage}": surplus[members].sum()
        for side, members in (("buyers", buys), ("sellers", ~buys))
        for stage, surplus in (("", before), ("_funded", after))
    }


def _paradox_counts(bids: BidResults) -> dict[str, int]:
    counts = {}
    for name, flag, tied in (("pab", bids.pab, bids.pab_tied), ("prb", bids.prb, bids.prb_tied)):
        counts[name] = int(flag.sum())
        counts[f"{name}_min"] = int((flag & ~tied).sum())
        counts[f"{name}_max"] = int((flag | tied).sum())
    return counts
