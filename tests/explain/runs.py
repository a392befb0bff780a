"""Markets under several rules, and all that is said of them."""

from dataclasses import replace
from random import Random

import numpy as np

from dayahead.clearing.clear import clear_market
from dayahead.errors import DayaheadError
from dayahead.explain.bids import bid_script
from dayahead.explain.explanation import bid_section, unit_section
from dayahead.explain.run import Run
from dayahead.explain.units import unit_script
from dayahead.market import NONE, Units
from tests.support import random_markets

FAMILIES = {
    "random": random_markets.random_market,
    "exchange": random_markets.exchange_market,
    "income": random_markets.income_market,
    "flexible": random_markets.flexible_market,
    "paradox": lambda seed: random_markets.paradox_market(seed, blocks=5),
}
_NEWER = ("min_make_whole", "join", "aic")


def with_units(market, seed):
    """Three units share most steps and bids, and a fourth offers nothing."""
    dice = Random(seed)
    of_step, of_bid = (
        np.array([dice.choice([NONE, 0, 1, 2]) for _ in range(len(table))], int)
        for table in (market.steps, market.bids)
    )
    return replace(
        market,
        units=Units.of(code=["U0", "U1", "U2", "U3"], name=["Presa Añil", "", "Río", "Idle"]),
        steps=market.steps.having(unit=of_step[market.steps.first_row]),
        bids=market.bids.having(unit=of_bid),
    )


def marked(market, share=0.1):
    """Every step with an odd id asks more, or bids less."""
    steps = market.steps
    chosen = steps.id % 2 == 1
    move = -np.sign(steps.quantity) * share * np.abs(steps.price) * chosen
    steps = steps.having(
        price=steps.price + move,
        price_end=steps.price_end + move,
        submitted_price=np.where(chosen, steps.price, np.nan),
        submitted_price_end=np.where(chosen, steps.price_end, np.nan),
    )
    return replace(market, steps=steps)


def seeded(family, seed):
    """A market, and its outcomes under the paper's rules, the exchange's and a newer one."""
    market = with_units(FAMILIES[family](seed), seed)
    if seed % 4 == 3 and not market.bids.is_storage.any():
        market = marked(market)
    rules = ["chp", "ip", "european", _NEWER[seed % 3], *["european_mic"] * market.has_income_bids]
    try:
        return market, {rule: clear_market(market, rule) for rule in rules}
    except DayaheadError:
        # Only fixed exchanges can leave a market without an outcome.
        assert market.exchanges.quantity.any()
        return market, {}


def sections(market, outcomes, rule):
    """Of every bid, and of every unit."""
    run = Run(market, outcomes[rule], outcomes)
    bids, units = bid_script(run), unit_script(run)
    return (
        [bid_section(run, bids, row) for row in range(len(market.bids))],
        [unit_section(run, units, bids, row) for row in range(len(market.units))],
    )
