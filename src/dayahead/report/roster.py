"""The units of a market, with stand-ins so that every step belongs to one."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from dayahead.arrays import Bools, Floats, Ints, Texts, total_by
from dayahead.market import NONE, Market, Units
from dayahead.market.owners import owner_shares
from dayahead.market.participants import unit_of_steps

UNLISTED = "(unlisted)"
_WITHOUT_A_UNIT = ("(sellers without a unit)", "(buyers without a unit)")


class Roster:
    """The market's units, then each bid that has none, then the convex steps that have none."""

    def __init__(self, market: Market) -> None:
        steps, bids, listed = market.steps, market.bids, market.units
        self.of_step: Ints = unit_of_steps(market)
        unowned = steps.owned[self.of_step[steps.owned] == NONE]
        lone, stand_in = np.unique(steps.bid[unowned], return_inverse=True)
        self.of_step[unowned] = len(listed) + stand_in
        loose = self.of_step == NONE
        sides, side = np.unique(steps.quantity[loose] > 0, return_inverse=True)
        self.of_step[loose] = len(listed) + len(lone) + side
        codes = [f"(bid {bid})" for bid in bids.id[lone]] + [_WITHOUT_A_UNIT[int(s)] for s in sides]
        units = Units.concat(listed, Units.of(code=codes))
        self.units = units.having(
            technology=_or_unlisted(units.technology), owner=_or_unlisted(units.owner)
        )
        # For a stand-in of a bid its id, and otherwise empty.
        self.bid = np.array([*[""] * len(listed), *bids.id[lone], *[""] * len(sides)], object)
        zone = np.full(len(units), NONE)
        zone[self.of_step] = steps.zone
        zone[self.having(zone[self.of_step] != steps.zone)] = NONE
        # Empty for a unit that bids in several zones, or in none.
        self.zone: Texts = np.array([*market.zones, ""], object)[zone]

    def having(self, steps: Bools) -> Bools:
        """Per unit, whether it has any of these steps."""
        return np.bincount(self.of_step[steps], minlength=len(self.units)) > 0


@dataclass(frozen=True, eq=False)
class Shares:
    """Who holds what part of each unit: an entry per unit and holder."""

    names: list[str]
    unit: Ints
    holder: Ints
    share: Floats

    def total(self, per_unit: Floats) -> Floats:
        return total_by(self.holder, per_unit[self.unit] * self.share, len(self.names))


def by_owner(owners: Texts) -> Shares:
    """Joint owners hold their unit by their shares."""
    names: dict[str, int] = {}
    entries = [
        (unit, names.setdefault(name or UNLISTED, len(names)), share)
        for unit, owner in enumerate(owners)
        for name, share in _shares(owner).items()
    ]
    unit, holder, share = np.array(entries).reshape(-1, 3).T
    return Shares(list(names), unit.astype(int), holder.astype(int), share)


def by_label(labels: Texts) -> Shares:
    """Each unit belongs whole to its label, such as its technology."""
    names, holder = np.unique(labels, return_inverse=True)
    return Shares(names.tolist(), np.arange(len(labels)), holder, np.ones(len(labels)))


_shares = lru_cache(maxsize=10_000)(owner_shares)


def _or_unlisted(texts: Texts) -> Texts:
    return np.where(texts == "", UNLISTED, texts)
