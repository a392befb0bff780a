"""A scenario's changes, applied to one market."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from dayahead.market import Market, NodePrices
from dayahead.scenarios import remarks
from dayahead.scenarios.omie_borders import (
    french_steps,
    on_capacities,
    on_published_flows,
    still_unlimited,
)
from dayahead.scenarios.picking import pick
from dayahead.scenarios.transforms import NEUTRAL, TRANSFORMS, remove


def change_market(market: Market, changes: Mapping[str, Any]) -> Market:
    """`changes` are those that keys.py has checked. They leave what is added as it is."""
    if not changes:
        return market
    picked = pick(market, changes.get("who", {}))
    notes, warnings = list(remarks.on_picked(market, picked, changes)), list[str]()
    warnings += remarks.on_likely_slips(changes)
    changed = market
    for name in (name for name in TRANSFORMS if name in changes):
        alone = TRANSFORMS[name](market, picked, changes[name])
        is_meant = name != "capacity_scale" and changes[name] != NEUTRAL.get(name)
        if "who" in changes and is_meant and _is_same(market, alone):
            warnings.append(remarks.without_effect(name))
        changed = alone if changed is market else TRANSFORMS[name](changed, picked, changes[name])
    if changes.get("quantity_scale") == 0:
        changed = remove(changed, picked)
    added: list[str] = []
    if "add" in changes:
        # It imports the readers, which most scenarios can do without.
        from dayahead.scenarios.additions import with_additions

        changed, added, origin = with_additions(changed, changes["add"])
        notes, warnings = notes + list(origin.notes), warnings + list(origin.warnings)

    capacity_scale = changes.get("capacity_scale", 1)
    if capacity_scale:
        changed = still_unlimited(market, changed)
    if not _is_same(market, changed):
        warnings += on_published_flows(market)
    # Where both borders respond, what is scaled is only worth a note.
    (notes if french_steps(market).any() else warnings).extend(
        on_capacities(market, capacity_scale)
    )
    origin = replace(
        changed.origin,
        warnings=tuple(dict.fromkeys([*market.origin.warnings, *warnings])),
        notes=(*market.origin.notes, remarks.on_changes(changes, added), *notes),
    )
    # The published prices belong to the market as it was submitted.
    return replace(changed, published_prices=NodePrices.of(), origin=origin)


def _is_same(market: Market, changed: Market) -> bool:
    """To a rule, which does not see the prices before a markup."""

    def as_bid(one: Market) -> tuple[Any, ...]:
        steps = one.steps.having(submitted_price=np.nan, submitted_price_end=np.nan)
        return steps, one.bids.having(submitted_variable_cost=np.nan), one.lines, one.constraints

    return as_bid(market) == as_bid(changed)
