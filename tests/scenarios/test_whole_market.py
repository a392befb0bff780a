"""What the changes to a whole market do, and what they cannot do to an OMIE day's borders."""

import math
from dataclasses import replace

import pandas as pd
import pytest

from dayahead.clearing.run import clear_verified
from dayahead.errors import InputError
from dayahead.market import Constraints, Kind, NodePrices
from dayahead.market.stores import stores_of
from dayahead.readers import read_market
from dayahead.readers.tidy import write_tidy
from dayahead.scenarios.apply import change_market
from tests.readers.omie import made_up
from tests.readers.omie.made_up import Offer, flat
from tests.support.books import bid, block, book, buy, line, sell, store
from tests.support.random_markets import every_kind_of_order, random_market
from tests.workflow.harness import REPOSITORY

ADDITIONS = REPOSITORY / "resources" / "additions"


def welfare(market, **changes):
    return clear_verified(change_market(market, changes), "ip").summary["welfare"]


# Spain sells at 20 and Portugal at 70, so 40 MW flow to Portugal if the border lets them.
CAPACITIES = made_up.capacity_file((500, 30, 30), (100, 60, 10))
TOTALS = made_up.totals_file(30, 10)
BORDERS = {
    "capacities and French prices": CAPACITIES | made_up.french_file([80] * 24),
    "capacities": CAPACITIES,
    "totals and a split in hour 1": TOTALS | made_up.prices_file([20] * 24, [70] + [20] * 23),
    "totals": TOTALS,
    "nothing": {},
}


@pytest.fixture(params=["as published", "converted"])
def omie_day(request, tmp_path):
    def read(borders):
        day = made_up.read(tmp_path / "day", made_up.bid_files() | BORDERS[borders])
        converted = request.param == "converted"
        return read_market(write_tidy(day, tmp_path / "tidy")) if converted else day

    return read


def new_warnings(market, **changes):
    return change_market(market, changes).origin.warnings[len(market.origin.warnings) :]


def flows_to_portugal(market, **changes):
    return clear_verified(change_market(market, changes), "ip").flows.flow[:2].tolist()


@pytest.mark.parametrize(
    ("borders", "france", "portugal"),
    [
        ("capacities and French prices", False, False),
        ("capacities", True, False),
        ("totals and a split in hour 1", True, True),
        ("totals", True, False),
        ("nothing", False, False),
    ],
)
def test_a_what_if_on_published_flows_is_warned_of(omie_day, borders, france, portugal):
    day = omie_day(borders)
    warned = " ".join(new_warnings(day, demand_scale=1.1))
    assert ("cannot respond" in warned, "France is fixed" in warned) == (france, france)
    assert ("Spain-Portugal" in warned) == portugal
    assert new_warnings(day, demand_scale=1, capacity_scale=1, ramps=False, min_ratio=1) == ()


@pytest.mark.parametrize(
    ("borders", "flows", "words"),
    [
        ("capacities and French prices", [3, 3], "not scale the capacity of the French border"),
        ("capacities", [3, 3], "scales the Spain-Portugal capacity. It does not scale the fixed"),
        ("totals and a split in hour 1", [3, 40], "Elsewhere that border stays unlimited"),
        ("totals", [40, 40], "leaves Spain-Portugal unlimited"),
        ("nothing", [40, 40], "leaves Spain-Portugal unlimited"),
    ],
)
def test_only_known_capacities_are_scaled_and_the_run_says_which(omie_day, borders, flows, words):
    day = omie_day(borders)
    assert flows_to_portugal(day, capacity_scale=0.1) == pytest.approx(flows)
    said = new_warnings(day, capacity_scale=0.1)
    if "French border" in words:
        assert not said
        said = change_market(day, {"capacity_scale": 0.1}).origin.notes
    assert words in said[-1]


def test_every_kind_of_change_is_warned_of_on_published_flows(omie_day):
    day = omie_day("totals")
    for changes in ({"markup": 0.1}, {"quantity_scale": 0.5}, {"add": str(ADDITIONS / "battery")}):
        assert "cannot respond" in new_warnings(day, **changes)[-1]
    assert new_warnings(day, markup=0, quantity_scale=1) == ()


def test_an_unlimited_border_stays_so_for_an_addition(omie_day):
    rows = dict(zone=["PT", "ES"], period=1, side=["buy", "sell"], price=[900, 0], quantity=5000)
    assert flows_to_portugal(omie_day("totals"), add=pd.DataFrame(rows))[0] >= 5000


def test_the_french_border_is_picked_only_by_its_name(omie_day):
    day = omie_day("capacities and French prices")

    def french_steps_left(**who):
        steps = change_market(day, {"who": who, "quantity_scale": 0}).steps
        return (day.units.code[steps.unit] == "(FR)").sum()

    assert french_steps_left() == french_steps_left(unit="*") == french_steps_left(zone="ES") == 48
    assert french_steps_left(unit="(fr)") == french_steps_left(unit=["*", "(FR)"]) == 0
    assert french_steps_left(unit="France, at the border", side="buy") == 24
    with pytest.raises(InputError, match="only the border with France; to pick that, name"):
        french_steps_left(unit="France*")


def test_an_unknown_capacity_times_zero_is_zero(omie_day):
    day = omie_day("totals")
    assert flows_to_portugal(day, capacity_scale=0) == [0, 0]
    assert "closes the Spain-Portugal border" in new_warnings(day, capacity_scale=0)[-1]


def test_an_unlimited_border_stays_so_when_demand_grows(tmp_path):
    offers = [Offer("V", flat(20, 900)), Offer("C", flat(300, 40), zone=2)]
    day = made_up.read(tmp_path, made_up.bid_files(offers) | TOTALS)
    assert flows_to_portugal(day, demand_scale=2) == pytest.approx([80, 80])


def test_the_french_border_is_no_demand(omie_day):
    day = omie_day("capacities and French prices")
    steps = change_market(day, {"demand_scale": 2}).steps
    assert sorted(steps.quantity[(steps.period == 0) & (steps.quantity > 0)]) == [60, 80, 200]


def test_ramps_off():
    plant = bid(sell(10, 20), sell(10, 20, period=2), ramp=3)
    market = book(plant, buy(2, 50), buy(10, 50, period=2))
    assert welfare(market, ramps=True) == pytest.approx(30 * (2 + 5))
    assert welfare(market, ramps=False) == pytest.approx(30 * (2 + 10))


def test_demand_scales_buyers_and_their_ramps_but_no_seller_or_storage():
    market = book(
        buy(10, 50),
        sell(10, 20),
        bid(buy(4, 50), ramp=1),
        bid(sell(4, 20), ramp=1),
        bid(buy(5, 10), sell(4, 60, period=2)),
        block(buy(6, 10)),
        block(sell(5, 60, period=2), parent=3),
    )
    changed = change_market(market, {"demand_scale": 1.5})
    assert changed.steps.quantity.tolist() == [15, -10, 6, -4, 5, -4, 6, -5]
    assert changed.bids.ramp_up.tolist() == [1.5, 1, math.inf, math.inf, math.inf]


def test_demand_scales_interpolated_and_long_purchases_but_no_store():
    purchases = buy(10, 50, price_end=30), buy(4, 50, duration=2)
    market = book(*purchases, sell(10, 20, price_end=40), stores=[store(5, 20)])
    changed = change_market(market, {"demand_scale": 1.5})
    assert changed.steps == market.steps.having(quantity=[15, 6, 6, -10, 5, -5, 5, -5])
    assert changed.bids == market.bids


def test_capacity_scales_lines_and_margins():
    market = book(sell(10, 20), buy(10, 50, zone=1), lines=[line(0, 1, 8)])
    assert welfare(market, capacity_scale=0.5) == pytest.approx(30 * 4)
    assert welfare(market, capacity_scale=0) == 0
    meshed = replace(market, constraints=Constraints.of(id=["c"], period=[0], margin=[6.0]))
    assert change_market(meshed, {"capacity_scale": 2}).constraints.margin.tolist() == [12]


def test_fixed_costs_scale():
    market = book(bid(sell(10, 20), fixed_cost=100), buy(10, 50))
    assert [welfare(market, fixed_cost_scale=k) for k in (0, 2, 4)] == pytest.approx([300, 100, 0])


def test_min_ratio_is_overridden_where_a_bid_can_have_one():
    market = book(block(sell(10, 20)), buy(6, 50))
    assert [welfare(market, min_ratio=r) for r in (0.6, 0.7)] == pytest.approx([180, 0])
    mixed = book(
        sell(1, 1),
        bid(sell(1, 1, min_ratio=0.2)),
        bid(sell(1, 1), kind=Kind.GRADIENT),
        bid(sell(1, 1), kind=Kind.MIN_INCOME),
        block(sell(1, 1), group="g"),
        block(sell(1, 1), group="g"),
        block(sell(1, 1), parent=4),
        block(sell(1, 1), group="h"),
        block(sell(1, 1), parent=6, min_ratio=0),
        stores=[store(1, 1)],
    )
    ratios = change_market(mixed, {"min_ratio": 0.5}).steps.min_ratio
    assert ratios.tolist() == [0, 0.5, 0, 0, 1, 1, 1, 0.5, 0.5, 0, 0]


def test_a_changed_book_says_so_and_is_not_compared_with_published_prices():
    published = NodePrices.of(zone=[0], period=[0], price=[20.0])
    market = book(sell(10, 20), buy(6, 50), published_prices=published)
    changed = change_market(market, {"ramps": False, "demand_scale": 1.5})
    assert changed.origin.notes == (
        "A scenario changed the market: ramps = false, demand_scale = 1.5.",
    )
    assert len(changed.published_prices) == 0
    assert market.steps.quantity.tolist() == [-10, 6]


@pytest.mark.parametrize(
    ("draw", "seed"),
    [*((random_market, seed) for seed in range(12)), *((every_kind_of_order, s) for s in (1, 2))],
)
def test_extreme_scenarios_give_verified_results(draw, seed):
    market = draw(seed)
    market = replace(market, exchanges=market.exchanges.of())
    for changes in (
        {"demand_scale": 0, "fixed_cost_scale": 0},
        {"capacity_scale": 0, "min_ratio": 1},
        {"demand_scale": 3, "min_ratio": 0, "ramps": False},
    ):
        changed = change_market(market, changes)
        assert stores_of(changed) == stores_of(market)
        for rule in ("chp", "european"):
            assert clear_verified(changed, rule).summary["status"] == "optimal"
