"""List the areas around a zone: the connected sets of zones whose price can move with its own.

There are exponentially many, so only the nearest zones are told apart. This is pure topology, and
has no units.
"""

from dataclasses import dataclass

import numpy as np

from dayahead.arrays import Bools, Ints

# Connected sets are listed among this many zones; all others count as one, the outside.
_NEAR = 8


@dataclass(frozen=True, eq=False)
class Areas:
    """Arcs run from a `tail` zone into one of the `zones`."""

    zones: Ints
    tail: Ints
    head: Ints
    # Per zone of the market its position in `zones`, or len(zones) for the outside.
    place: Ints
    # Areas x zones.
    members: Bools
    # Areas x (zones + 1). An area that reaches outside may come back anywhere, so it covers all.
    covers: Bools
    # Areas x arcs: the arc surely crosses into the area.
    enters: Bools


def areas_around(zone: int, adjacent: Bools) -> Areas:
    """`adjacent` is zones x zones, and true where a line joins two in any period."""
    # Breadth first, so the nearest come first.
    near = [zone]
    for member in near:
        near += [int(other) for other in np.flatnonzero(adjacent[member]) if other not in near]
    zones = np.array(near[:_NEAR])
    count = len(zones)
    place = np.full(len(adjacent), count)
    place[zones] = np.arange(count)

    # Every subset that holds the zone itself, as the bits of the odd numbers; then the connected.
    members = (np.arange(1, 2**count, 2)[:, None] >> np.arange(count) & 1).astype(bool)
    reached = members & (np.arange(count) == 0)
    for _ in range(count):
        reached |= members & (reached @ adjacent[np.ix_(zones, zones)])
    members = members[(reached == members).all(axis=1)]

    tail, head = np.nonzero(adjacent[:, zones])
    near_only = np.pad(members, ((0, 0), (0, 1)))
    enters = near_only[:, head] & ~near_only[:, place[tail]]
    from_outside = place[tail] == count
    reaches_outside = (enters & from_outside).any(axis=1)
    # An area with a line to the outside is listed twice: as it is, and as the near part of a
    # larger one, for which that line need not be full.
    return Areas(
        zones,
        tail,
        zones[head],
        place,
        np.concatenate([members, members[reaches_outside]]),
        np.concatenate([near_only, np.ones_like(near_only[reaches_outside])]),
        np.concatenate([enters, enters[reaches_outside] & ~from_outside]),
    )
