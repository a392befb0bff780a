from pathlib import Path

from dayahead.clearing.run import clear_verified
from dayahead.market import Kind
from dayahead.readers import read_market

INSTANCES = Path(__file__).parents[3] / "resources" / "instances"


def test_the_example_shows_both_paradoxes():
    market = read_market(INSTANCES / "omie-example")
    assert market.origin.synthetic and not market.origin.warnings
    assert set(market.bids.kind) == {Kind.COMPLEX, Kind.BLOCK}
    assert (market.bids.group != "").sum() == 3
    assert clear_verified(market, "ip").summary["pab"] == 1
    assert clear_verified(market, "european").summary["prb"] == 1


def test_the_old_example_withdraws_a_bid_and_keeps_its_scheduled_stop():
    market = read_market(INSTANCES / "omie-old-example")
    assert market.origin.synthetic and not market.origin.warnings
    assert set(market.bids.kind) == {Kind.MIN_INCOME, Kind.GRADIENT}
    outcome = clear_verified(market, "european_mic")
    assert outcome.bids.commitment[market.steps.bid[market.steps.stays]].tolist() == [0, 0]
    assert outcome.dispatch.accepted[market.steps.stays].tolist() == [180, 180]
