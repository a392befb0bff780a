"""That the reported money and volumes are the recomputed ones."""

import numpy as np

from dayahead.market.outcome import Outcome
from dayahead.verify.accounts import Accounts
from dayahead.verify.findings import MWH, Findings
from dayahead.verify.stores import check_storage_figures


def check_figures(found: Findings, accounts: Accounts, outcome: Outcome) -> None:
    _check_steps(found, accounts, outcome)
    _check_bids(found, accounts, outcome)
    check_storage_figures(found, accounts.book, outcome)
    totals = {
        "welfare": accounts.welfare_of(accounts.allocation),
        "make_whole": accounts.make_whole,
        "lost_opportunity": accounts.lost_opportunity,
        "local_lost_opportunity": accounts.local_lost_opportunity,
        "join_objective": accounts.join_objective,
        "congestion_rent": accounts.rent,
        "network_lost_opportunity": accounts.network_lost,
        "exchange_payment": accounts.exchange_payment,
    }
    for key, total in totals.items():
        found.figure(outcome.summary, key, total)
    found.figure(outcome.summary, "volume", np.sum(accounts.book.mwh * outcome.dispatch.ratio), MWH)


def _check_steps(found: Findings, accounts: Accounts, outcome: Outcome) -> None:
    steps = outcome.dispatch
    accepted = np.abs(accounts.book.market.steps.quantity) * steps.ratio
    found.column("accepted", steps.accepted, accepted, "step", MWH)
    found.column("payment", steps.payment, accounts.payment, "step")
    found.column("profit", steps.profit, accounts.step_profit, "step")
    found.column("make_whole", steps.make_whole, accounts.step_make_whole, "step")
    found.column("lost_opportunity", steps.lost_opportunity, accounts.step_lost, "step")


def _check_bids(found: Findings, accounts: Accounts, outcome: Outcome) -> None:
    book, bids = accounts.book, outcome.bids
    payment = book.per_bid(accounts.payment[book.owned])
    found.column("volume", bids.volume, accounts.volume, "bid", MWH)
    found.column("payment", bids.payment, payment, "bid")
    found.column("profit", bids.profit, accounts.profit, "bid")
    found.column("make_whole", bids.make_whole, accounts.bid_make_whole, "bid")
    found.column("strict_payment", bids.strict_payment, payment - accounts.profit, "bid")

    accepted = bids.commitment == 1
    priced = accepted | accounts.choices.can_run
    empty = np.isnan(bids.commitment_price)
    failure = "commitment_price must be empty exactly where ramps keep a bid off"
    found.everywhere(empty != priced, failure, "bid")
    if_on = accounts.choices.switched_on.profit(book, accounts.bid_gain)
    expected = np.where(accepted, accounts.profit, if_on)
    reported = np.where(priced & ~empty, bids.commitment_price, expected)
    found.column("commitment_price", reported, expected, "bid")

    for name, lost in (
        ("lost_opportunity", accounts.lost),
        ("local_lost_opportunity", accounts.local_lost),
    ):
        column = getattr(bids, name)
        found.column(name, book.per_participant(column), lost, "bid")
        bearers = book.per_participant(column != 0)
        found.everywhere(bearers <= 1, f"{name} stands on several members of a participant", "bid")
