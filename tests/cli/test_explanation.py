from dataclasses import replace
from pathlib import Path

from dayahead.clearing.run import run_rule
from dayahead.market import Units
from tests.support.books import block, book, buy, sell

OPEN = "would leave it or another bid with a loss"


def text(ended):
    assert ended.code == 0
    return " ".join(ended.out.split())


def test_runs_of_the_same_market_beside_it_prove_more(dayahead, example, instances):
    dayahead("clear", example, "--rule", "european", "--out", "runs/european")
    dayahead("clear", instances / "example-1", "--rule", "ip", "--out", "runs/another")
    dayahead("clear", example, "--rule", "ip", "--out", "runs/damaged")
    Path("runs/damaged/bids.parquet").write_text("")
    assert OPEN in text(dayahead("explain", "runs/european", "5"))
    dayahead("clear", example, "--rule", "ip", "--out", "runs/ip")
    assert "4 loses most: 5,000 EUR" in text(dayahead("explain", "runs/european", "5"))
    overview = text(dayahead("explain", "runs/ip/summary.json"))
    assert "5,000 EUR go to 4, a" in overview and ": paradoxically accepted" in overview


def test_a_unit_has_a_table_by_period_and_its_name_stays_text(dayahead):
    orders = buy(8, 90), buy(20, 90, period=2), sell(10, 20), sell(30, 30, period=2)
    market = book(*orders, block(sell(5, 10, period=2), id="\x1b]0;x\x07"))
    market = replace(
        market,
        units=Units.of(code=["U"], name=["\x1b[31mRed"]),
        steps=market.steps.having(unit=[-1, -1, 0, 0, -1]),
        bids=market.bids.having(unit=0),
    )
    run_rule(market, "ip", Path("run"))
    ended = dayahead("explain", "run", "u")
    assert "Unit U, \\x1b[31mRed: partly accepted" in text(ended)
    assert ended.row("1 ") == ["20.00", "10.00", "8.00", "160.00"]
    assert ended.row("2 ") == ["30.00", "35.00", "20.00", "600.00"]
    unknown = dayahead("explain", "run", "red")
    assert unknown.refused("The nearest: U (\\x1b[31mRed).")
    assert not {"\x1b", "\x07"} & set(ended.out + unknown.err)


def test_a_run_of_format_version_1(dayahead):
    run = Path(__file__).parents[1] / "storage" / "version_1"
    assert "480 EUR go to b0" in text(dayahead("explain", run))
    assert "a side payment of 480 EUR" in text(dayahead("explain", run, "made up unit"))


def test_what_is_no_run(dayahead, example):
    assert dayahead("explain", "nowhere").refused("no such folder")
    dayahead("clear", example, "--rule", "ip", "--out", "runs/ip")
    assert dayahead("explain", "runs", "4").refused("Name one run, such as runs/ip.")
    dayahead("clear", "nowhere", "--rule", "ip", "--out", "failed")
    assert dayahead("explain", "failed").refused("the run has no result")
