from datetime import date, datetime, time, timedelta

import pandas as pd
import pytest

from dayahead.readers import read_market
from tests.readers.saved import faults, read, save, save_workbook

HEADER = ["zone", "period", "side", "price", "quantity"]


def rows(periods):
    return [["A", period, side, 9, 1] for period in periods for side in ("buy", "sell")]


def orders(periods, heading="period"):
    lines = [HEADER, *rows(periods)]
    return "\n".join(";".join(map(str, line)) for line in lines).replace("period", heading, 1)


def local(day, step="h", zone="Europe/Madrid"):
    end = pd.Timestamp(day) + pd.Timedelta(days=1)
    return pd.date_range(day, end, freq=step, tz=zone, inclusive="left")


def assert_in_turn(market, count, minutes):
    assert (market.steps.period[::2].tolist(), market.period_minutes) == ([*range(count)], minutes)
    assert market.origin.warnings == ()


@pytest.mark.parametrize(
    ("periods", "minutes", "day"),
    [
        ("0|1|2", 60, None),
        ("H1|H02|h 3", 60, None),
        ("H0|H1", 60, None),
        ("Hour 1|Hour 2", 60, None),
        ("H1Q1|H1Q2|H1Q3|H1Q4|H2Q1", 15, None),
        ("H0Q1|H0Q2|H0Q3|H0Q4|H1Q1", 15, None),
        ("Q1|Q2", 15, None),
        ("00:00|00:30|1:00", 30, None),
        ("12:00 AM|1:00 AM", 60, None),
        ("00h00|00h15", 15, None),
        ("00:00-00:15", 15, None),
        ("00:00 - 01:00|01:00 \u2013 02:00", 60, None),
        ("00:00-00:29|00:30-00:59", 30, None),
        ("00-01|01-02", 60, None),
        ("00:00+02:00|01:00+02:00|02:00+02:00|02:00+01:00|03:00+01:00", 60, None),
        ("0|0.0104166667|0.0208333333", 15, None),
        ("2026-03-02 00:00|2026-03-02T00:15:00|2026-03-02 00:30:00.000", 15, "2026-03-02"),
        ("2026-03-02|2026-03-02 01:00", 60, "2026-03-02"),
        ("19/03/2026 00:00:00 - 19/03/2026 00:15:00", 15, "2026-03-19"),
        ("19.03.2026 00:00-01:00|19.03.2026 01:00-02:00", 60, "2026-03-19"),
        ("3/19/2026 0:00|3/19/2026 1:00", 60, "2026-03-19"),
        ("2 Mar 2026 00:00|02-mars-26 01:00", 60, "2026-03-02"),
        ("2026-03-02T00:00+01:00/2026-03-02T00:30+01:00", 30, "2026-03-02"),
        ("2026-07-01T22:00Z|2026-07-01T23:00Z|2026-07-02T00:00Z", 60, "2026-07-02"),
        ("2026-03-02T00:00-05:00|2026-03-02 01:00:00-05:00", 60, "2026-03-02"),
        ("2026-07-02 00:00 (CEST)|2026-07-02 01:00 CEST", 60, "2026-07-02"),
        ("46083|46083.0416666667|46083.0833333", 60, "2026-03-02"),
    ],
)
def test_each_way_to_write_periods(tmp_path, periods, minutes, day):
    market = read(tmp_path, orders=orders(periods.split("|")))
    assert_in_turn(market, periods.count("|") + 1, minutes)
    assert str(market.date) == str(day)
    assert any("is period 1" in note for note in market.origin.notes)


@pytest.mark.parametrize("last", ["23:00-00:00", "23:00-24:00", "23-24", "23-00", "11:00 pm"])
def test_the_last_hour(tmp_path, last):
    assert read(tmp_path, orders=orders([last])).periods == 24


def test_a_midnight_that_comes_last_is_warned_of(tmp_path):
    market = read(tmp_path, orders=orders(f"{hour % 24}:00" for hour in range(1, 25)))
    assert "00:00 comes last" in market.origin.warnings[0]


def test_times_up_to_24_are_ends(tmp_path):
    assert_in_turn(read(tmp_path, orders=orders(f"{h}:00" for h in range(1, 25))), 24, 60)


@pytest.mark.parametrize("written", ["offsets", "utc", "parquet", "ranges"])
@pytest.mark.parametrize(("day", "hours"), [("2026-03-29", 23), ("2026-10-25", 25)])
@pytest.mark.parametrize(("step", "minutes"), [("h", 60), ("15min", 15)])
def test_days_on_which_the_clock_changes(tmp_path, written, day, hours, step, minutes):
    stamps = local(day, step)
    if written == "parquet":
        pd.DataFrame(rows(stamps), columns=HEADER).to_parquet(tmp_path / "orders.parquet")
    ends = stamps + pd.Timedelta(minutes=minutes)
    texts = {
        "offsets": stamps,
        "utc": stamps.tz_convert("UTC"),
        "ranges": [
            f"{a:%d/%m/%Y %H:%M (%Z)} - {b:%d/%m/%Y %H:%M (%Z)}"
            for a, b in zip(stamps, ends, strict=True)
        ],
    }
    market = read(tmp_path, orders=orders(texts[written]) if written in texts else None)
    assert_in_turn(market, hours * 60 // minutes, minutes)
    assert [start.isoformat() for start in market.starts] == [t.isoformat() for t in stamps]


@pytest.mark.parametrize("zone", ["Europe/Madrid", "Europe/Lisbon", "Europe/Helsinki"])
def test_local_times_without_offsets_when_the_clock_changes(tmp_path, zone):
    spring, autumn = (local(day, zone=zone) for day in ("2026-03-29", "2026-10-25"))
    market = read(tmp_path, orders=orders(spring.tz_localize(None)))
    assert_in_turn(market, 23, 60)
    assert market.starts[-1].isoformat() == spring[-1].isoformat()
    [fault] = faults(tmp_path, orders=orders(autumn.tz_localize(None)))
    assert "seem to be those of two hours; add offsets" in fault
    found = faults(tmp_path, settings=f"setting,value\ntime_zone,{zone}\n")
    assert len(found) == 4
    assert "the clock shows twice" in found[0]


@pytest.mark.parametrize("first", [0, 1])
def test_two_hours_under_one_number_are_refused(tmp_path, first):
    cells = [f"2026-10-25;{hour + first}" for hour in local("2026-10-25").hour]
    [fault] = faults(tmp_path, orders=orders(cells, "date;hour"))
    assert "the rows for 02:00 seem to be those of two hours" in fault


@pytest.mark.parametrize("heading", ["date;hour", "timestamp;period"])
def test_quarter_hours_under_one_hour_are_refused(tmp_path, heading):
    cells = [f"{stamp};{stamp.hour}" for stamp in local("2026-03-02", "15min", None)]
    [fault] = faults(tmp_path, orders=orders(cells, heading))
    assert "gives parts of them" in fault


def test_an_hourly_zone_among_quarter_hours_is_warned_of(tmp_path):
    table = orders(["00:00", "00:15", "01:00"]) + "\nB;00:00;buy;9;1\nB;01:00;buy;9;1"
    assert "the rows for zone 'B' are all" in read(tmp_path, orders=table).origin.warnings[0]


@pytest.mark.parametrize(
    ("periods", "heading", "other", "period"),
    [
        (["08:00", "24:00"], "time", "08:00", 7),
        ([0, 1], "hour", "H1", 0),
        ([8, 9], "hour (0-23)", "8", 8),
    ],
)
def test_other_tables_mean_the_same_period(tmp_path, periods, heading, other, period):
    exchanges = f"zone,period,side,quantity\nA,{other},buy,1\n"
    market = read(tmp_path, orders=orders(periods, heading), exchanges=exchanges)
    assert market.exchanges.period[0] == market.steps.period[0] == period


def test_a_table_of_hours_beside_quarter_hours_is_warned_of(tmp_path):
    exchanges = "zone,hour,side,quantity\nA,2,buy,1\n"
    [warning] = read(tmp_path, orders=orders(["Q1", "Q2"]), exchanges=exchanges).origin.warnings
    assert "'hour' is read as the number of a period" in warning


def test_a_workbooks_midnights(tmp_path):
    stamps = [datetime(2026, 3, 2) + timedelta(hours=hour) for hour in range(25)]
    table = [[*row, stamps[index // 2 + 1]] for index, row in enumerate(rows(stamps[:-1]))]
    path = save_workbook(tmp_path / "a.xlsx", orders=[[*HEADER, "Delivery end"], *table])
    assert_in_turn(read_market(path), 24, 60)
    ends = rows([*map(time, range(1, 24)), date(1900, 1, 1)])
    market = read_market(save_workbook(tmp_path / "b.xlsx", orders=[HEADER, *ends]))
    assert_in_turn(market, 24, 60)
    assert market.date is None


def test_utc_days_whose_ends_disagree_are_warned_of(tmp_path):
    stamps = pd.date_range("2026-03-02", periods=47, freq="h", tz="UTC")
    read_first = read_market(save(tmp_path, orders=orders(stamps, "utc_timestamp")), "2026-03-02")
    assert "cut at midnight UTC" in read_first.origin.warnings[0]


def test_a_clock_that_never_changes(tmp_path):
    for day in ("2026-03-29", "2026-10-25"):
        assert_in_turn(read(tmp_path, orders=orders(local(day, zone=None))), 24, 60)


def test_numbered_periods_on_a_long_day_keep_their_clock_times(tmp_path):
    market = read(tmp_path, orders=orders(range(1, 26)), settings="setting,value\ndate,2026-10-25")
    assert [start.hour for start in market.starts] == [0, 1, 2, *range(2, 24)]


def test_a_time_zone_says_where_the_day_starts(tmp_path):
    table = orders(["2026-03-01 23:00", "2026-03-02 00:00"], "MTU (UTC)")
    assert read(tmp_path, orders=table).starts[0].isoformat() == "2026-03-02T00:00:00+01:00"
    market = read(tmp_path, settings="setting,value\ntime_zone,europe/athens\n")
    assert (market.steps.period[0], market.date) == (1, date(2026, 3, 2))


def test_days_cut_at_midnight_utc_are_warned_of(tmp_path):
    market = read(tmp_path, orders=orders(["2026-03-02T10:00Z", "2026-03-02T22:15Z"]))
    assert "cut at midnight UTC" in market.origin.warnings[0]


@pytest.mark.parametrize(
    "make",
    [
        lambda minutes: datetime(2026, 3, 2) + timedelta(minutes=minutes),
        lambda minutes: datetime(2026, 3, 2) + timedelta(minutes=minutes, milliseconds=-4),
        lambda minutes: time(minutes // 60, minutes % 60),
        lambda minutes: timedelta(minutes=minutes),
    ],
)
def test_times_as_workbooks_and_parquet_store_them(tmp_path, make):
    table = rows(map(make, range(0, 1440, 15)))
    assert_in_turn(read_market(save_workbook(tmp_path / "b.xlsx", orders=[HEADER, *table])), 96, 15)
    pd.DataFrame(table, columns=HEADER).to_parquet(tmp_path / "orders.parquet")
    assert_in_turn(read_market(tmp_path / "orders.parquet"), 96, 15)


@pytest.mark.parametrize(
    ("heading", "cells"),
    [
        ("Date", ["2026-03-02 00:00", "2026-03-02 00:15"]),
        ("Fecha;Hora", ["2026-03-02;00:00", "2026-03-02;00:15"]),
        ("Data;Ora", ["20260302;H1Q1", "20260302;H1Q2"]),
        ("date (dd/mm/yyyy);Viertelstunde", ["02/03/2026;1", "02/03/2026;2"]),
        ("date (mm/dd/yyyy);period (15 min)", ["03/02/2026;1", "03/02/2026;2"]),
        ("Delivery Start;Delivery End", ["2026-03-02 00:00;2026-03-02 00:15"]),
        ("Date (UTC)", ["2026-03-01 23:00", "2026-03-01 23:15"]),
        ("period;timestamp_utc", ["1;2026-03-01 23:00", "2;2026-03-01 23:15"]),
        ("period;timestamp", ["1;2026-03-02 00:00", "2;2026-03-02 00:15"]),
        ("date;delivery_start", ["2026-03-02;2026-03-01T23:00Z", "2026-03-02;2026-03-01T23:15Z"]),
    ],
)
def test_time_in_other_columns(tmp_path, heading, cells):
    market = read(tmp_path, orders=orders(cells, heading))
    assert_in_turn(market, len(cells), 15)
    assert market.date == date(2026, 3, 2)


def test_the_time_of_submission_is_no_delivery_day(tmp_path):
    cells = ["1;2026-03-02 09:15", "2;2026-02-28 11:30"]
    market = read(tmp_path, orders=orders(cells, "period;timestamp"))
    assert (market.date, market.periods) == (None, 2)


def test_all_tables_share_the_timeline(tmp_path):
    lines = "from_zone,to_zone,capacity,{}\nA,B,5,{}\n"
    zones = "zone\nA\nB\n"
    for periods, second in ((["00:00", "01:00"], "2"), ([0, 1], "1"), ([1, 2], "01:00-02:00")):
        market = read(
            tmp_path, orders=orders(periods), zones=zones, lines=lines.format("hour", second)
        )
        assert market.lines.period.tolist() == [1]
    hourly = "zone,time,side,quantity\nA,00:00,buy,1\nA,01:00,buy,1\n"
    market = read(tmp_path / "b", orders=orders(["00:00", "00:15"]), exchanges=hourly)
    assert (
        "exchanges.csv: the rows for zone 'A', side 'buy' are all on the hour"
        in market.origin.warnings[0]
    )


@pytest.mark.parametrize(
    ("periods", "cause"),
    [
        ("00:00-00:30|01:00-01:45", "row 4: period is '01:00-01:45', which lasts 45 minutes"),
        ("00:00-04:10", "lasts 250 minutes, and a period lasts 15, 30 or 60"),
        ("00:00|00:05", "row 4: period is '00:05', which is not the start of a period"),
        ("00:00|2", "but other rows have times"),
        ("00:00|noon", "which is not a period; write a number"),
        ("00:00|24:00", "not within the day"),
        ("1|H1Q5", "which is not a number"),
        ("02/03/2026 00:00", "which can be 2 March or 3 February"),
        ("02/03/26 00:00", "which is not a number"),
        ("2026-03-02T00:00+01:00|2026-03-02T00:00+03:00", "offsets of several time zones"),
    ],
)
def test_periods_without_one_meaning_are_refused(tmp_path, periods, cause):
    assert cause in faults(tmp_path, orders=orders(periods.split("|")))[0]


def test_a_length_that_contradicts_the_setting_is_refused(tmp_path):
    found = faults(tmp_path, orders=orders(["H1Q1"]), settings="setting,value\nperiod_minutes,60\n")
    assert "but a period lasts 60 by the setting period_minutes" in found[0]


def test_stamps_that_may_be_ends_are_refused(tmp_path):
    [fault] = faults(tmp_path, orders=orders(local("2026-03-02", zone=None) + pd.Timedelta("1h")))
    assert "they may be the ends of the periods" in fault


@pytest.mark.parametrize("label", ["{}", "H{}"])
@pytest.mark.parametrize("count", [92, 96, 100])
def test_a_quarter_hour_day_without_a_length_is_warned_of(tmp_path, label, count):
    market = read(tmp_path, orders=orders(label.format(n + 1) for n in range(count)))
    assert "set period_minutes to 15" in market.origin.warnings[0]


def test_hours_from_0_to_24_are_warned_of(tmp_path):
    assert "Is the 0 meant?" in read(tmp_path, orders=orders(range(25))).origin.warnings[0]
