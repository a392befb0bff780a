import pickle
import re
from dataclasses import replace
from datetime import date
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest

import dayahead
from dayahead.clearing.run import clear_verified
from dayahead.report.curves import curve_rows
from tests.support.books import block, book, buy, sell

INSTANCES = Path(__file__).parents[2] / "resources" / "instances"
ORDERS = pd.DataFrame(
    {"zone": "A", "period": 1, "side": ["buy", "sell"], "price": [300, 20], "quantity": [10, 15]}
)


@pytest.fixture(scope="module")
def result():
    return dayahead.clear(INSTANCES / "omie-example", "european")


def texts(picture):
    return list(ElementTree.fromstring(picture._repr_svg_()).itertext())


def test_every_call_takes_frames():
    assert dayahead.clear(ORDERS, "ip").prices.price.tolist() == [20]
    assert dayahead.compare({"orders": ORDERS}).welfare.tolist() == [2800] * 3
    assert dayahead.clear(dayahead.vary(ORDERS, demand_scale=2), "ip").prices.price[0] == 300
    assert dayahead.validate(ORDERS) == dayahead.validate(dayahead.read_market(ORDERS)) == []
    assert [(f.file, f.row) for f in dayahead.validate(ORDERS.replace(20, "x"))] == [("orders", 1)]


@pytest.mark.parametrize("day", ["2025-03-02", date(2025, 3, 2), pd.Timestamp("2025-03-02")])
def test_a_day_may_be_given_as_a_date(day):
    days = pd.concat([ORDERS.assign(date="2025-03-01"), ORDERS.assign(date=day, quantity=[1, 2])])
    assert dayahead.clear(days, "ip", instance=day).summary["welfare"] == 280


def test_a_varied_market_says_so_and_comes_back_from_its_tables(result):
    battery = pd.DataFrame({"bid": ["B"], "zone": "ES", "power": 50, "energy": 200})
    stored = dayahead.vary(result.market, add={"storage": battery})
    assert dayahead.read_market(stored.tables()).digest == stored.digest
    marked = dayahead.vary(stored, who={"technology": "Ciclo Combinado"}, markup=0.1)
    assert marked.name == "omie-1990-01-15 (varied)"
    assert dayahead.read_market(marked.tables()).steps == marked.steps.having(
        submitted_price=np.nan
    )


def test_a_market_prints_as_one_line(result):
    assert repr(result.market) == (
        "<Market omie-1990-01-15: 2 zones (ES, PT), 24 periods of 60 min on 1990-01-15, 486 steps, "
        "2 complex bids, 5 block bids, 14 units; synthetic>"
    )


def test_a_result_adds_up_by_zone_unit_and_owner(result):
    sold = result.dispatch.query("side == 'sell'").groupby("zone").accepted.sum()
    assert result.zones.set_index("zone").sold.to_dict() == pytest.approx(sold.to_dict())
    nuclear = result.units.set_index("unit").loc["NUC1"]
    assert (nuclear.technology, nuclear.owner[:19]) == ("Nuclear", "ELÉCTRICA DEL NORTE")
    assert result.owners.profit.sum() == pytest.approx(result.units.profit.sum())
    assert "paradoxically rejected" in repr(result.explain(110))
    assert "Bid 110" in repr(pickle.loads(pickle.dumps(result)).explain())


def test_a_result_can_still_be_built_from_its_tables(result):
    tables = (result.prices, result.dispatch, result.bids, result.flows, result.constraints)
    built = dayahead.Result(result.summary, *tables, result.trace)
    assert repr(built) == repr(result) and built.storage.empty
    with pytest.raises(dayahead.DayaheadError, match="lacks its market"):
        built.plot()
    assert replace(result, trace=pd.DataFrame()).market is result.market


def test_pictures_show_and_save(result, tmp_path):
    prices = result.plot(tmp_path / "new" / "prices.PNG")
    scope = "omie-1990-01-15 under the European rule; synthetic"
    assert {"Prices", scope, "Zone ES", "Zone PT"} <= set(texts(prices))
    curves = result.plot("curves", tmp_path / "curves.pdf", zone="PT", period=np.float64(20))
    price = result.prices.query("zone == 'PT' and period == 20").price.item()
    assert {"Zone PT, period 20 (19:00)", f"Price {price:.2f}"} <= set(texts(curves))
    assert not any("Zone ES" in text for text in texts(curves))
    curves.save(str(tmp_path / "curves.svg"))
    starts = {file.name: file.read_bytes()[:4] for file in tmp_path.rglob("*.*")}
    assert starts == {"prices.PNG": b"\x89PNG", "curves.pdf": b"%PDF", "curves.svg": b"<svg"}


def test_names_stay_text_and_zones_that_are_left_out_are_counted():
    zones = ["<b>&'\x07", *"CDEFGH"]
    result = dayahead.clear(pd.concat([ORDERS.assign(zone=zone) for zone in zones]), "ip")
    shown = set(texts(result.plot("curves")))
    assert {"Zone <b>&'\ufffd, period 1", "These are the first 6 of 7 zones."} <= shown


def corners(market, zoom):
    rows = curve_rows(market, clear_verified(market, "european"), 1, zoom=zoom)["Z0"]
    lines = pd.DataFrame(rows[1:]).round(2).groupby(["Side", "curve"])
    return {key: list(zip(line.volume, line.price, strict=True)) for key, line in lines}


def test_solid_curves_leave_out_a_rejected_block():
    lines = corners(book(buy(10, 100), sell(20, 0, price_end=50), block(sell(30, 60))), zoom=True)
    assert lines["Supply", "selected"] == [(0, -6), (0, 0), (20, 50), (20, 106)]
    assert lines["Supply", "offered"][3:] == [(20, 60), (50, 60), (50, 106)]
    assert lines["Demand", "selected"] == [(0, 106), (0, 100), (10, 100), (10, -6)]


def test_zoom_cuts_a_slope_where_it_leaves_the_picture():
    far = [buy(1, -price) for price in range(100, 120)]
    market = book(buy(30, 1000), sell(100, 0, price_end=100), *far)
    assert corners(market, zoom=True)["Supply", "offered"] == [(7.6, 7.6), (52.4, 52.4)]
    assert (100, 100) in corners(market, zoom=False)["Supply", "offered"]


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (
            lambda r: dayahead.clear(ORDERS),
            "missing a required argument: 'rule'. The call is clear(",
        ),
        (lambda r: dayahead.clear(ORDERS, "ip", "out"), "too many positional arguments"),
        (lambda r: dayahead.clear("ip", ORDERS), "The market comes first"),
        (lambda r: dayahead.compare(["ip"], "days"), "The market comes first"),
        (lambda r: dayahead.clear(r, "ip"), "not a Result. Pass its `market`."),
        (lambda r: dayahead.clear(ORDERS, ["ip"]), "The rule must be a name, not a list"),
        (lambda r: dayahead.clear(ORDERS, "ip", out=True), "`out` must be a path, not True"),
        (lambda r: dayahead.clear(ORDERS, "ip", out="x" * 300), "cannot be used as a path"),
        (lambda r: r.market.tables("orders"), "tables takes no arguments"),
        (lambda r: dayahead.clear(ORDERS, "ip", progress=True), "`progress` must be a function"),
        (lambda r: dayahead.clear(ORDERS, "ip", progress=lambda s: s), "and bound: too many"),
        (lambda r: dayahead.read_market(ORDERS, day=1), "unexpected keyword argument 'day'"),
        (lambda r: dayahead.read_market(ORDERS.to_dict("list")), "'zone': there is no such table"),
        (lambda r: r.plot("curve"), "There is no plot 'curve'. Did you mean 'curves'?"),
        (lambda r: r.plot(zone="es"), "There is no zone 'es'. Did you mean 'ES'?"),
        (lambda r: r.plot("curves"), "Curves need a `period` from 1 to 24, not None"),
        (lambda r: r.plot("curves", period=0), "Curves need a `period` from 1 to 24, not 0"),
        (lambda r: r.plot(period=3), '`period` is for "curves"'),
        (lambda r: r.plot("prices.jpg"), "must end in .svg, .png or .pdf"),
        (lambda r: r.plot(Path(__file__) / "prices.svg"), "Cannot write to"),
    ],
)
def test_a_wrong_argument_is_explained(result, call, cause):
    with pytest.raises(dayahead.DayaheadError, match=re.escape(cause)):
        call(result)


def test_no_argument_of_the_wrong_kind_gets_through(result):
    calls = [
        *(getattr(dayahead, name) for name in dayahead.__all__ if name.islower()),
        lambda x: dayahead.clear(x, "ip"),
        lambda x: dayahead.clear(ORDERS, x),
        lambda x: dayahead.compare(ORDERS, [x]),
        *(
            lambda x, key=key: dayahead.clear(ORDERS, "ip", **{key: x})
            for key in ("instance", "out", "progress", "threads", "engine")
        ),
        *(lambda x, k=k: result.plot(**{k: x}) for k in ("what", "zone", "period", "zoom")),
        result.explain,
        result.plot().save,
    ]
    wrong = [1.5, float("nan"), pd.NA, pd.NaT, b"x", "\0", [[1]], {1: 2}, np.eye(2), np.array(1)]
    for call in calls:
        for value in (*wrong, object(), result, ORDERS.price):
            try:
                returned = call(value)
            except dayahead.DayaheadError:
                continue
            # A dict is a kind of source, so its faults are listed.
            assert (call, value, returned[0].file) == (dayahead.validate, {1: 2}, "1")
