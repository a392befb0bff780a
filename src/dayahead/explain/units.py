"""Every unit's totals and convex steps."""

import numpy as np

from dayahead.explain.accounts import describe_markup, describe_settlement, describe_trades
from dayahead.explain.merit import Merit
from dayahead.explain.run import DUST, VISIBLE, Run
from dayahead.explain.script import Script
from dayahead.explain.verdicts import Verdict
from dayahead.market import NONE, Kind


def unit_script(run: Run) -> Script:
    steps, size = run.market.steps, len(run.market.units)
    bids, dispatch = run.outcome.bids, run.outcome.dispatch
    script, everyone = Script(size), np.ones(size, bool)
    held = run.offers.units
    describe_trades(script, run, held, everyone, with_periods=False)
    offered, volume = held.offer, script.columns["sell_volume"] + script.columns["buy_volume"]
    steps = run.market.steps
    shared = steps.unit[steps.owned][run.market.bids.unit[steps.bid[steps.owned]] == NONE]
    shares = np.isin(np.arange(script.size), shared)
    script.say((offered <= DUST) & ~shares, "It offers nothing in this market.")
    script.say(shares, "It shares a bid with another unit. That bid counts in no figure here.")
    profit, make_whole, levy = (
        held.sum_of(getattr(dispatch, name)) + run.per_unit(getattr(bids, name))
        for name in ("profit", "make_whole", "levy")
    )
    describe_settlement(script, run, volume > DUST, profit, make_whole, levy)
    script.say(
        (make_whole >= VISIBLE) & (profit + make_whole >= VISIBLE),
        "Losses are paid back by step and by bid, whatever the unit gains elsewhere.",
    )

    merit = Merit(run, held, held.take(steps.bid) == NONE)
    merit.describe(script, everyone, "its convex steps")
    if not run.rule.marginal_prices:
        script.say(merit.losing.exists | merit.missed.exists, run.off_merit)
    script.say(
        held.only(held.take(steps.duration) > 1).exists,
        "A step of several periods is judged by their mean price.",
    )
    script.say(
        run.per_unit(run.given.bids.kind == Kind.MIN_INCOME) > 0,
        "Its surplus leaves out its minimum income terms."
        if run.holds_incomes
        else "This rule counts its minimum income terms as costs.",
    )
    describe_markup(script, run, held, profit)

    script.judge(run.per_unit(bids.pab) > 0, Verdict.HAS_PARADOXICALLY_ACCEPTED)
    script.judge(run.per_unit(bids.prb) > 0, Verdict.HAS_PARADOXICALLY_REJECTED)
    script.judge(merit.losing.amount >= VISIBLE, Verdict.STEPS_AT_A_LOSS)
    script.judge(merit.missed.amount >= VISIBLE, Verdict.STEPS_MISSED)
    script.judge(offered <= DUST, Verdict.EMPTY)
    script.judge(volume <= DUST, Verdict.REJECTED)
    script.judge(offered - volume > DUST, Verdict.PARTLY_ACCEPTED)
    script.judge(True, Verdict.ACCEPTED)
    return script
