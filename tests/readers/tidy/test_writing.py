import csv
import errno
import tempfile
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from openpyxl import load_workbook

from dayahead.errors import UnsupportedError
from dayahead.market import NodePrices, Origin, Units
from dayahead.readers import read_market
from dayahead.readers.tables.names import normalised
from dayahead.readers.tidy import FORMATS, write_tidy, writing
from tests.support.books import block, book, buy, line, sell, store
from tests.support.random_markets import income_market, random_market

AWKWARD = ["=1+1", "+A", "-B", "@C", "'=D", "'E", "NA", "#N/A", "007", "a,b", 'say "x"', "_x0041_"]
NAMES = st.text(st.characters(codec="utf-8", exclude_characters="\0"), min_size=1, max_size=6)


def named(names):
    """A market that uses each name for a zone, a bid, a group and a unit."""
    blocks = [block(sell(1, 1, zone=i), id=n, group=n, unit=i) for i, n in enumerate(names)]
    return book(*blocks, zones=tuple(names), units=Units.of(code=names, name=names))


def assert_round_trip(market, out, form):
    again = read_market(write_tidy(market, out, form))
    assert replace(again, name=market.name, origin=market.origin) == market
    return again


@pytest.mark.parametrize("form", FORMATS)
@pytest.mark.parametrize("seed", range(25))
def test_random_markets_come_back_equal(tmp_path, seed, form):
    assert_round_trip(random_market(seed) if seed % 5 else income_market(seed), tmp_path, form)


@pytest.mark.parametrize("form", FORMATS)
def test_digits_parallel_lines_idle_periods_and_remarks_survive(tmp_path, form):
    origin = Origin("tidy", True, ("Mind, this",), ("=One", "Two\nlines"), ("the exchange",))
    market = book(
        buy(0.1 + 0.2, 1.234),
        sell(1e-7, -1 / 3),
        lines=[
            line(0, 1, 5),
            line(0, 1, 6),
            line(0, 1, 7, reactance=1),
            line(1, 0, 8, reactance=2),
        ],
        periods=4,
        period_minutes=30,
        published_prices=NodePrices.of(zone=[1], period=[3], price=[np.pi]),
        origin=origin,
    )
    assert assert_round_trip(market, tmp_path, form).origin == origin


@pytest.mark.parametrize("form", FORMATS)
@pytest.mark.parametrize(
    "market",
    [
        book(
            buy(5, 90, price_end=1 / 3),
            sell(4, 10, duration=3, price_end=20.5),
            block(sell(1, 5), sell(1, 5, period=2)),
            block(sell(1, 6), parent=0),
            sell(2, 7, period=2, duration=2),
            stores=[store(2, 8, efficiency=0.9, cost=1.5, initial=3) | {"unit": 0}],
            units=Units.of(code=["U", "V"], technology=["Battery", ""], owner=["", "=Acme"]),
        ),
        book(stores=[store(0, 0), store(1, 2)], periods=2),
        book(buy(1, 9, duration=15), sell(1, 5, duration=15), period_minutes=15),
        book(*(sell(1, 5, period=start, duration=3) for start in (1, 2, 3))),
    ],
    ids=["all", "only storage", "durations like minutes", "overlapping steps"],
)
def test_interpolated_steps_long_steps_and_storage_come_back(tmp_path, market, form):
    again = assert_round_trip(market, tmp_path, form)
    assert (again.digest, again.origin.warnings) == (market.digest, ())


def test_a_long_step_is_one_row_and_a_store_none(tmp_path):
    steps = sell(4, 10, duration=3), buy(0, 9, price_end=5), buy(1, 9, price_end=5)
    write_tidy(book(*steps, stores=[store(2, 8)]), tmp_path)
    assert (tmp_path / "orders.csv").read_text().splitlines() == [
        "zone,period,side,price,quantity,price_end,duration",
        "Z0,1,sell,10,4,,3",
        "Z0,1,buy,9,0,,1",
        "Z0,1,buy,9,1,5,1",
    ]
    assert {path.stem for path in tmp_path.iterdir()} == {"orders", "storage", "zones", "settings"}


@pytest.mark.parametrize("form", FORMATS)
def test_a_market_without_orders_comes_back(tmp_path, form):
    assert_round_trip(book(), tmp_path, form)


@pytest.mark.parametrize("day", ["20250310", "20250319", "20250621"])
def test_a_real_day_comes_back_equal(tmp_path, data_dir, day):
    market = read_market(data_dir / "omie" / f"CAB_{day}.1")
    again = assert_round_trip(market, tmp_path, "csv")
    assert again.origin == replace(market.origin, format="tidy")


@pytest.mark.parametrize("form", FORMATS)
@settings(max_examples=20)
@given(st.lists(NAMES.map(normalised).map(str.strip).filter(bool), min_size=1, unique=True))
@example(AWKWARD)
def test_any_name_comes_back(form, names):
    with tempfile.TemporaryDirectory() as folder:
        assert_round_trip(named(names), Path(folder), form)


def test_a_spreadsheet_finds_no_formula(tmp_path):
    for path in write_tidy(named(AWKWARD), tmp_path / "csv").iterdir():
        rows = csv.reader(path.read_text("utf-8-sig").splitlines())
        assert not [cell for row in rows for cell in row if cell.startswith(tuple("=+-@"))]
    sheets = load_workbook(write_tidy(named(AWKWARD), tmp_path / "b.xlsx", "xlsx"))
    assert {cell.data_type for sheet in sheets for row in sheet for cell in row} == {"s", "n"}
    assert sheets["zones"]["A2"].value == "=1+1"


@pytest.mark.parametrize("form", FORMATS)
def test_nothing_is_overwritten(tmp_path, form):
    write_tidy(book(buy(1, 1)), tmp_path, form)
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    with pytest.raises(UnsupportedError, match="already exists"):
        write_tidy(book(buy(2, 2)), tmp_path, form)
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


def test_a_full_disk_leaves_nothing(tmp_path, monkeypatch):
    def save_until_orders(path, columns):
        path.write_text("half")
        if "side" in columns:
            raise OSError(errno.ENOSPC, "full")

    monkeypatch.setattr(writing, "save_csv", save_until_orders)
    with pytest.raises(OSError, match="full"):
        write_tidy(book(buy(1, 1)), tmp_path)
    assert not list(tmp_path.iterdir())
