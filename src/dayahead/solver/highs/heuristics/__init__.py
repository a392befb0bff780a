"""Primal heuristics: they find valid selections, and prove nothing.

All rest on one fact. If bids are only ever rejected, never forced on, and the LP's optimum is
integral, then no accepted bid loses at its prices. Such a selection is valid under every rule.
"""
