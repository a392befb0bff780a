"""A bound on European welfare for any market, from an LP with the prices among its variables.

A valid selection has prices that support its dispatch and at which no accepted bid loses. The
*priced LP* states those conditions, and relaxes the ones that are not linear:

- A node's volume and price are any mix of its curve's vertices, and not only a point on it.
- Of a *pair*, such as a line's spare capacity and its shadow price, neither need be 0.
- Only the bids that the node forces on must not lose.

`model` builds it, and `duality` adds cuts that tie the prices to the network. `ranges` narrows each
price to what the gap can pay for, and rejects the bids that must then lose. `branching` removes
what is left of the three relaxations, and `bound` does all this for one node.

Mixing distant vertices costs welfare, so the LP stays near each curve. The LP is badly scaled, so
it is solved through `lp/certified.py`. A node that has no certified answer, or nothing left to
branch on, goes to the plain LP, which values and tests its selection.
"""
