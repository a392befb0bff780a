"""Blocks, with their exclusive groups and linked families."""

import numpy as np

from dayahead.arrays import Bools, Floats, Ints, total_by
from dayahead.explain.offers import Holding
from dayahead.explain.run import DUST, Run
from dayahead.explain.script import Script, Words, per
from dayahead.explain.verdicts import Verdict
from dayahead.market import NONE
from dayahead.market.participants import group_of
from dayahead.settlement.accounts import CENT
from dayahead.settlement.funding import retained_surplus

# Shares of a block that differ by less are equal.
_SAME = 1e-7


def describe_blocks(script: Script, run: Run, held: Holding, among: Bools) -> None:
    steps, results = run.market.steps, run.outcome.bids
    ratio, minimum = np.zeros(script.size), np.zeros(script.size)
    ratio[held.subject] = run.outcome.dispatch.ratio[held.rows]
    minimum[held.subject] = steps.min_ratio[held.rows]
    # Its profit if it were accepted in full.
    full = held.total(run.gap[held.rows] * run.offered[held.rows])
    is_in, is_out = among & (full > CENT), among & (full < -CENT)
    is_at, trades = among & ~is_in & ~is_out, results.volume > DUST
    has_more = ratio < 1 - _SAME
    _describe_money(script, run, held, full, is_in, is_at, is_out)

    script.know(share=100 * ratio)
    partly = among & trades & has_more
    at_minimum = partly & (ratio <= minimum + _SAME)
    script.say(at_minimum, "It is curtailed to its minimum of {share:size}%.")
    script.say(partly & ~at_minimum, "It is curtailed to {share:size}%.")

    # The share that it must be able to reach if it is to trade any more.
    wanted = np.maximum(ratio + 2 * _SAME, minimum - _SAME)
    could_want_more = among & has_more & (~is_out | results.prb)
    by_parent = _describe_parent(script, run, ratio, wanted, among, could_want_more)
    # Its children may gain more than it loses.
    has_children = np.isin(np.arange(script.size), run.market.bids.parent)
    could_want_more = could_want_more | (among & has_more & has_children)
    by_rival = _describe_group(script, run, ratio, wanted, among, could_want_more)
    carried = _describe_children(script, run, among, is_in)
    passed_over = is_in & has_more & ~by_parent & ~by_rival & ~results.prb
    passed_over &= np.bincount(run.participant)[run.participant] > 1
    _describe_better_choice(
        script, run, passed_over & (results.best_volume <= results.volume + CENT)
    )

    script.judge(carried, Verdict.CARRIED)
    script.judge(is_in & by_parent, Verdict.HELD_BY_PARENT)
    script.judge(is_in & by_rival, Verdict.DISPLACED)
    script.judge(passed_over, Verdict.PASSED_OVER)
    script.judge(is_in, Verdict.IN_THE_MONEY)
    script.judge(is_out, Verdict.OUT_OF_THE_MONEY)
    script.judge(partly, Verdict.MARGINAL)
    script.judge(is_at, Verdict.AT_THE_MONEY)


def _describe_money(
    script: Script, run: Run, held: Holding, full: Floats, is_in: Bools, is_at: Bools, is_out: Bools
) -> None:
    offer = run.offers.bids.offer
    size = run.offered[held.rows]
    script.know(
        limit=per(held.total(run.market.steps.price[held.rows] * size), offer),
        market_price=per(held.total(run.price[held.rows] * size), offer),
        full=np.abs(full),
        full_gap=per(np.abs(full), offer),
    )
    sells, buys = (script.columns[f"{side}_offer"] > 0 for side in ("sell", "buy"))
    against = "{limit:price} EUR/MWh, and the prices average {market_price:price} over its volume."
    script.say((is_in | is_at | is_out) & sells & ~buys, f"It asks {against}")
    script.say((is_in | is_at | is_out) & buys & ~sells, f"It bids {against}")
    by = "the money by {full_gap:gap} EUR/MWh, or {full:eur} EUR on the whole block."
    script.say(is_in, f"It is in {by}")
    script.say(is_out, f"It is out of {by}")
    script.say(is_at, "It is at the money: the whole block breaks even, to within a cent.")


def _describe_parent(
    script: Script, run: Run, ratio: Floats, wanted: Floats, among: Bools, could_want_more: Bools
) -> Bools:
    bids, results = run.market.bids, run.outcome.bids
    is_child, allowed = among & (bids.parent != NONE), ratio[bids.parent]
    is_held = is_child & could_want_more & (allowed < wanted)
    given = np.maximum(results.profit, 0) - retained_surplus(bids, results.profit)
    script.know(parent=Words(bids.parent, bids.id), parent_share=100 * allowed, given=given)
    script.say(is_child, "{parent}", "related")
    script.say(is_child & ~is_held, "It is a child of {parent}.")
    script.say(
        is_held & (allowed <= _SAME),
        "Its parent {parent} is rejected, and a child cannot be accepted without its parent.",
    )
    curtailed = "Its parent {parent} is curtailed to {parent_share:size}%, and a child cannot go "
    script.say(is_held & (allowed > _SAME) & (ratio > _SAME), curtailed + "beyond its parent.")
    script.say(
        is_held & (allowed > _SAME) & (ratio <= _SAME),
        curtailed + "beyond its parent, nor below its own minimum.",
    )
    script.say(
        is_child & (given > CENT),
        "{given:eur} EUR of its surplus count against losses further up its family.",
    )
    return is_held


def _describe_group(
    script: Script, run: Run, ratio: Floats, wanted: Floats, among: Bools, could_want_more: Bools
) -> Bools:
    bids, results = run.market.bids, run.outcome.bids
    group = group_of(bids)
    grouped, size = among & (group != NONE), script.size + 1
    others = total_by(group + 1, ratio, size)[group + 1] - ratio
    rival = _largest_other(group, ratio)
    is_displaced = grouped & could_want_more & (others > _SAME) & (others + wanted > 1)
    script.know(
        group=Words(group, bids.group),
        members=np.bincount(group + 1, minlength=size)[group + 1],
        rival=Words(rival, bids.id),
        rival_share=100 * ratio[rival],
        rival_profit=results.profit[rival],
    )
    script.say(
        grouped & (rival != NONE),
        "It is one of {members:size} blocks in the exclusive group {group}, which together can "
        "be accepted to at most 100%.",
    )
    script.say(
        is_displaced,
        "It is displaced by {rival}, which takes {rival_share:size}% and has a surplus of "
        "{rival_profit:eur} EUR.",
    )
    script.say(is_displaced, "{rival}", "related")
    return is_displaced


def _describe_children(script: Script, run: Run, among: Bools, is_in: Bools) -> Bools:
    bids, results = run.market.bids, run.outcome.bids
    children = np.bincount(bids.parent + 1, minlength=script.size + 1)[1:]
    covered = np.maximum(-results.profit, 0) - results.make_whole
    is_carried = among & (results.profit < -CENT) & ~results.pab
    best = _leaders(bids.parent, results.profit)[0]
    script.know(children=children, covered=covered, child=Words(best, bids.id))
    script.say(among & (children == 1), "It is the parent of {child}.")
    script.say(
        among & (children > 1), "It is the parent of {children:size} blocks, such as {child}."
    )
    script.say(among & (children > 0), "{child}", "related")
    script.say(is_carried, "The blocks below it carry its loss of {covered:eur} EUR.")
    script.say(
        among & results.pab & (covered > CENT),
        "The blocks below it carry {covered:eur} EUR of its loss.",
    )
    # Otherwise a rival or a parent may be why its best schedule leaves it out.
    is_free = among & (bids.group == "") & (bids.parent == NONE)
    script.say(
        is_free
        & ~is_in
        & (children > 0)
        & (np.maximum(results.volume, results.best_volume) <= DUST),
        "With its children counted, its family still gains nothing by it at these prices.",
    )
    return is_carried


def _describe_better_choice(script: Script, run: Run, passed_over: Bools) -> None:
    """Of blocks that are in the money and have room, but that their owner would not choose."""
    bids, results = run.market.bids, run.outcome.bids
    wish = results.best_volume - results.volume
    better = _largest_other(run.participant, wish)
    is_named = passed_over & (wish[better] > CENT)
    script.know(better=Words(better, bids.id))
    no_paradox = (
        "It does not count as paradoxically rejected, because at these prices the best choice "
        "for its group or family takes no more of it"
    )
    script.say(is_named, no_paradox + ", and more of {better}.")
    script.say(passed_over & ~is_named, no_paradox + ".")
    script.say(is_named, "{better}", "related")


def _leaders(key: Ints, score: Floats) -> tuple[Ints, Ints]:
    """For each key, itself a row, the rows with its highest and second highest score, or NONE."""
    order = np.lexsort((-score, key))
    order = order[key[order] != NONE]
    is_first = np.diff(key[order], prepend=NONE) != 0
    is_second = ~is_first & np.roll(is_first, 1)
    first, second = np.full(len(key), NONE), np.full(len(key), NONE)
    first[key[order[is_first]]], second[key[order[is_second]]] = order[is_first], order[is_second]
    return first, second


def _largest_other(key: Ints, score: Floats) -> Ints:
    """For each row, the other row of its key with the highest score, or NONE."""
    first, second = _leaders(key, score)
    other = np.where(first[key] == np.arange(len(key)), second[key], first[key])
    return np.where(key == NONE, NONE, other)
