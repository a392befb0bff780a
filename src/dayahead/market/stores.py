"""Storage as bids and steps."""

from dataclasses import dataclass

import numpy as np

from dayahead.arrays import Floats, Ints, Texts, positions, total_by
from dayahead.market import NONE, Bids, Kind, Market, Steps
from dayahead.market.columns import Table, column

# The columns that a store's bid holds as they are.
_BID_TERMS = ("energy", "efficiency", "initial", "unit")


@dataclass(frozen=True, eq=False)
class Stores(Table):
    """Storage as it is described: a row each. docs/reference/inputs.md defines the columns."""

    id: Texts = column(str)
    zone: Ints = column(int)
    power: Floats = column(float)
    energy: Floats = column(float)
    efficiency: Floats = column(float, 1.0)
    cost: Floats = column(float, 0.0)
    initial: Floats = column(float, 0.0)
    unit: Ints = column(int, NONE)


def with_stores(steps: Steps, bids: Bids, stores: Stores, periods: int) -> tuple[Steps, Bids]:
    """Append a bid for each, with a step that charges and then one that discharges per period."""
    if not len(stores):
        return steps, bids
    store, period, discharges = np.indices((len(stores), periods, 2)).reshape(3, -1)
    more_steps = Steps.of(
        zone=stores.zone[store],
        period=period,
        price=stores.cost[store] * discharges,
        quantity=stores.power[store] * (1 - 2 * discharges),
        bid=len(bids) + store,
        unit=stores.unit[store],
        id=steps.id.max(initial=0) + 1 + np.arange(len(store)),
    )
    terms = {name: getattr(stores, name) for name in _BID_TERMS}
    more_bids = Bids.of(id=stores.id, kind=Kind.STORAGE, **terms)
    return Steps.concat(steps, more_steps), Bids.concat(bids, more_bids)


def storage_steps(market: Market) -> Ints:
    """The rows of the steps of storage."""
    is_storage = market.bids.is_storage
    if not is_storage.any():
        return np.zeros(0, int)
    return np.flatnonzero(np.append(is_storage, False)[market.steps.bid])


def stores_of(market: Market) -> Stores:
    """The inverse of `with_stores`."""
    own, bids = market.steps.take(storage_steps(market)), market.bids.take(market.bids.is_storage)
    last = own.take(np.flatnonzero(np.diff(own.bid, append=NONE)))
    terms = {name: getattr(bids, name) for name in _BID_TERMS}
    return Stores.of(
        id=bids.id, zone=last.zone, power=np.abs(last.quantity), cost=last.price, **terms
    )


def storage_schedule(market: Market, ratio: Floats) -> tuple[Floats, Floats, Floats]:
    """Stores x periods: the MW charged, the MW discharged, and the MWh at the period's end."""
    rows, is_storage = storage_steps(market), market.bids.is_storage
    own, stores = market.steps.take(rows), market.bids.take(is_storage)
    cell = positions(is_storage)[own.bid] * market.periods + own.period
    shape = len(stores), market.periods
    charge, discharge = (
        total_by(cell, np.maximum(sign * own.quantity, 0) * ratio[rows], shape[0] * shape[1])
        for sign in (1, -1)
    )
    charge, discharge = charge.reshape(shape), discharge.reshape(shape)
    gained = (stores.efficiency[:, None] * charge - discharge) * market.hours
    return charge, discharge, stores.initial[:, None] + np.cumsum(gained, axis=1)
