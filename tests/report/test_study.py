"""The tables across all runs: by zone, unit and owner, and the prices."""

import json
from pathlib import Path

import pandas as pd
import pytest

from dayahead.generate import generate_market
from dayahead.market import Exchanges
from dayahead.market.owners import joint_owner, owner_shares
from dayahead.pricing.catalogue import RULES
from dayahead.report import STUDY_FILES
from dayahead.report.study import study_tables, write_study
from dayahead.scenarios import vary
from tests.report.grids import ALL_FOUR, MINIMUM_INCOME, OWNED, TWO_ZONES, fail, on_day, solve
from tests.support.books import bid, block, book, buy, line, sell

VERSION_1 = Path(__file__).parents[1] / "storage" / "version_1"


def assert_sums_agree(runs):
    tables = study_tables(runs)
    for run in runs:
        summary = json.loads((run / "summary.json").read_text())
        keys = {key: summary.get(key) or "" for key in ("instance", "rule", "scenario")}
        zones, units, owners = (
            tables[name]
            .loc[(tables[name][list(keys)] == pd.Series(keys)).all(axis=1)]
            .sum(numeric_only=True)
            for name in ("zones", "units", "owners")
        )
        near = lambda value: pytest.approx(value, abs=0.005)  # noqa: E731
        outside = summary["congestion_rent"] + summary["exchange_payment"]
        assert zones.buyers_payment - zones.sellers_revenue == near(outside)
        assert zones.bought + zones.sold == near(summary["volume"])
        for table in (units, owners):
            assert table.payment == near(-outside)
            assert table.volume == near(summary["volume"])
            assert table.profit == near(summary["buyers_surplus"] + summary["sellers_surplus"])
            assert table.make_whole + max(-summary["congestion_rent"], 0) == near(
                summary["make_whole"]
            )
            assert table.levy + summary["network_levy"] + summary["unfunded"] == near(
                summary["make_whole"]
            )
            lost = summary["lost_opportunity"] - summary["network_lost_opportunity"]
            assert table.lost_opportunity == near(lost)
            assert table.true_profit == near(
                summary["buyers_surplus_funded"] + summary["sellers_surplus_funded"]
            )
        assert zones.buyers_comparable_profit == near(summary["buyers_surplus_funded"])
        assert zones.buyers_comparable_profit + zones.sellers_comparable_profit == near(
            units.comparable_profit
        )


@pytest.mark.parametrize(
    "market",
    [
        generate_market("paper", 2, bids=6, steps=300),
        generate_market("blocks", 3, zones=3, periods=6, bids=14, steps=300, network="flow_based"),
        generate_market(
            "blocks",
            1,
            zones=2,
            periods=6,
            bids=6,
            steps=240,
            interpolated=0.5,
            long=0.2,
            storage=2,
        ),
        book(
            *(buy(30, 90), sell(40, 50), buy(10, 80, zone=1), sell(4, 70, zone=1)),
            block(sell(20, 60), sell(8, 60, zone=1)),
            lines=[line(0, 1, 1)],
            exchanges=Exchanges.of(zone=[1], period=[0], quantity=[2.0]),
            period_minutes=15,
        ),
        MINIMUM_INCOME,
    ],
    ids=["complex", "flow-based", "convex", "two zones", "income"],
)
def test_the_sums_agree_with_each_runs_totals(market, tmp_path):
    assert_sums_agree(solve(market, tmp_path, list(RULES)))


def test_so_they_do_on_the_real_days(real_study):
    runs = [run for run in real_study if run.parent.parent.name == "as-submitted"]
    assert len(runs) == 20
    assert_sums_agree(runs)
    tables = study_tables(runs)
    units = tables["units"].query("rule == 'european' and date == '2025-03-27'")
    assert units["unit"].is_unique
    listed = units.query("technology != '(unlisted)'")["volume"].sum() / units["volume"].sum()
    assert 0.99 < listed < 1
    france = tables["zones"].query("border_payment > 0")
    assert set(france["date"]) == {"2025-06-21"} and set(france["zone"]) == {"ES"}


def test_a_run_of_format_version_1():
    assert_sums_agree([VERSION_1])


def test_units_owners_and_the_unlisted(tmp_path):
    tables = study_tables(solve(OWNED, tmp_path, ["ip"]))
    units = tables["units"].set_index("unit")
    columns = ["technology", "owner", "volume", "payment", "profit", "true_profit"]
    assert units[columns].T.to_dict("list") == {
        "CITY": ["Retail", "North", 10, -100, 2900, pytest.approx(2570)],
        "PLANT": ["Coal", "North (25%) + South (75%)", 11, 110, -330, 0],
        "PEAK": ["(unlisted)", "(unlisted)", 0, 0, 0, 0],
        "(buyers without a unit)": [
            "(unlisted)",
            "(unlisted)",
            pytest.approx(1),
            pytest.approx(-10),
            0,
            0,
        ],
    }
    volumes = tables["owners"].set_index("owner")["volume"].to_dict()
    assert volumes == pytest.approx({"North": 10 + 2.75, "South": 8.25, "(unlisted)": 1})


@pytest.mark.parametrize(
    ("text", "shares"),
    [
        ("A, S.A. (Madrid)", {"A, S.A. (Madrid)": 1}),
        ("A (60%)", {"A": 0.6, "": 0.4}),
        ("A+B (33,3 %)+C (33.3%) + D (33.3%)", {"A+B": 1 / 3, "C": 1 / 3, "D": 1 / 3}),
        (joint_owner({"A (old)": 0.52687, "B": 0.47313}), {"A (old)": 0.52687, "B": 0.47313}),
        ("Green (100%) Energy", {"Green (100%) Energy": 1}),
    ],
)
def test_the_shares_of_joint_owners(text, shares):
    assert owner_shares(text) == pytest.approx(shares)


def test_true_profit_is_at_the_bids_before_the_markup(tmp_path):
    market = vary(OWNED, who={"unit": ["PLANT", "CITY"]}, markup=0.5)
    units = study_tables(solve(market, tmp_path, ["ip"]))["units"].set_index("unit")
    # The plant asks 60 for a cost of 40. The city offers 150 for what is worth 300, and is levied.
    assert units.loc["PLANT", ["profit", "true_profit"]].tolist() == pytest.approx([-550, 220])
    assert units.loc["CITY", ["profit", "true_profit"]].tolist() == pytest.approx([1400, 2350])


def test_true_profit_of_an_interpolated_step(tmp_path):
    market = vary(book(sell(100, 0, price_end=100), buy(50, 500)), who={"side": "sell"}, markup=1)
    units = study_tables(solve(market, tmp_path, ["ip"]))["units"].set_index("unit")
    # It sells 50 MWh at 100, and they cost it 25 on average.
    assert units.loc["(sellers without a unit)", "true_profit"] == pytest.approx(50 * 75)


@pytest.mark.parametrize("markup", [0, 0.25])
def test_comparable_profit_counts_income_terms_under_every_rule(markup, tmp_path):
    terms = dict(kind=MINIMUM_INCOME.bids.kind[0], fixed_cost=100, variable_cost=20)
    market = book(buy(20, 100), sell(20, 50), bid(sell(10, 5), id="M", **terms))
    runs = solve(vary(market, who={"bid": "M"}, markup=markup), tmp_path, ALL_FOUR)
    plant = study_tables(runs)["units"].query("unit == '(bid M)'").set_index("rule")
    assert plant["true_profit"].to_dict() == pytest.approx(
        {"chp": 200, "ip": 200, "european": 200, "european_mic": 450}
    )
    assert plant["comparable_profit"].tolist() == pytest.approx([200] * 4)


def test_the_files_are_ready_for_pandas(example_2, tmp_path):
    day = solve(on_day(TWO_ZONES, "2025-03-30"), tmp_path / "a", ["chp"], scenario="spring")
    write_study([*day, *example_2, *fail("broken", tmp_path / "b")], tmp_path)
    zones = pd.read_csv(tmp_path / "zones.csv").query("scenario == 'spring'").set_index("zone")
    figures = zones.loc["South", ["mean_price", "buyers_payment", "sellers_revenue"]]
    assert figures.tolist() == [30, 4800, 2500]
    prices = pd.read_parquet(tmp_path / "prices.parquet")
    assert set(prices["instance"]) == {"day-2025-03-30", "example-2"}
    own = pd.read_parquet(day[0] / "prices.parquet")
    spring = prices.query("scenario == 'spring'").reset_index(drop=True)
    pd.testing.assert_frame_equal(spring[own.columns], own)
    starts = pd.to_datetime(prices["start"], utc=True)
    assert starts.min() == pd.Timestamp("2025-03-29 23:00Z") and starts.isna().sum() == 3


def test_many_runs_are_written_in_batches(example_2, tmp_path, monkeypatch):
    monkeypatch.setattr("dayahead.report.study._BATCH", 1)
    runs = [*example_2, *solve(OWNED, tmp_path / "a")]
    write_study(runs, tmp_path)
    written = pd.read_parquet(tmp_path / "units.parquet")
    pd.testing.assert_frame_equal(written, study_tables(runs)["units"])
    assert len(written) == 3 * 4 + 3 * 4


def test_without_results_the_files_have_their_columns(tmp_path):
    write_study(fail("broken", tmp_path / "a"), tmp_path)
    for file in STUDY_FILES.values():
        table = (pd.read_csv if file.endswith("csv") else pd.read_parquet)(tmp_path / file)
        assert table.empty and {"instance", "rule", "scenario"} < set(table)
