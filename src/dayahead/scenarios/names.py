"""Which of a book's names a name or a pattern in `who` means."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable
from difflib import get_close_matches
from fnmatch import translate

_SHOWN = 5
# Where no name is near, as Gas is not to Ciclo Combinado, this many are all shown.
_FEW = 50


class Names:
    """Things by position, each with any number of names."""

    def __init__(self, codes: Iterable[tuple[str, int]], others: Iterable[tuple[str, int]]) -> None:
        """Two `codes` that differ only by case are two things. Two `others` are one."""
        self._codes: dict[str, list[int]] = defaultdict(list)
        self._things: dict[str, list[int]] = defaultdict(list)
        self._spelled: dict[str, str] = {}
        for is_code, pairs in ((True, codes), (False, others)):
            for name, thing in pairs:
                if is_code:
                    self._codes[name].append(thing)
                if key := _folded(name):
                    self._things[key].append(thing)
                    self._spelled.setdefault(key, name)

    def __len__(self) -> int:
        return len(self._things)

    def named(self, name: str) -> list[int]:
        return self._codes.get(name) or self._things.get(_folded(name), [])

    def matching(self, pattern: str) -> list[int]:
        """Other names count only if no code fits. Brackets may be part of a name, or a set."""
        key = _folded(pattern)
        fits = re.compile(f"{translate(key)}|{translate(key.replace('[', '[[]'))}").match
        coded = [thing for code, own in self._codes.items() if fits(_folded(code)) for thing in own]
        return coded or [t for name, things in self._things.items() if fits(name) for t in things]

    def nearest(self, name: str) -> list[str]:
        """Those that contain it come first: people write Solar for RE Mercado Solar Térmica."""
        key = _folded(name).strip("*?")[:100]
        holding = sorted((known for known in self._things if key in known), key=len)
        alike = get_close_matches(key, self._things, _SHOWN, 0.6)
        found = list(dict.fromkeys([*holding, *alike]))[:_SHOWN]
        found = found or get_close_matches(
            key, self._things, _FEW if len(self) <= _FEW else _SHOWN, 0
        )
        return [self._spelled[known] for known in found]


def _folded(name: str) -> str:
    """Without case, accents and doubled spaces."""
    letters = unicodedata.normalize("NFKD", name)
    return " ".join("".join(c for c in letters if not unicodedata.combining(c)).casefold().split())
