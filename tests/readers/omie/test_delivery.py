import re
from datetime import date

import numpy as np
import pytest

from dayahead.clearing.run import clear_verified
from dayahead.readers import read_market
from tests.readers.omie.made_up import (
    CASES,
    DAY,
    QUARTER_DAY,
    Offer,
    bid_files,
    capacity_file,
    curves,
    edited,
    faults,
    flat,
    french_file,
    in_quarters,
    prices_file,
    read,
    totals_file,
)

DAYS = [
    (date(2025, 3, 30), 23, 60),
    (date(2025, 9, 30), 24, 60),
    (date(2024, 10, 27), 25, 60),
    (date(2026, 3, 29), 92, 15),
    (date(2025, 10, 1), 96, 15),
    (date(2025, 10, 26), 100, 15),
]


@pytest.mark.parametrize(("day", "periods", "minutes"), DAYS)
def test_the_calendar_sets_the_length_of_a_day(tmp_path, day, periods, minutes):
    longest = 25 * 60 // minutes
    market = read(tmp_path, bid_files(curves(longest), day, old=day.year == 2024))
    assert (market.periods, market.period_minutes) == (periods, minutes)
    assert (market.date, market.time_zone) == (day, "Europe/Madrid")
    assert len(market.steps) == 5 * periods
    dropped = [note for note in market.origin.notes if note.startswith("Dropped")]
    assert [note.split()[1] for note in dropped] == [f"{5 * (longest - periods)}"] * (
        longest > periods
    )


@pytest.mark.parametrize("marks", [False, True])
@pytest.mark.parametrize(("day", "periods", "minutes"), DAYS)
def test_companions_line_up_across_a_clock_change(tmp_path, day, periods, minutes, marks):
    rising = np.arange(periods) + 0.5
    files = (
        bid_files(curves(periods), day)
        | totals_file(25, 50.5, day, periods)
        | prices_file(rising, rising + 100, day)
        | french_file(rising + 200, day, per_price=minutes // 15, marks=marks)
    )
    market = read(tmp_path, files)
    assert market.published_prices.price.tolist() == [*rising, *rising + 100]
    assert market.reference_prices.price.tolist() == [*rising + 200] * 2
    assert market.exchanges.quantity.tolist() == [50.5] * periods
    assert market.origin.warnings == ()


def test_a_day_in_quarters_has_the_prices_and_welfare_of_its_hours(tmp_path):
    offers = [*curves(), Offer("V", flat(30, 40, min_volume=40), fixed=5000)]
    border = ((1000, 25, 0), (1500, 50, 0))
    hours = bid_files(offers) | capacity_file(*border) | french_file([80] * 24)
    quarters = (
        bid_files(in_quarters(offers), QUARTER_DAY)
        | capacity_file(*border, QUARTER_DAY, 96)
        | french_file([80] * 24, QUARTER_DAY)
    )
    by_hour = clear_verified(read(tmp_path / "hours", hours), "chp")
    by_quarter = clear_verified(read(tmp_path / "quarters", quarters), "chp")
    assert by_quarter.summary["welfare"] == pytest.approx(by_hour.summary["welfare"], abs=0.01)
    assert by_hour.prices.price.mean() == pytest.approx(by_quarter.prices.price.mean())
    assert by_quarter.summary["volume"] == pytest.approx(by_hour.summary["volume"])


def test_hourly_bids_named_as_a_quarter_hour_day_are_refused(tmp_path):
    (fault,) = faults(tmp_path, bid_files(day=QUARTER_DAY))
    assert "its periods end at 24, as hours do, but 2025-11-05 has 96 periods" in fault


def test_quarter_hour_bids_named_as_an_hourly_day_are_refused(tmp_path):
    assert "row 26: there is no period 26" in faults(tmp_path, bid_files(curves(96)))[0]


def test_hourly_totals_serve_a_quarter_hour_day_with_a_warning(tmp_path):
    market = read(tmp_path, bid_files(curves(96), QUARTER_DAY) | totals_file(0, 7, QUARTER_DAY))
    assert market.exchanges.quantity.tolist() == [7] * 96
    assert "pdbf_tot_20251105.1 is hourly" in market.origin.warnings[0]


def test_periods_without_steps_get_a_warning(tmp_path):
    market = read(tmp_path, bid_files(curves(22)))
    assert market.periods == 24
    assert "has no steps in periods 23, 24" in market.origin.warnings[0]


def test_the_case_of_quarter_hour_capacities():
    outcome = clear_verified(read_market(CASES / "omie-quarter-capacities"), "european")
    assert outcome.prices.price == pytest.approx([50 + t / 2 for t in range(24)] * 2)
    assert outcome.summary["warnings"] == []


def numbered(files):
    def number(label):
        return str(4 * int(label[1]) + int(label[2]) - 4)

    return {name: re.sub(r"H(\d+)Q(\d)", number, text) for name, text in files.items()}


@pytest.mark.parametrize("labels", [dict, numbered])
@pytest.mark.parametrize(("day", "hours"), [day[:2] for day in DAYS[:3]])
@pytest.mark.parametrize("kind", ["capacities", "totals"])
def test_equal_quarters_serve_an_hourly_day(tmp_path, kind, day, hours, labels):
    def files(per_hour):
        periods, prices = hours * per_hour, np.repeat(np.arange(hours) + 0.1, per_hour)
        border = {
            "capacities": capacity_file((1030, 25.3, 25.3), (1500, 50.5, -7.7), day, periods),
            "totals": totals_file(25.3, -7.7, day, periods),
        }
        published = prices_file(prices, prices[::-1], day)
        return bid_files(curves(hours), day) | labels(border[kind]) | published

    quarters = read(tmp_path / "quarters", files(4))
    assert quarters.digest == read(tmp_path / "hours", files(1)).digest
    assert quarters.origin.warnings == ()


def test_quarters_that_differ_give_the_least_capacity_and_the_mean_flow(tmp_path):
    def change(text):
        text = re.sub(r"(H2Q3;[^;]*;2;.*;)100,0;20,0;", r"\g<1>60,0;20,0;", text)
        return re.sub(r"(H5Q1;[^;]*;3;.*;)500,0;40,0;", r"\g<1>500,0;80,0;", text)

    files = bid_files() | capacity_file((900, 100, 20), (900, 500, 40), DAY, 96)
    market = read(tmp_path, edited(files, "capacidad", change))
    assert market.lines.capacity[:3].tolist() == [100, 60, 100]
    assert market.exchanges.quantity[3:6].tolist() == [40, 50, 40]
    (warning,) = market.origin.warnings
    assert (
        "capacidad_inter_pbc_20250415.1 has quarter-hours that differ within hours 2, 5" in warning
    )


@pytest.mark.parametrize("labels", [dict, numbered])
def test_a_missing_quarter_is_a_fault(tmp_path, labels):
    files = capacity_file((900, 100, 20), (900, 500, 40), DAY, 96)
    files = edited(files, "capacidad", lambda text: re.sub(r"H2Q3;[^;]*;3;.*\n", "", text))
    found = faults(tmp_path, bid_files() | labels(files))
    assert "France is missing in periods 7, and 2025-04-15 has 96 quarter-hours" in found[0]


def test_six_hours_of_quarters_are_not_taken_for_a_day(tmp_path):
    files = capacity_file((900, 100, 20), (900, 500, 40), DAY, 96)
    files = edited(files, "capacidad", lambda text: re.sub(r"H([7-9]|\d\d)Q.*\n", "", text))
    assert "missing in periods 25, 26" in faults(tmp_path, bid_files() | files)[0]


def test_hourly_capacities_and_prices_serve_a_quarter_hour_day_with_warnings(tmp_path):
    files = (
        bid_files(curves(96), QUARTER_DAY)
        | capacity_file((900, 100, 20), (900, 500, 40), QUARTER_DAY)
        | prices_file(range(24), range(24), QUARTER_DAY)
    )
    market = read(tmp_path, files)
    assert market.lines.capacity.tolist() == [100] * 96 + [900] * 96
    assert market.published_prices.price[:96].tolist() == [t // 4 for t in range(96)]
    assert [" is hourly, but" in warning for warning in market.origin.warnings] == [True, True]
