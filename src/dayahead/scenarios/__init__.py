"""What if: a market with some bids changed or removed, or with others added.

Planning a workflow imports this file, so it leaves its imports until they are needed.
"""

from typing import TYPE_CHECKING, Any

from dayahead.errors import UnsupportedError

if TYPE_CHECKING:
    from dayahead.market import Market

__all__ = ["vary"]


def vary(market: "Market", **scenario_keys: Any) -> "Market":
    """The market as a scenario changes it. The one that is given stays as it is.

    The keys are those of a scenario in config.yaml, with one value each: `who`, `quantity_scale`,
    `markup`, `add`, `ramps`, `demand_scale`, `capacity_scale`, `fixed_cost_scale` and `min_ratio`.
    `add` also takes a DataFrame, or a dict of them by table. See docs/reference/scenarios.md.

        vary(market, who={"technology": "Nuclear"}, quantity_scale=0)
    """
    from dayahead.market import Market
    from dayahead.scenarios.apply import change_market
    from dayahead.scenarios.keys import checked_changes

    if not isinstance(market, Market):
        raise UnsupportedError(
            f"vary needs a market, not a {type(market).__name__}. `read_market` gives one."
        )
    return change_market(market, checked_changes(scenario_keys))
