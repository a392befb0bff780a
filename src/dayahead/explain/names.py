"""Bids and units by name, and the few words that say who they are."""

from difflib import get_close_matches

import numpy as np

from dayahead.errors import DayaheadError
from dayahead.market import NONE, Kind, Market
from dayahead.phrases import plain
from dayahead.readers.spelling import word_key

_KINDS = {
    Kind.COMPLEX: "complex bid",
    Kind.BLOCK: "block",
    Kind.GRADIENT: "load gradient bid",
    Kind.MIN_INCOME: "minimum income bid",
    Kind.STORAGE: "store",
}
_OFFERED = 5


def unit_title(market: Market, unit: int) -> str:
    code, name = market.units.code[unit], market.units.name[unit]
    return f"{code} ({name})" if name and name != code else code


def unit_label(name: str, technology: str, owner: str) -> str:
    return ", ".join(filter(None, (name, technology, owner))) or "unit"


def bid_label(market: Market, bid: int) -> str:
    kind, unit = _KINDS[market.bids.kind[bid]], market.bids.unit[bid]
    return kind if unit == NONE else f"{kind} of {unit_title(market, unit)}"


def find(market: Market, name: str) -> tuple[list[int], list[int]]:
    """The bids and the units of that name. Only if there is none is its spelling forgiven."""
    units = market.units
    columns = market.bids.id, units.code, units.name
    found = [(column == name) & bool(name) for column in columns]
    if not any(marks.any() for marks in found):
        key = word_key(name)
        found = [np.array([word_key(n) == key != "" for n in column], bool) for column in columns]
    bids, by_code, by_name = (np.flatnonzero(marks).tolist() for marks in found)
    if not (bids or by_code or by_name):
        raise DayaheadError(plain(f"There is no bid or unit '{name}'.{_nearest(market, name)}"))
    return bids, list(dict.fromkeys(by_code + by_name))


def _nearest(market: Market, name: str) -> str:
    titles: dict[str, str] = {}
    for unit, names in enumerate(zip(market.units.code, market.units.name, strict=True)):
        for known in filter(None, names):
            titles.setdefault(word_key(known), unit_title(market, unit))
    titles |= {word_key(bid): bid for bid in market.bids.id}
    if not titles:
        return " This market has convex steps alone, and names no units."
    key = word_key(name)[:100]
    close = sorted((known for known in titles if key and key in known), key=len)
    for likeness in (0.6, 0):
        close = close or get_close_matches(key, titles, _OFFERED, likeness)
    nearest = list(dict.fromkeys(titles[known] for known in close))
    return f" The nearest: {', '.join(nearest[:_OFFERED])}."
