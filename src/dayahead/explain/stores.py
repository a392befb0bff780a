"""Storage: what it bought and sold, and what limits it."""

import numpy as np

from dayahead.arrays import Bools
from dayahead.explain.offers import Holding
from dayahead.explain.run import DUST, VISIBLE, Run
from dayahead.explain.script import Script
from dayahead.explain.verdicts import Verdict
from dayahead.market.stores import storage_schedule, stores_of
from dayahead.settlement.accounts import CENT


def describe_stores(script: Script, run: Run, held: Holding, among: Bools) -> None:
    market, results = run.market, run.outcome.bids
    bids, stores, rows = market.bids, stores_of(market), np.flatnonzero(market.bids.is_storage)
    power, cost = np.zeros(script.size), np.zeros(script.size)
    power[rows], cost[rows] = stores.power, stores.cost
    script.know(
        power=power,
        cost=cost,
        energy=bids.energy,
        efficiency=100 * bids.efficiency,
        initial=bids.initial,
    )
    script.say(
        among,
        "It is a store in {zones} of {power:size} MW and {energy:size} MWh, with a round-trip "
        "efficiency of {efficiency:size}%.",
    )
    script.say(among & (cost >= VISIBLE), "Each MWh that it discharges costs {cost:price} EUR.")
    script.say(
        among & (bids.initial > DUST),
        "It starts with {initial:size} MWh, and must not end the day with less.",
    )
    charge, discharge, state = storage_schedule(market, run.outcome.dispatch.ratio)
    trades = among & (results.volume > DUST)

    def during(name: str, marks: Bools, pattern: str) -> None:
        store, period = np.nonzero(marks)
        script.know(**{name: run.places.periods(rows[store], period, script.size)})
        script.say(trades & np.isin(np.arange(script.size), rows[store]), pattern)

    for side, flow in (("buy", charge), ("sell", discharge)):
        pattern = (
            "It @s {@_volume:size} MWh in {@ing_periods}, for {@_eur:eur} EUR, or "
            "{@_price:price} EUR/MWh on average."
        )
        during(f"{side}ing_periods", flow > DUST, pattern.replace("@", side))
    during(
        "both_periods",
        (charge > DUST) & (discharge > DUST),
        "It both charges and discharges in {both_periods}.",
    )
    during(
        "power_periods",
        charge + discharge >= stores.power[:, None] - DUST,
        "It is at its power limit in {power_periods}.",
    )
    during(
        "full_periods",
        state >= stores.energy[:, None] - DUST,
        "It is full at the end of {full_periods}.",
    )
    during("empty_periods", state <= DUST, "It is empty at the end of {empty_periods}.")
    is_content = results.lost_opportunity <= CENT
    script.say(trades & is_content, "No other schedule would earn more at these prices.")
    script.say(among & ~trades, "It neither buys nor sells.")
    script.say(
        among & ~trades & is_content,
        "Within its limits, and after its losses and costs, no cycle would gain at these prices.",
    )
    script.judge(trades, Verdict.CYCLES)
    script.judge(among, Verdict.IDLE)
