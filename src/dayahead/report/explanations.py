"""Explanations in few bytes, for templates/explain.js to put into words.

A subject's *form* is the list of the patterns that apply to it. The page's directory holds each
pattern and form once. A day holds a form per subject, and only the figures that its form has slots
for, each as its distance from a guess that the page can repeat.
"""

import json
import zlib
from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator, Mapping
from typing import Any

import numpy as np

from dayahead.arrays import Bools, Floats, Ints
from dayahead.explain.bids import bid_script
from dayahead.explain.names import bid_label, unit_label
from dayahead.explain.offers import Offers
from dayahead.explain.places import distinct_rows
from dayahead.explain.run import VISIBLE, Run
from dayahead.explain.script import SLOT, Script, per
from dayahead.explain.side_payments import side_payments
from dayahead.explain.styles import STYLES
from dayahead.explain.units import unit_script
from dayahead.market import Market
from dayahead.market.income import as_paper_bids
from dayahead.market.outcome import Outcome

# What a figure is likely to be, in postfix notation, from those without a guess and those above
# it. A poor guess costs bytes, and never accuracy.
_GUESSES = {
    "sell_volume": "sell_offer outside - at_offered - at_accepted +",
    "buy_volume": "buy_offer outside - at_offered - at_accepted +",
    "gaining": "sell_offer buy_offer + outside - at_offered - losing - missed -",
    "sell_price": "sell_eur sell_volume sell_offer or /",
    "buy_price": "buy_eur buy_volume buy_offer or /",
    "profit": "sell_eur buy_eur -",
    "gaining_eur": "profit losing_eur +",
    "gaining_gap": "gaining_eur gaining /",
    "outside_gap": "outside_eur outside /",
    "levy": "gaining levy_rate *",
    "left": "profit make_whole + levy -",
}
_OPERATIONS: dict[str, Any] = {
    "+": np.add,
    "-": np.subtract,
    "*": np.multiply,
    "/": per,
    "or": lambda first, second: np.where(first != 0, first, second),
}
# It keeps the codes of guesses exact in JavaScript.
_GUESS_RANGE = -1e12, 1e12
# From "0" on, without the backslash that JSON would double.
_DIGITS = np.frombuffer(bytes(range(48, 92)) + bytes(range(93, 113)), np.uint8)


class _Numbering(dict[Any, int]):
    """Numbers its keys in the order in which they are first asked for."""

    def __missing__(self, key: Hashable) -> int:
        self[key] = len(self)
        return self[key]

    def of(self, keys: Iterable[Hashable]) -> Ints:
        return np.fromiter(map(self.__getitem__, keys), np.int64)


class _Register:
    """Bids or units, each with the case in which to look it up."""

    def __init__(self) -> None:
        self.numbers = _Numbering()
        self.case, self.merit = np.zeros(0, int), np.zeros(0, int)

    def note(self, numbers: Ints, case: int, merit: Ints) -> None:
        more = len(self.numbers) - len(self.case)
        self.case = np.append(self.case, np.zeros(more, int))
        self.merit = np.append(self.merit, np.full(more, -1))
        better = merit > self.merit[numbers]
        self.case[numbers[better]], self.merit[numbers[better]] = case, merit[better]

    def packed(self) -> dict[str, Any]:
        return {
            "names": [key[0] for key in self.numbers],
            "cases": self.case.tolist(),
            "merits": self.merit.tolist(),
        }


class Directory:
    """What the days of one page share: names, labels, patterns and forms."""

    def __init__(self) -> None:
        self.units, self.bids = _Register(), _Register()
        self.patterns, self.forms = _Numbering(), _Numbering()

    def packed(self) -> dict[str, Any]:
        """Call it after the last day is packed."""
        labels, units, bids = _Numbering(), self.units.numbers, self.bids.numbers
        return {
            "unit": self.units.packed()
            | {
                "titles": [key[1] for key in units],
                "labels": labels.of(unit_label(*key[1:]) for key in units).tolist(),
            },
            "bid": self.bids.packed() | {"labels": labels.of(key[1] for key in bids).tolist()},
            "labels": list(labels),
            "patterns": [list(pattern) for pattern in self.patterns],
            "forms": [list(form) for form in self.forms],
            "styles": {name: [*style[:3], list(style.least)] for name, style in STYLES.items()},
            "guesses": [[name, formula.split()] for name, formula in _GUESSES.items()],
        }


def pack_explanations(
    case_number: int,
    market: Market,
    outcomes: Mapping[str, Outcome],
    directory: Directory,
    budget: int,
) -> dict[str, Any]:
    """All that is said of one market under these rules, in about `budget` bytes at most.

    The bytes are counted after gzip and base64. Side payments are told whatever the budget.
    """
    offers, listed, size = Offers(as_paper_bids(market)), market.units, len(market.bids)
    runs = [Run(market, outcome, outcomes, offers) for outcome in outcomes.values()]
    scripts = {"bid": list(map(bid_script, runs)), "unit": list(map(unit_script, runs))}
    told = [side_payments(run)._asdict() for run in runs]
    order, stake = _by_importance(market, runs, scripts["unit"])
    keys = zip(listed.code, listed.name, listed.technology, listed.owner, strict=True)
    labels = ((name, bid_label(market, bid)) for bid, name in enumerate(market.bids.id))
    numbers = {"bid": directory.bids.numbers.of(labels), "unit": directory.units.numbers.of(keys)}

    def pack(kept: Ints) -> dict[str, Any]:
        words = _Numbering()
        packed = {"rules": list(outcomes), "sidePayments": told, "leftOut": len(order) - len(kept)}
        for kind, rows in (("bid", kept[kept < size]), ("unit", kept[kept >= size] - size)):
            # Bids stay in the market's order, in which their unit lists them.
            rows = np.sort(rows) if kind == "bid" else rows[np.argsort(numbers[kind][rows])]
            packed[kind] = {
                "numbers": _digits(np.diff(numbers[kind][rows], prepend=0)),
                "rules": _packed_scripts(scripts[kind], rows, directory, words),
            }
        return packed | {"words": list(words)}

    kept = order
    while (excess := _size(packed := pack(kept), budget) / max(budget, 1)) > 1 and len(kept):
        kept = kept[: int(len(kept) / excess * 0.95)]

    as_submitted = not any(outcome.summary.get("scenario") for outcome in outcomes.values())
    merit = np.full(len(stake), -1)
    merit[order] = 0
    merit[kept] = 1 + 2 * as_submitted + (stake[kept] > 0)
    directory.bids.note(numbers["bid"], case_number, merit[:size])
    directory.units.note(numbers["unit"], case_number, merit[size:])
    return packed


def _by_importance(market: Market, runs: list[Run], units: list[Script]) -> tuple[Ints, Floats]:
    """Bids and then units are numbered through. Also each one's largest paradox, in EUR."""
    size = len(market.bids)
    stake, offer = np.zeros(size + len(market.units)), np.zeros(size + len(market.units))
    for run, script in zip(runs, units, strict=True):
        bids, figures = run.outcome.bids, script.columns
        of_bids = np.maximum(bids.make_whole * bids.pab, run.forgone * bids.prb)
        of_units = np.maximum(figures["make_whole"], run.per_unit(of_bids))
        stake = np.maximum(stake, np.concatenate([of_bids, of_units * (of_units >= VISIBLE)]))
        offer = np.concatenate([run.offers.bids.offer, run.offers.units.offer])
    is_unit = np.arange(len(stake)) >= size
    present = ~is_unit | (offer > 0) | np.isin(np.arange(len(stake)) - size, market.bids.unit)
    order = np.lexsort((-offer, is_unit, -stake))
    return order[present[order] & bool(runs)], stake


def _size(packed: dict[str, Any], budget: int) -> float:
    text = json.dumps(packed, separators=(",", ":")).encode()
    # The fastest level is some 10% worse than the page's.
    return len(text) if len(text) <= budget else len(zlib.compress(text, 1)) * 0.92 * 4 / 3


def _packed_scripts(
    scripts: list[Script], rows: Ints, directory: Directory, words: _Numbering
) -> list[dict[str, Any]]:
    """Each rule's script, as its differences from the one before."""
    packed, last_forms = [], np.zeros(len(rows), int)
    surprises: dict[str, Floats] = defaultdict(lambda: np.zeros(len(rows)))
    for script in scripts:
        applies = np.array([line.applies for line in script.lines], bool)
        applies = applies.reshape(len(script.lines), script.size).take(rows, axis=1)
        patterns = directory.patterns.of((line.part, line.pattern) for line in script.lines)
        first, kind = distinct_rows(applies.T)
        forms = directory.forms.of(tuple(patterns[applies[:, row]].tolist()) for row in first)[kind]
        figures = _figures(script, rows, applies, surprises, words)
        packed.append({"forms": _digits(forms - last_forms), "figures": _digits(*figures)})
        last_forms = forms
    return packed


def _figures(
    script: Script, rows: Ints, applies: Bools, surprises: dict[str, Floats], words: _Numbering
) -> Iterator[Floats]:
    """For each slot, its codes less the expected ones, in the rows that have it.

    `surprises` keeps how far each figure was from its guess: the next rule is likely to repeat it.
    """
    slots: dict[str, tuple[str, Bools]] = {}
    for line in np.flatnonzero(applies.any(axis=1)):
        for name, style in SLOT.findall(script.lines[line].pattern):
            slots[name] = style, applies[line] | slots.get(name, (style, False))[1]
    known: dict[str, Floats] = {}
    for name in [*sorted(slots.keys() - _GUESSES.keys()), *filter(slots.get, _GUESSES)]:
        (style, has_slot), column, surprise = slots[name], script.columns[name], surprises[name]
        (used,) = has_slot.nonzero()
        if style:
            guess = _guess(name, known, used)
            near = (guess + surprise[used]).clip(*_GUESS_RANGE)
            codes, expected = STYLES[style].codes(np.array([column[rows[used]], near]))
            known[name], values = np.zeros(len(rows)), STYLES[style].values(codes)
            known[name][used], surprise[used] = values, values - guess
        else:
            index = column.index[rows[used]]
            numbers, distinct = np.zeros(len(column.texts)), np.bincount(index).nonzero()[0]
            numbers[distinct] = words.of(column.texts[i] for i in distinct)
            codes, expected = numbers[index], surprise[used]
            surprise[used] = codes
        yield codes - expected


def _guess(name: str, known: Mapping[str, Floats], rows: Ints) -> Floats:
    """A figure that a subject lacks counts as 0, and `or` takes the first that is not."""
    nothing, stack = np.zeros(len(rows)), list[Floats]()
    for word in _GUESSES.get(name, "").split():
        if word in _OPERATIONS:
            right = stack.pop()
            stack.append(_OPERATIONS[word](stack.pop(), right))
        else:
            stack.append(known[word][rows] if word in known else nothing)
    return stack[0] if stack else nothing


def _digits(*columns: Ints | Floats) -> str:
    """Whole numbers as text, with the sign in the lowest bit.

    A letter is five bits, and a sixth for "more". The first word has every number's lowest letter,
    the second the next letter of those that have more, and so on.
    """
    numbers = np.concatenate([np.zeros(0), *columns]).astype(np.int64)
    left, words = (numbers << 1) ^ (numbers >> 63), []
    while len(left):
        has_more = left > 31
        words.append(_DIGITS[left & 31 | has_more * 32].tobytes().decode())
        left = left[np.flatnonzero(has_more)] >> 5
    return " ".join(words)
