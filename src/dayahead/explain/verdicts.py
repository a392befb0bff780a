"""The few words that sum up an explanation. docs/reference/explain.md gives their meanings."""

from enum import StrEnum


class Verdict(StrEnum):
    PARADOXICALLY_ACCEPTED = "paradoxically accepted"
    PARADOXICALLY_REJECTED = "paradoxically rejected"
    IN_THE_MONEY = "in the money"
    AT_THE_MONEY = "at the money"
    OUT_OF_THE_MONEY = "out of the money"
    MARGINAL = "marginal"
    DISPLACED = "displaced in its group"
    PASSED_OVER = "passed over"
    HELD_BY_PARENT = "held by its parent"
    CARRIED = "carried by its children"
    HELD_BY_RAMP = "held by its ramp"
    HELD_BY_MINIMUM = "held by its minimum"
    FIXED_COST = "fixed cost not covered"
    INCOME_MET = "minimum income met"
    INCOME_NOT_MET = "minimum income not met"
    CYCLES = "cycles"
    IDLE = "idle"
    EMPTY = "offers nothing"
    # Of units alone.
    HAS_PARADOXICALLY_ACCEPTED = "has a paradoxically accepted bid"
    HAS_PARADOXICALLY_REJECTED = "has a paradoxically rejected bid"
    STEPS_AT_A_LOSS = "has steps accepted at a loss"
    STEPS_MISSED = "has steps rejected in the money"
    ACCEPTED = "accepted"
    PARTLY_ACCEPTED = "partly accepted"
    REJECTED = "rejected"
