"""The steps and bids that `who` picks. A bid is picked whole or not at all."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from dayahead.arrays import Bools, Ints
from dayahead.errors import Fault, InputError
from dayahead.market import NONE, Market
from dayahead.market.names import Names, plain_bid_names
from dayahead.market.owners import owner_shares
from dayahead.market.participants import steps_of_buyers
from dayahead.phrases import listed
from dayahead.readers.omie.published import FRANCE
from dayahead.scenarios.omie_borders import french_steps

_OF_UNITS = ("unit", "technology", "owner")
_LIST_OF_UNITS = (
    "Give the table `units` a column {}, or put OMIE's list of units (LISTA_UNIDADES) beside its "
    "days"
)
_NONE_AT_ALL = {
    "unit": (
        "the market has no units. Give `orders` or `bids` a column unit, or pick by bid or zone"
    ),
    "bid": "the market has only convex steps, which are part of no bid. Pick by unit, zone or side",
    "technology": f"the market has no technologies. {_LIST_OF_UNITS.format('technology')}",
    "owner": f"the market has no owners. {_LIST_OF_UNITS.format('owner')}",
}
_ONLY_FRANCE = f"matches only the border with France; to pick that, name the unit {FRANCE!r}"


@dataclass(frozen=True, eq=False)
class Picked:
    steps: Bools
    bids: Bools

    def __and__(self, other: "Picked") -> "Picked":
        return Picked(self.steps & other.steps, self.bids & other.bids)


def everything(market: Market) -> Picked:
    return Picked(np.ones(len(market.steps), bool), np.ones(len(market.bids), bool))


def pick(market: Market, who: Mapping[str, Any]) -> Picked:
    """France's steps on an OMIE day are a border's capacity, so only their own name picks them."""
    picked, french, french_are_named, faults = everything(market), french_steps(market), False, []
    for key, given in who.items():
        facet = _Facet(market, key)
        things = []
        for name in names_in(given):
            named = facet.names.named(name)
            meant = named or facet.names.matching(name)
            steps = facet.picked(meant).steps
            french_are_named |= bool(key in _OF_UNITS and named and (steps & french).any())
            if not steps.any():
                faults.append(Fault("who", None, facet.why_not(name, is_known=bool(meant))))
            elif key in _OF_UNITS and not named and not (steps & ~french).any():
                faults.append(Fault("who", None, f"{key} {name!r} {_ONLY_FRANCE}"))
            things += meant
        picked &= facet.picked(things)
    if faults:
        raise InputError(dict.fromkeys(faults))
    picked = Picked(picked.steps & (~french | french_are_named), picked.bids)
    if who and not picked.steps.any():
        raise InputError([Fault("who", None, _why_not_together(market, who))])
    return picked


def names_in(given: str | list[str]) -> list[str]:
    return [given] if isinstance(given, str) else given


def whole_bids(market: Market, steps: Bools, bids: Bools | bool = False) -> Picked:
    """These steps and bids, and the rest of each bid that any of the steps is part of."""
    of_step = market.steps.bid
    bids = bids | (np.bincount(of_step[steps & (of_step != NONE)], minlength=len(market.bids)) > 0)
    return Picked(steps | np.append(bids, False)[of_step], bids)


class _Facet:
    """One key of `who`: the market's names for it, and the thing that each step and bid has."""

    def __init__(self, market: Market, key: str) -> None:
        self._market, self._key = market, key
        steps, bids = market.steps, market.bids
        self._of_bid: Ints = np.full(len(bids), NONE)
        if key in _OF_UNITS:
            self._of_step, self._of_bid = steps.unit, bids.unit
        elif key == "bid":
            self._of_step, self._of_bid = steps.bid, np.arange(len(bids))
        elif key == "zone":
            self._of_step = steps.zone
        else:
            self._of_step = steps_of_buyers(market).astype(int)
        self.names = Names(_codes(market, key), _other_names(market, key))

    def picked(self, things: list[int]) -> Picked:
        return whole_bids(
            self._market, np.isin(self._of_step, things), np.isin(self._of_bid, things)
        )

    def why_not(self, name: str, *, is_known: bool) -> str:
        if not len(self.names):
            return _NONE_AT_ALL[self._key]
        if is_known:
            return f"the {self._key} {name!r} offers nothing in this market"
        near = [repr(known) for known in self.names.nearest(name)]
        are = "the nearest is" if len(near) == 1 else "the nearest are"
        return f"no {self._key} in this market matches {name!r}; {are} {listed(near, len(near))}"

    def names_of(self, picked: Picked) -> list[str]:
        things = {*np.unique(self._of_step[picked.steps]), *self._of_bid[picked.bids]}
        market, key = self._market, self._key
        pairs = list(_codes(market, key)) or _other_names(market, key)
        return sorted({name for name, thing in pairs if name and thing in things})


def _codes(market: Market, key: str) -> Iterator[tuple[str, int]]:
    codes: dict[str, Iterable[str]] = {
        "unit": market.units.code,
        "bid": market.bids.id,
        "zone": market.zones,
        "side": ("sell", "buy"),
    }
    return ((code, thing) for thing, code in enumerate(codes.get(key, ())))


def _other_names(market: Market, key: str) -> Iterator[tuple[str, int]]:
    units = market.units
    if key in ("unit", "technology"):
        texts = units.name if key == "unit" else units.technology
        yield from ((text, unit) for unit, text in enumerate(texts))
    elif key == "owner":
        for unit, text in enumerate(units.owner):
            yield from ((name, unit) for name in owner_shares(text))
    elif key == "bid":
        yield from plain_bid_names(market.bids)


def _why_not_together(market: Market, who: Mapping[str, Any]) -> str:
    """Name the first key that the earlier ones rule out, and what it could be."""
    asked = [f"{key} {' or '.join(map(repr, names_in(given)))}" for key, given in who.items()]
    if len(who) == 1:
        return f"{asked[0]} {_ONLY_FRANCE}"
    *earlier, last = who
    had = _Facet(market, last).names_of(pick(market, {key: who[key] for key in earlier}))
    have = f"{last} {listed([repr(name) for name in had], 5)}" if had else f"no {last}"
    return (
        f"each key matches some bids, but none has {' and '.join(asked)}; those with "
        f"{' and '.join(asked[:-1])} have {have}"
    )
