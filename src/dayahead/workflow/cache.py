"""Snakemake's cache, which it makes under HOME before it reads any Snakefile."""

import os
from argparse import ArgumentParser
from pathlib import Path
from tempfile import TemporaryFile

from platformdirs import user_cache_dir


def use_writable_cache() -> None:
    """Where the user's own cache cannot be written, as on many clusters, use one in the project."""
    try:
        cache = Path(user_cache_dir("snakemake"), "snakemake/source-cache/snakemake-runtime-cache")
        cache.mkdir(parents=True, exist_ok=True)
        TemporaryFile(dir=cache).close()
    except (OSError, RuntimeError):
        # Snakemake has not yet changed to the project's folder.
        parser = ArgumentParser(add_help=False, allow_abbrev=False)
        parser.add_argument("-d", "--directory", nargs="?")
        project = parser.parse_known_args()[0].directory or "."
        os.environ["XDG_CACHE_HOME"] = os.path.abspath(os.path.join(project, ".snakemake/cache"))
