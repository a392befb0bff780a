"""Who receives a run's side payments, and who funds them."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from dayahead.arrays import Floats, Ints
from dayahead.explain.names import bid_label, unit_title
from dayahead.explain.places import joined
from dayahead.explain.run import VISIBLE, Run
from dayahead.explain.styles import STYLES
from dayahead.market import NONE
from dayahead.market.participants import buying_bids
from dayahead.phrases import count

_MOST = 5
# EUR. A smaller loss is rounding.
_NOISE = 1e-9


class Told(NamedTuple):
    sentences: list[str]
    related: list[str]


def side_payments(run: Run) -> Told:
    summary, related = run.outcome.summary, list[str]()
    if summary["make_whole"] < VISIBLE:
        sentences = ["Nobody loses money at these prices, so there are no side payments."]
    else:
        sentences = [
            f"Side payments make up for losses of {_eur(summary['make_whole'])}.",
            *_to_bids(run, related),
            *_to_steps(run, related),
            *_to_network(run),
            *_funding(run, related),
        ]
    return Told([*sentences, *_lost_opportunity(run)], list(dict.fromkeys(related)))


def _eur(value: float) -> str:
    return f"{STYLES['eur'].text(value)} EUR"


def _largest(amounts: Floats, most: int = _MOST) -> Ints:
    rows = np.flatnonzero(amounts >= VISIBLE)
    return rows[np.argsort(-amounts[rows], kind="stable")][:most]


def _the_rest(amounts: Floats, named: Ints) -> Iterator[str]:
    others, rest = int((amounts > _NOISE).sum()) - len(named), amounts.sum() - amounts[named].sum()
    if len(named) and rest >= VISIBLE:
        yield f"The remaining {_eur(rest)} go to {count(others, 'other')}."


def _to_bids(run: Run, related: list[str]) -> Iterator[str]:
    bids, paid = run.market.bids, run.outcome.bids.make_whole
    if paid.sum() < VISIBLE:
        return
    yield f"Bids that are accepted at a loss receive {_eur(paid.sum())}."
    for row in (largest := _largest(paid)):
        related.append(bids.id[row])
        yield f"{_eur(paid[row])} go to {bids.id[row]}, a {bid_label(run.given, row)}."
    yield from _the_rest(paid, largest)


def _to_steps(run: Run, related: list[str]) -> Iterator[str]:
    market, paid = run.market, run.outcome.dispatch.make_whole
    if paid.sum() < VISIBLE:
        return
    steps, units, rows = market.steps, len(market.units), np.flatnonzero(paid > _NOISE)
    buys = steps.quantity[rows] > 0
    sides = {"purchases": paid[rows[buys]].sum(), "sales": paid[rows[~buys]].sum()}
    yield f"Convex steps that are accepted out of the money receive {_parts(sides)}."
    if not run.rule.marginal_prices:
        yield run.off_merit
    # Steps without a unit are known by their zone and side.
    unnamed = units + 2 * steps.zone[rows] + buys
    receiver = np.where(steps.unit[rows] == NONE, unnamed, steps.unit[rows])
    held = run.offers.holding(rows, receiver, units + 2 * len(market.zones))
    amounts, periods = held.sum_of(paid), held.periods
    for row in (largest := _largest(amounts)):
        if row < units:
            name = unit_title(market, row)
            related.append(market.units.code[row])
        else:
            zone, side = divmod(row - units, 2)
            name = f"{'buyers' if side else 'sellers'} in zone {market.zones[zone]}"
            name += " that have no unit" * bool(units)
        yield f"{_eur(amounts[row])} go to {name}, for {periods.texts[periods.index[row]]}."
    yield from _the_rest(amounts, largest)


def _parts(amounts: Mapping[str, float]) -> str:
    least = min(VISIBLE, max(amounts.values()))
    return joined([f"{_eur(eur)} for {what}" for what, eur in amounts.items() if eur >= least])


def _to_network(run: Run) -> Iterator[str]:
    rent = run.outcome.summary["congestion_rent"]
    if rent <= -VISIBLE:
        yield (
            f"The network receives {_eur(-rent)}: over the day, it pays more for the power that it "
            "takes in than it gets for what it delivers."
        )


def _funding(run: Run, related: list[str]) -> Iterator[str]:
    summary, steps, bids = run.outcome.summary, run.outcome.dispatch, run.outcome.bids
    total = steps.levy.sum() + bids.levy.sum()
    buyers = steps.levy[run.market.steps.quantity > 0].sum()
    buyers += bids.levy[buying_bids(run.market)].sum()
    if total >= VISIBLE:
        yield (
            f"A levy of {STYLES['rate'].text(summary['levy'])} EUR per accepted MWh raises "
            f"{_eur(total)}: {_eur(buyers)} from buyers and {_eur(total - buyers)} from sellers. "
            "No step or bid pays more than its surplus."
        )
    held = run.offers.units
    by_unit = held.sum_of(steps.levy) + run.per_unit(bids.levy)
    if len(rows := _largest(by_unit, 3)):
        related += list(run.market.units.code[rows])
        payers = [f"{unit_title(run.market, row)} with {_eur(by_unit[row])}" for row in rows]
        who = "units that pay most are" if len(rows) > 1 else "unit that pays most is"
        yield f"The {who} {joined(payers)}."
    if summary["network_levy"] >= VISIBLE:
        yield f"All surplus is used up, so congestion rent pays {_eur(summary['network_levy'])}."
    if summary["unfunded"] >= VISIBLE:
        yield f"Nobody has the surplus to fund {_eur(summary['unfunded'])} of the side payments."


def _lost_opportunity(run: Run) -> Iterator[str]:
    outcome = run.outcome
    parts = {
        "bids": outcome.bids.lost_opportunity.sum(),
        "convex steps": outcome.dispatch.lost_opportunity.sum(),
        "the network": outcome.summary["network_lost_opportunity"],
    }
    if sum(parts.values()) >= VISIBLE:
        yield (
            "Lost opportunity, the gain from choosing one's own schedule at these prices, is "
            f"{_parts(parts)}. It is reported, and only actual losses are paid."
        )
        if run.holds_incomes:
            yield "It leaves out minimum income terms, so it cannot be compared with other rules'."
