"""Bids and units by name, and the few words that say who they are."""

from dayahead.errors import DayaheadError
from dayahead.market import NONE, Kind, Market
from dayahead.market.names import Names, plain_bid_names
from dayahead.phrases import plain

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
    # One numbering for both: the units follow the bids.
    units, first_unit = market.units, len(market.bids)
    columns = (market.bids.id, 0), (units.code, first_unit), (units.name, first_unit)
    exact = [(n, row) for column, first in columns for row, n in enumerate(column, first) if n]
    names = Names(exact, plain_bid_names(market.bids))
    rows = list(dict.fromkeys(names.named_loosely(name)))
    if not rows:
        raise DayaheadError(
            plain(f"There is no bid or unit '{name}'. {_hint(market, names, name)}")
        )
    return [r for r in rows if r < first_unit], [r - first_unit for r in rows if r >= first_unit]


def _hint(market: Market, names: Names, name: str) -> str:
    def title(known: str) -> str:
        unit = names.named(known)[0] - len(market.bids)
        return known if unit < 0 else unit_title(market, unit)

    if not len(names):
        return "This market has convex steps alone, and names no units."
    nearest = list(dict.fromkeys(map(title, names.nearest(name))))
    steps = " A convex step is explained only as part of its unit." * name.isdecimal()
    return f"The nearest: {', '.join(nearest[:_OFFERED])}.{steps}"
