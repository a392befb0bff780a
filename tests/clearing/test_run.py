import json
from dataclasses import replace

import pytest

from dayahead.clearing import run
from dayahead.errors import NoSolutionError
from dayahead.solver import clock
from tests.support.books import block, book, buy, sell

MARKET = book(buy(10, 90), sell(20, 50), block(sell(30, 40)))


def test_an_outcome_that_fails_the_check_is_never_a_result(tmp_path, monkeypatch):
    assert run.run_rule(MARKET, "ip", tmp_path)["verified"]
    honest = run.clear_market

    def faulty(*arguments):
        outcome = honest(*arguments)
        return replace(outcome, prices=outcome.prices.having(price=outcome.prices.price + 1))

    monkeypatch.setattr(run, "clear_market", faulty)
    run.run_rule(MARKET, "ip", tmp_path)
    summary = json.loads((tmp_path / "summary.json").read_text())
    assert (summary["status"], summary["verified"], summary["welfare"]) == (
        "no_solution",
        False,
        None,
    )
    assert "independent check" in summary["message"]
    assert not list(tmp_path.rglob("*.parquet"))
    with pytest.raises(NoSolutionError, match="independent check"):
        run.clear_verified(MARKET, "ip")


def test_the_clock_keeps_its_reserve_and_notes_every_better_outcome(monkeypatch):
    now = [0.0]
    monkeypatch.setattr(clock, "perf_counter", lambda: now[0])
    timer = clock.Clock(10)
    timer.reserve(2)
    for now[0], welfare, bound in [(1, 5, 9), (1.01, 5, 8), (1.02, 6, 8), (7.9, 6, 7)]:
        timer.record(welfare, bound)
    assert (timer.trace().seconds.tolist(), timer.stopped) == ([1, 1.02, 7.9], None)
    now[0] = 8
    assert timer.stopped == "time_limit"
