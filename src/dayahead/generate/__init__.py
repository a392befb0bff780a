"""Seeded synthetic markets."""

from dayahead.generate.files import write_generated
from dayahead.generate.markets import KINDS, NETWORKS, generate_market

__all__ = ["KINDS", "NETWORKS", "generate_market", "write_generated"]
