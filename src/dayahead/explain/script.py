"""Sentences about many subjects at once: patterns, whom each applies to, and columns of figures."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from dayahead.arrays import Bools, Floats, Ints
from dayahead.explain.styles import STYLES
from dayahead.explain.verdicts import Verdict

# `{profit:eur}` is a figure in one of the styles, and `{zone}` is a text.
SLOT = re.compile(r"\{(\w+)(?::(\w+))?\}")
# What a line is for. A bid's `brief` stands in its unit's explanation.
Part = Literal["sentence", "verdict", "related", "brief", "unit", "zone", "standing", "stake"]


@dataclass(frozen=True, eq=False)
class Words:
    """A column of texts, each of which is held once."""

    index: Ints
    texts: Sequence[str] | np.ndarray


@dataclass(frozen=True, eq=False)
class Line:
    part: Part
    pattern: str
    applies: Bools


class Script:
    """What there is to say of each of `size` subjects, in the order in which it is said."""

    def __init__(self, size: int) -> None:
        self.size = size
        self.lines: list[Line] = []
        self.columns: dict[str, Any] = {}
        self._without_verdict = np.ones(size, bool)

    def know(self, **columns: Floats | Ints | Words) -> None:
        """Name columns for the slots of patterns."""
        if taken := self.columns.keys() & columns.keys():
            raise KeyError(f"the columns {sorted(taken)} are named twice")
        self.columns |= columns

    def say(self, applies: Bools | bool, pattern: str, part: Part = "sentence") -> None:
        if isinstance(applies, bool):
            applies = np.full(self.size, applies)
        if applies.any():
            self.lines.append(Line(part, pattern, applies))

    def judge(self, applies: Bools | bool, verdict: Verdict) -> None:
        """A subject keeps the first verdict that applies to it."""
        self.say(self._without_verdict & applies, verdict.value, "verdict")
        self._without_verdict = self._without_verdict & np.logical_not(applies)

    def read(self, row: int, part: Part) -> list[str]:
        def fill(slot: re.Match[str]) -> str:
            column = self.columns[slot[1]]
            return STYLES[slot[2]].text(column[row]) if slot[2] else column.texts[column.index[row]]

        chosen = (line for line in self.lines if line.part == part and line.applies[row])
        return [SLOT.sub(fill, line.pattern) for line in chosen]


def per(amount: Floats, volume: Floats) -> Floats:
    """0 where there is no volume."""
    return np.divide(amount, volume, out=np.zeros(len(amount)), where=volume > 0)
