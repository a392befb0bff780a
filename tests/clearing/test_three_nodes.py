"""A triangle of equal reactances, as DC lines and as a flow-based domain, derived below.

C buys 150 MW at up to 100. A sells at 10, and B at 30. Only the line from A to C is limited, to
80 MW. Of a MW sent to C, that line carries 2/3 if it comes from A and 1/3 if it comes from B.

With a + b = 150 and 2a/3 + b/3 = 80, A sells 90 and B 60. Both are marginal, so with a shadow price
m, price(C) - 2m/3 = 10 and price(C) - m/3 = 30: m = 60, and C pays 50.
"""

import pytest

from dayahead.clearing.clear import clear_market
from dayahead.market import Constraints, Factors
from dayahead.pricing.catalogue import RULES
from dayahead.pricing.options import ENGINES, Options
from dayahead.verify import check
from tests.support.books import block, book, buy, line, sell

A, B, C = range(3)
NETWORKS = {
    "dc": dict(
        lines=[
            line(A, C, 80, reactance=0.1),
            line(A, B, 500, reactance=0.1),
            line(C, B, 500, reactance=0.1),
        ]
    ),
    "flow_based": dict(
        flow_based_zones=(A, B, C),
        constraints=Constraints.of(id=["A-C", "C-A"], period=0, margin=80),
        factors=Factors.of(
            constraint=[0, 0, 1, 1], zone=[A, B, A, B], factor=[2 / 3, 1 / 3, -2 / 3, -1 / 3]
        ),
    ),
}
# Cheaper than B's own offer, and so large that it clears the congestion and sinks the price.
BLOCK = block(sell(100, 20, zone=B))

pytestmark = [
    pytest.mark.parametrize("network", NETWORKS),
    pytest.mark.parametrize("engine", ENGINES),
]


def clear(network, engine, rule, *more):
    orders = sell(200, 10, zone=A), sell(200, 30, zone=B), buy(150, 100, zone=C), *more
    market = book(*orders, zones=("A", "B", "C"), **NETWORKS[network])
    outcome = clear_market(market, rule, Options(engine=engine))
    assert check(market, outcome) == []
    return outcome, outcome.flows if network == "dc" else outcome.constraints


@pytest.mark.parametrize("rule", RULES)
def test_congestion_prices_the_load_above_every_offer(network, engine, rule):
    outcome, limits = clear(network, engine, rule)
    assert outcome.dispatch.accepted == pytest.approx([90, 60, 150])
    assert outcome.prices.price == pytest.approx([10, 30, 50])
    assert outcome.summary["welfare"] == pytest.approx(15_000 - 900 - 1_800)
    assert outcome.summary["congestion_rent"] == pytest.approx(60 * 80)
    assert outcome.summary["lost_opportunity"] == pytest.approx(0, abs=1e-6)
    if network == "dc":
        assert limits.flow == pytest.approx([80, 10, -70])
        assert limits.shadow_price == pytest.approx([60, 0, 0], abs=1e-6)
        assert limits.congestion_rent == pytest.approx([3_200, 200, 1_400])
    else:
        assert outcome.prices.net_position == pytest.approx([90, 60, -150])
        assert limits.flow == pytest.approx([80, -80])
        assert limits.shadow_price == pytest.approx([60, 0], abs=1e-6)
        assert limits.congestion_rent == pytest.approx([4_800, 0], abs=1e-6)


def test_ip_accepts_the_block_at_a_loss(network, engine):
    """A sells the other 50 MW. The line carries 50 x 2/3 + 100 / 3 and is not full."""
    outcome, limits = clear(network, engine, "ip", BLOCK)
    assert outcome.prices.price == pytest.approx([10, 10, 10])
    assert limits.flow[0] == pytest.approx(200 / 3)
    assert outcome.summary["welfare"] == pytest.approx(12_500)
    assert outcome.summary["make_whole"] == pytest.approx(1_000)


def test_european_rejects_the_block_paradoxically(network, engine):
    outcome, _ = clear(network, engine, "european", BLOCK)
    assert outcome.prices.price == pytest.approx([10, 30, 50])
    assert outcome.summary["welfare"] == pytest.approx(12_300)
    assert (outcome.summary["pab"], outcome.summary["prb"]) == (0, 1)


def test_chp_leaves_the_whole_gap_to_the_network(network, engine):
    """Relaxed, the block sells 60 MW and sets B's price, so m = 30 and welfare is 12,900.

    At those prices the network could earn 30 x 80, and does earn 30 x 200/3.
    """
    outcome, limits = clear(network, engine, "chp", BLOCK)
    assert outcome.prices.price == pytest.approx([10, 20, 30])
    assert limits.shadow_price[0] == pytest.approx(30)
    assert outcome.summary["congestion_rent"] == pytest.approx(2_000)
    assert outcome.summary["network_lost_opportunity"] == pytest.approx(400)
    assert outcome.summary["lost_opportunity"] == pytest.approx(12_900 - 12_500)
