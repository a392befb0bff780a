"""Lower a node's bound by what it must cost to move prices until a losing block no longer loses.

A block that a node forces on, and that loses money at the node's prices, is a *loser*. A *flip* is
the move of a free commitment from its value in the node's LP to 0 or to 1. A price passes a level
only when, in some connected area around its zone, all convex steps up to that level are used and
all lines into the area are full. Only flips can take up that volume, and each costs its reduced
cost. That gives a valid inequality over the flips. It is not added to the LP: its Lagrangian bound
is a penalty on the node.

From the bottom up: `areas` and `curves` describe the market, `depth` measures the volume between a
price and a level, `losers` and `flips` read the node's LP, `inequality` derives the inequality for
one loser, and `penalty` combines several. docs/internals/search.md has the derivation.
"""
