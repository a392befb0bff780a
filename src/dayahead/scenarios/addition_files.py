"""The files of a scenario's additions. Planning asks for them, so this opens none."""

import os
from pathlib import Path
from typing import Any

from dayahead.readers.files import is_document, is_hidden


def sources_in(add: Any) -> list[Any]:
    """The additions in the value of `add`."""
    return add if isinstance(add, list) else [add]


def files_at(source: str) -> list[Path]:
    """A folder's own files, or else the path itself, even if nothing is there."""
    path = Path(os.path.expanduser(source))
    try:
        names = sorted(
            name for name in os.listdir(path) if not (is_hidden(name) or is_document(name))
        )
    except OSError:
        return [path]
    return [path / name for name in names if not os.path.isdir(path / name)]
