"""Which of a market's names a user means, in a scenario's `who` or in a request to explain."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Iterator
from difflib import get_close_matches
from fnmatch import translate

from dayahead.market.tables import Bids

_SHOWN = 5
# Where no name is near, as Gas is not to Ciclo Combinado, this many are all shown.
_FEW = 50
# What the blocks of a flexible bid have after its name.
_START = re.compile(r"@\d+$")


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
        """An exact code wins. Otherwise case and accents do not matter."""
        return self._codes.get(name) or self._things.get(_folded(name), [])

    def named_loosely(self, name: str) -> list[int]:
        """If nothing is `named` so, punctuation does not matter either."""
        if things := self.named(name):
            return things
        key = _letters(_folded(name))
        return [
            t for known, own in self._things.items() if _letters(known) == key != "" for t in own
        ]

    def matching(self, pattern: str) -> list[int]:
        """A pattern has *, ? or [12], as in a shell. Brackets may also be part of a name.

        Other names count only if no code fits.
        """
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


def plain_bid_names(bids: Bids) -> Iterator[tuple[str, int]]:
    """Each bid under the name that its author gave it, which a flexible bid's starts share."""
    return ((_START.sub("", name), bid) for bid, name in enumerate(bids.id))


def _letters(name: str) -> str:
    return re.sub(r"[\W_]+", "", name)


def _folded(name: str) -> str:
    """Without case, accents and doubled spaces."""
    letters = unicodedata.normalize("NFKD", name)
    return " ".join("".join(c for c in letters if not unicodedata.combining(c)).casefold().split())
