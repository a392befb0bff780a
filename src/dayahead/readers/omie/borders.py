"""The borders with France and Portugal, in the best way that a day's files allow."""

from dataclasses import dataclass, field

import numpy as np

from dayahead.arrays import Bools, Floats, total_by
from dayahead.market import Exchanges, Lines, NodePrices, Steps
from dayahead.phrases import count
from dayahead.readers.omie import published
from dayahead.readers.omie.companions import Border, Capacities, Flows
from dayahead.readers.omie.layouts import PORTUGAL, SPAIN
from dayahead.readers.omie.remarks import Remarks

NOT_COMPARABLE = "the prices are not comparable with the published ones"
_HALF_CENT = 0.005


@dataclass(frozen=True, eq=False)
class Evidence:
    """What the companion files say, per period; None where a file is absent."""

    capacities: Capacities | None
    flows: Flows | None
    french_prices: Floats | None
    # Where the published Spanish and Portuguese prices differ. Nothing else of them gets here.
    split: Bools | None


@dataclass(frozen=True, eq=False)
class France:
    steps: Steps = field(default_factory=Steps.of)
    exchanges: Exchanges = field(default_factory=Exchanges.of)
    reference_prices: NodePrices = field(default_factory=NodePrices.of)


def split_periods(prices: Floats) -> Bools:
    return np.abs(prices[SPAIN] - prices[PORTUGAL]) > _HALF_CENT


def per_node(prices: Floats) -> NodePrices:
    """A table from an array of zones by periods."""
    zone, period = np.indices(prices.shape).reshape(2, -1)
    return NodePrices.of(zone=zone, period=period, price=prices.ravel())


def french_border(evidence: Evidence, remarks: Remarks) -> France:
    capacities, prices = evidence.capacities, evidence.french_prices
    if capacities and prices is not None:
        remarks.notes.append("France buys and sells at its price, up to the border's capacity.")
        remarks.from_published += [published.FRENCH_TRADE, published.CAPACITIES]
        return France(steps=_trade(capacities.france, prices))
    if not evidence.flows:
        remarks.warnings.append(
            f"{published.NO_BORDER_DATA}: France is left out and Spain-Portugal is unlimited, so "
            f"{NOT_COMPARABLE}. Put the day's capacidad_inter_pbc or pdbf_tot file beside its bids."
        )
        return France()
    export = evidence.flows.to_france
    exchanges = Exchanges.of(zone=SPAIN, period=np.arange(len(export)), quantity=export)
    remarks.notes.append("The exchange with France is fixed, and welfare leaves out its value.")
    remarks.from_published.append(published.FRENCH_EXCHANGE)
    if prices is None:
        remarks.notes.append(
            "No French prices: a price that is not unique is the middle of its interval, and may "
            "differ from the published one."
        )
        return France(exchanges=exchanges)
    remarks.from_published.append(published.FRENCH_REFERENCE)
    return France(exchanges=exchanges, reference_prices=per_node(np.stack([prices, prices])))


def _trade(border: Border, prices: Floats) -> Steps:
    quantity = np.concatenate([border.exports, -border.imports])
    period = np.tile(np.arange(len(prices)), 2)
    steps = Steps.of(zone=SPAIN, period=period, price=prices[period], quantity=quantity)
    return steps.take(quantity != 0)


def portuguese_border(evidence: Evidence, steps: Steps, periods: int, remarks: Remarks) -> Lines:
    if evidence.capacities:
        border = evidence.capacities.portugal
        if published.CAPACITIES not in remarks.from_published:
            remarks.from_published.append(published.CAPACITIES)
    else:
        border = _inferred_limits(evidence, _beyond_reach(steps, periods), remarks)
    return Lines.of(
        source=np.repeat([SPAIN, PORTUGAL], periods),
        sink=np.repeat([PORTUGAL, SPAIN], periods),
        period=np.tile(np.arange(periods), 2),
        capacity=np.concatenate([border.exports, border.imports]),
    )


def _beyond_reach(steps: Steps, periods: int) -> Floats:
    """A capacity that cannot bind: more than all that Portugal offers and asks for."""
    offered = np.abs(steps.quantity) * (steps.zone == PORTUGAL)
    return np.round(total_by(steps.period, offered, periods), 1) + 1


def _inferred_limits(evidence: Evidence, unlimited: Floats, remarks: Remarks) -> Border:
    if not evidence.flows:
        return Border(unlimited, unlimited)
    if evidence.split is None:
        remarks.warnings.append(
            "No capacidad_inter_pbc or marginalpdbc file: Spain-Portugal is unlimited, so in "
            f"periods when that border was full {NOT_COMPARABLE}."
        )
        return Border(unlimited, unlimited)
    flow, split = evidence.flows.to_portugal, evidence.split
    splits = int(split.sum())
    remarks.from_published.append(published.SPLIT_FLOW)
    remarks.notes.append(
        f"Spain-Portugal is limited to the published flow in the {count(splits, 'period')} "
        "whose published prices differ, and unlimited in the rest."
        if splits
        else "Spain-Portugal is unlimited, since the published prices differ in no period."
    )
    return Border(
        imports=np.where(split & (flow <= 0), np.abs(flow), unlimited),
        exports=np.where(split & (flow >= 0), np.abs(flow), unlimited),
    )
