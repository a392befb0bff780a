"""Markets whose large numbers, or small differences, are at the edge of a solver's tolerances."""

from pathlib import Path

import pytest

from dayahead.clearing.run import clear_verified
from dayahead.errors import InfeasibleError, NoSolutionError
from dayahead.pricing.catalogue import RULES
from dayahead.pricing.options import ENGINES, Options
from dayahead.pricing.rules import ip
from dayahead.readers import read_market
from tests.support.books import block, book, buy, sell
from tests.support.random_markets import large_market

CASES = Path(__file__).parents[1] / "cases"


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize(
    ("case", "welfare"),
    [
        ("imbalance-eur", 684_164_771.28),
        ("checker-unknown-huf", 3_504_851_863.13),
        ("small-loss-eur", 10.00),
    ],
)
def test_every_rule_clears_the_case(case, welfare, engine):
    market = read_market(CASES / case)
    summaries = {r: clear_verified(market, r, Options(engine=engine)).summary for r in RULES}
    assert {summary["status"] for summary in summaries.values()} == {"optimal"}
    assert summaries["european"]["welfare"] == pytest.approx(welfare, abs=0.005)


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize(("price", "cap"), [(50, 4000), (12_500, 1e6)])
@pytest.mark.parametrize("size", [10, 1000, 60_000])
@pytest.mark.parametrize(("more", "accepted"), [(0.1, 0), (0, 1)])
def test_a_block_that_loses_half_a_cent_is_rejected(more, accepted, size, price, cap, engine):
    # With the block on, the small offers hold the prices 0.05 below and above its own.
    market = book(
        *(buy(size + more, cap), buy(size, cap, period=2)),
        *(sell(0.1, price - 0.05), sell(0.1, price + 0.05, period=2)),
        block(sell(size + more, price), sell(size, price, period=2)),
    )
    outcome = clear_verified(market, "european", Options(engine=engine))
    assert outcome.bids.commitment.tolist() == [accepted]


@pytest.mark.parametrize(
    ("seed", "sizes", "rule"),
    [
        pytest.param(222, (), "chp", id="HiGHS fails under its usual scaling"),
        pytest.param(298, (), "ip", id="nearly parallel rows"),
        pytest.param(467, (), "european", id="stale factors leave an imbalance"),
        pytest.param(628, (), "chp", id="an imprecise point makes the prices look empty"),
        pytest.param(1840, (), "join", id="equal prices of 3e10 differ in the last place"),
        pytest.param(3626, (), "chp", id="a bounded price looks unbounded"),
        pytest.param(50_097, (), "ip", id="rounding in shadow prices of 1e7"),
        pytest.param(50_548, (), "chp", id="the middle of an interval is 3e10"),
        pytest.param(50_989, (), "aic", id="a cap of 1e-9 on a block's ratio"),
        pytest.param(51_158, (), "chp", id="HiGHS fails on large bounds"),
        pytest.param(60_560, (), "ip", id="stale factors overstate the incumbent"),
        pytest.param(91_541, (), "chp", id="a commitment of -3e-12"),
        pytest.param(91_934, (), "aic", id="a block's ratio exceeds its cap by 2e-10"),
        pytest.param(100_182, (), "aic", id="3e-10 MW at a price of 1e8"),
        pytest.param(111_997, (), "chp", id="a net position of 2e-12 at a price of 1e11"),
        pytest.param(1_000_057, (10, 24), "ip", id="free angles look unbounded"),
        pytest.param(1_000_292, (10, 24), "ip", id="rounding looks infeasible"),
    ],
)
def test_a_market_that_strains_the_solver_clears(seed, sizes, rule):
    assert clear_verified(large_market(seed, *sizes)[0], rule).summary["status"] == "optimal"


def test_rounding_in_a_small_trade_does_not_move_the_least_make_whole_prices():
    # The block sells 0.5 MW in period 5, to a buyer of 52 GW, and is far in the money.
    outcome = clear_verified(large_market(70_216)[0], "min_make_whole")
    assert outcome.prices.price[4] == 1_600_000


def test_the_printed_model_prices_a_market_with_tiny_margins():
    assert clear_verified(large_market(451)[0], "join", Options(engine="pyomo")).summary["verified"]


def test_a_market_without_fixed_exchanges_is_never_called_infeasible(monkeypatch):
    def fail(*_):
        raise InfeasibleError("rounding")

    monkeypatch.setattr(ip, "price", fail)
    with pytest.raises(NoSolutionError, match="failed on this market's numbers"):
        clear_verified(book(buy(1, 9), sell(1, 5)), "ip")
