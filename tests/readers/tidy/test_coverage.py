import pytest

from tests.readers.saved import read

HEADER = "zone,period,side,price,quantity,duration\n"
QUARTERS = "setting,value\nperiod_minutes,15\n"
HOURS, DAY = range(1, 25), range(1, 97)
CLOCK = [f"{hour:02}:{minute:02}" for hour in range(24) for minute in (0, 15, 30, 45)]


def rows(periods, zone="A", duration=""):
    return "".join(f"{zone},{t},sell,{n},5,{duration}\n" for n, t in enumerate(periods))


@pytest.mark.parametrize(
    ("tables", "start"),
    [
        (dict(curves=HEADER + rows(DAY), orders=HEADER + rows(HOURS)), "orders.csv: in A,"),
        (dict(curves=HEADER + rows(CLOCK), orders=HEADER + rows(range(1, 24))), "orders.csv: in A"),
        (dict(curves=HEADER + rows(DAY) + rows(HOURS, "B")), "curves.csv: in B,"),
        (dict(orders=HEADER + rows(DAY) + rows(range(9, 21), duration=4)), "orders.csv: in A,"),
        (dict(orders=HEADER + rows(HOURS, duration=4)), "orders.csv: in A,"),
    ],
)
def test_hours_that_are_numbered_among_quarters_get_a_warning(tmp_path, tables, start):
    [warning] = read(tmp_path, tables, settings=QUARTERS).origin.warnings
    assert warning.startswith(start) and "counted hours" in warning


@pytest.mark.parametrize(
    ("orders", "minutes"),
    [
        (rows(CLOCK[:24]), 15),
        (rows(range(1, 25, 4), duration=4), 15),
        (rows(range(1, 25, 2), duration=2), 30),
        (rows(range(1, 9)), 15),
        (rows(HOURS), 60),
    ],
)
def test_orders_for_the_morning_get_none(tmp_path, orders, minutes):
    settings = f"setting,value\nperiod_minutes,{minutes}\n"
    market = read(tmp_path, curves=HEADER + rows(DAY), orders=HEADER + orders, settings=settings)
    assert market.origin.warnings == ()


def test_each_zone_needs_its_curves(tmp_path):
    [warning] = read(tmp_path, curves=HEADER + rows([1, 2, 3]) + rows([1], "B")).origin.warnings
    assert "no curve in some periods: B (periods 2-3)." in warning


def test_plain_numbers_beside_clock_times_are_explained(tmp_path):
    market = read(tmp_path, curves=HEADER + rows(CLOCK), orders=HEADER + rows([9]))
    assert any("'9' starts 2:00 hours after midnight" in note for note in market.origin.notes)
