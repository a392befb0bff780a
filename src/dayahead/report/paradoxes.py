"""The paradoxically accepted and rejected bids of a run, each with a sentence on why."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from dayahead.arrays import total_by
from dayahead.market import Market
from dayahead.market.participants import participant_of
from dayahead.report.cases import Case, Run
from dayahead.report.rules import marginal_at_optimum, traits
from dayahead.report.stored import Columns
from dayahead.report.text import CENT, amount, number

_MOST_BIDS = 40
_VERBS = {"sell": ("sells", "sold"), "buy": ("buys", "bought")}
_EITHER = ("trades", "traded")


@dataclass(frozen=True)
class Paradox:
    bid: str
    unit: str
    zone: str
    accepted: bool
    tied: bool
    amount: float  # EUR: its make-whole payment if accepted, else its lost opportunity
    why: str


def paradoxes(
    market: Market, case: Case, rule: str, tables: Mapping[str, Columns]
) -> list[Paradox]:
    """The largest of each kind, accepted bids first. `tables` has each rule's bids.parquet."""
    run, bids = case.results[rule], tables[rule]
    participant = participant_of(market.bids)
    forgone = total_by(participant, bids["lost_opportunity"], len(participant))[participant]
    members = np.bincount(participant, minlength=len(participant))[participant]
    found = []
    for flag, amounts in (("pab", bids["make_whole"]), ("prb", forgone)):
        flagged = np.flatnonzero(bids[flag])
        for row in flagged[np.argsort(-amounts[flagged], kind="stable")][:_MOST_BIDS]:
            bid = {name: values[row] for name, values in bids.items()}
            if flag == "pab":
                why = _why_accepted(bid, market.bids.fixed_cost[row], run)
            else:
                cause = _obstacle(case, run, tables, row)
                why = f"{_missed_gain(bid, forgone[row], members[row] > 1)} {cause}"
            unit = " ".join(filter(None, (bid["unit"], bid["unit_name"])))
            zone, tied = bid["zone"] or "several", bool(bid[f"{flag}_tied"])
            found.append(Paradox(bid["bid"], unit, zone, flag == "pab", tied, amounts[row], why))
    return found


def _why_accepted(bid: dict[str, Any], fixed_cost: float, run: Run) -> str:
    volume, margin = bid["volume"], bid["profit"] + fixed_cost
    start = f"It {_VERBS.get(bid['side'], _EITHER)[0]} {amount(volume)} MWh"
    if fixed_cost and margin > -CENT:
        cause = (
            f"{start} and earns {amount(margin)} EUR on them, "
            f"short of its fixed cost of {amount(fixed_cost)} EUR."
        )
    elif volume and bid["side"] in _VERBS:
        sign = 1 if bid["side"] == "sell" else -1
        price, limit = sign * bid["payment"] / volume, sign * (bid["payment"] - margin) / volume
        digits = 2 if abs(price - limit) >= CENT else 4
        wish = "asked" if sign > 0 else "offered"
        extra = f", and has a fixed cost of {amount(fixed_cost)} EUR" if fixed_cost else ""
        cause = (
            f"{start} at {number(price, digits)} EUR/MWh on average, "
            f"though it {wish} {number(limit, digits)}{extra}."
        )
    else:
        cause = f"{start} and loses {amount(-bid['profit'])} EUR at these prices."
    carried = -bid["profit"] - bid["make_whole"]
    if carried > CENT:
        cause += f" Its linked blocks carry {amount(carried)} EUR of the loss."
    best = "dispatch with the best welfare" if run.proved else "best dispatch found"
    return f"{cause} It is accepted because the {best} includes it."


def _missed_gain(bid: dict[str, Any], forgone: float, shared: bool) -> str:
    does, did = _VERBS.get(bid["side"], _EITHER)
    start = (
        f"It {does} {amount(bid['volume'])} MWh" if bid["commitment"] > 0.5 else "It is rejected"
    )
    return (
        f"{start}, though at these prices {'its group or family' if shared else 'it'} would gain "
        f"{amount(forgone)} EUR if it {did} {amount(bid['best_volume'])} MWh."
    )


def _obstacle(case: Case, run: Run, tables: Mapping[str, Columns], row: int) -> str:
    """What keeps a bid from its gain. It claims no more than the runs have proved."""
    if tables[run.rule]["commitment"][row] > 0.5:
        return "Balancing the market leaves no room for more."
    if not run.proved:
        return "The best outcome found leaves it out, but is not proved to be the best."
    loss = case.loss(run.rule)
    if traits(run.rule).keeps_best_welfare or (loss and loss.exact and loss.low < CENT):
        return "Accepting it would not raise welfare."
    if loss and loss.exact and case.optimum and tables[case.optimum.rule]["commitment"][row] > 0.5:
        marginal = marginal_at_optimum(tables)
        if marginal and case.results[marginal].proved and tables[marginal]["pab"][row]:
            lost = amount(tables[marginal]["make_whole"][row])
            return f"The welfare optimum accepts it, but prices then move and it loses {lost} EUR."
        return "The welfare optimum accepts it, but leaves some bid with a loss."
    return "Accepting it would leave it or another bid with a loss, or not raise welfare."
