"""Why a bid loses or forgoes a gain. Nothing here claims more than the runs have proved."""

import numpy as np

from dayahead.arrays import Bools
from dayahead.explain.rules import traits
from dayahead.explain.run import DUST, Run, is_proved
from dayahead.explain.script import Script, Words
from dayahead.market.outcome import Outcome
from dayahead.settlement.accounts import CENT


def describe_paradoxes(script: Script, run: Run) -> None:
    results = run.outcome.bids
    script.say(
        results.pab,
        f"It loses money, and is accepted because the {run.dispatch_name} includes it.",
    )
    script.say(
        results.capped,
        "To set the prices, the rule capped it at its dispatch, so that its average cost or value "
        "could set one.",
    )
    shared = np.bincount(run.participant)[run.participant] > 1
    trades = results.volume > DUST
    script.know(forgone=run.forgone, best_volume=results.best_volume)
    for applies, who in ((~shared, "it"), (shared, "its group or family")):
        gain = f"At these prices {who} would gain {{forgone:eur}} EUR"
        wish = "with a schedule in which it trades {best_volume:size} MWh."
        script.say(results.prb & applies & ~trades & ~shared, f"{gain} {wish}")
        script.say(results.prb & applies & (trades | shared), f"{gain} more {wish}")
    _describe_obstacle(script, run, results.prb & ~trades, "it")
    _describe_obstacle(script, run, results.prb & trades, "more of it")

    is_on = results.commitment > 0.5
    if not run.rule.marginal_prices:
        # Those that would trade less or at other times, and so have no flag to say it.
        restless = is_on & ~shared & ~results.prb & (results.local_lost_opportunity > CENT)
        script.know(local=results.local_lost_opportunity)
        script.say(restless, "Another schedule would leave it {local:eur} EUR better off.")
        script.say(restless, run.off_merit)
    script.say(
        results.pab_tied,
        "Whether it is paradoxically accepted rests on a tie between equally good dispatches.",
    )
    script.say(
        results.prb_tied,
        "Whether it is paradoxically rejected rests on a tie between equally good schedules.",
    )


def _describe_obstacle(script: Script, run: Run, among: Bools, it: str) -> None:
    """What keeps these bids from their gain."""
    if not among.any():
        return
    leaves = "leaves it out" if it == "it" else "takes no more of it"
    if not run.proved:
        script.say(among, f"The best outcome found {leaves}, but is not proved to be the best.")
        return
    # With income conditions, a proof means that welfare is as high as it would be without them.
    is_best = run.rule.keeps_best_welfare or run.holds_incomes
    if not (is_best or run.rule.in_force):
        script.say(among, f"The {run.dispatch_name} {leaves}.")
        return
    optimum = None if is_best else _optimum(run)
    gap = optimum.summary["welfare"] - run.outcome.summary["welfare"] if optimum else np.inf
    if is_best or gap < CENT:
        script.say(among, f"Accepting {it} would not raise welfare.")
        return
    either = f"Accepting {it} would leave it or another bid with a loss, or not raise welfare."
    if not optimum:
        script.say(among, either)
        return
    theirs, rule = optimum.bids, traits(optimum.summary["rule"])
    wanted = among & (theirs.volume > run.outcome.bids.volume + CENT)
    loses = wanted & theirs.pab & rule.marginal_prices
    loser = int(np.argmax(theirs.make_whole))
    if "welfare_gap" not in script.columns:
        script.know(
            welfare_gap=np.full(script.size, gap),
            own_loss=theirs.make_whole,
            loser=Words(np.full(script.size, loser), run.market.bids.id),
            loser_loss=np.full(script.size, theirs.make_whole[loser]),
        )
    script.say(
        among & ~wanted, f"The welfare optimum that was found does not accept {it} either. {either}"
    )
    accepts = f"The welfare optimum accepts {it}, but "
    script.say(loses, accepts + "prices then move and it loses {own_loss:eur} EUR.")
    script.say(wanted & ~loses, accepts + "leaves some bid with a loss.")
    is_named = wanted & ~loses & bool(rule.marginal_prices and theirs.pab[loser])
    script.say(is_named, f"Under {rule.phrase}, {{loser}} loses most: {{loser_loss:eur}} EUR.")
    script.say(is_named, "{loser}", "related")
    script.say(
        wanted,
        "This rule allows no such loss, and gives up {welfare_gap:eur} EUR of welfare over the "
        "whole market.",
    )


def _optimum(run: Run) -> Outcome | None:
    """A proved welfare optimum, at its own marginal prices if some rule has those."""
    found = [
        (not traits(rule).marginal_prices, traits(rule).position, rule)
        for rule, outcome in run.others.items()
        if traits(rule).keeps_best_welfare and is_proved(outcome)
    ]
    return run.others[min(found)[2]] if found else None
