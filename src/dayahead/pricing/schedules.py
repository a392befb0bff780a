"""Groups and families, restated as an exclusive choice among whole schedules.

The relaxation of such a choice is the convex hull of the schedules. So a rule can add them as its
prices call for them, which is column generation.
"""

from dataclasses import replace

import numpy as np

from dayahead.arrays import Bools, Floats, Ints, positions, spans, total_by
from dayahead.lp.sparse import Entries
from dayahead.market import NONE, Bids, Kind, Market, Steps
from dayahead.market.outcome import Allocation
from dayahead.market.participants import group_of, participant_of, rivals
from dayahead.solver.formulation import Restriction

# EUR. A schedule that gains less than this over the known ones is no better.
_NO_BETTER = 1e-5


class Schedules:
    def __init__(self, market: Market, listed: Bools, kept: Bools, dispatched: Floats) -> None:
        """`listed` participants are restated, `kept` bids stay, and all others are left out.

        The `dispatched` ratio of each block gives the first schedules, which can be served.
        """
        self._market, self._listed, self._kept = market, listed, kept
        self._participant = participant_of(market.bids)
        self._stays = np.append(kept, True)[market.steps.bid]
        # Schedules x blocks: the ratios. Each schedule is of one participant, its owner.
        self._ratios, self._owner = Entries.of(), np.zeros(0, int)
        self._add(dispatched, np.unique(self._participant[listed]))

    def add_if_better(self, ratio: Floats, profit: Floats) -> bool:
        """`profit` is each block's when fully accepted. True if any participant gains."""
        known = np.zeros(len(profit))
        np.maximum.at(known, self._owner, self._ratios.times(profit, len(self._owner)))
        offered = total_by(self._participant, ratio * profit * self._listed, len(profit))
        gainers = np.flatnonzero(offered > known + _NO_BETTER)
        self._add(ratio, gainers)
        return bool(len(gainers))

    def market(self) -> Market:
        """The kept bids, and then a block for each schedule."""
        steps, bids, ratios = self._market.steps, self._market.bids, self._ratios
        place = np.append(positions(self._kept), NONE)
        order = np.argsort(steps.bid, kind="stable")
        starts, ends = (np.searchsorted(steps.bid[order], ratios.col, s) for s in ("left", "right"))
        copies = steps.take(order[spans(starts, ends)])
        copies = copies.having(
            quantity=copies.quantity * ratios.value.repeat(ends - starts),
            bid=self._kept.sum() + ratios.row.repeat(ends - starts),
            min_ratio=1,
        )
        # A group is named after one of its bids, so that the names cannot clash.
        leader = np.where(rivals(bids, self._kept), group_of(bids), NONE)
        kept = bids.having(parent=place[bids.parent], group=_names(leader)).take(self._kept)
        ids = [f"schedule {number}" for number in range(len(self._owner))]
        return replace(
            self._market,
            steps=Steps.concat(
                steps.having(bid=place[steps.bid]).take(self._stays),
                copies.take(copies.quantity != 0),
            ),
            bids=Bids.concat(kept, Bids.of(id=ids, kind=Kind.BLOCK, group=_names(self._owner))),
        )

    def restriction(self, given: Restriction, other: Market) -> Restriction:
        """For the `other` market, which is this one's `market()`. The schedules already obey it."""
        rejected, ceiling = np.zeros(len(other.bids), bool), np.ones(len(other.steps))
        rejected[: self._kept.sum()] = given.rejected[self._kept]
        ceiling[: self._stays.sum()] = given.ceiling[self._stays]
        return Restriction(rejected, ceiling)

    def allocation(self, mixed: Allocation) -> Allocation:
        """From an allocation of `market()` to one of the market's own bids."""
        count, by_block = self._kept.sum(), self._ratios.transposed()
        weight, size = mixed.commitment[count:], len(self._kept)
        commitment = total_by(by_block.row, weight[by_block.col], size).clip(0, 1)
        commitment[self._kept] = mixed.commitment[:count]
        ratio = np.append(by_block.times(weight, size).clip(0, 1), 0)[self._market.steps.bid]
        ratio[self._stays] = mixed.ratio[: self._stays.sum()]
        return replace(mixed, commitment=commitment, ratio=ratio)

    def _add(self, ratio: Floats, owners: Ints) -> None:
        blocks = np.flatnonzero(np.isin(self._participant, owners) & (ratio > 0))
        schedule = len(self._owner) + np.searchsorted(owners, self._participant[blocks])
        self._ratios = Entries.concat(self._ratios, Entries(schedule, blocks, ratio[blocks]))
        self._owner = np.append(self._owner, owners)


def _names(bids: Ints) -> list[str]:
    return ["" if bid == NONE else str(bid) for bid in bids.tolist()]
