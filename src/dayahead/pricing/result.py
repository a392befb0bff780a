"""What a rule returns."""

from dataclasses import dataclass

from dayahead.settlement.decision import Decision


@dataclass(frozen=True, eq=False, kw_only=True)
class Pricing(Decision):
    """Quantities and prices, and how near to the rule's best welfare they are proved to be."""

    bound: float
    proved: bool
    # Why the outcome is not proved, if the time limit is not the reason.
    message: str = ""
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
