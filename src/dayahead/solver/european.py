"""The European test in price space, which both engines share.

Mostly all equally good dispatches of a selection pass or fail together. The exception is where
linked blocks share a group's room, so that a tie decides how much a child earns for its parent.
"""

from contextlib import suppress

import numpy as np

from dayahead.arrays import Bools, Floats, total_by
from dayahead.lp.polytope import Polytope, rows_only
from dayahead.lp.region import EmptyRegionError, Region
from dayahead.lp.sparse import Entries
from dayahead.market import NONE, Bids
from dayahead.market.outcome import Allocation
from dayahead.market.participants import participant_has, rivals
from dayahead.solver.couplings import lineages
from dayahead.solver.dispatch_choice import TiedDispatches
from dayahead.solver.formulation import Formulation
from dayahead.solver.support import european_duals, has_european_prices

# EUR/MWh and MW. A narrower range is one value.
_NO_RANGE = 1e-7


def shrinking_decides(bids: Bids, selection: Bools) -> bool:
    """Whether a selection must fail if scaling its bids down gains welfare.

    It need not in the exception. A child's minimum may there hold its parent up at a rival's
    expense, although nobody loses.
    """
    return not _sharing_room(bids, selection).any()


class PriceTest:
    def __init__(self, formulation: Formulation) -> None:
        self._formulation = formulation
        # The most welfare among the selections that failed without a proof.
        self.undecided = -np.inf

    def passes(self, x: Floats, welfare: float) -> bool:
        """`x` is an optimal dispatch of a selection."""
        formulation = self._formulation
        if shrinking_decides(formulation.market.bids, x[: formulation.program.bids] > 0.5):
            return has_european_prices(formulation, x)
        found, is_proved = _without_losses(formulation, formulation.allocation(x))
        if not (found or is_proved):
            self.undecided = max(self.undecided, welfare)
        return found is not None


def european_dispatches(formulation: Formulation, optimal: Allocation) -> TiedDispatches:
    """The ties of a selection that has passed the test."""
    is_plain = shrinking_decides(formulation.market.bids, optimal.commitment > 0.5)
    found = None if is_plain else _without_losses(formulation, optimal)[0]
    return found or TiedDispatches(formulation, optimal)


def _sharing_room(bids: Bids, selection: Bools) -> Bools:
    """The participants that have links, and a group with several accepted blocks."""
    if not (sharing := rivals(bids, selection)).any():
        return sharing
    return participant_has(bids, sharing) & participant_has(bids, bids.parent != NONE)


def _without_losses(
    formulation: Formulation, optimal: Allocation
) -> tuple[TiedDispatches | None, bool]:
    """Ties whose chosen dispatch has European prices. If none is found, whether none can exist."""
    market, ties = formulation.market, TiedDispatches(formulation, optimal)
    x = formulation.point(ties.chosen())
    if has_european_prices(formulation, x):
        return ties, True
    sharing = _sharing_room(market.bids, optimal.commitment > 0.5)
    size = np.abs(market.steps.quantity)
    moving = np.flatnonzero(sharing & (ties.reach(size) > _NO_RANGE))
    if not any(np.ptp(ties.spread(size, int(bid))) > _NO_RANGE for bid in moving):
        return None, True
    try:
        region = Region(european_duals(formulation, x, ~sharing))
    except EmptyRegionError:
        return None, True
    own = market.steps.take(np.append(sharing, False)[market.steps.bid])
    used = market.node(own.zone, own.period)
    # The prices that are kindest to these blocks: high where they sell, and low where they buy.
    side = -np.sign(total_by(used, own.quantity, len(region.any_point())))
    kindest = region.nearest(side * (1 + 2 * np.abs(market.steps.price).max()), np.abs(side))
    with suppress(EmptyRegionError):
        rows = _family_profits(formulation, sharing, kindest[: market.nodes])
        ties = TiedDispatches(formulation, optimal, rows)
        if has_european_prices(formulation, formulation.point(ties.chosen())):
            return ties, True
    # With other prices, another dispatch might still pass.
    return None, bool((np.ptp(region.ranges(market.nodes), axis=0)[used] <= _NO_RANGE).all())


def _family_profits(formulation: Formulation, blocks: Bools, prices: Floats) -> Polytope:
    """Rows over the program's columns: at these prices, no block loses with its descendants."""
    program, parent = formulation.program, formulation.market.bids.parent
    matrix = program.polytope.matrix
    paid = matrix.take(matrix.row < len(prices)).transposed().times(prices, len(program.objective))
    column = np.flatnonzero(np.append(blocks, False)[program.bid])
    place, ancestor = lineages(parent, program.bid[column])
    profits = Entries(ancestor, column[place], (program.objective - paid)[column[place]])
    volume = total_by(profits.row, program.size[profits.col], program.bids)
    per_mw = Entries(profits.row, profits.col, -profits.value / volume[profits.row])
    return rows_only(per_mw.merged(), -np.inf, np.zeros(program.bids))
