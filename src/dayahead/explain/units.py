"""Every unit's totals and convex steps."""

import numpy as np

from dayahead.explain.accounts import describe_markup, describe_settlement, describe_trades
from dayahead.explain.merit import Holding, Merit
from dayahead.explain.run import DUST, VISIBLE, Run
from dayahead.explain.script import Script
from dayahead.explain.verdicts import Verdict
from dayahead.market import NONE


def unit_script(run: Run) -> Script:
    steps, size = run.market.steps, len(run.market.units)
    bids, dispatch = run.outcome.bids, run.outcome.dispatch
    script, everyone = Script(size), np.ones(size, bool)
    rows = np.flatnonzero(run.step_unit != NONE)
    held = Holding(run, rows, run.step_unit[rows], size)
    describe_trades(script, held, everyone, with_periods=False)
    offered, volume = (
        script.columns[f"sell_{name}"] + script.columns[f"buy_{name}"]
        for name in ("offer", "volume")
    )
    script.say(offered <= DUST, "It offers nothing in this market.")
    profit, make_whole, levy = (
        run.per_unit(getattr(dispatch, name), getattr(bids, name))
        for name in ("profit", "make_whole", "levy")
    )
    describe_settlement(script, run, volume > DUST, profit, make_whole, levy)

    convex = held.only(steps.bid[rows] == NONE)
    merit = Merit(convex)
    merit.describe(script, everyone, "its convex steps")
    if not run.rule.marginal_prices:
        script.say(merit.losing.exists | merit.missed.exists, run.off_merit)
    script.say(
        convex.only(steps.duration[convex.rows] > 1).count > 0,
        "A step of several periods is judged by their mean price.",
    )
    describe_markup(script, held, profit)

    script.judge(run.per_unit(per_bid=bids.pab) > 0, Verdict.HAS_PARADOXICALLY_ACCEPTED)
    script.judge(run.per_unit(per_bid=bids.prb) > 0, Verdict.HAS_PARADOXICALLY_REJECTED)
    script.judge(merit.losing.amount >= VISIBLE, Verdict.STEPS_AT_A_LOSS)
    script.judge(merit.missed.amount >= VISIBLE, Verdict.STEPS_MISSED)
    script.judge(offered <= DUST, Verdict.EMPTY)
    script.judge(volume <= DUST, Verdict.REJECTED)
    script.judge(offered - volume > DUST, Verdict.PARTLY_ACCEPTED)
    script.judge(True, Verdict.ACCEPTED)
    return script
