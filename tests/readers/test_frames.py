import copy
from dataclasses import replace
from datetime import date
from decimal import Decimal
from pathlib import Path
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd
import pytest

from dayahead.errors import InputError
from dayahead.market import Units
from dayahead.readers import read_market
from dayahead.readers.frames import read_frames, validate_frames
from tests.readers import saved
from tests.readers.tidy.test_writing import AWKWARD, named
from tests.support.books import block, book, buy, sell, store
from tests.support.random_markets import income_market, random_market

INSTANCES = Path(__file__).parents[2] / "resources" / "instances"
BIDS = pd.DataFrame({"bid": [123456789012], "type": ["block"]})


def orders(**changed):
    columns = {
        "zone": ["A", "A", "A", "A"],
        "period": [1, 1, 2, 2],
        "side": ["buy", "sell", "buy", "sell"],
        "price": [300, 20.1, 300, 1.125],
        "quantity": [10, 15, 10, 15],
    }
    return pd.DataFrame(columns | changed)


def faults(frames):
    return [str(fault) for fault in validate_frames(frames)]


def assert_round_trip(market):
    again = read_frames(market.tables())
    assert again.digest == market.digest
    assert (again.date, again.time_zone) == (market.date, market.time_zone)
    return again


@pytest.mark.parametrize(
    "change",
    [
        lambda f: f.set_index("period"),
        lambda f: f.set_index(["zone", "period", "side"]),
        lambda f: f.set_index("zone", drop=False),
        lambda f: f.set_axis(list("wxyz")),
        lambda f: f.set_axis([7, 7, 3, 3]),
        lambda f: f.astype("category"),
        lambda f: f.assign(zone=pd.Categorical(f.zone, ["unused", "A"])),
        lambda f: f.convert_dtypes(),
        lambda f: f.convert_dtypes(dtype_backend="pyarrow"),
        lambda f: f.astype(object),
        lambda f: f.astype(str),
        lambda f: f.astype({"price": "float32", "period": "float16", "quantity": "uint8"}),
        lambda f: f.astype({"quantity": pd.SparseDtype(float, 10)}),
        lambda f: f.assign(price=["300", Decimal("20.1"), np.int8(100) * 3.0, 1.125]),
        lambda f: f.assign(zone=[b"A", " A", np.str_("A"), "A"]),
        lambda f: f.assign(bid=[None, np.nan, pd.NA, pd.NaT], min_ratio=np.nan, unit=None),
        lambda f: f.assign(scheduled_stop=False, comment=[[1], {}, (), None]),
        lambda f: f.assign(period=pd.to_timedelta(f.period - 1, "h")),
        lambda f: f.reindex(range(6)),
        lambda f: pd.concat([f, pd.DataFrame({0: 1, 1: "x"}, f.index)], axis=1),
        lambda f: f.set_axis(
            pd.MultiIndex.from_arrays([f.columns, ["", "", "", "EUR/MWh", "MW"]]), axis=1
        ),
    ],
)
def test_a_frame_reads_the_same_however_pandas_holds_it(tmp_path, change):
    frame = change(orders())
    before = copy.deepcopy(frame)
    market = read_frames(frame)
    assert market.digest == saved.read(tmp_path, orders=orders().to_csv(index=False)).digest
    assert market.origin.warnings == ()
    pd.testing.assert_frame_equal(frame, before)


def test_synonyms_warnings_and_faults_are_those_of_files(tmp_path):
    frame = orders(ramp_up=[1, 2, 3, 4]).rename(columns={"zone": "Area", "quantity": "Volume (kW)"})
    of_file = saved.read(tmp_path, orders=frame.to_csv(index=False)).origin
    of_frame = read_frames(frame).origin
    assert of_frame.warnings and of_frame.notes
    assert repr(of_frame) == repr(of_file).replace("orders.csv", "orders")
    frame = orders(side=["buy", "both", "buy", "sell"], price=[1, 2, "dear", None]).set_axis(
        range(2, 6)
    )
    of_file = saved.faults(tmp_path, orders=frame.to_csv(index=False))
    assert faults(frame) == [fault.replace("orders.csv", "orders") for fault in of_file]
    assert len(of_file) == 3


def test_ids_that_became_floats_still_match():
    frame = orders(bid=[np.nan, 123456789012, np.nan, np.nan], unit=[98765432109, np.nan, 7, 7])
    units = pd.DataFrame({"unit": [98765432109], "owner": ["North"]})
    market = read_frames({"orders": frame, "bids": BIDS, "units": units})
    assert market.steps.bid.tolist() == [-1, 0, -1, -1]
    assert market.units == Units.of(code=["98765432109", "7"], owner=["North", ""])


def test_a_fault_names_a_row_that_the_user_can_find():
    frame = orders(quantity=[10, 15, 10, -15])
    cause = "quantity is '-15', but cannot be negative: side says buy or sell"
    assert faults(frame[frame.period == 2]) == [f"orders, row 3: {cause}"]
    assert faults(pd.concat([frame[:2], frame])) == [f"orders (by iloc), row 5: {cause}"]


@pytest.mark.parametrize(
    ("frames", "fault"),
    [
        (orders(price=[1, True, 1, 1]), "orders, row 1: price is 'True', which is not a number"),
        (orders(price=[1, np.inf, 1, 1]), "orders, row 1: price is 'inf', and must be finite"),
        (orders(price=pd.array([1, None, 1, 1], "Int64")), "orders, row 1: price is empty"),
        (orders(zone=["A", None, "A", "A"]), "orders, row 1: zone is empty"),
        (orders(price=[[1], 2, 3, 4]), "orders: the column price holds neither numbers nor text"),
        (pd.concat([orders(), orders().price], axis=1), "orders: the column price is there twice"),
        (pd.DataFrame(orders().to_numpy()), "orders: the column zone is missing"),
        (pd.DataFrame(), "orders: the table is missing"),
        ({"bids": BIDS}, "orders: the table is missing"),
        ({"orders": orders(), "line": BIDS}, "'line': there is no such table (is it lines?)"),
        ({"orders": orders(), "Orders": orders()}, "'Orders': the table orders is given twice"),
        ({"orders": orders(), "zones": ["A"]}, "zones: it must be a pandas DataFrame, not list"),
        ({"orders": orders(), "storage": BIDS}, "storage: the column zone is missing"),
        (
            {"orders": orders(), "settings": {"minutes": 15}},
            "settings, row 0: setting is 'minutes'",
        ),
    ],
)
def test_bad_frames_are_refused(frames, fault):
    assert faults(frames)[0].startswith(fault)
    with pytest.raises(InputError):
        read_frames(frames)


def test_settings_may_be_a_dict():
    settings = {
        "period_minutes": 15,
        "date": pd.Timestamp("2025-03-01"),
        "time_zone": ZoneInfo("Europe/Madrid"),
        "synthetic": True,
        "note": ["One", "Two"],
        "periods": None,
    }
    market = read_frames({"orders": orders(), "settings": settings, "lines": None})
    assert market.starts[1].isoformat() == "2025-03-01T00:15:00+01:00"
    assert market.origin.synthetic and market.origin.notes == ("One", "Two")


@pytest.mark.parametrize(
    "held",
    [
        lambda times: times,
        lambda times: times.tz_convert("UTC"),
        lambda times: times.astype(object),
        lambda times: pd.Index([time.to_pydatetime() for time in times], object),
        lambda times: pd.Series(times).convert_dtypes(dtype_backend="pyarrow").array,
    ],
)
@pytest.mark.parametrize("as_index", [False, True])
def test_timestamps_keep_the_hour_that_autumn_repeats(held, as_index):
    times = held(pd.date_range("2025-10-26", periods=25, freq="h", tz="Europe/Madrid"))
    frame = pd.DataFrame({"zone": "A", "side": "sell", "price": range(25), "quantity": 1})
    market = read_frames(frame.set_axis(times) if as_index else frame.assign(period=times))
    assert market.steps.period.tolist() == list(range(25))
    assert market.starts[3].isoformat() == "2025-10-26T02:00:00+01:00"


@pytest.mark.parametrize("kind", [date.fromisoformat, pd.Timestamp, pd.Period, str])
def test_several_days_are_chosen_by_instance(kind):
    days = {kind("2025-03-01"): orders(), kind("2025-03-02"): orders(quantity=[1, 2, 3, 4])}
    frame = pd.concat(days, names=["date" if kind is str else None, None])
    market = read_frames(frame, "2025-03-02")
    assert (market.name, market.steps.quantity.tolist()) == ("tables-2025-03-02", [1, -2, 3, -4])
    with pytest.raises(InputError, match="hold 2 days; choose one with instance=, from 2025-03-01"):
        read_frames(frame)
    with pytest.raises(InputError, match="no market named '2025-03-03'"):
        read_frames(frame, "2025-03-03")
    assert faults(frame.replace({"quantity": {4: np.nan}})) == [
        "tables-2025-03-02: orders (by iloc), row 7: quantity is empty, and needs a number"
    ]


def test_books_that_are_stacked_under_keys_are_not_pooled_in_silence():
    (warning,) = read_frames(pd.concat({"low": orders(), "high": orders()})).origin.warnings
    assert "may carry meaning: 'pandas keys'" in warning


@pytest.mark.parametrize("seed", range(15))
def test_random_markets_come_back(seed):
    assert_round_trip(random_market(seed) if seed % 5 else income_market(seed))


@pytest.mark.parametrize("name", ["example-2", "tidy-example", "omie-example", "omie-old-example"])
def test_the_examples_come_back_with_their_remarks(name):
    market = read_market(INSTANCES / name)
    assert assert_round_trip(market).origin == replace(market.origin, format="tidy")


def test_storage_slopes_long_steps_and_awkward_names_come_back():
    steps = buy(5, 90, price_end=1 / 3), sell(4, -0.0, duration=3), block(sell(1, 5))
    assert_round_trip(book(*steps, stores=[store(2, 8, efficiency=0.9)]))
    assert_round_trip(book())
    assert_round_trip(named(AWKWARD))


def test_tables_are_plain_and_free_to_edit():
    market = named(["NA", "007"])
    tables = market.tables()
    assert tables["orders"].zone.tolist() == tables["units"].unit.tolist() == ["NA", "007"]
    tables["orders"].loc[0, ["zone", "price"]] = "007", 99
    assert read_frames(tables).steps.price.tolist() == [99, 1]
    assert market.steps.price.tolist() == [1, 1]
