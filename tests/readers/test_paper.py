import subprocess
import sys

import numpy as np
import pytest

from dayahead.market import NONE, Bids, Lines, Steps
from dayahead.readers import read_market
from tests.readers.saved import PAPER, faults, read, save


def edited(table, old, new):
    assert old in PAPER[table]
    return {**PAPER, table: PAPER[table].replace(old, new, 1)}


def test_every_column_lands_in_its_place(tmp_path):
    market = read(tmp_path / "día 1", PAPER)
    assert (market.name, market.zones, market.periods) == ("día 1", ("11", "12"), 2)
    assert market.steps == Steps.of(
        id=[1, 2, 1, 2],
        zone=[0, 1, 0, 1],
        period=[0, 1, 0, 1],
        price=[300, -10, 40, 90],
        quantity=[10.5, -1400, -12, 20],
        bid=[NONE, NONE, 0, 1],
        min_ratio=[0, 0, 0.8, 1],
    )
    # Bid 9 buys, and its ramps stay as they are: the paper's are on output.
    assert market.bids == Bids.of(
        id=["7", "9"], fixed_cost=[200, 0], ramp_up=[np.inf, 30], ramp_down=[np.inf, 40]
    )
    assert market.lines == Lines.of(
        source=[0, 1, 0, 1], sink=[1, 0, 1, 0], period=[0, 1, 1, 0], capacity=[50, 60, 0, 0]
    )
    assert market.origin.warnings == market.origin.notes == ()


@pytest.mark.parametrize(
    ("table", "old", "new", "row", "cause"),
    [
        ("hourly_quad", "QI", "QTY", 1, "the column QI is missing"),
        ("hourly_quad", "10.5", "ten", 2, "QI is 'ten', which is not a number"),
        ("hourly_quad", "10.5", "", 2, "QI is empty"),
        ("hourly_quad", "10.5", "NaN", 2, "QI is 'NaN', which is not a number"),
        ("hourly_quad", "10.5", "inf", 2, "must be finite"),
        ("hourly_quad", "10.5", "10,5", 2, "the row has 7 cells, and the header has 6"),
        ("hourly_quad", "12,2", "13,2", 3, "unknown zone '13' in LI"),
        ("hourly_quad", "12,2", "12,3", 3, "unknown period 3 in TI"),
        ("hourly_quad", "12,2", "12,1.5", 3, "TI is '1.5', which is not a whole number"),
        ("hourly_quad", "\n2,", "\n1,", 3, "duplicate id 1 in I: it is also in row 2"),
        ("hourly_quad", "300,300", "300,310", 2, "PI1 (310) is above PI0 (300)"),
        ("mp_headers", "40\n", "40\n7,11,0,0,NA,NA\n", 4, "duplicate bid id '7'"),
        ("mp_headers", "7,11", "7,5", 2, "unknown zone '5' in LC"),
        ("mp_headers", "200", "-200", 2, "FC is '-200', which is below 0"),
        ("mp_headers", "30", "-30", 3, "RU is '-30', which is below 0"),
        ("mp_headers", "30", "#N/A", 3, "RU is '#N/A', which is not a number"),
        ("mp_headers", "RD", "comment", 1, "the column RD is missing"),
        ("mp_headers", "MP", "bid", 1, "the column MP is missing"),
        ("mp_hourly", ",9,", ",8,", 3, "unknown bid '8' in MP: it is not in mp_headers.csv"),
        ("mp_hourly", ",9,", ",,", 3, "MP is empty"),
        ("mp_hourly", "0.8", "1.2", 2, "AR is '1.2', which is outside [0, 1]"),
        ("mp_hourly", "0.8", "-0.1", 2, "outside [0, 1]"),
        ("mp_hourly", "\n2,", "\n1,", 3, "duplicate id 1 in H"),
        ("mp_hourly", "9,1,12,0\n", "9,", 3, "is it cut short"),
        ("line_cap", "50", "-50", 2, "below 0"),
        ("line_cap", "12,11,2", "11,12,1", 3, "duplicate line and period"),
        ("line_cap", "11,12", "11,14", 2, "unknown zone '14' in too"),
        ("areas", "12\n", "12\n11.0\n", 4, "duplicate zone '11'"),
        ("periods", "2\n", "2\n2\n", 4, "duplicate period 2"),
        ("periods", "1\n2\n", "", 1, "at least one period"),
    ],
)
def test_one_fault_gets_one_message_with_file_and_row(tmp_path, table, old, new, row, cause):
    [message] = faults(tmp_path, edited(table, old, new))
    assert message.startswith(f"{table}.csv, row {row}: ")
    assert cause in message


@pytest.mark.parametrize("table", PAPER)
def test_a_missing_or_blank_file_is_the_only_fault(tmp_path, table):
    assert faults(tmp_path, PAPER, **{table: None}) == [f"{table}.csv: the file is missing"]
    [message] = faults(tmp_path, PAPER, **{table: ""})
    assert message.startswith(f"{table}.csv: it is empty")


def test_faults_in_several_files_come_together(tmp_path):
    tables = edited("mp_hourly", "40,-12,1,7,0.8", "x,-12,1,6,8")
    places = [message.partition(":")[0] for message in faults(tmp_path, tables, line_cap=None)]
    assert places == ["line_cap.csv"] + ["mp_hourly.csv, row 2"] * 3


@pytest.mark.parametrize(
    ("emptied", "sizes"),
    [
        (["line_cap"], (4, 2, 0)),
        (["hourly_quad"], (2, 2, 4)),
        (["mp_hourly"], (2, 2, 4)),
        (["mp_headers", "mp_hourly"], (2, 0, 4)),
        (["mp_headers", "mp_hourly", "hourly_quad", "line_cap"], (0, 0, 0)),
    ],
)
def test_tables_without_rows_are_valid(tmp_path, emptied, sizes):
    market = read(tmp_path, PAPER, **{name: PAPER[name].partition("\n")[0] for name in emptied})
    assert (len(market.steps), len(market.bids), len(market.lines)) == sizes


def test_zero_quantities_self_lines_and_absent_ramps_are_valid(tmp_path):
    market = read(
        tmp_path,
        edited("hourly_quad", "10.5", "0"),
        mp_headers="MP,LC,FC,VC\n7,11,200,0\n9,12,0,0",
        line_cap="from,too,t,linecap\n11,11,1,0\n",
    )
    assert market.steps.quantity[0] == len(market.lines) == 0
    assert np.isinf([market.bids.ramp_up, market.bids.ramp_down]).all()


def test_period_labels_are_sorted_and_renumbered(tmp_path):
    market = read(tmp_path, PAPER, periods="V1\n2\n0\n1\n")
    assert market.steps.period.tolist() == [1, 2, 1, 2]
    assert "numbered 1 to 3" in market.origin.notes[0]


def test_ids_that_became_floats_still_match(tmp_path):
    floats = read(tmp_path / "a", edited("mp_hourly", "1,7,0.8,11", "1.0,7.0,0.8,1.1e+01"))
    assert floats.digest == read(tmp_path / "b", PAPER).digest


@pytest.mark.parametrize("spelling", ['"1,007"', "1.007", "1\xa0007"])
def test_ids_with_grouped_thousands_still_match(tmp_path, spelling):
    tables = edited("mp_hourly", ",7,", ",1007,")
    market = read(tmp_path, tables, mp_headers=PAPER["mp_headers"].replace("7,", f"{spelling},"))
    assert (market.bids.id.tolist(), market.steps.bid[2]) == (["1007", "9"], 0)


def test_steps_cut_off_at_the_end_of_a_row_are_warned_about(tmp_path):
    market = read(tmp_path, edited("mp_hourly", "2,90,20,2,9,1,12,0\n", ""))
    assert market.origin.warnings == ("These bids have no steps: 9.",)


def test_the_authors_first_instance(data_dir):
    market = read_market(data_dir / "paper/daminst-1/mp_hourly.csv")
    assert (len(market.steps), len(market.bids), len(market.lines)) == (14309, 90, 48)
    assert (market.steps.price[0], market.steps.quantity[0]) == (180.3, 20878.4)


def test_the_six_files_need_no_heavy_import(tmp_path):
    code = "import sys, dayahead.readers as r; r.read_market('.'); print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], cwd=save(tmp_path, PAPER))
    heavy = "pandas scipy pyomo highspy python_calamine charset_normalizer pyarrow.parquet"
    assert not set(heavy.split()) & set(loaded.decode().split())


def test_reading_and_converting_leave_pandas_unloaded(tmp_path):
    code = (
        "import sys; from dayahead.readers import read_market, tidy;"
        "read_market(tidy.write_tidy(read_market('a'), 'b', 'parquet'));"
        "sys.exit('pandas' in sys.modules)"
    )
    save(tmp_path / "a", edited("mp_hourly", "0.8", '"0,8"'))
    assert subprocess.run([sys.executable, "-c", code], cwd=tmp_path).returncode == 0
