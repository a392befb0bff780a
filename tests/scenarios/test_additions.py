"""Tables that are added to a market: where their rows land, and what is refused."""

from dataclasses import replace
from datetime import date
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from dayahead.clearing.run import clear_verified
from dayahead.errors import InputError
from dayahead.market import NONE, Units
from dayahead.market.stores import stores_of
from dayahead.readers import read_market
from dayahead.scenarios import vary
from dayahead.workflow.project import ADDITIONS
from tests.support.books import block, book, buy, sell
from tests.workflow.harness import EXAMPLES

ORDERS = "zone,period,side,price,quantity"
BATTERY = "bid,zone,power,energy\ncell,ES,10,10"
HOURS = "setting,value\nperiod_minutes,60"
SPRING, SUMMER, AUTUMN = date(2025, 3, 30), date(2025, 6, 21), date(2025, 10, 26)
_LENGTH = {SPRING: 23, SUMMER: 24, AUTUMN: 25, None: 24}


def day(when=SUMMER, minutes=60):
    market = book(
        block(sell(5, 10), group="g"),
        zones=("ES", "PT"),
        periods=_LENGTH[when] * 60 // minutes,
        period_minutes=minutes,
        date=when,
        time_zone="Europe/Madrid" if when else "",
        units=Units.of(code=["OLD"], technology=["Coal"]),
    )
    return replace(market, steps=market.steps.having(unit=0), bids=market.bids.having(unit=0))


@pytest.fixture
def add(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def add(market, name="park", **tables):
        Path(name).mkdir(exist_ok=True)
        for table, text in tables.items():
            Path(name, f"{table}.csv").write_text(text + "\n")
        return vary(market, add=name)

    return add


def rows(*periods):
    """Each row's quantity is its number, so that it can be told where it lands."""
    return "\n".join([ORDERS, *(f"ES,{p},sell,0,{k}" for k, p in enumerate(periods, 1))])


def landed(market):
    """The period, the row and the duration of each added step, where it starts."""
    steps = market.steps.take((market.steps.unit > 0) & (market.steps.elapsed == 0))
    return sorted(zip(steps.period + 1, -steps.quantity, steps.duration, strict=True))


def test_a_battery_moves_energy_to_the_dear_hour(add):
    steps = sell(20, 10), buy(5, 99), sell(20, 50, period=2), buy(15, 99, period=2)
    market = book(*steps, zones=("ES",))
    joined = add(market, storage=BATTERY)
    before, after = (clear_verified(one, "chp").summary["welfare"] for one in (market, joined))
    assert after - before == pytest.approx(10 * (50 - 10))
    assert list(joined.units.code[joined.bids.unit]) == ["cell"]
    assert joined.origin.notes == (
        "A scenario changed the market: add = park.",
        "The scenario added 1 unit (cell), with storage of 10 MW and 10 MWh.",
    )


def test_a_folder_a_file_a_workbook_and_frames_add_the_same(add):
    joined = add(day(), storage=BATTERY)
    frame = pd.read_csv("park/storage.csv")
    frame.to_excel("book.xlsx", sheet_name="storage", index=False)
    for source in (Path("park"), "park/storage.csv", "book.xlsx", frame, {"storage": frame}):
        assert vary(day(), add=source).digest == joined.digest


def test_every_added_step_has_a_unit_and_links_stay_within_the_addition(add):
    lines = ["a,", "b,", "c,OLD", "c,OLD", "pump,", ",", ",NEW"]
    orders = "\n".join([f"{ORDERS},bid,unit", *(f"PT,24,sell,1,1,{line}" for line in lines)])
    bids = "bid,type,parent\na,block,\nb,block,a\nc,complex,\npump,flexible,"
    joined = add(day(), orders=orders, bids=bids, units="unit,technology\npark,Solar\nIDLE,Wind")
    code = joined.units.code
    assert " ".join(code[joined.steps.unit]) == "OLD a b OLD OLD pump park NEW"
    assert " ".join(code[joined.bids.unit]) == "OLD a b OLD pump"
    assert list(joined.bids.parent) == [NONE, NONE, 1, NONE, NONE]
    assert dict(zip(code, joined.units.technology, strict=True))["park"] == "Solar"
    assert "IDLE" not in code
    assert len(set(joined.steps.id)) == len(joined.steps)
    assert "Added bids belong to units that the market has: OLD." in joined.origin.notes


def test_changes_leave_an_addition_alone_and_it_may_replace_a_removed_bid(add):
    add(day(), storage=BATTERY)
    Path("park/storage.csv").write_text(BATTERY.replace("cell", "b0"))
    assert stores_of(vary(day(), quantity_scale=0, add="park")).power.tolist() == [10]
    with pytest.raises(InputError, match="no bid in this market matches 'cell'"):
        vary(day(), who={"bid": "cell"}, markup=1, add=pd.read_csv("park/storage.csv"))


def test_several_additions(add):
    add(day(), "one", orders=rows(1))
    frame = pd.read_csv("one/orders.csv")
    joined = vary(day(), add=["one", frame, frame.copy()])
    assert list(joined.units.code) == ["OLD", "one", "addition", "addition-2"]


@pytest.mark.parametrize(
    "tables",
    [
        {"orders": rows("H2", "H24")},
        {"orders": rows("01:00", "23:00")},
        {"orders": rows("01:00-02:00", "23:00-24:00")},
        {"orders": rows(2, 24), "settings": HOURS},
        {"orders": rows(2, 24).replace("period", "hour")},
        {"orders": rows("2025-06-20T23:00Z", "2025-06-21T21:00Z", "2025-06-21T22:00Z")},
    ],
)
def test_an_hour_is_four_quarters(add, tables):
    assert landed(add(day(minutes=15), **tables)) == [(5, 1, 4), (93, 2, 4)]


def test_numbers_beyond_the_hours_are_the_markets_periods(add):
    assert landed(add(day(minutes=15), orders=rows(2, 60))) == [(2, 1, 1), (60, 2, 1)]


def test_hourly_bids_and_stores_in_quarter_hours(add):
    joined = add(
        day(minutes=15),
        orders=f"{ORDERS},bid\nES,H2,sell,5,40,plant",
        bids="bid,type,ramp_up\nplant,complex,40",
        storage=BATTERY,
    )
    plant = joined.steps.take(joined.steps.bid == 1)
    assert (list(plant.period), set(plant.duration)) == ([4, 5, 6, 7], {1})
    assert joined.bids.ramp_up[1] == 10
    assert (joined.steps.bid == 2).sum() == 2 * 96
    assert clear_verified(joined, "european").summary["status"] == "optimal"


@pytest.mark.parametrize(
    ("when", "minutes", "periods", "expected"),
    [
        (SPRING, 60, ("02:00", "12:00"), [(12, 2, 1)]),
        (AUTUMN, 60, ("02:00", "12:00"), [(3, 1, 1), (4, 1, 1), (14, 2, 1)]),
        (AUTUMN, 15, ("02:00", "12:00"), [(9, 1, 4), (13, 1, 4), (53, 2, 4)]),
        (AUTUMN, 15, ("02:15", "02:45"), [(10, 1, 1), (12, 2, 1), (14, 1, 1), (16, 2, 1)]),
        (SPRING, 60, ("00:00-24:00",), [(1, 1, 23)]),
        (AUTUMN, 15, ("00:00-24:00",), [(1, 1, 100)]),
        (SPRING, 60, (13, 24), [(13, 1, 1)]),
        (SUMMER, 60, (24, 25), [(24, 1, 1)]),
        (AUTUMN, 60, (24, 25), [(24, 1, 1), (25, 2, 1)]),
    ],
)
def test_times_follow_the_clock_and_numbers_count_periods(add, when, minutes, periods, expected):
    assert landed(add(day(when, minutes), orders=rows(*periods))) == expected


def test_what_a_day_of_another_length_does_to_an_addition_is_said(add):
    assert "this day lacks are left out: 24." in add(day(SPRING), orders=rows(24)).origin.notes[-1]
    assert "no rows for the 25th hour" in add(day(AUTUMN), orders=rows(24)).origin.warnings[-1]
    assert add(day(AUTUMN), orders=rows(12)).origin.warnings == ()


def test_a_short_day_leaves_no_bid_without_steps_and_no_start_cut_short(add):
    lines = ["24,sell,1,1,late,1", "1,sell,1,1,child,1", "21,buy,1,1,pump,2", "1,buy,1,1,base,24"]
    joined = add(
        day(SPRING),
        orders="\n".join([f"{ORDERS},bid,duration", *(f"ES,{line}" for line in lines)]),
        bids="bid,type,parent\nlate,block,\nchild,block,late\npump,flexible,\nbase,block,",
    )
    assert list(joined.bids.id) == ["b0", "pump@21", "pump@22", "base"]
    assert list(np.bincount(joined.steps.bid)) == [1, 2, 2, 23]


def test_dated_rows_hold_on_their_day_and_undated_tables_on_all(add):
    orders = f"date,{ORDERS}\n{SUMMER},ES,1,sell,0,7\n{AUTUMN},ES,25,sell,0,9"
    for when, period, quantity in ((SUMMER, 0, -7), (AUTUMN, 24, -9)):
        joined = add(day(when), orders=orders, storage=BATTERY)
        added = joined.steps.take(joined.steps.bid == NONE)
        assert (list(added.period), list(added.quantity)) == ([period], [quantity])
        assert len(stores_of(joined)) == 1


DATED = f"date,{ORDERS}\n2025-01-01,ES,1,sell,0,1\n2025-01-02,ES,1,sell,0,1"
OWN_BID = f"{ORDERS},bid\nES,1,sell,0,1,new"


@pytest.mark.parametrize(
    ("market", "tables", "message"),
    [
        ({}, {"storage": BATTERY.replace("10,10", "x,10")}, "park/storage.csv, row 2: power is"),
        ({}, {"storage": "bid,zone\ncell,ES"}, "the column power is missing"),
        ({}, {"storage": "bid,zone,power,energy"}, "it has no rows to add"),
        ({}, {"storage": BATTERY.replace("ES", "ESP")}, "row 2: unknown zone 'ESP' (is it 'ES'?)"),
        ({}, {"storag": BATTERY}, "it has storag.csv (is it storage.csv?)"),
        ({}, {"storage": BATTERY, "zones": "zone\nES"}, "zones.csv: an addition cannot hold"),
        ({}, {"storage": BATTERY, "settings": "setting,value\nperiods,3"}, "cannot set periods"),
        ({}, {"storage": BATTERY.replace("cell", "b0")}, "row 2: bid is 'b0', and the market"),
        ({}, {"storage": BATTERY.replace("cell", "OLD")}, "would join the market's unit"),
        ({}, {"orders": rows(1), "name": "OLD"}, "which a unit of the market has"),
        ({}, {"orders": OWN_BID, "bids": "bid,type,group\nnew,block,g"}, "exclusive group 'g'"),
        ({}, {"orders": OWN_BID, "bids": "bid,type,parent\nnew,block,b0"}, "unknown bid 'b0'"),
        ({}, {"orders": rows(1), "units": "unit,technology\nOLD,Wind"}, "the technology 'Coal'"),
        ({}, {"orders": rows(1, 26)}, "row 3: period is '26', but the market has 24 periods"),
        ({"when": None}, {"orders": rows(25)}, "but the market has 24 periods"),
        ({}, {"orders": rows("00:15")}, "its periods last 15 minutes, and the market's last 60"),
        ({"minutes": 15}, {"orders": rows(8, 20)}, "its periods may be hours, or the first"),
        ({}, {"orders": rows("10:00+00:00")}, "but no date"),
        ({}, {"orders": rows(1), "settings": "setting,value\ntime_zone,UTC"}, "market's clock"),
        ({}, {"orders": DATED}, "2025-01-02, and not for the market's day, 2025-06-21"),
        ({}, {"orders": rows(1), "settings": "setting,value\ndate,2025-01-01"}, "and not for"),
        ({"when": None}, {"orders": DATED}, "and the market has no date"),
    ],
)
def test_a_faulty_addition_is_refused_with_file_row_and_cause(add, market, tables, message):
    with pytest.raises(InputError) as refusal:
        add(day(**market), **tables)
    assert message in str(refusal.value)


def test_a_mistyped_folder_and_a_stray_file_are_named(add):
    (warning,) = add(day(), orders=rows(1), storag=BATTERY).origin.warnings
    assert warning.endswith("ignored: storag.csv (is it storage.csv?).")
    with pytest.raises(InputError, match=r"no such folder or file to add \(is it park\?\)"):
        vary(day(), add="prak")


def test_the_shipped_additions_join_an_omie_day():
    market = read_market(EXAMPLES / "omie-example")
    joined = vary(market, add=[EXAMPLES.parent / "additions" / name for name in ADDITIONS])
    assert joined.origin.warnings == ()
    assert list(joined.units.technology[-2:]) == ["Battery", "Solar"]
    assert (stores_of(joined).power[0], market.zones[stores_of(joined).zone[0]]) == (500, "ES")
