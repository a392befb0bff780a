"""What a day's `origin` says about its borders.

Scenarios go by these words, and stored and converted days hold them, so they must not change.
"""

# In `from_published`.
CAPACITIES = "border capacities"
FRENCH_TRADE = "French prices"
FRENCH_REFERENCE = "French prices, to choose among equally valid prices"
FRENCH_EXCHANGE = "exchange with France"
SPLIT_FLOW = "periods in which Spain and Portugal split, and their flow"

# The start of a warning.
NO_BORDER_DATA = "No border data"
# The unit whose steps are the French border.
FRANCE = "(FR)"
