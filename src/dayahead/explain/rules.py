"""The traits of a stored run's rule, which a release need not have."""

from dayahead.pricing.catalogue import RULES
from dayahead.pricing.rule import Rule


def traits(rule: str) -> Rule:
    """A rule that this release lacks goes by its name, and nothing is assumed of it."""
    # Its phrase becomes part of patterns, where braces are slots.
    phrase = rule.replace("{", "(")
    return RULES.get(rule) or Rule(title=rule, phrase=phrase, meaning="", keeps_best_welfare=False)
