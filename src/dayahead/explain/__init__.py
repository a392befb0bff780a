"""Why a bid or a unit was accepted and paid as it was, in plain words with the figures."""

from dayahead.explain.explanation import Explanation, Section, explain

__all__ = ["Explanation", "Section", "explain"]
