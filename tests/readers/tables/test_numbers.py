import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from dayahead.readers.tables.numbers import parse
from dayahead.storage.arrow_text import to_arrow
from tests.readers.saved import PAPER, faults, read


def orders(separator, price, quantity):
    return f"zone;period;side;price;quantity\nA;1;buy;{price};{quantity}\n".replace(";", separator)


@pytest.mark.parametrize(
    ("separator", "price", "quantity", "values"),
    [
        (",", "1.500", "7", (1.5, 7)),
        (";", "1.500", "7,5", (1500, 7.5)),
        (";", "1.500", "7.5", (1.5, 7.5)),
        (";", "1,500", "7,5", (1.5, 7.5)),
        (";", "1,500", "0.125", (1500, 0.125)),
        (";", "1.500", "2.000.000", (1500, 2e6)),
        ("\t", "1.500", "1234,567", (1500, 1234.567)),
        (",", '"1,500"', "7.5", (1500, 7.5)),
        (",", '"1.500,25"', '"7,5"', (1500.25, 7.5)),
        (";", "\u22121 500", "1,5E+3", (-1500, 1500)),
        (",", "+.5", "5.", (0.5, 5)),
    ],
)
def test_the_file_settles_its_decimal_mark(tmp_path, separator, price, quantity, values):
    steps = read(tmp_path, orders=orders(separator, price, quantity)).steps
    assert (steps.price[0], steps.quantity[0]) == values


@pytest.mark.parametrize(
    ("separator", "price", "quantity", "message"),
    [
        (";", "1.500", "7", "price is '1.500', which can mean 1.5 or 1500"),
        ("\t", "-1,500", "7", "price is '-1,500', which can mean -1.5 or -1500"),
        (",", '"1,500"', "7", "can mean 1.5 or 1500"),
        (";", "1.5", "7,5", "quantity is '7,5', but the file uses a decimal point (price is '1.5'"),
        (",", "1.500", '"7,5"', "quantity is '7,5', but the file uses a decimal point"),
    ],
)
def test_doubt_is_never_guessed_away(tmp_path, separator, price, quantity, message):
    [found] = faults(tmp_path, orders=orders(separator, price, quantity))
    assert message in found


def test_evidence_for_both_marks_settles_nothing(tmp_path):
    headers = "MP;LC;FC;VC;RU;RD\n7;11;2.500;63,8;NA;NA\n9;12;0;0;30;120.5\n"
    [found] = faults(tmp_path, PAPER, mp_headers=headers)
    assert "FC is '2.500', which can mean 2.5 or 2500" in found


@pytest.mark.parametrize("mark", ".,")
def test_what_only_looks_like_a_number_is_none(mark):
    texts = ["1.2.3", "1,23,4", "12 34", "1_000", "0x10", "10²", "80%", "5 MW", "--1", "1e", "."]
    assert all(map(math.isnan, parse(to_arrow(texts), mark)))


@given(st.lists(st.floats(allow_nan=False, allow_infinity=False), max_size=20))
def test_every_float_is_read_to_the_last_bit(values):
    assert parse(to_arrow([repr(v) for v in values]), ".").tolist() == values
    assert parse(to_arrow([repr(v).replace(".", ",") for v in values]), ",").tolist() == values


@given(st.lists(st.text("0123456789.,+-e ", max_size=9), min_size=10, max_size=30))
def test_a_value_is_always_that_of_its_digits(texts):
    for text, value in zip(texts, parse(to_arrow(texts), "."), strict=True):
        assert math.isnan(value) or value == float(text.replace(",", "").replace(" ", ""))
