"""How the report names, orders and draws the pricing rules."""

from collections.abc import Iterable
from itertools import cycle
from typing import NamedTuple

from dayahead.explain.rules import traits as stored_traits
from dayahead.pricing.catalogue import RULES, exchange_rule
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
# Stands for `european_mic` on the markets with minimum income bids, and `european` on the others.
IN_FORCE = "in_force"
EUROPEAN, EUROPEAN_MIC = (exchange_rule(income_bids=has) for has in (False, True))
_IN_FORCE_TRAITS = Rule(
    title="Rule in force",
    phrase="the rule in force",
    meaning="The European rule, with OMIE's minimum income condition on the days that have it.",
    keeps_best_welfare=False,
)
_ORDER = (*RULES, IN_FORCE)
_MARKERS = {**dict(zip(RULES, cycle(_PALETTE))), IN_FORCE: Marker("#39424e", "triangle-left")}


def traits(rule: str) -> Rule:
    """Also for IN_FORCE."""
    return _IN_FORCE_TRAITS if rule == IN_FORCE else stored_traits(rule)


def marker(rule: str) -> Marker:
    return _MARKERS.get(rule, Marker("#6b7480", "triangle-left"))


def in_order(rules: Iterable[str]) -> list[str]:
    present = set(rules)
    return [rule for rule in _ORDER if rule in present] + sorted(present.difference(_ORDER))


def choose_baseline(rules: Iterable[str], wanted: str, *, income_bids: bool) -> str:
    """The rule that the others are measured against. `european` asks for the exchange's own.

    Where neither was run, it is marginal pricing at the optimum, or else the first rule.
    """
    ordered = in_order(rules)
    in_force = [IN_FORCE, *[EUROPEAN_MIC] * income_bids, EUROPEAN, EUROPEAN_MIC]
    marginal = [rule for rule in ordered if traits(rule).marginal_prices]
    preferred = [*[wanted] * (wanted != EUROPEAN), *in_force, *marginal, *ordered]
    return next((rule for rule in preferred if rule in ordered), "")
