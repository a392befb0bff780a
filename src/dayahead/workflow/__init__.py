"""The logic behind the Snakemake rules. Nothing here imports Snakemake.

The files at this level plan a run, and `jobs/` has what the rules' commands do.
"""

# Not pathlib, because every job imports this file before it hands over to the fork server.
import os

_HERE = os.path.dirname(os.path.abspath(__file__))
_PACKAGED = os.path.join(_HERE, "bundle")

# The folder with the Snakefile: inside the package in a wheel, and otherwise the checkout.
ROOT = _PACKAGED if os.path.isdir(_PACKAGED) else os.path.normpath(os.path.join(_HERE, "../../.."))
SNAKEFILE = os.path.join(ROOT, "Snakefile")

__all__ = ["SNAKEFILE"]
