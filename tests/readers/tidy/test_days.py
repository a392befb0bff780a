from datetime import date
from pathlib import Path

import pandas as pd
import pytest

from dayahead.clearing.run import clear_verified
from dayahead.errors import InputError
from dayahead.pricing.options import Options
from dayahead.readers import limits, read_instance, read_market, validate
from dayahead.readers.discovery import discover, locate
from dayahead.readers.tables import sources
from dayahead.readers.tidy import FORMATS, write_tidy
from tests.readers.saved import faults, read, save, save_workbook

CASES = Path(__file__).parents[2] / "cases"
HEADER = "date,zone,period,side,price,quantity"


def orders(*days, more=""):
    rows = [f"{day},A,1,{side},9,1" for day in days for side in ("buy", "sell")]
    return "\n".join([HEADER, *rows, more])


def markets(folder, **tables):
    return [read_instance(one) for one in locate(save(folder, tables)).instances]


def test_each_day_is_an_auction():
    found = {one.name: read_instance(one) for one in locate(CASES / "several-days").instances}
    outcomes = {name: clear_verified(one, "european", Options()) for name, one in found.items()}
    assert {n: (o.prices.price[0], o.summary["welfare"]) for n, o in outcomes.items()} == {
        "several-days-2026-03-02": (20, 800),
        "several-days-2026-03-03": (80, 200),
    }
    assert outcomes["several-days-2026-03-03"].summary["date"] == "2026-03-03"
    assert read_market(CASES / "several-days", "2026-03-03") == found["several-days-2026-03-03"]
    with pytest.raises(InputError, match="it holds 2 markets; choose one"):
        read_market(CASES / "several-days")


@pytest.mark.parametrize(
    "days",
    [
        ("2026-03-02", "2026/3/13"),
        ("02/03/2026", "13/03/2026"),
        ("3/2/2026", "3/13/2026"),
        ("02.03.2026", "13.03.2026"),
        ("20260302", "20260313"),
        ("46083", "46094"),
        ("2 März 2026", '"March 13, 2026"'),
        ("2026-03-02 00:00:00", "2026-03-13 00:00:00"),
        ("2026-03-01T23:00:00Z", "2026-03-12T23:00:00Z"),
    ],
)
def test_each_way_to_write_dates(tmp_path, days):
    found = markets(tmp_path, orders=orders(*days))
    assert [(one.date.day, one.date.month, len(one.steps)) for one in found] == [
        (2, 3, 2),
        (13, 3, 2),
    ]


@pytest.mark.parametrize(
    ("days", "cause"),
    [
        (
            ("02/03/2026", "03/03/2026"),
            "row 2: date is '02/03/2026', which can be 2 March or 3 Feb",
        ),
        (("13/03/2026", "03/14/2026"), "row 4: date is '03/14/2026', which is not a date"),
        (("2026-03-02", "2026-02-30"), "row 4: date is '2026-02-30', which is not a date"),
        (("1", "2"), "row 2: date is '1', which is not a date; write dates as YYYY-MM-DD"),
        (("2026-03-02", "", "2026-03-03"), "row 4: date is empty"),
    ],
)
def test_days_that_cannot_be_told_are_never_pooled(tmp_path, days, cause):
    assert cause in faults(tmp_path, orders=orders(*days))[0]
    assert len(locate(tmp_path).instances) == 1


@pytest.mark.parametrize(
    ("heading", "cells"),
    [
        ("date,period", ["02/03/2026,1", "13/03/2026,1"]),
        ("timestamp,period", ["2026-03-02 00:00,1", "2026-03-13 01:00,2"]),
    ],
)
def test_days_are_found_where_the_first_rows_do_not_show_them(tmp_path, heading, cells):
    rows = [f"{when},A,buy,9,1" for when in cells for _ in range(150)]
    found = markets(tmp_path, orders="\n".join([f"{heading},zone,side,price,quantity", *rows]))
    assert [one.date.day for one in found] == [2, 13]


def test_one_day_keeps_its_name_and_needs_no_readable_date(tmp_path):
    market = read(tmp_path / "book", orders=orders("2026-03-02"))
    assert (market.name, market.date, market.origin.warnings) == ("book", date(2026, 3, 2), ())
    market = read(tmp_path, orders=orders("02/03/2026"))
    assert market.date is None
    assert "could be either of two dates" in market.origin.warnings[0]


def test_other_tables_hold_on_their_own_days_or_on_all(tmp_path):
    first, second = markets(
        tmp_path,
        orders=f"{HEADER},bid\n2026-03-02,A,1,buy,9,1,p\n2026-03-02,B,1,buy,9,1,\n"
        "2026-03-03,A,1,buy,9,1,q\n",
        bids="bid,type\np,block\nq,block\n",
        lines="from_zone,to_zone,capacity,date\nA,B,5,\nB,A,6,2026-03-02\nB,A,7,2026-03-03\n",
        exchanges="date,zone,period,side,quantity\n2026-03-02,A,1,sell,1\n",
        settings="setting,value,date\nperiod_minutes,15,2026-03-03\n",
    )
    assert [one.bids.id.tolist() for one in (first, second)] == [["p"], ["q"]]
    assert [one.lines.capacity.tolist() for one in (first, second)] == [[5, 6], [5, 7]]
    assert (first.period_minutes, second.period_minutes, second.zones) == (60, 15, ("A", "B"))
    assert first.origin.warnings == ()
    assert second.origin.warnings == ("exchanges.csv has rows for other days, but none for this.",)


def test_orders_without_a_date_hold_on_the_days_of_another_table(tmp_path):
    found = markets(
        tmp_path,
        orders="zone,period,side,price,quantity\nA,1,sell,9,5\n",
        exchanges="date,zone,period,side,quantity\n2026-03-02,A,1,buy,1\n2026-03-03,A,1,buy,2\n",
    )
    assert [one.exchanges.quantity.tolist() for one in found] == [[1], [2]]


def test_a_table_for_every_day_fits_the_short_one(tmp_path):
    stamps = pd.date_range("2026-03-28", "2026-03-30", freq="h", tz="CET", inclusive="left")
    found = markets(
        tmp_path,
        orders="zone,period,side,price,quantity\n" + "".join(f"A,{t},sell,9,1\n" for t in stamps),
        exchanges="zone,period,side,quantity\n" + "".join(f"A,{t + 1},buy,1\n" for t in range(24)),
    )
    assert [(one.periods, len(one.exchanges)) for one in found] == [(24, 24), (23, 23)]


@pytest.mark.parametrize(
    "tables",
    [
        dict(units="unit,date\nu,1998-05-01\nv,2011-07-01\n"),
        dict(bids="bid,type,date\np,block,2026-02-27\nq,block,2026-02-28\n"),
        dict(lines="from_zone,to_zone,capacity,timestamp\nA,B,1,2026-03-01 09:12:44\n"),
    ],
)
def test_other_dates_are_no_delivery_days(tmp_path, tables):
    table = f"{HEADER},trading_date,day\n" + "".join(
        f"2026-03-02,{zone},1,buy,9,1,2026-03-01,Mon\n" for zone in "AB"
    )
    market = read(tmp_path, tables, orders=table.replace("date", "delivery_date", 1))
    [(name, text)] = tables.items()
    assert (market.date, len(getattr(market, name))) == (date(2026, 3, 2), text.count("\n") - 1)


def test_numbered_days_are_not_pooled(tmp_path):
    assert "is not a date" in faults(tmp_path, orders=orders(1, 2).replace("date", "day"))[0]


def test_a_column_that_is_the_same_within_each_day_is_no_doubt(tmp_path):
    table = orders("Mon,2026-03-02", "Tue,2026-03-03").replace("date", "weekday,date")
    assert [one.origin.warnings for one in markets(tmp_path, orders=table)] == [(), ()]


def test_a_fault_strikes_its_own_day_and_names_its_row_in_the_file(tmp_path):
    table = orders("2026-03-02", "2026-03-03", more="2026-03-02,A,1,buy,x,1")
    [fault] = faults(tmp_path / "b", orders=table)
    assert fault == "b-2026-03-02: orders.csv, row 6: price is 'x', which is not a number"


def test_the_whole_file_settles_its_decimal_mark_and_first_hour(tmp_path):
    table = (
        "date;zone;hour;side;price;quantity\n2026-03-02;A;0;buy;9,5;1\n2026-03-03;A;1;buy;9;1.500"
    )
    steps = markets(tmp_path, orders=table)[1].steps
    assert (steps.quantity[0], steps.period[0]) == (1500, 1)


def test_periods_that_run_on_past_midnight_stay_one_auction(tmp_path):
    rows = [f"2026-03-0{2 + hour // 24},A,{hour + 1},buy,9,1" for hour in range(48)]
    market = read(tmp_path, orders="\n".join([HEADER, *rows]))
    assert market.periods == 48
    assert "cleared as one market" in market.origin.warnings[0]


def test_a_workbook_of_days_and_a_name_that_is_taken(tmp_path):
    rows = [[date(2026, 3, day), "A", 1, "buy", 9, 1] for day in (2, 3)]
    save_workbook(tmp_path / "b.xlsx", orders=[HEADER.split(","), *rows])
    save(tmp_path / "old" / "b", orders=orders("2026-03-03", "2026-03-04"))
    names = [one.name for one in discover(tmp_path).instances]
    assert sorted(names) == ["b-2026-03-02", "b-2026-03-03", "b-2026-03-04", "old/b-2026-03-03"]


def test_a_year_of_timestamps_is_parsed_once(tmp_path, monkeypatch):
    stamps = pd.date_range("2025-09-01", "2025-11-01", freq="15min", tz="CET", inclusive="left")
    stamps = stamps[(stamps.minute == 0) | (stamps.month == 10)]
    table = pd.DataFrame(dict(zone="A", period=stamps, side="buy", price=9.5, quantity=1))
    table.sample(frac=1, random_state=1).to_parquet(tmp_path / "orders.parquet", row_group_size=999)
    monkeypatch.setattr(limits, "MAX_ROWS", 100)
    reads, read_table = [], sources._read
    monkeypatch.setattr(sources, "_read", lambda *args: reads.append(args[3]) or read_table(*args))
    assert validate(tmp_path) == []
    assert reads == [True, False]
    shapes = [(one.periods, one.period_minutes) for one in markets(tmp_path)]
    assert shapes == [(24, 60)] * 30 + [(96, 15)] * 25 + [(100, 15)] + [(96, 15)] * 5


@pytest.mark.parametrize("form", FORMATS)
def test_a_converted_day_keeps_its_clock_times(tmp_path, form):
    market = read(tmp_path / "in", orders=orders("2026-03-02T00:00-05:00"))
    again = read_market(write_tidy(market, tmp_path / "out", form))
    assert [start.isoformat() for start in again.starts] == ["2026-03-02T00:00:00-05:00"]


@pytest.mark.parametrize("case", ["96-periods", "line-in-one-period"])
def test_a_converted_slip_is_warned_of_until_it_is_mended(tmp_path, case):
    market = read_market(CASES / case)
    assert read_market(write_tidy(market, tmp_path)).origin.warnings == market.origin.warnings
    assert "warning" not in (tmp_path / "settings.csv").read_text()


def test_discovery_knows_which_days_have_income_bids(tmp_path):
    save(
        tmp_path,
        orders=f"{HEADER},bid\n2026-03-02,A,1,sell,9,1,p\n2026-03-03,A,1,sell,9,1,q\n",
        bids="bid,type\np,block\nq,Min income\n",
    )
    assert [one.income_bids for one in locate(tmp_path).instances] == [False, True]
