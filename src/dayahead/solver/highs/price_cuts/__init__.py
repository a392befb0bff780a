"""Lower a node's bound by what it must cost to move prices until a losing block no longer loses.

A block that a node forces on, and that loses money at the node's prices, is a *loser*. A *flip* is
the move of a free commitment from its value in the node's LP to 0 or to 1. A price passes a level
only when, in some connected area around its zone, all convex steps up to that level are used and
all lines into the area are full. Only flips can take up that volume, and each costs its reduced
cost. That gives a valid inequality over the flips. It is not added to the LP: its Lagrangian bound
is a penalty on the node.

From the bottom up: `areas` and `curves` describe the market, `depth` measures the volume between a
price and a level, `losers` and `flips` read the node's LP, `inequality` derives the inequality for
one loser, and `penalty` combines several.

The derivation. Let the node's LP have the value V and reduced costs c[j], and let f[j] be 1 if flip
j is made. Any selection in the node is worth at most V - sum c[j] f[j] - S, where S is the surplus,
at the LP's prices, that convex steps and lines lose by moving. Let the loser sell q[t] MW in period
t and lose L. A buyer is the mirror image.

1. Passing level k in period t takes an extra demand B[t,k] in the area, its *depth*, and loses a
   surplus of at least W[t,k]. Both are read from the curves and flows, for every level and area.
2. A level is dropped if the gap to the incumbent cannot pay for the flips that fill its depth.
3. If k is the highest level passed, the loser gains at most I[t,k], which is q[t] times the price
   move up to the next level. Levels with no depth before them are granted first, and taken off L.
   If flip j adds the demand d[j,t], its coefficient for any multiplier m >= 0 is

       a[j] = sum over t of max over k of max(m I[t,k] - W[t,k], 0) min(1, d[j,t] / B[t,k]).

4. Covering the loss needs the valid inequality sum a[j] f[j] + S >= m L. So the node's bound falls
   by m L - sum max(a[j] - c[j], 0), for the best m of a short scan.

The remaining costs |a[j] - c[j]| fix further bids, and the tree branches on the flip that covers
most of a loss. A parent's loss and volume are counted with those of its descendants.

The argument needs prices that rise with demand, period by period. So it holds only on directed
lines and without long steps, and for a block or family on one side of one zone.
"""
