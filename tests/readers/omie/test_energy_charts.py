"""French prices as Energy-Charts gives them."""

import json
import shutil
from datetime import date, datetime
from pathlib import Path

import pytest

from dayahead import read_market
from dayahead.errors import InputError
from dayahead.readers.discovery import discover
from dayahead.readers.omie.delivery import Delivery
from dayahead.readers.omie.french_files import covers
from dayahead.readers.omie.french_prices import read_french_prices
from dayahead.readers.omie.remarks import Remarks
from tests.support.mirror import PARIS, french_prices

EXAMPLE = Path(__file__).parents[3] / "resources" / "instances" / "omie-example"
NAME = "energy-charts_FR.json"


def reply(prices, **changes):
    content = {"unix_seconds": list(prices), "price": list(prices.values()), "unit": "EUR / MWh"}
    return json.dumps(content | changes)


def series(day, count, seconds):
    midnight = int(datetime(day.year, day.month, day.day, tzinfo=PARIS).timestamp())
    return {midnight + k * seconds: k + 0.125 for k in range(count)}


@pytest.fixture
def read(tmp_path):
    def read(text, day):
        (tmp_path / NAME).write_text(text)
        remarks = Remarks()
        prices = read_french_prices([tmp_path / NAME], Delivery.of(day), remarks)
        assert covers(tmp_path / NAME, day) == (prices is not None)
        return prices if prices is None else prices.tolist(), remarks.warnings

    return read


@pytest.mark.parametrize("name", [NAME, "Energy Charts - fr (1).JSON"])
def test_it_gives_the_same_market_as_entsoes_export(tmp_path, name):
    folder = shutil.copytree(EXAMPLE, tmp_path / "day")
    export, before = folder / "entsoe_prices_FR.csv", discover(folder).instances
    (folder / name).write_text(reply(french_prices(export)), encoding="utf-16")
    assert discover(folder).instances[0].fingerprint == before[0].fingerprint
    export.unlink()
    assert read_market(folder).digest == read_market(EXAMPLE).digest


@pytest.mark.parametrize(
    "name", ["price.json", "energy-charts_DE-LU.json", "energy-charts_FRA.json"]
)
def test_a_name_that_does_not_say_france_is_not_read(tmp_path, name):
    folder = shutil.copytree(EXAMPLE, tmp_path / "day")
    (folder / name).write_text(reply({}))
    assert discover(folder).warnings == (f"not recognised, and ignored: {name}",)


@pytest.mark.parametrize(
    ("day", "count", "seconds"),
    [(date(2025, 3, 30), 23, 3600), (date(2024, 10, 27), 25, 3600), (date(2025, 10, 26), 100, 900)],
)
def test_days_on_which_the_clock_changes(read, day, count, seconds):
    prices = series(day, count + 5, seconds)
    assert read(reply(prices), day) == (list(prices.values())[:count], [])


def test_one_reply_may_have_hours_and_then_quarters(read):
    hourly, quarterly = date(2025, 9, 30), date(2025, 10, 1)
    hours, quarters = series(hourly, 24, 3600), series(quarterly, 96, 900)
    assert read(reply(hours | quarters), hourly) == (list(hours.values()), [])
    assert read(reply(hours | quarters), quarterly) == (list(quarters.values()), [])


@pytest.mark.parametrize("hole", ["null", "left out"])
def test_a_hole_is_not_filled_from_its_neighbour(read, hole):
    prices = series(day := date(2025, 10, 1), 96, 900)
    prices[sorted(prices)[5]] = None
    if hole == "left out":
        del prices[sorted(prices)[5]]
    assert read(reply(prices), day) == (None, ["French prices are not used: periods 6 have none."])


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (reply({0: 1}, unit="EUR / kWh"), "its unit is 'EUR / kWh'"),
        (reply({0: 1}, bidding_zone="BE"), "it is for the zone 'BE'"),
        (reply({0: 1}, price=[]), "1 times and 0 prices"),
        (reply({0: "1,5"}), "price 1 is '1,5'"),
        (reply({0: float("nan")}), "price 1 is nan"),
        (reply({0: 1, 60: 1}), "time 2 is 60"),
        (reply({1_750_000_500_000: 1}), "time 1 is"),
        (reply({0: 1, 900: 2}, unix_seconds=[0, 0]), "time 2 comes twice"),
        ('{"detail": "too many requests"}', "it lacks `unix_seconds`"),
        ('{\n"price": [1,', "row 2: it is not valid JSON"),
    ],
)
def test_a_fault_names_the_file_and_the_cause(read, text, cause):
    with pytest.raises(InputError, match=NAME) as caught:
        read(text, date(2025, 5, 1))
    assert cause in str(caught.value)
