"""What a rule says of itself.

A rule is one file in `rules/`, named after it, that holds

    RULE = Rule(title="...", phrase="...", meaning="...")
    def price(market: Market, options: Options, clock: Clock) -> Pricing

The arguments of `Rule` are literals, so that they can be read without importing the solver. Other
code asks for these traits, and never for a name.
"""

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True, kw_only=True)
class Rule:
    title: str
    # Its name inside a sentence.
    phrase: str
    # One line, for a reader of the report.
    meaning: str
    # Lists of rules are sorted by this, and then by name.
    position: int = 100
    # The paper compares it, so it is run by default.
    in_paper: bool = False
    # Exchanges clear, or have cleared, by it.
    in_force: bool = False
    # Its dispatch is the welfare optimum.
    keeps_best_welfare: bool = True
    # Its prices are those of its own dispatch, with commitments held fixed.
    marginal_prices: bool = False
    # The amount that the rule's authors pay as side payments.
    uplift: Literal["make_whole", "lost_opportunity"] = "make_whole"
    # It holds minimum income bids to their condition, where other rules count the terms as costs.
    # On a market with such bids, its welfare is then not comparable with theirs.
    income_condition: bool = False
    # Its search gains from more than one thread.
    uses_threads: bool = False
    # The fields of `Options` that bear on no rule but those that list them here.
    own_options: tuple[str, ...] = ()
