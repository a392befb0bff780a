"""How the report names, orders and draws the pricing rules."""

from collections.abc import Iterable
from itertools import cycle
from typing import NamedTuple

from dayahead.pricing.catalogue import RULES
from dayahead.pricing.rule import Rule


class Marker(NamedTuple):
    colour: str
    shape: str


_PALETTE = (
    Marker("#1f6fb2", "circle"),
    Marker("#d9662b", "square"),
    Marker("#1b9476", "diamond"),
    Marker("#86a32e", "triangle-down"),
    Marker("#c2639f", "triangle-up"),
    Marker("#d3a017", "cross"),
    Marker("#6a55a3", "triangle-right"),
    Marker("#8c5a3c", "triangle-left"),
    Marker("#3aa6c4", "arrow"),
)
_MARKERS = dict(zip(RULES, cycle(_PALETTE)))


def traits(rule: str) -> Rule:
    """A stored run of a rule that this release lacks is still reported, under the rule's name."""
    return RULES.get(rule) or Rule(title=rule, phrase=rule, meaning="")


def marker(rule: str) -> Marker:
    return _MARKERS.get(rule, Marker("#6b7480", "triangle-left"))


def in_order(rules: Iterable[str]) -> list[str]:
    present = set(rules)
    return [rule for rule in RULES if rule in present] + sorted(present.difference(RULES))


def marginal_at_optimum(rules: Iterable[str]) -> str | None:
    """The one of these rules, if any, that gives the welfare optimum its own marginal prices."""
    marginal = (rule for rule in in_order(rules) if traits(rule).marginal_prices)
    return next((rule for rule in marginal if traits(rule).keeps_best_welfare), None)


def baseline(rules: Iterable[str]) -> str:
    """The rule that the others are measured against: marginal pricing where it was run."""
    ordered = in_order(rules)
    return marginal_at_optimum(ordered) or ordered[0]
