"""That the paradox flags and their counts follow from the figures."""

import numpy as np

from dayahead.arrays import Bools, Floats
from dayahead.market import Kind
from dayahead.market.outcome import Outcome
from dayahead.verify.accounts import Accounts
from dayahead.verify.book import Book
from dayahead.verify.findings import EUR, MWH, Findings
from dayahead.verify.schedules import Choices

# What makes a paradox, in EUR and in MWh. Part of the flags' definition, and not a tolerance.
_THRESHOLD = 0.01
# EUR/MWh. A step that gains less than this may or may not be in a bid's smallest best schedule.
_INDIFFERENT = 1e-4


def check_flags(found: Findings, accounts: Accounts, outcome: Outcome) -> None:
    """Flags are tested against the reported figures, so that rounding cannot flip one."""
    book, bids = accounts.book, outcome.bids
    _check_best_volume(found, accounts, bids.best_volume)
    found.everywhere(bids.pab == (bids.make_whole > _THRESHOLD), "the pab flag is wrong", "bid")
    regrets = book.per_participant(bids.lost_opportunity)[book.participant] > _THRESHOLD
    wants_more = regrets & (bids.best_volume - bids.volume > _THRESHOLD)
    surely, possibly = _income_met(accounts, outcome)
    right = np.where(bids.prb, wants_more & possibly, ~(wants_more & surely))
    found.everywhere(right, "the prb flag is wrong", "bid")

    for name, flag, tied in (("pab", bids.pab, bids.pab_tied), ("prb", bids.prb, bids.prb_tied)):
        found.figure(outcome.summary, name, flag.sum(), 0)
        found.figure(outcome.summary, f"{name}_min", (flag & ~tied).sum(), 0)
        found.figure(outcome.summary, f"{name}_max", (flag | tied).sum(), 0)


def income_shortfall(accounts: Accounts, ratio: Floats) -> Floats:
    """Per bid, the EUR by which this schedule misses its minimum income, if it has one."""
    book, terms = accounts.book, accounts.book.stored.bids
    mwh = book.mwh[book.owned] * ratio
    volume, revenue = book.per_bid(mwh), book.per_bid(mwh * accounts.step_price[book.owned])
    short = terms.fixed_cost + terms.variable_cost * volume - revenue
    return np.where((terms.kind == Kind.MIN_INCOME) & (volume > MWH), short, -np.inf)


def _income_met(accounts: Accounts, outcome: Outcome) -> tuple[Bools | bool, Bools | bool]:
    """Whether a bid's best schedule surely, and possibly, earns the income that the rule asks."""
    if not accounts.book.income_condition:
        return True, True
    short = income_shortfall(accounts, accounts.best.ratio)
    volume = _volume(accounts.book, accounts.best.ratio)
    same = np.abs(volume - outcome.bids.best_volume) <= MWH
    return np.isneginf(short) | (same & (short < -EUR)), ~same | (short <= 2 * EUR)


def _check_best_volume(found: Findings, accounts: Accounts, reported: Floats) -> None:
    """Equal best schedules may share a volume differently, so a participant's total is tested."""
    book, gain = accounts.book, accounts.bid_gain
    total = book.per_participant(reported)
    most = book.per_participant(_volume(book, accounts.best.ratio))
    found.at_most(total - most, MWH, "best_volume is not the least among best schedules", "bid")
    if (total < most - MWH).any():
        wary = Choices(book, gain - _INDIFFERENT * book.mwh[book.owned]).free()
        least = book.per_participant(_volume(book, wary.ratio))
        # Staying off is as good as a schedule that earns under a cent.
        least *= book.per_participant(accounts.best.profit(book, gain)) > EUR
        found.at_most(least - total, MWH, "best_volume is too small for a best schedule", "bid")

    # A block's volume gives its ratio, and with it the profit of the reported schedule.
    whole = _volume(book, np.ones(len(gain)))
    share = np.divide(reported, whole, out=np.zeros(len(whole)), where=whole > 0)
    forgone = accounts.best.profit(book, gain) - share * book.per_bid(gain)
    missed = np.abs(book.per_participant(forgone * book.is_block))
    found.at_most(missed, EUR, "best_volume is not that of a best schedule", "bid")


def _volume(book: Book, ratio: Floats) -> Floats:
    return book.per_bid(book.mwh[book.owned] * ratio)
