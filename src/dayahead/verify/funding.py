"""That the levy is the smallest uniform one, leaves no loser, and balances the budget."""

import numpy as np

from dayahead.market.outcome import Outcome
from dayahead.verify.accounts import Accounts
from dayahead.verify.findings import EUR, EUR_PER_MWH, Findings


def check_funding(found: Findings, accounts: Accounts, outcome: Outcome) -> None:
    _check_levies(found, accounts, outcome)
    _check_budget(found, accounts, outcome)
    _check_surpluses(found, accounts, outcome)


def _check_levies(found: Findings, accounts: Accounts, outcome: Outcome) -> None:
    book, rate = accounts.book, outcome.summary["levy"]
    steps, bids = outcome.dispatch, outcome.bids
    step_volume = book.mwh * steps.ratio * book.convex
    owed = np.minimum(rate * step_volume, np.maximum(accounts.step_profit, 0))
    found.column("levy", steps.levy, owed, "step")

    # Children that carry a parent may share that burden in any way that leaves no loss.
    spare = accounts.profit + accounts.bid_make_whole
    burden = book.per_participant(np.maximum(-spare, 0))[book.participant]
    most = np.minimum(rate * accounts.volume, np.maximum(spare, 0))
    least = np.minimum(most, np.maximum(spare - burden, 0))
    found.column("levy", bids.levy, np.clip(bids.levy, least, most), "bid")
    left = book.carry(spare - bids.levy)
    found.at_most(-left, EUR, "the levy leaves a bid with a loss", "bid")

    # At the smallest rate that suffices, somebody pays it in full.
    paid, volume = np.append(steps.levy, bids.levy), np.append(step_volume, accounts.volume)
    highest = np.max(paid[volume > 0] / volume[volume > 0], initial=0.0)
    found.figure(outcome.summary, "levy", highest, EUR_PER_MWH)


def _check_budget(found: Findings, accounts: Accounts, outcome: Outcome) -> None:
    summary = outcome.summary
    levied = outcome.dispatch.levy.sum() + outcome.bids.levy.sum()
    spare = np.maximum(accounts.step_profit, 0).sum()
    spare += (accounts.profit + accounts.bid_make_whole).sum()
    beyond = max(accounts.make_whole - spare, 0.0)
    from_rent = min(beyond, max(accounts.rent, 0.0))
    found.figure(summary, "network_levy", from_rent)
    found.figure(summary, "unfunded", beyond - from_rent)
    short = accounts.make_whole - beyond - levied
    found.require(abs(short) <= EUR, f"the levies miss the make-whole payments by {short:.6g} EUR")
    net = outcome.dispatch.payment.sum() + accounts.exchange_payment + accounts.rent
    found.require(abs(net) <= EUR, f"payments and congestion rent sum to {net:.6g} EUR, not 0")


def _check_surpluses(found: Findings, accounts: Accounts, outcome: Outcome) -> None:
    book, summary = accounts.book, outcome.summary
    bought, sold = (book.per_bid(np.maximum(sign * book.steps.quantity, 0)) for sign in (1, -1))
    buys = np.append(book.market.steps.quantity > 0, bought > sold)
    before = np.append(accounts.step_profit, accounts.profit)
    after = before + np.append(
        accounts.step_make_whole - outcome.dispatch.levy,
        accounts.bid_make_whole - outcome.bids.levy,
    )
    for side, members in (("buyers", buys), ("sellers", ~buys)):
        found.figure(summary, f"{side}_surplus", before[members].sum())
        found.figure(summary, f"{side}_surplus_funded", after[members].sum())
    found.figure(summary, "network_surplus", accounts.rent)
    funded = accounts.rent + accounts.network_make_whole - summary["network_levy"]
    found.figure(summary, "network_surplus_funded", funded)
