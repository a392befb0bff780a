"""The independent check of a result, from its market and its outcome alone.

Nothing here comes from the engines, the pricing rules or the settlement, so a fault in those has
to be made twice to pass. docs/internals/verification.md lists what is checked and what cannot be.
"""

from pathlib import Path

from dayahead.errors import InputError
from dayahead.market import Market
from dayahead.market.outcome import Outcome
from dayahead.storage.outcomes import load_run
from dayahead.verify.accounts import Accounts
from dayahead.verify.book import Book
from dayahead.verify.feasibility import check_feasible
from dayahead.verify.figures import check_figures
from dayahead.verify.findings import Findings
from dayahead.verify.flags import check_flags
from dayahead.verify.form import check_claims, check_form
from dayahead.verify.funding import check_funding
from dayahead.verify.network import check_network_figures
from dayahead.verify.program import SolverFailure
from dayahead.verify.rules import CONDITIONS

__all__ = ["check", "verify_folder"]


def check(market: Market, outcome: Outcome) -> list[str]:
    """What is wrong with `outcome` as a result for `market`. An empty list is a pass."""
    found = Findings(market)
    # Each stage relies on the one before, and after a failure would only repeat it.
    check_form(found, market, outcome)
    if found.failures:
        return found.failures
    check_claims(found, market, outcome)
    conditions = CONDITIONS[outcome.summary["rule"]]
    book = Book(market, outcome, conditions.income_condition)
    if not check_feasible(found, book, outcome.allocation):
        return found.failures
    try:
        accounts = Accounts(book, outcome.allocation, outcome.prices.price)
        conditions.check(found, accounts, outcome)
        for stage in (check_figures, check_network_figures, check_flags, check_funding):
            stage(found, accounts, outcome)
    except SolverFailure as failure:
        found.require(False, f"the check could not be finished: {failure}")
    return found.failures


def verify_folder(folder: Path | str) -> list[str]:
    """Check a stored run. A missing or damaged file is a failure like any other."""
    try:
        market, outcome = load_run(Path(folder))
    except InputError as error:
        return [str(fault) for fault in error.faults]
    except (IndexError, ValueError):
        return [f"{folder}: the stored market refers to rows that it does not have"]
    return check(market, outcome)
