"""Every bid: what it traded, why, and what it is left with."""

import numpy as np

from dayahead.arrays import Bools
from dayahead.explain.accounts import describe_markup, describe_settlement, describe_trades
from dayahead.explain.blocks import describe_blocks
from dayahead.explain.complex_bids import describe_complex_bids
from dayahead.explain.offers import Holding
from dayahead.explain.paradoxes import describe_paradoxes
from dayahead.explain.run import DUST, Run
from dayahead.explain.script import Script, Words
from dayahead.explain.stores import describe_stores
from dayahead.explain.verdicts import Verdict
from dayahead.market import NONE, Kind


def bid_script(run: Run) -> Script:
    bids, results = run.market.bids, run.outcome.bids
    script = Script(len(bids))
    if not len(bids):
        return script
    held = run.offers.bids
    trades, is_empty = results.volume > DUST, run.offers.bids.offer <= DUST
    script.know(
        volume=results.volume,
        offer=run.offers.bids.offer,
        unit=Words(bids.unit, run.market.units.code),
        zones=held.zones,
        zone=_only_zone(held),
        stake=np.where(results.pab, results.make_whole, run.forgone * results.prb),
    )
    script.say(bids.unit != NONE, "{unit}", "unit")
    script.say(bids.unit != NONE, "{unit}", "related")
    script.say(True, "{zone}", "zone")
    paradoxical = results.pab | results.prb
    script.say(paradoxical, "{stake:eur}", "stake")
    script.say(paradoxical, "paradoxical", "standing")
    script.say(~paradoxical & ~trades, "rejected", "standing")
    script.say(~paradoxical & trades, "accepted", "standing")

    script.judge(results.pab, Verdict.PARADOXICALLY_ACCEPTED)
    script.judge(results.prb, Verdict.PARADOXICALLY_REJECTED)
    script.judge(is_empty, Verdict.EMPTY)
    describe_trades(script, run, held, ~bids.is_storage, with_periods=True)
    is_block = bids.kind == Kind.BLOCK
    for describe, among in (
        (describe_blocks, is_block),
        (describe_complex_bids, ~is_block & ~bids.is_storage),
        (describe_stores, bids.is_storage),
    ):
        if among.any():
            describe(script, run, held.only(among[held.subject]), among & ~is_empty)
    has_stop = _describe_scheduled_stops(script, run)
    script.say(is_empty & ~has_stop, "It offers no volume.")
    describe_paradoxes(script, run)
    describe_settlement(script, run, trades, results.profit, results.make_whole, results.levy)
    describe_markup(script, run, held, results.profit)

    script.say(trades, "{volume:size} MWh accepted, for a surplus of {profit:eur} EUR.", "brief")
    script.say(~trades, "None of its {offer:size} MWh is accepted.", "brief")
    script.say(results.pab, "Its side payment is {stake:eur} EUR.", "brief")
    shared = np.bincount(run.participant)[run.participant] > 1
    script.say(results.prb & ~shared, "The gain forgone is {stake:eur} EUR.", "brief")
    script.say(results.prb & shared, "Its group or family forgoes {stake:eur} EUR in all.", "brief")
    return script


def _only_zone(held: Holding) -> Words:
    zone, own = np.full(held.size, NONE), held.take(held.market.steps.zone)
    zone[held.subject] = own
    zone[held.subject[zone[held.subject] != own]] = len(held.market.zones)
    return Words(zone + 1, ["", *held.market.zones, "several"])


def _describe_scheduled_stops(script: Script, run: Run) -> Bools:
    """Those that the rule settled apart from their bid."""
    given = run.given.steps
    rows = given.owned[run.market.steps.bid[given.owned] == NONE]
    stops = run.offers.holding(rows, given.bid[rows], script.size)
    script.know(stop_offer=stops.offer, stop_volume=stops.sum_of(run.volume))
    script.say(
        stops.exists,
        "Its scheduled stop of {stop_offer:size} MWh stays in the market as convex steps, which "
        "sell {stop_volume:size} MWh and count in no other figure here.",
    )
    return stops.exists
