import pytest

from dayahead.market import Kind
from dayahead.market.stores import Stores, stores_of
from dayahead.readers import limits, read_market
from tests.readers.saved import ORDERS, faults, read, save

HEADER = "bid,zone,power,energy"
FULL = f"{HEADER},efficiency,cost,initial"
STORE = f"{HEADER}\nS,A,1,2\n"


def test_stores_follow_the_bids(tmp_path):
    storage = f"{FULL},unit\nS,B,10,40,0.9,2,5,U\nT,A,0,0,,,,\n"
    orders = "zone,period,side,price,quantity,bid\nA,1,buy,9,1,f\nB,2,sell,5,1,\n"
    market = read(tmp_path, orders=orders, bids="bid,type\nf,flexible\n", storage=storage)
    assert market.bids.kind.tolist() == [Kind.BLOCK] * 2 + [Kind.STORAGE] * 2
    assert stores_of(market) == Stores.of(
        id=["S", "T"],
        zone=[1, 0],
        power=[10, 0],
        energy=[40, 0],
        efficiency=[0.9, 1],
        cost=[2, 0],
        initial=[5, 0],
        unit=[0, -1],
    )
    assert (market.units.code.tolist(), market.origin.warnings) == (["U"], ())


@pytest.mark.parametrize(
    "storage",
    [
        f"{FULL}\nS,A,10,40,85.5%,2,5\n",
        "Name;Area;Power (kW);Capacity (GWh);Efficiency (%);Cost (ct/kWh);initial_kwh\n"
        "S;A;10000;0,04;85,5;0,2;5000\n",
        "bid,zone,MWh,MW,round trip efficiency,cost,initial\nS,A,40,10,0.855,2,5\n",
    ],
)
def test_other_headings_and_units_hold_whatever_the_periods_length(tmp_path, storage):
    settings = "setting,value\nperiod_minutes,15\n"
    market = read(tmp_path, orders=ORDERS, storage=storage, settings=settings)
    terms = dict(power=10, energy=40, efficiency=0.855, cost=2, initial=5)
    assert stores_of(market) == Stores.of(id=["S"], zone=0, **terms)


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("S,A,-1,2,,,", "power is '-1', which is below 0"),
        ("S,A,1,-2,,,", "energy is '-2', which is below 0"),
        ("S,A,1,,,,", "energy is empty"),
        ("S,A,1,2,90,,", "for 90 percent write 0.9 or 90%"),
        ("S,A,1,2,0,,", "must be above 0"),
        ("S,A,1,2,110%,,", "at most 1"),
        ("S,A,1,2,,-1,", "cost is '-1', which is below 0"),
        ("S,A,1,2,,,-1", "initial is '-1', which is below 0"),
        ("S,A,1,2,,,3", "initial (3 MWh) is more than the store can hold"),
        ("S,C,1,2,,,", "unknown zone 'C'"),
        ("T,A,1,2,,,", "duplicate bid 'T'"),
        ("b,A,1,2,,,", "also the name of a bid in bids.csv"),
    ],
)
def test_a_bad_value_gets_its_row(tmp_path, row, cause):
    storage = f"{FULL}\nT,A,1,2,,,\n{row}\n"
    [fault] = faults(tmp_path, orders=ORDERS, bids="bid,type\nb,block\n", storage=storage)
    assert fault.startswith("storage.csv, row 3: ") and cause in fault


@pytest.mark.parametrize(
    ("tables", "fault"),
    [
        (
            dict(orders="zone,period,side,price,quantity,bid\nA,1,buy,9,1,S\n", storage=STORE),
            "orders.csv, row 2: bid is 'S', which is in storage.csv",
        ),
        (dict(bids="bid,type\nS,Storage\n"), "row 2: type is 'Storage', but that has a table"),
        (dict(storage="bid,zone,power,hours\nS,A,1,2\n"), "the column energy is missing"),
        (dict(storage="bid,zone,power (MWh),energy\nS,A,1,2\n"), "cannot be converted to MW"),
        (dict(storage=f"{HEADER},initial (%)\nS,A,1,90,50\n"), "cannot be converted to MWh"),
    ],
)
def test_a_store_in_another_shape_is_refused(tmp_path, tables, fault):
    [found] = faults(tmp_path, {"orders": ORDERS, **tables})
    assert fault in found


def test_a_store_does_not_hide_a_period_without_orders(tmp_path):
    market = read(tmp_path, orders=ORDERS + "A,4,buy,9,1\n", storage=STORE)
    assert market.origin.warnings == ("There are no orders in period 3.",)


def test_stores_cannot_expand_past_the_limit(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "MAX_ROWS", 20)
    [fault] = faults(tmp_path, orders=ORDERS, storage=STORE, settings="setting,value\nperiods,11\n")
    assert fault.startswith("storage.csv, row 1: it stands for 22 rows")


def test_a_store_may_differ_from_day_to_day(tmp_path):
    days = "2026-03-02", "2026-03-03"
    orders = "zone,period,side,price,quantity,date" + "".join(f"\nA,1,buy,9,1,{d}" for d in days)
    storage = f"{HEADER},date\nS,A,1,2,{days[0]}\nS,A,3,4,{days[1]}\nT,A,5,6,\n"
    save(tmp_path, orders=orders, storage=storage)
    powers = [stores_of(read_market(tmp_path, day)).power.tolist() for day in days]
    assert powers == [[1, 5], [3, 5]]
