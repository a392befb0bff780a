"""Files that are others' to distribute: OMIE's days, French prices and the paper's markets.

Planning a workflow asks what is at hand (`omie_files`, `paper_files`), and only its jobs import the
modules that download.
"""

from pathlib import Path

# Outside results/, because deleting those must not cost a download. Outside the instance folder,
# because a zip holds days that nobody asked for.
DOWNLOADS = Path("resources", "downloads")
