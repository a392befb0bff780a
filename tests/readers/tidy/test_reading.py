import re
from pathlib import Path
from random import Random

import numpy as np
import pytest

from dayahead.clearing.run import clear_verified
from dayahead.errors import InputError
from dayahead.market import NONE, Constraints, Exchanges, Factors, Kind, Units
from dayahead.pricing.options import Options
from dayahead.readers import read_market
from tests.readers.saved import ORDERS, faults, read

ROOT = Path(__file__).parents[3]
TABLES = {
    "orders": """zone,period,side,price,quantity,bid,min_ratio,scheduled_stop
A,3,buy,300,10,,,
B,1,sell,20,15,plant,0.4,
A,1,buy,90,5,mill,,
A,1,sell,30,7,base,,
A,2,sell,30,8,base,,
B,2,sell,10,4,boost,,
B,2,sell,12,6,mic,,yes
A,1,buy,70,2,pump,,
""",
    "bids": """bid,type,min_ratio,fixed_cost,variable_cost,ramp_up,ramp_down,group,parent,last_start
plant,complex,,500,,10,20,,,
mill,gradient,,,,1,2,,,
pump,flexible,,,,,,,,2
base,block,0.5,,,,,,,
boost,block,,,,,,,base,
mic,min_income,,100,15,,,,,
""",
    "zones": "zone,flow_based\nA,yes\nB,yes\nC,no\n",
    "lines": "from_zone,to_zone,capacity,period,reactance\nA,C,50,,\nB,C,60,2,0.1\n",
    "constraints": "constraint,margin,period\nall,40,\npeak,30,2\n",
    "ptdfs": "constraint,zone,ptdf,period\nall,A,0.5,\nall,B,0.25,3\npeak,B,-1,\n",
    "exchanges": "zone,period,side,quantity\nC,2,sell,3\n",
    "published_prices": "zone,period,price\nA,1,10\nA,2,11\n",
    "settings": "setting,value\nperiod_minutes,15\nperiods,3\n",
}


def test_orders_alone_are_a_market(tmp_path):
    market = read(tmp_path, orders=ORDERS)
    assert (market.zones, market.periods, market.period_minutes) == (("A", "B"), 2, 60)
    assert market.steps.quantity.tolist() == [10, -15]
    assert not market.origin.synthetic


def test_every_type_of_bid(tmp_path):
    market = read(tmp_path, TABLES)
    bids, steps = market.bids, market.steps
    assert bids.id.tolist() == ["plant", "mill", "pump@1", "pump@2", "base", "boost", "mic"]
    assert bids.kind.tolist() == [Kind.COMPLEX, Kind.GRADIENT, *[Kind.BLOCK] * 4, Kind.MIN_INCOME]
    assert bids.group.tolist() == ["", "", "pump", "pump", "", "", ""]
    assert bids.parent.tolist() == [NONE] * 5 + [4, NONE]
    assert (bids.fixed_cost[6], bids.variable_cost[6]) == (100, 15)
    assert steps.bid.tolist() == [NONE, 0, 1, 4, 4, 5, 6, 2, 3]
    assert steps.period.tolist() == [2, 0, 0, 0, 1, 1, 1, 0, 1]
    assert steps.min_ratio.tolist() == [0, 0.4, 0, 0.5, 0.5, 1, 0, 1, 1]
    assert np.flatnonzero(steps.stays).tolist() == [6]


@pytest.mark.parametrize(("side", "other", "price"), [("buy", "sell", 10), ("sell", "buy", 90)])
def test_ramps_limit_a_bids_own_volume_on_either_side(tmp_path, side, other, price):
    own = "".join(f"A,{t},{side},50,{mw},b\n" for t, mw in ((1, 10), (2, 99), (3, 99), (4, 5)))
    rest = "".join(f"A,{t},{other},{price},500,\n" for t in (1, 2, 3, 4))
    market = read(
        tmp_path,
        orders="zone,period,side,price,quantity,bid\n" + own + rest,
        bids="bid,type,ramp_up,ramp_down\nb,gradient,20,40\n",
    )
    accepted = clear_verified(market, "ip", Options()).dispatch.accepted
    assert accepted[:4] == pytest.approx([10, 30, 45, 5])


def test_a_flexible_profile_starts_wherever_it_fits(tmp_path):
    market = read(
        tmp_path,
        orders="zone,period,side,price,quantity,bid\nA,2,buy,9,1,f\nA,4,buy,9,2,f\n",
        bids="bid,type\nf,flexible\n",
        settings="setting,value\nperiods,6\n",
    )
    assert market.bids.id.tolist() == ["f@2", "f@3", "f@4"]
    assert (market.steps.period + 1).tolist() == [2, 4, 3, 5, 4, 6]


def test_network_rows_without_a_period_hold_in_all(tmp_path):
    market = read(tmp_path, TABLES)
    assert (market.flow_based_zones, market.period_minutes) == ((0, 1), 15)
    assert market.lines.period.tolist() == [0, 1, 2, 1]
    assert np.isnan(market.lines.reactance).tolist() == [True, True, True, False]
    assert market.constraints == Constraints.of(
        id=["all", "all", "all", "peak"], period=[0, 1, 2, 1], margin=[40, 40, 40, 30]
    )
    assert market.factors == Factors.of(
        constraint=[0, 1, 2, 2, 3], zone=[0, 0, 0, 1, 1], factor=[0.5, 0.5, 0.5, 0.25, -1]
    )
    assert market.exchanges == Exchanges.of(zone=[2], period=[1], quantity=[-3])


def test_na_as_r_writes_it_is_no_name_unless_a_bid_has_it(tmp_path):
    orders = "zone,period,side,price,quantity,bid\nNA,1,buy,9,1,NA\nNA,1,buy,9,1,b\n"
    market = read(tmp_path, orders=orders, bids="bid,type,group,parent\nb,block,NA,NA\n")
    assert (market.zones, market.steps.bid.tolist()) == (("NA",), [NONE, 0])
    assert (market.bids.group[0], market.bids.parent[0]) == ("", NONE)
    assert read(tmp_path, bids="bid,type\nb,block\nNA,block\n").steps.bid.tolist() == [1, 0]


def test_a_unit_named_in_one_table_reaches_the_other(tmp_path):
    orders = "zone,period,side,price,quantity,bid,unit\nA,1,buy,9,1,b,U2\n"
    market = read(tmp_path, orders=orders, bids="bid,type\nb,block\n", units="unit,name\nU1,One\n")
    assert (market.units.code.tolist(), market.bids.unit.tolist()) == (["U1", "U2"], [1])
    market = read(tmp_path, orders=orders.replace("unit", "x"), bids="bid,type,unit\nb,block,U1\n")
    assert market.steps.unit.tolist() == [0]


@pytest.mark.parametrize(
    ("table", "old", "new", "place", "cause"),
    [
        ("orders", "3,buy", "3,bye", "orders 2", "must be one of buy, sell"),
        ("orders", "300,10", "300,-10", "orders 2", "cannot be negative"),
        ("orders", "A,3", "A,0", "orders 2", "period is '0', which is outside [1, 3000]"),
        ("orders", "A,3", "A,4", "orders 2", "after the last period, 3"),
        ("orders", "A,3", "D,3", "orders 2", "unknown zone 'D'"),
        ("orders", "10,,,", "10,,0.5,", "orders 2", "the row is part of no bid"),
        ("orders", "plant", "plnat", "orders 3", "unknown bid 'plnat'"),
        ("orders", "0.4,", "0.4,yes", "orders 3", "a complex bid cannot have scheduled_stop"),
        ("orders", "mill,,", "mill,0.2,", "orders 4", "a gradient bid cannot have min_ratio"),
        ("orders", "8,base,", "8,base,1", "orders 6", "min_ratio 1 here and 0.5 in row 5"),
        ("orders", "sell,12", "buy,12", "orders 8", "a min_income bid cannot buy"),
        ("bids", "complex", "simple", "bids 2", "must be one of complex, block"),
        ("bids", "500,,", "500,3,", "bids 2", "a complex bid cannot have variable_cost"),
        ("bids", "20,,,", "20,g,,", "bids 2", "a complex bid cannot have group"),
        ("bids", "20,,,", "20,,,2", "bids 2", "a complex bid cannot have last_start"),
        ("bids", "gradient,,", "gradient,,9", "bids 3", "a gradient bid cannot have fixed_cost"),
        ("bids", "0.5,,", "0.5,9,", "bids 5", "a block bid cannot have fixed_cost"),
        ("bids", "0.5,,,,", "0.5,,,9,", "bids 5", "a block bid cannot have ramp_up"),
        ("bids", ",base,\n", ",plant,\n", "bids 6", "parent is 'plant', which is not a block"),
        ("bids", ",base,\n", ",pump,\n", "bids 6", "which is not a block"),
        ("bids", ",base,\n", ",boost,\n", "bids 6", "its own ancestor"),
        ("bids", ",,base,\n", ",pump,,\n", "bids 4", "forms a group of that name"),
        ("bids", "\nmic", "\npump@2,block,,,,,,,,\nmic", "bids 4", "needs the name 'pump@2'"),
        ("bids", "\nmic", "\nbase,block,,,,,,,,\nmic", "bids 7", "duplicate bid 'base'"),
        ("orders", "A,1,buy,70", "A,3,buy,70", "bids 4", "only from period 3 to 3"),
        ("lines", "A,C", "A,A", "lines 2", "from_zone and to_zone are the same"),
        ("lines", "0.1", "0", "lines 3", "must be above 0"),
        ("lines", "0.1\n", "0.1\nA,C,9,2,\n", "lines 4", "duplicate line and period"),
        ("lines", "0.1\n", "0.1\nC,B,9,2,0.1\n", "lines 4", "it is also in row 3"),
        ("constraints", "40", "-1", "constraints 2", "below 0"),
        ("constraints", "2\n", "2\nall,5,1\n", "constraints 4", "duplicate constraint 'all'"),
        ("ptdfs", "all,A", "al,A", "ptdfs 2", "unknown constraint 'al'"),
        ("ptdfs", "all,A", "all,C", "ptdfs 2", "does not mark as flow_based"),
        ("ptdfs", "all,B", "all,A", "ptdfs 3", "duplicate constraint and zone"),
        ("ptdfs", "-1,", "-1,3", "ptdfs 4", "does not have that constraint then"),
        ("published_prices", "A,2", "A,1", "published_prices 3", "duplicate zone and period"),
        ("settings", "15", "20", "settings 2", "must be 15, 30 or 60"),
        ("settings", "period_minutes", "minutes", "settings 2", "must be one of period_minutes"),
        ("settings", "3\n", "3\nperiods,3\n", "settings 4", "duplicate setting periods"),
    ],
)
def test_one_fault_gets_one_message_with_file_and_row(tmp_path, table, old, new, place, cause):
    assert old in TABLES[table]
    [message] = faults(tmp_path, TABLES, **{table: TABLES[table].replace(old, new, 1)})
    assert message.startswith(place.replace(" ", ".csv, row ") + ": ")
    assert cause in message


def test_a_block_may_be_curtailable_where_groups_and_links_meet():
    market = read_market(ROOT / "tests/cases/group-and-link")
    assert market.bids.group.tolist() == ["G", "", "G"]
    assert market.bids.parent.tolist() == [NONE, 0, NONE]
    assert market.steps.min_ratio.tolist() == [0, 1, 0, 1]


def test_units_have_a_technology_and_an_owner(tmp_path):
    orders = "zone,period,side,price,quantity,unit\nA,1,buy,9,1,city\nA,1,sell,5,1,U1\n"
    units = read(tmp_path, orders=orders, units="unit,Tecnología,owner\nU1,Wind,Acme\n").units
    assert units == Units.of(code=["U1", "city"], technology=["Wind", ""], owner=["Acme", ""])


def test_only_the_bids_on_a_cycle_are_named(tmp_path):
    bids = "bid,type,parent\nleaf,block,a\na,block,b\nb,block,c\nc,block,a\nroot,block,\n"
    found = faults(tmp_path, orders=ORDERS, bids=bids)
    assert [message.split("'")[1] for message in found] == ["a", "b", "c"]


def test_zones_that_differ_only_in_case_need_a_list(tmp_path):
    orders = ORDERS.replace("B,", "a,")
    assert "row 3: the zone 'a' is also spelled 'A'" in faults(tmp_path, orders=orders)[0]
    assert read(tmp_path, zones="zone\nA\na\n").zones == ("A", "a")


def test_shorthand_cannot_expand_past_the_limits(tmp_path):
    lines = "from_zone,to_zone,capacity\n" + "A,B,1\n" * 2000
    found = faults(tmp_path, orders=ORDERS, lines=lines, settings="setting,value\nperiods,3000\n")
    assert found == ["lines.csv, row 1: it stands for 6,000,000 rows, and the limit is 5,000,000"]


@pytest.mark.parametrize("seed", range(120))
def test_damage_gives_faults_or_a_sound_market(tmp_path, seed):
    dice = Random(seed)
    tables = {name: re.split(r"([,\n])", text) for name, text in TABLES.items()}
    for _ in range(dice.choice([1, 1, 2, 8])):
        cells = dice.choice([*tables.values(), *[tables["orders"], tables["bids"]] * 3])
        junk = ["", "x", "0", "-1", "2", "1e30", "NA", "A", "base", "flexible", "1,2", "\n", '"']
        cells[dice.randrange(0, len(cells), 2)] = dice.choice(junk)
    try:
        market = read(tmp_path, {name: "".join(cells) for name, cells in tables.items()})
    except InputError as error:
        assert {fault.file.removesuffix(".csv") for fault in error.faults} <= set(TABLES)
    else:
        steps = market.steps
        assert np.isfinite([steps.price, steps.quantity, steps.min_ratio]).all()
        assert set(steps.zone) <= set(range(len(market.zones)))
        assert set(steps.period) | set(market.lines.period) <= set(range(market.periods))
        assert set(steps.bid) | set(market.bids.parent) <= set(range(NONE, len(market.bids)))
        assert set(market.bids.kind) <= set(Kind)


def test_the_three_rules_differ_on_the_shipped_example():
    market = read_market(ROOT / "resources/instances/tidy-example")
    chp, ip, european = (
        clear_verified(market, rule, Options()).summary for rule in ("chp", "ip", "european")
    )
    assert market.origin.synthetic
    assert european["welfare"] < ip["welfare"] - 100
    assert european["make_whole"] + 100 < chp["make_whole"] < ip["make_whole"] - 100
