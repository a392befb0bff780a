"""Bids with a ratio per step: their minimums, ramps, fixed costs and income conditions."""

import numpy as np

from dayahead.arrays import Bools, Floats, total_by
from dayahead.explain.merit import Merit
from dayahead.explain.offers import Holding
from dayahead.explain.run import DUST, VISIBLE, Run
from dayahead.explain.script import Script
from dayahead.explain.verdicts import Verdict
from dayahead.market import Kind
from dayahead.settlement.accounts import CENT


def describe_complex_bids(script: Script, run: Run, held: Holding, among: Bools) -> None:
    merit = Merit(run, held)
    bids, results = run.market.bids, run.outcome.bids
    is_on, trades = among & (results.commitment > 0.5), results.volume > DUST
    is_off, can_start = among & ~is_on, ~np.isnan(results.commitment_price)
    # Its best profit when switched on: from steps in the money, less what each term takes of that.
    best = np.where(
        is_on,
        results.profit + results.local_lost_opportunity,
        np.nan_to_num(results.commitment_price),
    )
    free = merit.gaining.amount + merit.missed.amount
    least = run.market.steps.min_ratio[held.rows] * run.offered[held.rows]
    loss = least * np.maximum(-run.gap[held.rows], 0)
    is_forced = (least > DUST) & (loss > DUST * least)
    forced = held.only(is_forced)
    minimum_cost = held.total(loss)
    has_ramp = np.isfinite(bids.ramp_up) | np.isfinite(bids.ramp_down)
    ramp_cost = (free - minimum_cost - bids.fixed_cost - best) * (has_ramp & can_start)
    script.know(
        free=free,
        free_volume=merit.gaining.volume + merit.missed.volume,
        forced=held.total(least * is_forced),
        forced_periods=forced.periods,
        minimum_cost=minimum_cost,
        ramp_cost=ramp_cost,
        fixed_cost=bids.fixed_cost,
        margin=results.profit + bids.fixed_cost,
        best_loss=-best,
    )
    _describe_conversion(script, run, held, among)
    merit.describe(script, is_on | (is_off & ~merit.missed.exists), "its steps")
    by_minimum, by_ramp = (minimum_cost > CENT) & (forced.exists), ramp_cost > CENT

    script.say(
        is_on & by_minimum,
        "While it is on, its minimum holds it to {forced:size} MWh that are out of the money, in "
        "{forced_periods}.",
    )
    at_ramp = _describe_ramps(script, run, held, is_on & by_ramp)
    has_cost = bids.fixed_cost >= VISIBLE
    earns = is_on & has_cost & (results.profit + bids.fixed_cost >= 0)
    earnings = "It earns {margin:eur} EUR on its steps, "
    covered = results.profit >= -CENT
    script.say(earns & covered, earnings + "which covers its fixed cost of {fixed_cost:eur} EUR.")
    script.say(earns & ~covered, earnings + "short of its fixed cost of {fixed_cost:eur} EUR.")
    script.say(is_on & has_cost & ~earns, "It also bears its fixed cost of {fixed_cost:eur} EUR.")

    hopeful = is_off & can_start & merit.missed.exists
    script.say(
        hopeful,
        "{free_volume:size} MWh of its steps are in the money, and would gain {free:eur} EUR.",
    )
    script.say(
        hopeful & by_minimum,
        "Switched on, its minimum would hold it to {forced:size} MWh that are out of the money, "
        "in {forced_periods}, and lose {minimum_cost:eur} EUR.",
    )
    script.say(hopeful & by_ramp, "Its ramp limits would cost it {ramp_cost:eur} EUR.")
    script.say(is_off & can_start & has_cost, "Its fixed cost is {fixed_cost:eur} EUR.")
    would_lose, indifferent = best < -CENT, np.abs(best) <= CENT
    script.say(hopeful & would_lose, "At best it would therefore lose {best_loss:eur} EUR.")
    script.say(hopeful & indifferent, "At best it would therefore break even, to within a cent.")
    script.say(
        is_off & ~can_start,
        "It cannot be switched on at any price: no schedule meets both its minimums and its ramps.",
    )

    _describe_income(script, run, held, merit, among, best)
    script.judge(is_off & ~can_start, Verdict.HELD_BY_RAMP)
    short = hopeful & (best <= CENT)
    script.judge(short & would_lose & (best + bids.fixed_cost > CENT), Verdict.FIXED_COST)
    script.judge(short & by_minimum & (free - minimum_cost < -CENT), Verdict.HELD_BY_MINIMUM)
    script.judge((short & by_ramp) | at_ramp, Verdict.HELD_BY_RAMP)
    script.judge(short & would_lose & has_cost, Verdict.FIXED_COST)
    script.judge(is_on & by_minimum, Verdict.HELD_BY_MINIMUM)
    script.judge(among & (best > CENT), Verdict.IN_THE_MONEY)
    partly = (merit.at_accepted > DUST) & (merit.at_offered - merit.at_accepted > DUST)
    script.judge(is_on & partly, Verdict.MARGINAL)
    level = trades | merit.missed.exists | ((merit.at.exists) & indifferent)
    script.judge(among & level, Verdict.AT_THE_MONEY)
    script.judge(among & has_cost & ~merit.outside.exists, Verdict.FIXED_COST)
    script.judge(among, Verdict.OUT_OF_THE_MONEY)


def _describe_ramps(script: Script, run: Run, held: Holding, among: Bools) -> Bools:
    """Those of `among` whose dispatch is at a ramp limit."""
    if not among.any():
        return among
    market = run.market
    steps, size = market.steps, script.size
    cell = held.subject * market.periods + steps.period[held.rows]
    power = -steps.quantity[held.rows] * run.outcome.dispatch.ratio[held.rows]
    rise = np.diff(total_by(cell, power, size * market.periods).reshape(size, -1))
    at_limit = np.zeros(size, bool)
    for way, verb, change, limit in (
        ("up", "rise", rise, market.bids.ramp_up),
        ("down", "fall", -rise, market.bids.ramp_down),
    ):
        binds = among[:, None] & (change >= limit[:, None] * (1 - 1e-9) - DUST)
        bid, before = np.nonzero(binds)
        periods = run.places.periods(bid, before + 1, size)
        script.columns |= {f"ramp_{way}": limit, f"ramp_{way}_periods": periods}
        script.say(
            np.bincount(bid, minlength=size) > 0,
            f"Its sales less its purchases may {verb} by at most {{ramp_{way}:size}} MW a period, "
            f"and are at that limit on entering {{ramp_{way}_periods}}.",
        )
        at_limit[bid] = True
    script.say(among, "Without ramp limits, its best schedule would gain {ramp_cost:eur} EUR more.")
    return at_limit


def _describe_conversion(script: Script, run: Run, held: Holding, among: Bools) -> None:
    bids = run.given.bids
    script.know(fixed_term=bids.fixed_cost, variable_term=bids.variable_cost)
    has_condition = among & (bids.kind == Kind.MIN_INCOME)
    asks = "a minimum income of {fixed_term:eur} EUR plus {variable_term:price} EUR/MWh"
    if run.rule.income_condition:
        script.say(has_condition, f"It asks for {asks}. Its surplus leaves these terms out.")
    else:
        script.say(
            has_condition,
            f"It asks for {asks}. This rule counts the first as a fixed cost, and raises its step "
            "prices to at least the second.",
        )
    script.know(submitted_term=bids.submitted_variable_cost)
    script.say(
        has_condition & ~np.isnan(bids.submitted_variable_cost),
        "Before a scenario's markup, the second was {submitted_term:price} EUR/MWh.",
    )


def _describe_income(
    script: Script, run: Run, held: Holding, merit: Merit, among: Bools, best: Floats
) -> None:
    bids, results = run.given.bids, run.outcome.bids
    has_condition = among & (bids.kind == Kind.MIN_INCOME) & run.rule.income_condition
    if not has_condition.any():
        return
    sells, is_off = results.volume > DUST, results.commitment < 0.5
    volume = np.where(is_off, results.best_volume, results.volume)
    wishes = has_condition & is_off & (best > CENT) & (volume > CENT)
    # Where no ramp interferes, its best schedule is its steps in the money.
    is_plain = (np.abs(merit.missed.amount - best) <= CENT) & (
        np.abs(merit.missed.volume - volume) <= DUST
    )
    income = np.where(is_off, merit.missed.steps.sum_of(run.price * run.offered), results.payment)
    needed = bids.fixed_cost + bids.variable_cost * volume
    script.know(income=income, needed=needed, income_volume=volume)
    script.say(
        has_condition & sells,
        "Its income of {income:eur} EUR meets its minimum, which comes to {needed:eur} EUR.",
    )
    script.say(has_condition & is_off, "It is withdrawn from the market.")
    withdrawn = "At these prices its best schedule would sell {income_volume:size}"
    for applies, result in ((results.prb, "enough for"), (~results.prb, "short of")):
        needs = f"{result} the {{needed:eur}} EUR that it would need."
        script.say(wishes & applies & is_plain, f"{withdrawn} MWh for {{income:eur}} EUR, {needs}")
        script.say(wishes & applies & ~is_plain, f"{withdrawn} MWh, for an income {needs}")
    script.judge(has_condition & sells, Verdict.INCOME_MET)
    script.judge(wishes, Verdict.INCOME_NOT_MET)
