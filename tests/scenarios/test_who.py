"""Which bids `who` picks, what is then done to them, and what is said of it."""

import math
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from dayahead.errors import DayaheadError, InputError
from dayahead.market import NONE, Kind, Units
from dayahead.market.markups import marked_up, without_markups
from dayahead.market.stores import stores_of
from dayahead.readers.frames import read_frames
from dayahead.scenarios import vary
from tests.support.books import bid, block, book, buy, sell, store

UNITS = Units.of(
    code=["N1", "N2", "S[1]", "S1", "W*", "W2", "w2", "LOAD", "IDLE"],
    name=["Almaraz", "Ascó I", "Sol [sur]", "", "", "", "", "", ""],
    technology=["Nuclear", "NUCLEAR", "RE Solar Térmica", "RE Solar Térmica", *[""] * 5],
    owner=["Norte", "Norte (60%) + Eléctrica Sur (40%)", "Eléctrica Sur", *[""] * 6],
)


@pytest.fixture(scope="module")
def fleet():
    market = book(*(sell(10, 20, zone=int(k in (2, 3))) for k in range(7)), buy(30, 90))
    return replace(
        market, steps=market.steps.having(unit=range(8)), units=UNITS, zones=("ES", "PT")
    )


def with_units(market, *of_bids):
    """The convex steps have none."""
    codes = list(dict.fromkeys(of_bids))
    unit = np.array([*map(codes.index, of_bids), NONE])
    return replace(
        market,
        steps=market.steps.having(unit=unit[market.steps.bid]),
        bids=market.bids.having(unit=unit[:-1]),
        units=Units.of(code=codes),
    )


def picked(market, **who):
    return marked_up(vary(market, who=who, markup=0))


def said(market, **keys):
    return " ".join(vary(market, **keys).origin.notes[len(market.origin.notes) + 1 :])


@pytest.mark.parametrize(
    ("who", "units"),
    [
        ({"unit": "n1"}, "N1"),
        ({"unit": " ASCO  i"}, "N2"),
        ({"unit": ["N?", "load"]}, "N1 N2 LOAD"),
        ({"unit": pd.Series(["N1", "N1", "S1"])}, "N1 S1"),
        ({"unit": "S[1]"}, "S[1]"),
        ({"unit": "sol [*"}, "S[1]"),
        ({"unit": "N[23]"}, "N2"),
        ({"unit": "W*"}, "W*"),
        ({"unit": "w2"}, "w2"),
        ({"technology": "nuclear"}, "N1 N2"),
        ({"technology": "*termica"}, "S[1] S1"),
        ({"technology": "*"}, "N1 N2 S[1] S1"),
        ({"owner": "electrica sur"}, "N2 S[1]"),
        ({"owner": "Eléctrica Sur", "zone": "es"}, "N2"),
        ({"side": "Buy"}, "LOAD"),
    ],
)
def test_names_patterns_and_lists(fleet, who, units):
    assert list(UNITS.code[fleet.steps.unit[picked(fleet, **who)]]) == units.split()


@pytest.mark.parametrize(
    ("who", "message"),
    [
        ({"unit": "Almarax"}, "no unit in this market matches 'Almarax'; the nearest is 'Almaraz'"),
        ({"unit": ["N1", "LOD"]}, "matches 'LOD'; the nearest is 'LOAD'"),
        ({"technology": "Solar"}, "the nearest is 'RE Solar Térmica'"),
        ({"zone": "FR"}, "no zone in this market matches 'FR'; the nearest are"),
        ({"side": "seller"}, "the nearest is 'sell'"),
        ({"unit": "IDLE"}, "the unit 'IDLE' offers nothing in this market"),
        ({"bid": "b0"}, "the market has only convex steps"),
        ({"technology": "Nuclear", "zone": "PT"}, "with technology 'Nuclear' have zone 'ES'"),
        ({"unit": "LOAD", "owner": "Norte"}, "those with unit 'LOAD' have no owner"),
    ],
)
def test_what_matches_nothing_is_refused_with_the_nearest_names(fleet, who, message):
    with pytest.raises(InputError) as refusal:
        picked(fleet, **who)
    assert message in str(refusal.value)


@pytest.mark.parametrize("key", ["technology", "owner"])
def test_a_book_without_a_list_of_units_says_how_to_get_one(key):
    with pytest.raises(InputError, match=f"a column {key}, or put OMIE's list of units"):
        picked(book(sell(1, 1)), **{key: "*"})


def test_the_note_says_what_was_picked_and_that_joint_units_go_whole(fleet):
    assert said(fleet, who={"owner": "Norte"}, quantity_scale=0) == (
        "The scenario picked 2 units (N1, N2), with 20 MWh offered for sale. They are removed. "
        "These units have several owners, and are picked whole and not by the owner's share: N2."
    )


def test_a_bid_is_picked_whole_and_counts_on_its_larger_side():
    wide, trader = bid(sell(1, 5), sell(1, 5, zone=1)), bid(buy(5, 10), sell(4, 60, period=2))
    market = book(buy(1, 9), wide, trader, stores=[store(1, 1)])
    assert list(market.steps.bid[picked(market, zone="Z1")]) == [0, 0]
    assert list(market.steps.bid[picked(market, side="buy")]) == [NONE, 1, 1]
    assert set(market.steps.bid[picked(market, side="sell")]) == {0, 2}
    assert "several zones, and are picked whole: b0." in said(market, who={"zone": "Z1"}, markup=1)


def test_a_flexible_bid_goes_by_its_own_name_and_its_volume_counts_once():
    orders = dict(zone="A", period=[1, 3], side="buy", price=9, quantity=5, bid=["pump", None])
    bids = dict(bid=["pump"], type="flexible")
    market = read_frames({"orders": pd.DataFrame(orders), "bids": pd.DataFrame(bids)})
    assert len(vary(market, who={"bid": "pump"}, quantity_scale=0).bids) == 0
    assert "with 5 MWh offered for purchase" in said(market, who={"bid": "pump"}, markup=0)


def test_quantities_scale_with_ramps_and_energy_but_not_with_fixed_costs():
    plant = bid(sell(10, 20, min_ratio=0.5), fixed_cost=100, ramp=4)
    steps = buy(4, 50, duration=2), sell(6, 10, price_end=30)
    market = book(*steps, plant, block(sell(2, 1)), stores=[store(5, 20, initial=8, cost=3)])
    half = vary(market, quantity_scale=0.5)
    assert half.steps == market.steps.having(quantity=market.steps.quantity / 2)
    assert half.bids.ramp_up.tolist() == half.bids.ramp_down.tolist() == [2, math.inf, math.inf]
    assert half.bids.fixed_cost.tolist() == [100, 0, 0]
    assert stores_of(half) == stores_of(market).having(power=2.5, energy=10, initial=4)
    assert "multiplied by 0.5, but not their fixed costs" in half.origin.notes[-1]


def test_removing_a_parent_takes_its_descendants_and_leaves_the_other_links():
    blocks = [
        block(sell(1, 1), group="g"),
        block(sell(2, 1), parent=0),
        block(sell(3, 1), parent=1),
        block(sell(4, 1), group="g"),
        block(sell(5, 1), parent=3),
    ]
    market = with_units(book(buy(9, 9), *blocks), "A", "B", "B", "B", "B")
    left = vary(market, who={"unit": "A"}, quantity_scale=0)
    assert (list(left.bids.id), list(left.bids.parent)) == (["b3", "b4"], [NONE, 0])
    assert (list(left.steps.quantity), list(left.steps.bid)) == ([9, -4, -5], [NONE, 0, 1])
    assert "So are the blocks linked to them: b1, b2." in left.origin.notes[-1]


def test_who_restricts_the_other_changes_to_bids():
    buyer = bid(buy(10, 50, min_ratio=0.2), fixed_cost=8, ramp=2)
    market = with_units(book(buy(1, 1), buyer, buyer), "A", "B")
    keys = dict(demand_scale=2, fixed_cost_scale=3, min_ratio=1)
    changed = vary(market, who={"unit": "B"}, **keys)
    assert changed.steps == market.steps.having(quantity=[1, 10, 20], min_ratio=[0, 0.2, 1])
    assert changed.bids == market.bids.having(fixed_cost=[8, 24], ramp_up=[2, 4], ramp_down=[2, 4])
    assert vary(market, who={"unit": "B"}, ramps=False).bids.ramp_up.tolist() == [2, math.inf]
    assert changed.origin.warnings == ()


def test_a_change_that_misses_all_the_picked_bids_is_warned_of(fleet):
    (warning,) = vary(fleet, who={"unit": "N1"}, demand_scale=2, markup=0).origin.warnings
    assert warning.startswith("demand_scale changes none of the bids that the scenario picked")


def test_a_markup_moves_each_price_against_its_side():
    income = bid(sell(1, 10), kind=Kind.MIN_INCOME, fixed_cost=7, variable_cost=40)
    steps = sell(1, 30), sell(1, -10), buy(1, 50), buy(1, -10), sell(1, 10, price_end=20)
    market = book(*steps, buy(1, 20, price_end=10), income, stores=[store(1, 1, cost=5)])
    up = vary(market, markup=0.1)
    assert up.steps.price.tolist() == [33, -9, 45, -11, 11, 18, 11, 0, 5.5]
    assert up.steps.price_end[4:6].tolist() == [22, 9]
    assert (up.bids.variable_cost[0], up.bids.fixed_cost[0]) == (44, 7)
    assert vary(market, markup="-10%").steps.price[:3].tolist() == [27, -11, 55]
    for varied in (up, vary(up, markup=2), vary(market, markup=0)):
        assert marked_up(varied).all()
        assert without_markups(varied).digest == market.digest


@pytest.mark.parametrize(
    ("markup", "ends"), [(1, [[0, np.nan], [0, np.nan]]), (2, [[5, 10], [-10, -20]])]
)
def test_an_interpolated_step_stays_valid_under_any_markup(markup, ends):
    market = book(sell(1, -10, price_end=-5), buy(1, 20, price_end=10))
    up = vary(market, markup=markup)
    np.testing.assert_array_equal(np.c_[up.steps.price, up.steps.price_end], ends)
    assert without_markups(vary(up, markup=0.5)).digest == market.digest


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({}, "changes nothing"),
        ({"mark_up": 1}, "mark_up: unknown key; did you mean `markup`?"),
        ({"technology": "Nuclear", "markup": 1}, "it belongs under `who`"),
        ({"rules": "ip", "markup": 1}, "only a scenario in a config has this key"),
        ({"markup": [0.1, 0.2]}, "call vary once for each value"),
        ({"quantity_scale": np.array([1, 2])}, "call vary once for each value"),
        ({"markup": "much"}, "markup: expected a number, not `much`"),
        ({"markup": np.True_}, "markup: expected a number"),
        ({"markup": math.nan}, "markup: expected"),
        ({"markup": {"N1": 1}}, "markup: expected a number"),
        ({"ramps": [True]}, "ramps: expected a boolean"),
        ({"who": "N1", "markup": 1}, "as in {'unit': 'N1'}"),
        ({"who": {}, "markup": 1}, "it needs one of the keys"),
        ({"who": {"unit": None}, "markup": 1}, "who.unit: a name is empty"),
        ({"who": {"unit": [["N1"]]}, "markup": 1}, "expected a name, a pattern or a list"),
        ({"who": {1: "N1"}, "markup": 1}, "who.1: unknown key"),
        ({"who": {"unit": "N1"}, "capacity_scale": 2}, "nothing changes them"),
        ({"add": 5}, "add: expected the path of a folder of tables, not `5`"),
        ({"add": []}, "add: the list is empty"),
        ({"add": {"storage": 5}}, "storage: it must be a pandas DataFrame, not int"),
    ],
)
def test_a_wrong_argument_gets_a_clear_error(fleet, keys, message):
    with pytest.raises(DayaheadError) as refusal:
        vary(fleet, **keys)
    assert message in str(refusal.value)


def test_vary_needs_a_market_and_takes_numpys_numbers(fleet):
    with pytest.raises(DayaheadError, match="needs a market, not a str"):
        vary("resources/instances/example-2", markup=1)
    assert vary(fleet, quantity_scale=np.int64(2), ramps=np.False_).steps.quantity[0] == -20
