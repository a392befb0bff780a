import numpy as np
import pytest
from numpy.testing import assert_array_equal

from tests.readers.saved import PAPER, faults, read

HEADER = "zone,period,side,price,quantity"
BLOCK = "bid,type\nb,block\n"


def test_only_a_second_price_that_differs_makes_a_slope(tmp_path):
    rows = "A,1,sell,10,5,20\nA,1,buy,30,5,-4\nA,1,buy,9,5,\nA,1,buy,9,5,9\nA,1,buy,9,0,12\n"
    market = read(tmp_path, orders=f"{HEADER},price_end\n{rows}")
    assert_array_equal(market.steps.price_end, [20, -4, np.nan, np.nan, np.nan])
    assert market.origin.warnings == ()


def test_a_column_of_flat_steps_keeps_the_digest(tmp_path):
    flat = read(tmp_path, orders=f"{HEADER},price_end,bid\nA,1,sell,10,5,10,b\n", bids=BLOCK)
    assert flat.digest == read(tmp_path, orders=f"{HEADER},bid\nA,1,sell,10,5,b\n").digest


@pytest.mark.parametrize(
    ("headings", "cells"),
    [
        ("price,End price", "10,20"),
        ("Price from,Price to", "10,20"),
        ("PI0,PI1", "10,20"),
        ("price (EUR/MWh),price_end (ct/kWh)", "10,2"),
    ],
)
def test_other_headings(tmp_path, headings, cells):
    steps = read(tmp_path, orders=f"zone,period,side,quantity,{headings}\nA,1,sell,5,{cells}").steps
    assert (steps.price.tolist(), steps.price_end.tolist()) == ([10], [20])


@pytest.mark.parametrize("headings", ["price (ct/kWh),price_end", "price,price_end (ct/kWh)"])
def test_a_unit_on_one_price_alone_is_refused(tmp_path, headings):
    [fault] = faults(tmp_path, orders=f"zone,period,side,quantity,{headings}\nA,1,sell,5,2,4\n")
    assert "give both headings their unit" in fault


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("sell,10,5,8,", "price_end (8) is below price (10)"),
        ("buy,10,5,12,", "price_end (12) is above price (10)"),
        ("sell,10,5,12,b", "only a convex step can be interpolated"),
        ("sell,10,5,x,", "price_end is 'x', which is not a number"),
    ],
)
def test_faults(tmp_path, row, cause):
    [fault] = faults(tmp_path, orders=f"{HEADER},price_end,bid\nA,1,{row}\n", bids=BLOCK)
    assert fault.startswith("orders.csv, row 2: ") and cause in fault


@pytest.mark.parametrize(("heading", "hinted"), [("price_2", True), ("clearing_price", False)])
def test_not_every_other_price_is_taken_for_the_second(tmp_path, heading, hinted):
    [warning] = read(tmp_path, orders=f"{HEADER},{heading}\nA,1,sell,10,5,20\n").origin.warnings
    assert ("If it is price_end" in warning) == hinted


def test_the_papers_steps_run_from_pi0_to_pi1(tmp_path):
    convex = PAPER["hourly_quad"].replace("300,300", "300,250").replace("-10,-10", "-10,15")
    steps = read(tmp_path, PAPER, hourly_quad=convex).steps
    assert_array_equal(steps.price, [300, -10, 40, 90])
    assert_array_equal(steps.price_end, [250, 15, np.nan, np.nan])
