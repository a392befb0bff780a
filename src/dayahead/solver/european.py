"""The part of the European test that both engines share."""

import numpy as np

from dayahead.arrays import Bools, Floats
from dayahead.market import NONE, Bids
from dayahead.market.participants import participant_has, rivals
from dayahead.solver.dispatch_choice import TiedDispatches
from dayahead.solver.formulation import Formulation
from dayahead.solver.support import has_european_prices


def shrinking_decides(bids: Bids, selection: Bools) -> bool:
    """Whether a selection must fail if scaling its bids down gains welfare.

    It need not where linked blocks share a group's room. A child's minimum may then hold its parent
    up at a rival's expense, although nobody loses.
    """
    sharing = rivals(bids, selection)
    return not (sharing.any() and np.any(sharing & participant_has(bids, bids.parent != NONE)))


def passes_by_prices(formulation: Formulation, x: Floats) -> bool:
    """`x` is an optimal dispatch of a selection."""
    if not shrinking_decides(formulation.market.bids, x[: formulation.program.bids] > 0.5):
        # Only here can the answer differ between equally good dispatches.
        x = formulation.point(TiedDispatches(formulation, formulation.allocation(x)).chosen())
    return has_european_prices(formulation, x)
