"""Whether a day has minimum income bids, at a cost that suits planning a year of days."""

import unicodedata
from itertools import islice

from dayahead.errors import InputError
from dayahead.readers.omie.delivery import Delivery
from dayahead.readers.omie.layouts import OLD, Span
from dayahead.readers.omie.sources import Source

_LINES_THAT_TELL = 5


def has_income_bids(cab: Source, det: Source) -> bool:
    """Whether a sale with a fixed or a variable term has a step within the day.

    Both files are read only as far as the first such bid. What cannot be read has none.
    """
    try:
        if not any(len(line) >= OLD.cab_width[0] for line in islice(cab.lines(), _LINES_THAT_TELL)):
            return False
        hours = Delivery.of(cab.day).hours
        bids = (_bid(line) for line in map(_aligned, cab.lines()) if _has_condition(line))
        return any(_has_step(bid, det, hours) for bid in bids)
    except (InputError, ValueError):
        return False


def _aligned(line: str) -> str:
    """A decomposed accent would take two positions."""
    return unicodedata.normalize("NFC", line)


def _has_condition(line: str) -> bool:
    terms = (float(_cut(line, OLD.cab[term])) for term in ("fixed_term", "variable_term"))
    return _cut(line, OLD.cab["side"]) == "V" and any(term > 0 for term in terms)


def _bid(line: str) -> tuple[int, int]:
    """Both files start with the bid's number and version."""
    return int(_cut(line, OLD.cab["number"])), int(_cut(line, OLD.cab["version"]))


def _has_step(bid: tuple[int, int], det: Source, hours: int) -> bool:
    number = str(bid[0])
    steps = (line for line in det.lines() if number in line and _bid(line) == bid)
    return any(int(_cut(line, OLD.det["period"])) <= hours for line in steps)


def _cut(line: str, span: Span) -> str:
    return line[span[0] : span[1]]
