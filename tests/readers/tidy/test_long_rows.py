import pytest

from dayahead.readers import limits, read_market
from dayahead.readers.tidy import write_tidy
from tests.readers.saved import faults, read, save

HEADER = "zone,period,side,price,quantity"
BLOCK = "bid,type\nb,block\n"
QUARTERS = "period_minutes,15"


def tables(*rows, heading="duration", setting="", **more):
    """A row is a period, a duration and perhaps a bid."""
    cells = ([*row, ""][:3] for row in rows)
    body = "".join(f"A,{period},sell,10,5,{n},{bid}\n" for period, n, bid in cells)
    orders = f"{HEADER},{heading},bid\n{body}"
    return dict(orders=orders, settings=f"setting,value\n{setting}\n", **more)


def spans(market):
    first = market.steps.take(market.steps.elapsed == 0)
    return list(zip((first.period + 1).tolist(), first.duration.tolist(), strict=True))


def test_a_convex_row_is_one_step_and_extends_the_periods(tmp_path):
    orders = f"{HEADER},duration,price_end\nA,1,buy,90,5,,\nA,2,sell,10,5,3,20\n"
    market = read(tmp_path, orders=orders)
    steps = market.steps
    assert (market.periods, market.origin.warnings) == (4, ())
    assert steps.period.tolist() == [0, 1, 2, 3]
    assert steps.elapsed.tolist() == [0, 0, 1, 2]
    assert steps.id.tolist() == [1, 2, 2, 2]
    assert steps.price_end[1:].tolist() == [20] * 3


@pytest.mark.parametrize("kind", ["block", "flexible", "complex", "gradient", "min_income"])
def test_a_row_of_a_bid_is_the_same_as_a_row_per_period(tmp_path, kind):
    rest = dict(bids=f"bid,type\nb,{kind}\n", settings="setting,value\nperiods,4\n")
    short = read(tmp_path, rest, orders=f"{HEADER},bid,duration\nA,2,sell,10,5,b,2\n")
    full = read(tmp_path, orders=f"{HEADER},bid,step\nA,2,sell,10,5,b,1\nA,3,sell,10,5,b,1\n")
    assert short.digest == full.digest
    is_noted = any("its own ratio" in note for note in short.origin.notes)
    assert is_noted == (kind not in ("block", "flexible"))


def test_a_long_step_stays_together_beside_a_flexible_bid(tmp_path):
    market = read(tmp_path, tables((1, 2, "f"), (1, 3), bids="bid,type\nf,flexible\n"))
    assert market.steps.period.tolist() == [0, 1, 0, 1, 2, 1, 2]
    assert market.steps.elapsed.tolist() == [0, 0, 0, 1, 2, 0, 0]


@pytest.mark.parametrize(
    ("heading", "cell", "periods"),
    [
        ("duration", "4", 4),
        ("duration (min)", "45", 3),
        ("duration_hours", "1.5", 6),
        ("Dauer (Stunden)", "1", 4),
        ("duration (periods)", "60", 60),
        ("duration", "PT60M", 4),
        ("duration", "PT1H30M", 6),
        ("duration", "30 min", 2),
        ("duration", "01:00:00", 4),
    ],
)
def test_a_clear_unit_is_converted(tmp_path, heading, cell, periods):
    market = read(tmp_path, tables((1, cell), heading=heading, setting=QUARTERS))
    assert (spans(market), market.origin.warnings) == ([(1, periods)], ())


@pytest.mark.parametrize(
    ("periods", "setting", "expected"),
    [
        (["00:00-00:15", "00:00-01:00"], "", [(1, 1), (1, 4)]),
        (["08:00-20:00", "00:00-24:00"], "", [(9, 12), (1, 24)]),
        (["H1Q2", "H2"], "", [(2, 1), (5, 4)]),
        (["H1", "H3"], QUARTERS, [(1, 4), (9, 4)]),
        (["00:00-06:00", "00:00-02:00"], "date,2026-03-29\ntime_zone,CET", [(1, 5), (1, 2)]),
        (["01:00-03:00", "03:00-05:00"], "date,2026-03-29\ntime_zone,CET", [(2, 1), (3, 2)]),
        (["00:00-24:00", "00:00-02:00"], "date,2026-10-25\ntime_zone,CET", [(1, 25), (1, 2)]),
        (["2026-10-25T00:00+02:00/2026-10-25T04:00+01:00"], "time_zone,CET", [(1, 5)]),
    ],
)
def test_a_range_or_a_label_gives_the_duration(tmp_path, periods, setting, expected):
    assert spans(read(tmp_path, tables(*((p, "") for p in periods), setting=setting))) == expected


def test_hours_among_all_the_quarters_of_a_day_are_hours(tmp_path):
    quarters = [(f"H{hour}Q{quarter}", "") for hour in range(1, 25) for quarter in (1, 2, 3, 4)]
    assert spans(read(tmp_path, tables(("H5", ""), *quarters)))[0] == (17, 4)


@pytest.mark.parametrize(
    ("given", "row", "cause"),
    [
        (tables((1, 0)), 2, "must be a whole number of periods"),
        (tables((1, 0.25)), 2, "name the column `duration (min)`"),
        (tables((1, "inf")), 2, "must be finite"),
        (tables((1, "long")), 2, "not a number"),
        (tables((1, "PT15M"), setting="period_minutes,60"), 2, "a period lasts 60 minutes"),
        (tables((1, 2), heading="duration (days)"), 1, "cannot be converted to periods"),
        (tables((1, 60), (5, 15), setting=QUARTERS), 1, "may be minutes or periods"),
        (tables((2, 3), setting="periods,3"), 2, "from period 2, but the last period is 3"),
        (tables(("23:00", 2)), 2, "the day ends with period 24"),
        (tables((22, 4), setting="date,2026-03-02"), 2, "the day ends with period 24"),
        (tables((1, 24), setting="date,2026-03-29\ntime_zone,CET"), 2, "ends with period 23"),
        (tables(("H1", 2), setting=QUARTERS), 2, "the period 'H1' covers 4 periods"),
        (tables(("20:00-08:00", "")), 2, "past midnight; split it"),
        (tables((1, 1), ("9-20", "")), 3, "not a number"),
        (tables(("00:15", ""), setting="period_minutes,60"), 2, "set period_minutes"),
        (dict(orders=f"{HEADER} (MWh),duration\nA,1,buy,9,8,2\n"), 2, "of each or of all"),
    ],
)
def test_faults(tmp_path, given, row, cause):
    [fault] = faults(tmp_path, given)
    assert fault.startswith(f"orders.csv, row {row}: ") and cause in fault


def test_other_tables_still_need_a_row_per_period(tmp_path):
    lines = "from_zone,to_zone,capacity,period\nA,A,0,00:00-02:00\n"
    [fault] = faults(tmp_path, tables((1, 2), lines=lines))
    assert fault.startswith("lines.csv, row 2") and "write a row for each period" in fault


def test_durations_cannot_expand_past_the_limit(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "MAX_ROWS", 20)
    [fault] = faults(tmp_path, tables((1, 11), (1, 11)))
    assert "it stands for 22 rows" in fault


@pytest.mark.parametrize(
    ("given", "periods", "warning"),
    [
        (tables((1, 60), (2, 60)), 2, "is '60' in every row, so it is taken for a label"),
        (tables((1, 60), (1, ""), setting=QUARTERS), 60, "they may be minutes"),
        (tables((1, 24), (20, 7)), 26, "only durations reach periods 25-26"),
        (tables((1, 4), (2, 4), setting=QUARTERS), 5, "so they overlap"),
        (tables((1, ""), (2, "PT15M")), 2, "So do the rows without one"),
        (tables((1, 2), (4, 1)), 4, "There are no orders in period 3."),
    ],
)
def test_a_likely_slip_gets_one_warning(tmp_path, given, periods, warning):
    market = read(tmp_path, given)
    [found] = market.origin.warnings
    assert warning in found and market.periods == periods


def test_rows_on_the_hour_are_no_slip_if_they_last_it(tmp_path):
    market = read(tmp_path, tables(("00:00", 4), ("01:00", 4), setting=QUARTERS))
    assert (market.periods, market.origin.warnings) == (8, ())


def test_durations_show_the_length_of_each_day(tmp_path):
    days = {"2026-03-29": 23, "2026-06-01": 24, "2026-10-25": 25}
    rows = "".join(f"A,1,buy,9,1,{hours},{day}\n" for day, hours in days.items())
    save(tmp_path, orders=f"{HEADER},duration,date\n{rows}")
    markets = [read_market(tmp_path, day) for day in days]
    assert [(m.periods, m.time_zone) for m in markets] == [(23, "CET"), (24, ""), (25, "CET")]
    assert not any(market.origin.warnings for market in markets)


def test_long_rows_may_be_numbered_on_past_midnight(tmp_path):
    rows = "A,1,buy,9,1,24,2026-06-01\nA,25,buy,9,1,24,2026-06-02\n"
    assert spans(read(tmp_path, orders=f"{HEADER},duration,date\n{rows}")) == [(1, 24), (25, 24)]


@pytest.mark.parametrize("heading", ["duration", "duration (h)", "duration_hours"])
@pytest.mark.parametrize("periods", [(5, 6, 7, 8), (7, 8, 18, 19)])
@pytest.mark.parametrize("rise", [0, 1])
def test_a_block_whose_rows_are_labelled_with_its_length_is_refused(
    tmp_path, heading, periods, rise
):
    rows = "".join(f"A,{t},sell,{10 + rise * t},5,4,b\n" for t in periods)
    [fault] = faults(tmp_path, orders=f"{HEADER},{heading},bid\n{rows}", bids=BLOCK)
    assert fault.startswith("orders.csv, row 3: ") and "overlap" in fault


@pytest.mark.parametrize("table", ["orders", "curves"])
def test_hourly_orders_that_are_repeated_per_quarter_get_a_warning(tmp_path, table):
    given = tables((1, 600), *((t, 60) for t in range(33, 37)), heading="duration (min)")
    settings = f"setting,value\n{QUARTERS}\n"
    [warning] = read(tmp_path, {table: given["orders"]}, settings=settings).origin.warnings
    assert warning.startswith(f"{table}.csv: row 4 ") and "overlap" in warning


def test_an_overlap_may_be_meant_and_survives_conversion(tmp_path):
    rows = (1, 2, "b"), (2, 2, "b"), (1, 2), (2, 2)
    market = read(tmp_path, tables(*rows, heading="duration (periods)", bids=BLOCK))
    again = read_market(write_tidy(market, tmp_path / "out"))
    assert (again.digest, again.origin.warnings) == (market.digest, ())


def test_separate_orders_may_overlap(tmp_path):
    rows = "".join(f"A,{t},sell,{min(t, 5)},{t},4\n" for t in range(1, 7))
    assert read(tmp_path, orders=f"{HEADER},duration\n{rows}").origin.warnings == ()


@pytest.mark.parametrize("length", [15, 30, 60])
def test_flat_blocks_may_last_a_multiple_of_15_periods(tmp_path, length):
    given = tables((1, length, "b"), (1, length, "c"), setting=QUARTERS, bids=BLOCK + "c,block\n")
    market = read(tmp_path, given)
    assert (market.periods, market.origin.warnings) == (length, ())


@pytest.mark.parametrize(
    ("cell", "setting"), [(0.25, QUARTERS), (15, QUARTERS), (3600, ""), ("hourly", ""), (0, "")]
)
def test_a_column_that_only_labels_is_ignored(tmp_path, cell, setting):
    market = read(tmp_path, tables((1, cell), (2, cell), setting=setting))
    [warning] = market.origin.warnings
    assert spans(market) == [(1, 1), (2, 1)] and "taken for a label" in warning


def test_labels_that_vary_are_a_fault_that_says_so(tmp_path):
    found = faults(tmp_path, tables((1, "hourly"), (2, "block")))
    assert len(found) == 2 and all("rename or delete it" in fault for fault in found)


@pytest.mark.parametrize(
    ("given", "minutes", "expected"),
    [
        (tables((1, "PT15M"), (2, "PT15M")), 15, [(1, 1), (2, 1)]),
        (tables(("00:00", 15), ("00:00", 60), heading="duration (min)"), 15, [(1, 1), (1, 4)]),
        (tables((1, 0.5), (2, 1), heading="duration (h)"), 30, [(1, 1), (2, 2)]),
        (tables(("00:15", ""), ("00:00-01:00", "")), 15, [(2, 1), (1, 4)]),
        (
            tables(("H1", ""), curves=f"{HEADER}\nA,00:00-00:30,buy,9,1\nA,00:30,buy,9,1\n"),
            30,
            None,
        ),
        (tables(("H1", 12), setting=QUARTERS), 15, [(1, 12)]),
        (tables(("H1", 1), ("H2", "3 h"), heading="duration (h)", setting=QUARTERS), 15, None),
        (tables(("00-01", ""), ("01-20", ""), ("20-00", "")), 60, [(1, 1), (2, 19), (21, 4)]),
    ],
)
def test_the_shortest_length_that_is_shown_is_a_period(tmp_path, given, minutes, expected):
    market = read(tmp_path, given)
    assert (market.period_minutes, market.origin.warnings) == (minutes, ())
    assert expected in (None, spans(market))


def test_a_last_start_may_be_an_hour(tmp_path):
    bids = "bid,type,last_start\nf,flexible,H2\n"
    market = read(tmp_path, tables(("H1", "", "f"), (1, 12), setting=QUARTERS, bids=bids))
    assert market.bids.id.tolist() == [f"f@{start}" for start in range(1, 6)]


@pytest.mark.parametrize("table", ["orders", "curves"])
def test_the_mwh_of_an_hour_are_its_mw(tmp_path, table):
    market = read(tmp_path, {table: f"{HEADER} (MWh)\nA,H1,buy,9,50\nA,H1Q1,sell,5,50\n"})
    assert sorted(market.steps.quantity.tolist()) == [-200, 50, 50, 50, 50]
