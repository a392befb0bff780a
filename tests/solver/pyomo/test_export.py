import re
from dataclasses import replace

import highspy
import pytest
from pytest import approx

from dayahead.clearing.run import clear_verified
from dayahead.errors import UnsupportedError
from dayahead.generate import generate_market
from dayahead.market import Exchanges, Kind
from dayahead.solver.pyomo.export import export_model
from tests.support.books import bid, block, book, buy, sell

SMALL = dict(zones=3, periods=4, bids=15, steps=120)
EXAMPLE_1_2 = book(buy(10, 300), buy(14, 10), bid(sell(12, 40), fixed_cost=200), sell(13, 100))
MARKETS = {
    "ramps": generate_market("paper", 1, **SMALL),
    "families": generate_market("blocks", 1, network="dc", linked=0.3, flexible=0.3, **SMALL),
    "flow_based": generate_market("blocks", 2, network="flow_based", **SMALL),
    "omie_orders": book(
        buy(10, 300),
        buy(30, 300, period=2),
        block(sell(8, 20), sell(8, 20, period=2), min_ratio=0.5),
        bid(sell(30, 30), sell(30, 30, period=2), kind=Kind.GRADIENT, ramp=5),
        bid(sell(9, 40, period=2), kind=Kind.MIN_INCOME, fixed_cost=50, variable_cost=45),
        exchanges=Exchanges.of(zone=[0], period=[0], quantity=[3]),
        period_minutes=15,
    ),
    "storage": generate_market("blocks", 3, long=0.5, storage=2, patterns=1, **SMALL),
    "empty": book(),
}


@pytest.mark.parametrize("suffix", [".lp", ".mps"])
@pytest.mark.parametrize("market", MARKETS.values(), ids=MARKETS)
def test_the_file_solves_to_the_welfare_optimum(market, suffix, tmp_path):
    path = tmp_path / f"model{suffix}"
    export_model(market, path)
    highs = highspy.Highs()
    highs.silent()
    highs.setOptionValue("mip_rel_gap", 0)
    assert highs.readModel(str(path)) != highspy.HighsStatus.kError
    highs.run()
    assert highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
    welfare = clear_verified(market, "ip").summary["welfare"]
    assert highs.getObjectiveValue() == approx(welfare, abs=1e-3)
    assert list(tmp_path.iterdir()) == [path]


@pytest.mark.parametrize("suffix", [".lp", ".mps"])
def test_interpolated_steps_are_exported_as_quadratic_terms(suffix, tmp_path):
    export_model(
        book(buy(60, 90, price_end=30), sell(100, 20, price_end=45)), tmp_path / f"m{suffix}"
    )
    highs = highspy.Highs()
    highs.silent()
    highs.readModel(str(tmp_path / f"m{suffix}"))
    highs.run()
    # The curves meet at 56 MW, and start 70 apart.
    assert highs.getObjectiveValue() == approx(56 * 70 / 2, abs=1e-3)


def test_gams_gets_the_printed_model(tmp_path):
    export_model(EXAMPLE_1_2, tmp_path / "model.GMS")
    text = re.sub(r"[\s()]", "", (tmp_path / "model.GMS").read_text()).replace("+-", "-")
    assert "3000*x_0_+140*x_1_-1300*x_2_-480*x_3_-200*u_0_" in text
    assert "10*x_0_+14*x_1_-13*x_2_-12*x_3_+position_0_0_=e=" in text
    assert "x_3_-u_0_=l=0;" in text
    assert "BINARYVARIABLESu_0_;" in text
    assert text.index("optionoptcr=0;") < text.index("USINGmipmaximizing")


@pytest.mark.parametrize("suffix", [".lp", ".mps", ".gms"])
def test_names_from_the_input_stay_out_of_the_file(suffix, tmp_path):
    market = book(buy(1, 9), bid(sell(1, 2), id="Zürich; 1"), zones=("Zürich; Nord",))
    export_model(replace(market, name="Zürich"), tmp_path / f"model{suffix}")
    assert "rich" not in (tmp_path / f"model{suffix}").read_text()


def test_an_unknown_suffix_writes_nothing(tmp_path):
    with pytest.raises(UnsupportedError, match=r"must end in one of \.lp, \.mps, \.gms"):
        export_model(EXAMPLE_1_2, tmp_path / "model.txt")
    assert not list(tmp_path.iterdir())
