"""What a column may be called: our name or a usual one, followed perhaps by a unit."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from enum import IntEnum
from functools import lru_cache

from dayahead.readers.spelling import word_key, words_of
from dayahead.readers.tables.measures import Measure

_LONGEST_HEADING = 100


class Rank(IntEnum):
    """How surely a heading means a column. Of several headings, the surest is read."""

    OWN = 0
    OWN_WITH_UNIT = 1
    USUAL = 2
    # A word with other meanings too, such as `type`. It is read only for want of any other.
    LOOSE = 3


@dataclass(frozen=True)
class Match:
    rank: Rank
    # The words after the name.
    unit: list[str]


@dataclass(frozen=True)
class Naming:
    """The names of one column, in the form of `word_key`."""

    own: str
    usual: frozenset[str] = frozenset()
    loose: frozenset[str] = frozenset()
    # Those of the usual names that mean MWh, unless a unit follows.
    energy: frozenset[str] = frozenset()
    measure: Measure | None = None
    # Without a measure: whether these words, after the name, leave its meaning as it is.
    allows: Callable[[list[str]], bool] | None = None

    def match(self, heading: str) -> Match | None:
        words, bracketed = _parts(heading)
        if self.allows and words[:1] in (["utc"], ["local"]):
            words = [*words[1:], words[0]]
        for length in range(len(words), -1, -1):
            key, rest = "".join(words[:length]), [*words[length:], *bracketed]
            rank, rest = self._rank(key), rest or ["mwh"] * (key in self.energy)
            # An unknown unit in brackets is still a unit, to be refused by name.
            is_remark = 0 < length == len(words) and self._takes_remark(rest)
            if rank is not None and (is_remark or self._takes(rest)):
                return Match(rank, rest)
        return None

    def _rank(self, key: str) -> Rank | None:
        if key == word_key(self.own):
            return Rank.OWN_WITH_UNIT
        if key in self.usual:
            return Rank.USUAL
        # A unit alone, such as MW, can head a column.
        return Rank.LOOSE if key in self.loose or (self.measure and not key) else None

    def _takes(self, words: list[str]) -> bool:
        if self.measure:
            return self.measure.unit(words) is not None
        return bool(self.allows and self.allows(words))

    def _takes_remark(self, words: list[str]) -> bool:
        if self.measure or not words:
            return True
        amounts = (measure for measure in Measure if measure != Measure.DURATION)
        return not self.allows and all(measure.unit(words) is None for measure in amounts)


@lru_cache(maxsize=4096)
def _parts(heading: str) -> tuple[list[str], list[str]]:
    """The words before the first bracket, and those from there on."""
    name, *rest = re.split(r"[(\[{]", heading[:_LONGEST_HEADING], maxsplit=1)
    return words_of(name), words_of("".join(rest))
