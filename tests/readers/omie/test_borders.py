import numpy as np
import pytest

from dayahead.clearing.run import clear_verified
from tests.readers.omie.made_up import (
    bid_files,
    capacity_file,
    french_file,
    prices_file,
    read,
    totals_file,
    whole_day,
)

NOT_COMPARABLE = "not comparable with the published ones"


def clear(folder, files):
    return clear_verified(read(folder, bid_files() | files), "european")


def prices(outcome):
    """Spain's and Portugal's, in the first hour."""
    return outcome.prices.price[[0, 24]].tolist()


def test_with_capacities_and_prices_france_trades(tmp_path):
    outcome = clear(tmp_path, whole_day())
    assert prices(outcome) == [60, 70]
    hourly = 140 * 300 + 50.5 * 80.25 - 150 * 20 - 25.5 * 60 - 15 * 70
    assert outcome.summary["welfare"] == pytest.approx(24 * hourly)
    assert outcome.summary["from_published"] == ["French prices", "border capacities"]
    assert outcome.summary["warnings"] == []


def test_france_sets_the_price_while_its_border_has_room(tmp_path):
    files = capacity_file((500, 500, 0), (500, 500, 0)) | french_file([45.5] * 12 + [12.5] * 12)
    assert clear(tmp_path, files).prices.price[:24].tolist() == [45.5] * 12 + [12.5] * 12


@pytest.mark.parametrize("net", [50.5, -30])
def test_without_french_prices_the_capacity_file_fixes_the_exchange(tmp_path, net):
    market = read(tmp_path, bid_files() | capacity_file((1030, 25, 25), (1500, 900, net)))
    assert market.exchanges.quantity.tolist() == [net] * 24
    assert market.lines.capacity[market.lines.period == 0].tolist() == [25, 1030]
    assert market.origin.from_published == ("exchange with France", "border capacities")


def test_totals_fix_the_exchange_and_limit_only_the_split_periods(tmp_path):
    outcome = clear(tmp_path, totals_file(25, 50.5) | prices_file([60] * 24, [70] + [60] * 23))
    assert outcome.prices.price[24:].tolist() == [70] + [60] * 23
    assert outcome.flows.flow[:24].tolist() == [25] + [40] * 23
    assert outcome.summary["exchange_payment"] == pytest.approx(-24 * 50.5 * 60)
    assert outcome.summary["published_matched"] == 48
    assert "Spain and Portugal split" in outcome.summary["from_published"][1]


@pytest.mark.parametrize(("first", "words"), [(60, "in no period"), (70, "the 1 period whose")])
def test_a_note_counts_the_split_periods(tmp_path, first, words):
    published = prices_file([60] * 24, [first] + [60] * 23)
    assert words in read(tmp_path, bid_files() | totals_file(25, 0) | published).origin.notes[-1]


def test_a_split_with_flow_from_portugal_limits_that_direction(tmp_path):
    market = read(tmp_path, bid_files() | totals_file(-12, 0) | prices_file([9] * 24, [5] * 24))
    to_portugal, to_spain = market.lines.capacity[market.lines.period == 0]
    assert to_spain == 12
    assert to_portugal > 40 + 80


# Without one, it lies between the middles of Spain's [20, 60] and Portugal's [20, 70].
@pytest.mark.parametrize(("french", "price"), [(None, 42.5), (33.3, 33.3), (95, 60), (-5, 20)])
def test_an_open_price_goes_toward_the_french_one(tmp_path, french, price):
    files = totals_file(40, 10) | prices_file([55] * 24, [55] * 24)
    outcome = clear(tmp_path, files | (french_file([french] * 24) if french else {}))
    assert (outcome.prices.price_low[0], outcome.prices.price_high[0]) == (20, 60)
    assert outcome.prices.price[0] == pytest.approx(price, abs=1e-6)
    assert any("French prices" in used for used in outcome.summary["from_published"]) == bool(
        french
    )


def test_published_prices_are_compared_and_never_chosen(tmp_path):
    low, high, beyond = (
        clear(tmp_path / str(p), totals_file(40, 10) | prices_file([p] * 24, [p] * 24))
        for p in (21, 59, 61)
    )
    assert np.array_equal(low.prices.price, high.prices.price)
    figures = ("published_prices", "published_matched", "published_in_interval")
    assert [low.summary[key] for key in figures] == [48, 0, 48]
    assert [beyond.summary[key] for key in figures] == [48, 0, 0]
    assert low.summary["published_mean_error"] == pytest.approx(low.prices.price.mean() - 21)


@pytest.mark.parametrize("files", [{}, french_file([80] * 24), prices_file([60] * 24, [70] * 24)])
def test_without_border_data_a_day_runs_with_a_warning(tmp_path, files):
    outcome = clear(tmp_path, files)
    assert prices(outcome) == [20, 20]
    (warning,) = outcome.summary["warnings"]
    assert warning.startswith("No border data") and NOT_COMPARABLE in warning
    assert outcome.summary["from_published"] == []


def test_totals_alone_leave_portugal_unlimited_with_a_warning(tmp_path):
    outcome = clear(tmp_path, totals_file(25, 50.5))
    assert prices(outcome) == [60, 60]
    assert NOT_COMPARABLE in outcome.summary["warnings"][0]


def test_french_prices_for_part_of_a_day_are_not_used(tmp_path):
    market = read(tmp_path, whole_day() | french_file([80] * 22))
    assert market.origin.warnings == ("French prices are not used: periods 23, 24 have none.",)
    assert len(market.exchanges) == 24 and len(market.reference_prices) == 0


def test_french_quarters_are_averaged_on_an_hourly_day(tmp_path):
    files = bid_files() | totals_file(0, 0) | french_file([10, 20, 30, 41] * 24, per_price=1)
    market = read(tmp_path, files)
    assert set(market.reference_prices.price) == {25.25}
    assert market.origin.warnings[0].startswith("The French export has quarter-hours that differ")
