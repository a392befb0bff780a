"""The default engine: branch and bound over the commitments, on HiGHS.

Start with `race.py`; docs/internals/search.md has an overview. Throughout this package:

- The problem is a maximisation. Values, bounds and reduced costs are in EUR per hour, which is
  welfare divided by the length of a period. Quantities are MW, and prices EUR/MWh.
- A *selection* says of every bid whether it is accepted. It is *valid* if the rule admits it.
- A *commitment* is a bid's on/off variable. The *incumbent* is the best valid selection so far, and
  the *cutoff* is the value below which no selection can beat it or tie with it.
- The *core* is the bids that reduced-cost fixing at the root leaves undecided.
- A commitment's reduced cost is positive where the LP would like more of the bid. Moving it off its
  bound lowers the LP's value by at least the size of that cost.
- `Node` is a node of the tree. An array index called `node` is one of the network: a zone in a
  period.
"""
