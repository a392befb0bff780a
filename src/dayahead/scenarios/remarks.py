"""What a changed market says of the bids that were picked, changed or added."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from dayahead.arrays import Floats, total_by
from dayahead.market import NONE, Market
from dayahead.market.owners import owner_shares
from dayahead.market.participants import group_of, unit_of_steps
from dayahead.phrases import count, listed
from dayahead.scenarios.picking import Picked, names_in
from dayahead.scenarios.transforms import with_descendants

_MOST_NAMES = 8


def on_changes(changes: Mapping[str, Any], additions: list[str]) -> str:
    def said(name: str, value: Any) -> str:
        if name == "who":
            return " and ".join(f"{key} {' or '.join(names_in(v))}" for key, v in value.items())
        return " and ".join(additions) if name == "add" else str(value).lower()

    settings = ", ".join(f"{name} = {said(name, value)}" for name, value in changes.items())
    return f"A scenario changed the market: {settings}."


def on_picked(market: Market, picked: Picked, changes: Mapping[str, Any]) -> Iterator[str]:
    who, scale, markup = (changes.get(key) for key in ("who", "quantity_scale", "markup"))
    if not who and scale is None and markup is None:
        return
    steps, bids = market.steps, market.bids
    done = [f"The scenario picked {offers(market, picked)}."]
    if scale == 0:
        done.append("They are removed.")
        if children := list(bids.id[with_descendants(bids, picked.bids) & ~picked.bids]):
            done.append(f"So are the blocks linked to them: {listed(children, _MOST_NAMES)}.")
    elif scale is not None:
        fixed = bids.fixed_cost[picked.bids].any() and "fixed_cost_scale" not in changes
        but = ", but not their fixed costs" * bool(fixed)
        done.append(f"Their quantities are multiplied by {scale:g}{but}.")
    if markup is not None and scale != 0:
        up, down = ("up", "down") if markup >= 0 else ("down", "up")
        done.append(
            f"Their prices move by {100 * abs(markup):,.10g}%, {up} to sell and {down} to buy."
        )
        at_zero = np.abs(steps.quantity) * (steps.price == 0) * np.isnan(steps.price_end)
        if markup and (stays := _volume(market, picked, at_zero)):
            done.append(f"The {_amount(stays)} MWh that they offer at a price of 0 stay there.")
    yield " ".join(done)

    if who and "owner" in who:
        units = market.units.take(_units(market, picked))
        if joint := [c for c, o in zip(units.code, units.owner, strict=True) if _is_joint(o)]:
            yield (
                "These units have several owners, and are picked whole and not by the owner's "
                f"share: {listed(joint, _MOST_NAMES)}."
            )
    for key, of_step in (("zone", steps.zone), ("side", steps.quantity > 0)):
        if who and key in who:
            rows = picked.steps & (steps.bid != NONE)
            pairs = np.unique(np.stack([steps.bid[rows], of_step[rows]]), axis=1)
            if mixed := list(bids.id[np.bincount(pairs[0], minlength=len(bids)) > 1]):
                where = "in several zones" if key == "zone" else "on both sides"
                yield f"These bids lie {where}, and are picked whole: {listed(mixed, _MOST_NAMES)}."


def without_effect(name: str) -> str:
    reason = {
        "ramps": "none has a ramp limit",
        "demand_scale": "none is a buyer that does not also sell",
        "fixed_cost_scale": "none has a fixed cost",
        "min_ratio": "none has a minimum that can be set, and that differs",
        "quantity_scale": "all their quantities are 0",
        "markup": "all their prices are 0",
    }
    return f"{name} changes none of the bids that the scenario picked: {reason[name]}."


def offers(market: Market, picked: Picked) -> str:
    """Such as: 2 units (A, B), with 48,000 MWh offered for sale."""
    steps, bids = market.steps, market.bids
    codes = list(market.units.code[_units(market, picked)])
    parts = [f"{count(len(codes), 'unit')} ({listed(codes, _MOST_NAMES)})"] if codes else []
    lone = picked.steps & (unit_of_steps(market) == NONE)
    if names := list(bids.id[np.unique(steps.bid[lone & (steps.bid != NONE)])]):
        parts.append(f"{count(len(names), 'bid')} ({listed(names, _MOST_NAMES)})")
    if convex := int((lone & (steps.bid == NONE) & (steps.elapsed == 0)).sum()):
        parts.append(count(convex, "convex step"))
    amounts = [
        f"{_amount(volume)} MWh offered for {side}"
        for side, sign in (("sale", -1), ("purchase", 1))
        if (volume := _volume(market, picked, np.maximum(sign * steps.quantity, 0)))
    ]
    if (stores := picked.bids & bids.is_storage).any():
        in_stores = np.append(stores, False)[steps.bid]
        power = np.abs(steps.quantity[in_stores]).sum() / (2 * market.periods)
        amounts.append(
            f"storage of {_amount(power)} MW and {_amount(bids.energy[stores].sum())} MWh"
        )
    return f"{' and '.join(parts) or 'nothing'}, with {' and '.join(amounts) or 'no volume'}"


def _units(market: Market, picked: Picked) -> np.ndarray:
    return np.setdiff1d(np.r_[market.steps.unit[picked.steps], market.bids.unit[picked.bids]], NONE)


def _volume(market: Market, picked: Picked, mw: Floats) -> float:
    """MWh without storage. Of an exclusive group only the largest block counts."""
    steps, bids = market.steps, market.bids
    by_bid = total_by(steps.bid + 1, mw * picked.steps * market.hours, len(bids) + 1)
    convex, of_bid, group = by_bid[0], by_bid[1:] * ~bids.is_storage, group_of(bids)
    largest = np.zeros(len(bids))
    np.maximum.at(largest, np.where(group == NONE, np.arange(len(bids)), group), of_bid)
    return float(convex + largest.sum())


def _amount(value: float) -> str:
    return f"{value:,.0f}" if value >= 100 else f"{value:.3g}"


def _is_joint(owner: str) -> bool:
    return len(owner_shares(owner)) > 1


def on_likely_slips(changes: Mapping[str, Any]) -> Iterator[str]:
    if "add" in changes and "who" not in changes:
        for name in (name for name in ("quantity_scale", "markup") if name in changes):
            yield (
                f"{name} changes all the submitted bids, and leaves the added ones as they are. "
                "To try another size or price of an addition, give it tables of its own."
            )
    if (markup := changes.get("markup", 0)) > 1:
        yield f"A markup of {markup:g} is {markup:,.0%}. For {markup:g}%, write {markup / 100:g}."
