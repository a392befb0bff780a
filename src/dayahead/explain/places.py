"""Zones and periods in words, for many subjects at once."""

import re
from collections.abc import Sequence

import numpy as np

from dayahead.arrays import Bools, Ints
from dayahead.clocks import period_starts
from dayahead.explain.script import Words
from dayahead.market import Market

_TO = "\N{EN DASH}"
# Up to so many spans of periods are listed with their clock times, and so many without.
_FEW, _MOST = 3, 12


def joined(words: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def distinct_rows(marks: Bools) -> tuple[Ints, Ints]:
    """One row of each distinct kind, and for every row the number of its kind."""
    packed = np.packbits(marks, axis=1)
    keys = np.zeros((len(marks), max(-(-packed.shape[1] // 8), 1) * 8), np.uint8)
    keys[:, : packed.shape[1]] = packed
    kind = np.uint64 if keys.shape[1] == 8 else np.dtype((np.void, keys.shape[1]))
    _, first, index = np.unique(keys.view(kind).ravel(), return_index=True, return_inverse=True)
    return first, index


def _zones(names: list[str]) -> str:
    if len(names) > _FEW:
        return f"{len(names)} zones"
    return f"zone{'s' * (len(names) > 1)} {joined(names)}"


class Places:
    def __init__(self, market: Market) -> None:
        self._zones, self._periods = market.zones, market.periods
        self._known: dict[bytes, str] = {}
        self.clock: list[str] = []
        if market.date:
            day = market.date, market.time_zone, market.periods + 1, market.period_minutes
            self.clock = [f"{start:%H:%M}" for start in period_starts(*day)]

    def zones(self, subject: Ints, zone: Ints, size: int) -> Words:
        """For each subject, the zones that are listed beside it."""
        marks = np.zeros((size, len(self._zones)), bool)
        marks[subject, zone] = True
        first, index = distinct_rows(marks)
        named = ([self._zones[z] for z in np.flatnonzero(row)] for row in marks[first])
        return Words(index, [_zones(names) for names in named])

    def periods(self, subject: Ints, period: Ints, size: int) -> Words:
        """For each subject, the periods that are listed beside it."""
        if not len(subject):
            return Words(np.zeros(size, int), [""])
        marks = np.zeros((size, self._periods), bool)
        marks[subject, period] = True
        first, index = distinct_rows(marks)
        return Words(index, [self._text(row.tobytes()) for row in marks[first]])

    def _text(self, marks: bytes) -> str:
        if marks not in self._known:
            spans, total = [run.span() for run in re.finditer(b"\1+", marks)], marks.count(1)
            if total == self._periods > 2:
                text = f"all {total} periods"
            elif len(spans) > _MOST:
                text = f"{total} of the periods {self._span(spans[0][0], spans[-1][1], True)}"
            else:
                named = [self._span(start, end, len(spans) <= _FEW) for start, end in spans]
                text = f"period{'s' * (total > 1)} {joined(named)}"
            self._known[marks] = text
        return self._known[marks]

    def _span(self, start: int, end: int, with_clock: bool) -> str:
        numbers = f"{start + 1}" + f"{_TO}{end}" * (end > start + 1)
        if not (with_clock and self.clock):
            return numbers
        return f"{numbers} ({self.clock[start]}{_TO}{self.clock[end].replace('00:00', '24:00')})"
