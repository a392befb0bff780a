"""The few words that sum up an explanation. docs/reference/explain.md must list them all."""

from enum import StrEnum


class Verdict(StrEnum):
    """A bid or a unit has one. Its sentences give every other reason that applies."""

    PARADOXICALLY_ACCEPTED = "paradoxically accepted"
    PARADOXICALLY_REJECTED = "paradoxically rejected"
    # Accepted, and gains.
    IN_THE_MONEY = "in the money"
    # Breaks even to within a cent, accepted or not.
    AT_THE_MONEY = "at the money"
    # Rejected, and no part of it would gain. A block counts as a whole.
    OUT_OF_THE_MONEY = "out of the money"
    # Breaks even, and is accepted in part.
    MARGINAL = "marginal"
    # In the money, but another block of its exclusive group takes its place.
    DISPLACED = "displaced in its group"
    # In the money, but its group or family would not choose more of it at these prices.
    PASSED_OVER = "passed over"
    # In the money, but its parent is rejected or curtailed.
    HELD_BY_PARENT = "held by its parent"
    # Loses money, and the blocks below it gain at least as much.
    CARRIED = "carried by its children"
    # Its ramps keep it from following the prices, or from running at all.
    HELD_BY_RAMP = "held by its ramp"
    # Its minimum loses money in some periods; if it is rejected, more than its other steps gain.
    HELD_BY_MINIMUM = "held by its minimum"
    # Rejected, and its best schedule would earn less than its fixed cost.
    FIXED_COST = "fixed cost not covered"
    # Under a rule with the income condition: it sells, and earns its minimum income.
    INCOME_MET = "minimum income met"
    # Likewise: it has steps in the money, but its best schedule would not earn that income.
    INCOME_NOT_MET = "minimum income not met"
    # A store that trades, and one that does not.
    CYCLES = "cycles"
    IDLE = "idle"
    EMPTY = "offers nothing"
    # Of units alone. The first that applies is the unit's.
    HAS_PARADOXICALLY_ACCEPTED = "has a paradoxically accepted bid"
    HAS_PARADOXICALLY_REJECTED = "has a paradoxically rejected bid"
    # Convex steps lose or forgo money only under a rule without `marginal_prices`.
    STEPS_AT_A_LOSS = "has steps accepted at a loss"
    STEPS_MISSED = "has steps rejected in the money"
    # All, some or none of its volume trades.
    ACCEPTED = "accepted"
    PARTLY_ACCEPTED = "partly accepted"
    REJECTED = "rejected"
