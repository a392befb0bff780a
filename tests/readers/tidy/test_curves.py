from pathlib import Path
from random import Random

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from dayahead.clearing.run import clear_verified
from dayahead.pricing.options import Options
from dayahead.readers import read_market
from dayahead.readers.discovery import discover
from dayahead.readers.tidy import write_tidy
from tests.readers.saved import ORDERS, PAPER, faults, read, save, save_workbook

CUMULATIVE = (Path(__file__).parents[2] / "cases/cumulative/orders.csv").read_text()
HEADER = "zone,period,side,price,volume"
SALE = "A,1,sell,5,80\n"
LINEAR = "setting,value\ncurves,linear\n"
OMIE = "Hora;Fecha;Pais;Unidad;Tipo Oferta;Energía;Precio\n1;15/04/2025;MI;;C;30,0;180,30\n"


def curve(side, *points):
    return HEADER + "\n" + "".join(f"A,1,{side},{price},{volume}\n" for price, volume in points)


def pairs(market):
    return list(zip(market.steps.price.tolist(), market.steps.quantity.tolist(), strict=True))


def test_curves_alone_are_a_market(tmp_path):
    market = read(tmp_path, curves=CUMULATIVE)
    outcome = clear_verified(market, "european", Options())
    assert (outcome.prices.price.tolist(), outcome.summary["welfare"]) == ([50], 32_500)
    assert market.origin.warnings == ()


@pytest.mark.parametrize("seed", range(3))
def test_points_come_in_any_order_and_steps_lead_back_to_them(tmp_path, seed):
    header, *rows = CUMULATIVE.splitlines()
    Random(seed).shuffle(rows)
    market = read(tmp_path, curves="\n".join([header, *rows]))
    assert pairs(market) == pairs(read(tmp_path, curves=CUMULATIVE))
    prices = [float(rows[step - 1].split(",")[3]) for step in market.steps.id]
    assert prices == market.steps.price.tolist()


@pytest.mark.parametrize("settings", [None, LINEAR])
def test_both_corners_of_each_step_give_flat_steps(tmp_path, settings):
    points = (90, 0), (90, 100), (30, 250), (30, 100), (-500, 250)
    market = read(tmp_path, curves=curve("buy", *points), settings=settings)
    assert pairs(market) == [(90, 100), (30, 150)]
    assert np.isnan(market.steps.price_end).all()


def test_linear_curves_are_interpolated_between_their_points(tmp_path):
    supply = curve("sell", (-500, 20), (10, 20), (30, 50), (30, 60), (40, 100))
    market = read(tmp_path, curves=supply + "A,1,buy,99,-0.0\nA,1,buy,9,70\n", settings=LINEAR)
    assert pairs(market) == [(99, 70), (-500, -20), (10, -30), (30, -10), (30, -40)]
    assert_array_equal(market.steps.price_end, [9, np.nan, 30, np.nan, 40])
    assert read_market(write_tidy(market, tmp_path / "out")).digest == market.digest


def test_increments_carry_no_rounding(tmp_path):
    points = (1, 0.1), (2, 0.1 + 0.2), (3, 0.3), (4, 0.4), (5, 41234.5), (6, 41234.6)
    steps = read(tmp_path, curves=curve("sell", *points)).steps
    assert steps.quantity.tolist() == [-0.1, -0.2, -0.1, -41234.1, -0.1]


def test_each_zone_period_and_duration_has_its_own_curve(tmp_path):
    rows = "A,H1,sell,10,5\nA,H1,sell,20,8\nA,H1Q1,sell,30,1\nB,H1Q1,sell,40,1\nB,H1Q2,sell,50,1\n"
    steps = read(tmp_path, curves=f"{HEADER}\n{rows}").steps
    first = steps.take(steps.elapsed == 0)
    assert first.quantity.tolist() == [-1, -5, -3, -1, -1]
    assert first.duration.tolist() == [1, 4, 4, 1, 1]


@pytest.mark.parametrize(
    ("tables", "place", "cause"),
    [
        (dict(curves=curve("sell", (10, 100), (20, 90))), "row 3", "100 at the price 10 in row 2"),
        (dict(curves=curve("buy", (10, 90), (20, 100))), "row 2", "demand cannot rise"),
        (dict(curves=curve("sell", (10, -5))), "row 2", "volume is '-5', but cannot be negative"),
        (dict(curves=curve("sell", (10, 5), ("x", 2))), "row 3", "price is 'x'"),
        (dict(curves="zone,period,side,price\nA,1,buy,1\n"), "row 1", "volume is missing"),
        (dict(orders=ORDERS, curves=f"{HEADER}\na,1,buy,1,1\n"), "row 2", "also spelled 'A'"),
    ],
)
def test_faults(tmp_path, tables, place, cause):
    [fault] = faults(tmp_path, tables)
    assert fault.startswith(f"curves.csv, {place}: ") and cause in fault


def test_the_setting_is_checked(tmp_path):
    [fault] = faults(tmp_path, curves=CUMULATIVE, settings="setting,value\ncurves,cubic\n")
    assert "must be one of step, linear" in fault


def test_curves_add_to_orders_under_ids_of_their_own(tmp_path):
    orders = "zone,hour,side,price,quantity,bid\nB,1,sell,5,3,b\n"
    curves = "zone,hour,side,price,volume\nA,0,buy,9,1\nA,1,buy,9,2\n"
    market = read(tmp_path, orders=orders, curves=curves, bids="bid,type\nb,block\n")
    assert (market.zones, market.origin.warnings) == (("B", "A"), ())
    assert market.steps.period.tolist() == [1, 0, 1]
    assert market.steps.id.tolist() == [1, 11, 12]


@pytest.mark.parametrize(
    ("tables", "warning"),
    [
        (dict(orders=CUMULATIVE), "name the table `curves`"),
        (dict(orders=ORDERS, settings=LINEAR), "the setting curves has no effect"),
        (dict(orders=curve("buy", (9, 100)) + SALE, curves=curve("buy", (9, 103)) + SALE), "twice"),
        (dict(curves=curve("sell", *((price, 5) for price in range(7)))), "only its first point"),
        (dict(curves=curve("buy", (1, 5), (2, 5), (3, 5)).replace("volume", "quantity")), "first"),
        (dict(orders=ORDERS, curves=CUMULATIVE), "no curve in some periods: A (period 2)."),
    ],
)
def test_a_likely_slip_gets_one_warning(tmp_path, tables, warning):
    [found] = read(tmp_path, tables).origin.warnings
    assert warning in found


@pytest.mark.parametrize(
    "orders",
    [
        CUMULATIVE + "A,1,sell,80,399\n",
        CUMULATIVE.replace("\n", ",U\n").replace(",U", ",unit", 1),
        HEADER + "".join(f"\nA,{t},sell,{n},{n}" for t in range(1, 25) for n in range(1, 6)),
        curve("sell", *((price, 100) for price in range(20))),
        curve("sell", *((0, volume) for volume in range(20))),
    ],
)
def test_orders_that_only_resemble_curves_get_no_warning(tmp_path, orders):
    assert read(tmp_path, orders=orders).origin.warnings == ()


def test_an_inelastic_curve_gets_no_warning(tmp_path):
    curves = curve("buy", (-500, 5), (4000, 5)).replace("volume", "quantity")
    assert read(tmp_path, curves=curves).origin.warnings == ()


def test_the_days_are_those_of_curves_and_orders(tmp_path):
    curves = f"{HEADER},date\nA,1,buy,9,1,2026-03-02\nA,1,buy,9,2,2026-03-03\n"
    save(tmp_path / "m", curves=curves)
    assert [one.day for one in discover(tmp_path).instances] == ["2026-03-02", "2026-03-03"]
    save(tmp_path / "m", orders=curve("sell", (5, 7)))
    assert pairs(read_market(tmp_path / "m", "2026-03-03")) == [(5, -7), (9, 2)]
    save(tmp_path / "m", orders=f"{HEADER},date\nA,1,sell,5,7,2026-03-04\n")
    [warning] = read_market(tmp_path / "m", "2026-03-04").origin.warnings
    assert warning == "curves.csv has rows for other days, but none for this."


@pytest.mark.parametrize(("file", "sheet"), [("book.xlsx", "Curves"), ("curves.xlsx", "Sheet1")])
def test_a_workbook_of_curves_is_an_instance(tmp_path, file, sheet):
    rows = [row.split(",") for row in CUMULATIVE.splitlines()]
    save_workbook(tmp_path / file, **{sheet: rows})
    assert read_market(tmp_path).digest == read(tmp_path / "csv", curves=CUMULATIVE).digest


@pytest.mark.parametrize("tables", [dict(orders=ORDERS), PAPER])
@pytest.mark.parametrize("name", ["curves", "storage"])
@pytest.mark.parametrize("content", ["x,y\n1,2\n", "zone,price\nA,1\n", "", OMIE])
def test_another_file_of_such_a_name_is_left_out_with_a_warning(tmp_path, tables, name, content):
    before = read(tmp_path, tables)
    after = read(tmp_path, {name: content})
    assert after.digest == before.digest
    assert any(f"{name}.csv" in warning for warning in after.origin.warnings)


def test_omies_curves_and_a_list_of_stores_are_no_instances(tmp_path):
    save(tmp_path / "a", curves=OMIE)
    save(tmp_path / "b", storage="bid,zone,power,energy\nS,A,1,1\n", units="unit\nU\n")
    found = discover(tmp_path)
    assert found.instances == () and "OMIE's aggregated curves" in found.warnings[0]
