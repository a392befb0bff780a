from datetime import date

import pytest
from openpyxl import load_workbook

from dayahead.readers import limits, read_market, validate
from dayahead.readers.discovery import discover
from tests.readers.saved import ORDERS, PAPER, faults, read, save, save_workbook

HEADER = ["zone", "period", "side", "price", "quantity"]
ROW = ["A", 1, "buy", 1.125, 10]


def test_an_offset_table_with_a_title_and_numbers_as_text(tmp_path):
    rows = [[], [None, "Bids"], [None, *HEADER], [None, *ROW], [], [None, 7, "2", "Sell", "2,5", 1]]
    market = read_market(save_workbook(tmp_path / "b.xlsx", Notes=[["hello"]], Orders=rows))
    assert market.zones == ("A", "7")
    assert market.steps.price.tolist() == [1.125, 2.5]
    assert market.origin.warnings == ("b.xlsx: these sheets are ignored: Notes.",)


def test_the_only_sheet_is_the_orders(tmp_path):
    assert len(read_market(save_workbook(tmp_path / "b.xlsx", Sheet1=[HEADER, ROW])).steps) == 1


@pytest.mark.parametrize(
    ("value", "cause"),
    [
        ("#DIV/0!", "min_ratio is '#ERROR!', which is not a number"),
        ("=1/2", "min_ratio is '#UNCALCULATED!', which is not a number"),
        (date(2025, 5, 1), "min_ratio is '2025-05-01', which is not a number"),
        (True, "min_ratio is 'True', which is not a number"),
        ("1.000", "can mean 1 or 1000"),
    ],
)
def test_a_bad_cell_in_an_optional_column_is_not_taken_for_empty(tmp_path, value, cause):
    rows = [[], [*HEADER, "min_ratio"], [*ROW, value]]
    [fault] = validate(save_workbook(tmp_path / "b.xlsx", orders=rows))
    assert (fault.file, fault.row) == ("b.xlsx, sheet orders", 3)
    assert cause in fault.cause


def test_a_merged_cell_counts_for_each_of_its_rows(tmp_path):
    orders = [[*HEADER, "bid"], [*ROW, "b"], ROW, ROW]
    path = save_workbook(tmp_path / "b.xlsx", orders=orders, bids=[["bid", "type"], ["b", "block"]])
    book = load_workbook(path)
    book["orders"].merge_cells("F2:F3")
    book.save(path)
    assert read_market(path).steps.bid.tolist() == [0, 0, -1]


def test_a_cell_in_the_far_corner_is_refused_before_the_sheet_is_loaded(tmp_path):
    path = save_workbook(tmp_path / "b.xlsx", orders=[HEADER, ROW])
    book = load_workbook(path)
    book["orders"]["XFD5000"] = 1
    book.save(path)
    [fault] = validate(path)
    assert fault.cause.startswith("it has 81,920,000 cells")


def test_a_workbook_that_unpacks_too_large_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "MAX_UNPACKED_BYTES", 1000)
    [fault] = validate(save_workbook(tmp_path / "b.xlsx", orders=[HEADER, ROW]))
    assert "once unpacked, and the limit is 1,000" in fault.cause


def test_a_truncated_workbook_is_named(tmp_path):
    path = save_workbook(tmp_path / "b.xlsx", orders=[HEADER, ROW])
    path.write_bytes(path.read_bytes()[:2000])
    [fault] = validate(tmp_path)
    assert str(fault).startswith("b.xlsx: it is damaged")


@pytest.mark.parametrize("title", ["orders", "Sheet1"])
def test_a_table_saved_as_a_workbook_stays_part_of_its_folder(tmp_path, title):
    folder = save(tmp_path / "day", lines="from_zone,to_zone,capacity\nA,B,5\nB,A,0\n")
    path = save_workbook(folder / "orders.xlsx", **{title: [HEADER, ROW, ["B", *ROW[1:]]]})
    for given in (tmp_path, folder, path):
        market = read_market(given)
        assert (market.name, market.lines.capacity.tolist()) == ("day", [5, 0])
        assert market.origin.warnings == ()


def test_one_of_the_papers_files_saved_as_a_workbook(tmp_path):
    folder = save(tmp_path / "a", PAPER, areas=None)
    save_workbook(folder / "areas.xlsx", Sheet1=[["V1"], [11], [12]])
    assert read_market(folder).digest == read(tmp_path / "b", PAPER).digest


def test_a_tables_workbook_must_show_which_sheet_is_meant(tmp_path):
    bids = [["bid", "type"], ["b", "block"]]
    save_workbook(save(tmp_path, orders=ORDERS) / "bids.xlsx", old=bids, new=bids)
    assert faults(tmp_path) == ["bids.xlsx: exactly one of its sheets must be named bids"]
    save_workbook(tmp_path / "bids.xlsx", old=bids, Bids=bids, **{"Read me": [["hello"]]})
    assert "bids.xlsx: these sheets are ignored: old." in read_market(tmp_path).origin.warnings


def test_a_whole_market_in_orders_xlsx_is_an_instance_of_its_own(tmp_path):
    save(tmp_path / "day", orders=ORDERS)
    save_workbook(tmp_path / "day/orders.xlsx", orders=[HEADER, ROW], zones=[["zone"], ["A"]])
    assert [one.name for one in discover(tmp_path).instances] == ["day", "orders"]
    assert read_market(tmp_path / "day/orders.xlsx").zones == ("A",)


def test_true_is_not_taken_for_the_number_above_it(tmp_path):
    [fault] = validate(
        save_workbook(tmp_path / "b.xlsx", orders=[HEADER, ROW, ["A", True, *ROW[2:]]])
    )
    assert (fault.row, fault.cause) == (3, "period is 'True', which is not a number")
