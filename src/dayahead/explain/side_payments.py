"""Who receives a run's side payments, and who funds them."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from dayahead.arrays import Floats, Ints
from dayahead.explain.merit import Holding
from dayahead.explain.names import unit_title
from dayahead.explain.places import joined
from dayahead.explain.run import VISIBLE, Run
from dayahead.explain.styles import STYLES
from dayahead.market import NONE
from dayahead.phrases import count

_MOST = 5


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


def _shares(names: list[str], amounts: Floats, rows: Ints) -> str:
    """These rows by name, and the others together."""
    parts = [f"{_eur(amounts[row])} to {name}" for name, row in zip(names, rows, strict=True)]
    others, rest = int((amounts > 1e-9).sum()) - len(rows), amounts.sum() - amounts[rows].sum()
    if rest >= VISIBLE:
        parts.append(f"{_eur(rest)} to {count(others, 'other')}")
    return joined(parts)


def _to_bids(run: Run, related: list[str]) -> Iterator[str]:
    bids, paid = run.market.bids, run.outcome.bids.make_whole
    if len(rows := _largest(paid)):
        related += list(bids.id[rows])
        names = [
            bids.id[row] + (f" of {unit_title(run.market, unit)}" if unit != NONE else "")
            for row, unit in zip(rows, bids.unit[rows], strict=True)
        ]
        yield f"Bids receive {_eur(paid.sum())}: {_shares(names, paid, rows)}."


def _to_steps(run: Run, related: list[str]) -> Iterator[str]:
    market, paid = run.market, run.outcome.dispatch.make_whole
    if paid.sum() < VISIBLE:
        return
    steps, units = market.steps, len(market.units)
    rows = np.flatnonzero(paid > 1e-9)
    # Steps without a unit are known by their zone and side.
    unnamed = units + 2 * steps.zone[rows] + (steps.quantity[rows] > 0)
    receiver = np.where(steps.unit[rows] == NONE, unnamed, steps.unit[rows])
    held = Holding(run, rows, receiver, units + 2 * len(market.zones))
    amounts, periods, names = held.sum_of(paid), held.periods(), []
    for row in (largest := _largest(amounts)):
        if row < units:
            name = unit_title(market, row)
            related.append(market.units.code[row])
        else:
            zone, buys = divmod(row - units, 2)
            name = f"{'buyers' if buys else 'sellers'} in {market.zones[zone]}"
        names.append(f"{name} in {periods.texts[periods.index[row]]}")
    among = f": {_shares(names, amounts, largest)}" * bool(names)
    yield f"Convex steps that are accepted out of the money receive {_eur(paid.sum())}{among}."
    if not run.rule.marginal_prices:
        yield run.off_merit


def _to_network(run: Run) -> Iterator[str]:
    rent = run.outcome.summary["congestion_rent"]
    if rent <= -VISIBLE:
        yield (
            f"The network receives {_eur(-rent)}: over the day, it pays more for the power that it "
            "takes in than it gets for what it delivers."
        )


def _funding(run: Run, related: list[str]) -> Iterator[str]:
    summary, steps, bids = run.outcome.summary, run.outcome.dispatch, run.outcome.bids
    quantity = run.market.steps.quantity
    total = steps.levy.sum() + bids.levy.sum()
    buyers = steps.levy[quantity > 0].sum()
    buyers += bids.levy[run.per_bid(quantity[run.market.steps.owned]) > 0].sum()
    if total >= VISIBLE:
        yield (
            f"A levy of {STYLES['rate'].text(summary['levy'])} EUR per accepted MWh raises "
            f"{_eur(total)}: {_eur(buyers)} from buyers and {_eur(total - buyers)} from sellers. "
            "No step or bid pays more than its surplus."
        )
    by_unit = run.per_unit(steps.levy, bids.levy)
    if len(rows := _largest(by_unit, 3)):
        related += list(run.market.units.code[rows])
        payers = [f"{_eur(by_unit[row])} from {unit_title(run.market, row)}" for row in rows]
        yield f"Among units, the most comes as {joined(payers)}."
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
    if shown := [f"{_eur(lost)} for {who}" for who, lost in parts.items() if lost >= VISIBLE]:
        yield (
            "Lost opportunity, the gain from choosing one's own schedule at these prices, is "
            f"{joined(shown)}. It is reported, and only actual losses are paid."
        )
