"""What each pricing rule promises. A new rule needs its entry in CONDITIONS."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from dayahead.arrays import Bools, Floats
from dayahead.market import NONE
from dayahead.market.outcome import Allocation, Outcome
from dayahead.verify.accounts import Accounts
from dayahead.verify.book import Book
from dayahead.verify.feasibility import check_feasible
from dayahead.verify.findings import EUR, EUR_PER_MWH, MW, SHARE, Findings
from dayahead.verify.flags import income_shortfall
from dayahead.verify.hull import distance_from_hull
from dayahead.verify.minimality import least_join_objective, least_make_whole
from dayahead.verify.schedules import Choices, Schedule


def _ip(found: Findings, accounts: Accounts, outcome: Outcome) -> None:
    _check_no_relaxation(found, outcome)
    lost = accounts.local_lost_opportunity
    found.require(
        lost <= EUR,
        f"the prices do not support the dispatch: {lost:.6g} EUR of local lost opportunity",
    )
    _check_intervals(found, accounts, outcome, accounts.allocation)


def _european(found: Findings, accounts: Accounts, outcome: Outcome) -> None:
    _ip(found, accounts, outcome)
    found.at_most(accounts.bid_make_whole, EUR, "an accepted bid loses money", "bid")


def _european_mic(found: Findings, accounts: Accounts, outcome: Outcome) -> None:
    _european(found, accounts, outcome)
    short = income_shortfall(accounts, accounts.allocation.ratio[accounts.book.owned])
    found.at_most(short, EUR, "an active bid misses its minimum income", "bid")


def _chp(found: Findings, accounts: Accounts, outcome: Outcome) -> None:
    found.everywhere(~outcome.bids.capped, "a bid is capped, which only aic does", "bid")
    relaxation = _check_relaxation(found, accounts, outcome, accounts.choices, True)
    if relaxation is None:
        return
    gap = accounts.welfare_of(relaxation) - accounts.welfare_of(accounts.allocation)
    lost = accounts.lost_opportunity
    found.require(
        lost <= gap + EUR and (lost >= gap - EUR or not outcome.summary.get("exact_hull")),
        f"lost opportunity is {lost:.12g} EUR, but the duality gap is {gap:.12g}",
    )


def _aic(found: Findings, accounts: Accounts, outcome: Outcome) -> None:
    book, capped = accounts.book, outcome.bids.capped
    accepted = outcome.bids.commitment == 1
    found.everywhere(accepted | ~capped, "a rejected bid is capped", "bid")
    if outcome.summary["status"] == "optimal":
        uncapped_loss = accounts.bid_make_whole * ~capped
        found.at_most(uncapped_loss, EUR + 1e-6, "a bid loses money and was not capped", "bid")
    ceiling = _aic_ceiling(accounts, outcome)
    choices = Choices(book, accounts.bid_gain, ceiling)
    relaxation = _check_relaxation(found, accounts, outcome, choices, accepted)
    if relaxation is None:
        return
    entered = relaxation.commitment * ~accepted
    found.at_most(entered, SHARE, "in the relaxation, a rejected bid takes part", "bid")
    over = np.zeros(len(book.mwh))
    over[book.owned] = (
        relaxation.ratio[book.owned] - ceiling * relaxation.commitment[book.steps.bid]
    )
    over *= np.abs(book.market.steps.quantity)
    found.at_most(over, MW, "in the relaxation, a capped bid exceeds its cap", "step")


def _min_make_whole(found: Findings, accounts: Accounts, outcome: Outcome) -> None:
    _check_minimal(found, outcome, "make_whole", accounts.make_whole, least_make_whole(accounts))


def _join(found: Findings, accounts: Accounts, outcome: Outcome) -> None:
    least = least_join_objective(accounts)
    _check_minimal(found, outcome, "join_objective", accounts.join_objective, least)


@dataclass(frozen=True)
class Conditions:
    """Stated here again, and not taken from the rule, so that a wrong trait cannot pass itself."""

    check: Callable[[Findings, Accounts, Outcome], None]
    # Minimum income bids keep their condition, and their terms are no costs.
    income_condition: bool = False
    # The numbers that `check` reads from the run's settings.
    settings: tuple[str, ...] = ()


CONDITIONS = {
    "chp": Conditions(_chp),
    "ip": Conditions(_ip),
    "european": Conditions(_european),
    "european_mic": Conditions(_european_mic, income_condition=True),
    "min_make_whole": Conditions(_min_make_whole),
    "join": Conditions(_join),
    "aic": Conditions(_aic, settings=("aic_margin",)),
}


def _check_minimal(found: Findings, outcome: Outcome, key: str, value: float, least: float) -> None:
    _check_no_relaxation(found, outcome)
    found.require(
        value <= least + EUR, f"{key} is {value:.12g} EUR, but other prices give {least:.12g}"
    )
    width = outcome.prices.price_high - outcome.prices.price_low
    found.at_most(width, EUR_PER_MWH, "a unique price is given as an interval", "node")


def _check_no_relaxation(found: Findings, outcome: Outcome) -> None:
    found.everywhere(~outcome.bids.capped, "a bid is capped, which only aic does", "bid")
    for key in ("relaxation_welfare", "exact_hull"):
        found.require(outcome.summary.get(key) is None, f"{key} does not apply to this rule")


def _check_relaxation(
    found: Findings, accounts: Accounts, outcome: Outcome, choices: Choices, allowed: Bools | bool
) -> Allocation | None:
    """A feasible point at which everyone is at their best proves itself and the prices optimal."""
    book, relaxation, summary = accounts.book, outcome.relaxation, outcome.summary
    found.require(relaxation, "the relaxation that proves the prices is missing")
    if relaxation is None or not check_feasible(found, book, relaxation, relaxed=True):
        return None
    found.figure(summary, "relaxation_welfare", accounts.welfare_of(relaxation))
    gain, is_hull = accounts.bid_gain, summary.get("exact_hull")
    best = choices.free(allowed, relaxed=is_hull is False).profit(book, gain).sum()
    actual = Schedule(relaxation.commitment, relaxation.ratio[book.owned]).profit(book, gain).sum()
    forgone = (
        (best - actual)
        + book.forgone(accounts.gain, relaxation.ratio).sum()
        + (accounts.rent + accounts.network_lost - accounts.rent_of(relaxation))
    )
    found.require(
        forgone <= EUR,
        f"the prices are not those of the relaxation: in it, {forgone:.6g} EUR is forgone",
    )
    _check_intervals(found, accounts, outcome, relaxation)

    if is_hull is True:
        share = book.of_a_step(relaxation.ratio[book.owned], relaxation.commitment)
        distance = distance_from_hull(book, share, choices.block_ceiling)
        found.at_most(
            distance, SHARE, "exact_hull is true, but the relaxation left the hull", "bid"
        )
    else:
        found.require(
            is_hull is False and _may_be_approximate(book, choices.block_ceiling),
            f"exact_hull is {is_hull} without cause",
        )
        warned = "approximate convex hull prices" in str(summary["warnings"])
        found.require(warned, "exact_hull is false, and no warning says so")
    return relaxation


def _may_be_approximate(book: Book, ceiling: Floats) -> bool:
    """Only where groups and links meet, or a block in either is capped."""
    grouped, linked = (book.per_participant(k != NONE) for k in (book.group, book.bids.parent))
    return bool(np.any(grouped * linked) or np.any(book.is_joint & (ceiling < 1)))


def _check_intervals(
    found: Findings, accounts: Accounts, outcome: Outcome, supported: Allocation
) -> None:
    """No price in an interval may be one at which a convex step would rather move."""
    book, prices = accounts.book, outcome.prices
    steps, node = book.market.steps, book.market.step_node
    # A long step bounds only the mean of its periods' prices.
    short = book.convex & (steps.duration == 1)
    for end in (prices.price_low, prices.price_high):
        gain, failure = book.gains(end), "a price interval is wider than a step allows"
        found.at_most(book.forgone(gain, supported.ratio) * short, EUR, failure, "step")
        if book.fall.any():
            found.at_most(_off_own_point(book, gain, supported.ratio) * short, MW, failure, "step")
    if book.fall.any():
        failure = "an interpolated step is not accepted up to where it meets the price"
        found.at_most(_off_own_point(book, accounts.gain, supported.ratio), MW, failure, "step")
    marginal = short & (
        np.minimum(supported.ratio, 1 - supported.ratio) * np.abs(steps.quantity) > MW
    )
    failure = "rests_on_limit is true for a price that a partly accepted step sets"
    found.everywhere(~(marginal & prices.rests_on_limit[node]), failure, "step")


def _off_own_point(book: Book, gain: Floats, ratio: Floats) -> Floats:
    """The MW by which each interpolated step misses its best ratio. Near it, little is forgone."""
    least, most = (book.best_ratio(gain + side * EUR_PER_MWH * book.mwh) for side in (-1, 1))
    off = np.maximum(least - ratio, ratio - most) * np.abs(book.market.steps.quantity)
    return off * (book.fall > 0)


def _aic_ceiling(accounts: Accounts, outcome: Outcome) -> Floats:
    """Per step of a bid, the highest ratio that it may have in the relaxation."""
    book, owner = accounts.book, accounts.book.steps.bid
    margin = outcome.summary["settings"]["aic_margin"]
    size = np.abs(book.steps.quantity)
    largest = np.zeros(len(book.bids))
    np.maximum.at(largest, owner, size)
    size = np.where(book.is_block[owner], largest[owner], size)
    room = np.divide(margin, size, out=np.ones(len(size)), where=size > 0)
    ceiling = np.minimum(accounts.allocation.ratio[book.owned] + room, 1)
    return np.where(outcome.bids.capped[owner], ceiling, 1.0)
