"""Names of files, tables and columns, however they are typed."""

import re
from collections.abc import Iterable
from difflib import get_close_matches

IGNORED_IN_NAMES = re.compile(r"[\s_\-\u200b\ufeff]+")


def name_key(name: str) -> str:
    """What is left of a name once case, spaces, hyphens and underscores are ignored."""
    return IGNORED_IN_NAMES.sub("", name).casefold()


def nearest(name: str, known: Iterable[str], cutoff: float = 0.75) -> str | None:
    """The known name that `name` may be a misspelling of."""
    keys = {name_key(candidate): candidate for candidate in known}
    close = get_close_matches(name_key(name)[:100], keys, 1, cutoff)
    return keys[close[0]] if close else None
