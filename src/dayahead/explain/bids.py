"""Every bid: what it traded, why, and what it is left with."""

import numpy as np

from dayahead.explain.accounts import describe_markup, describe_settlement, describe_trades
from dayahead.explain.blocks import describe_blocks
from dayahead.explain.complex_bids import describe_complex_bids
from dayahead.explain.merit import Holding
from dayahead.explain.paradoxes import describe_paradoxes
from dayahead.explain.run import DUST, Run
from dayahead.explain.script import Script, Words
from dayahead.explain.stores import describe_stores
from dayahead.explain.verdicts import Verdict
from dayahead.market import NONE, Kind


def bid_script(run: Run) -> Script:
    steps, bids, results = run.market.steps, run.market.bids, run.outcome.bids
    script = Script(len(bids))
    if not len(bids):
        return script
    held = Holding(run, steps.owned, steps.bid[steps.owned], len(bids))
    trades, is_empty = results.volume > DUST, run.bid_offer <= DUST
    script.know(
        volume=results.volume,
        offer=run.bid_offer,
        unit=Words(bids.unit, run.market.units.code),
        zones=held.zones(),
        stake=np.where(results.pab, results.make_whole, run.forgone * results.prb),
    )
    script.say(bids.unit != NONE, "{unit}", "unit")
    script.say(bids.unit != NONE, "{unit}", "related")
    script.say(True, "{zones}", "zone")
    paradoxical = results.pab | results.prb
    script.say(paradoxical, "{stake:eur}", "stake")
    script.say(paradoxical, "paradoxical", "standing")
    script.say(~paradoxical & ~trades, "rejected", "standing")
    script.say(~paradoxical & trades, "accepted", "standing")

    script.judge(results.pab, Verdict.PARADOXICALLY_ACCEPTED)
    script.judge(results.prb, Verdict.PARADOXICALLY_REJECTED)
    script.judge(is_empty, Verdict.EMPTY)
    script.say(is_empty, "It offers no volume.")
    describe_trades(script, held, ~bids.is_storage, with_periods=True)
    is_block = bids.kind == Kind.BLOCK
    for describe, among in (
        (describe_blocks, is_block),
        (describe_complex_bids, ~is_block & ~bids.is_storage),
        (describe_stores, bids.is_storage),
    ):
        if among.any():
            describe(script, held.only(among[held.subject]), among & ~is_empty)
    _describe_scheduled_stops(script, run)
    describe_paradoxes(script, run)
    describe_settlement(script, run, trades, results.profit, results.make_whole, results.levy)
    describe_markup(script, held, results.profit)

    script.say(trades, "{volume:size} MWh accepted, for a surplus of {profit:eur} EUR.", "brief")
    script.say(~trades, "None of its {offer:size} MWh is accepted.", "brief")
    script.say(results.pab, "Its side payment is {stake:eur} EUR.", "brief")
    script.say(results.prb, "The gain forgone is {stake:eur} EUR.", "brief")
    return script


def _describe_scheduled_stops(script: Script, run: Run) -> None:
    """Those that the rule settled apart from their bid."""
    given = run.given.steps
    rows = given.owned[run.market.steps.bid[given.owned] == NONE]
    stops = Holding(run, rows, given.bid[rows], script.size)
    script.know(stop_offer=stops.sum_of(run.offered), stop_volume=stops.sum_of(run.volume))
    script.say(
        stops.count > 0,
        "Its scheduled stop of {stop_offer:size} MWh stays in the auction as convex steps, which "
        "sell {stop_volume:size} MWh and count in no other figure here.",
    )
