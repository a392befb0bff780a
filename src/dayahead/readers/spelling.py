"""Names of files, tables and columns, however they are typed."""

import re
import unicodedata
from collections.abc import Iterable
from difflib import get_close_matches

IGNORED_IN_NAMES = re.compile(r"[\s_\-\u200b\ufeff]+")
_SYMBOLS = str.maketrans(
    {"€": " eur ", "¢": " cent ", "%": " percent ", "$": " usd ", "£": " gbp "}
)
_HUMP = re.compile(r"(?<=[a-z]{2})(?=[A-Z])")


def words_of(name: str) -> list[str]:
    """Its words, in lower case and without accents. `FromZone` has two, and so has `€/MWh`."""
    letters = unicodedata.normalize("NFKD", name.translate(_SYMBOLS))
    plain = "".join(c for c in letters if not unicodedata.combining(c))
    return re.findall(r"[^\W_]+", _HUMP.sub(" ", plain).casefold())


def word_key(name: str) -> str:
    """What is left of a name once accents and punctuation are ignored too."""
    return "".join(words_of(name))


def name_key(name: str) -> str:
    """What is left of a name once case, spaces, hyphens and underscores are ignored."""
    return IGNORED_IN_NAMES.sub("", name).casefold()


def nearest(name: str, known: Iterable[str], cutoff: float = 0.75) -> str | None:
    """The known name that `name` may be a misspelling of."""
    keys = {name_key(candidate): candidate for candidate in known}
    close = get_close_matches(name_key(name)[:100], keys, 1, cutoff)
    return keys[close[0]] if close else None
