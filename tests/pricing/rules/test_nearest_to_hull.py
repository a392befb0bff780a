"""The tie-break of min_make_whole and join, which the independent check leaves to the tests."""

from dataclasses import replace

import numpy as np
import pytest

from dayahead.errors import InfeasibleError
from dayahead.market.outcome import Prices, Trace
from dayahead.pricing.options import Options
from dayahead.pricing.rules import chp, join, min_make_whole
from dayahead.settlement.settle import settle
from dayahead.solver.clock import Clock
from tests.support.random_markets import paradox_market, random_market


@pytest.mark.parametrize(
    ("rule", "aim"), [(min_make_whole, "make_whole"), (join, "join_objective")]
)
def test_every_step_toward_the_hull_prices_costs(rule, aim):
    steps_tried = 0
    for market in [*map(random_market, range(120)), *map(paradox_market, range(15))]:
        try:
            pricing, hull = (each.price(market, Options(), Clock()) for each in (rule, chp))
        except InfeasibleError:
            continue
        ours, least = pricing.prices.value, settle(pricing, Trace.of()).summary[aim]
        way = hull.prices.value - ours
        # All prices at once, each period's zones together, and each price alone.
        periods = np.tile(np.eye(market.periods), len(market.zones))
        for move in np.vstack([np.ones(market.nodes), periods, np.eye(market.nodes)]) * way:
            if np.abs(move).max() > 1e-3:
                moved = ours + 0.05 * move
                nearer = replace(pricing, prices=Prices(moved, moved, moved, 0 * moved))
                assert settle(nearer, Trace.of()).summary[aim] > least + 1e-7, market.name
                steps_tried += 1
    assert steps_tried > 100
