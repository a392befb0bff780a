"""The page's first screen and its figures across instances."""

import pytest

from dayahead.market import Exchanges, Kind
from dayahead.pricing.catalogue import RULES
from dayahead.report import page
from tests.report.grids import (
    EXAMPLE_2,
    along_sweep,
    copied,
    enlarged,
    fail,
    named,
    solve,
    timed_out,
)
from tests.support.books import bid, book, buy, sell


def test_the_first_screen_adds_up_the_papers_examples(report, example_1, example_2):
    built = report([*example_1, *example_2])
    # It is in the page itself, so that it shows before any script has run.
    markup = built.markup
    assert markup.row("costs", "Convex hull") == ["0", "30", "830", "-1,500", "+1,500", "0"]
    assert markup.row("costs", "IP") == ["0", "5,330", "5,330", *["baseline"] * 3]
    assert markup.row("costs", "European") == ["6,570", "0", "11,720", "-6,820", "+250", "0"]
    for sentence in (
        "The European rule gives up 6,570 EUR, 48.42% of the optimum.",
        "Every other rule reaches the optimum.",
        "30 EUR under convex hull pricing and 5,330 EUR under IP pricing.",
        "The European rule needs none.",
        # Levies of 33 on 22 MWh and of 19 on 500 MWh.
        "buyers pay a net 5,080 EUR through a levy averaging 19.59 EUR/MWh.",
        "mean price rises by 45.00 EUR/MWh, buyers lose 6,820 EUR and sellers gain 250 EUR.",
    ):
        assert sentence in markup.text


def test_levy_and_surplus_before_and_after(report, example_2):
    view = report(example_2).view("group")
    # Seller A can give only its surplus of 250, so the buyers' 250 MWh bear the other 4,750.
    surplus = ["15,750", "11,000", "-4,750", "0", "0", "0"]
    assert view.markup.row("funding", "IP") == ["0", "5,000", "19.00", *surplus]
    assert view.data("funding", "Figure", "value", Rule="IP") == [
        ("Buyers", -4750),
        ("Sellers", 4750),
        ("Network", 0),
    ]


def test_the_charts_hold_the_same_figures(report, example_1, example_2):
    view = report([*example_1, *example_2]).view("group")
    assert view.data("welfare_loss", "x", "y", Rule="IP") == [(570, 330), (6000, 5000)]
    assert view.data("trade_off", "x", "y", Rule="Convex hull") == [(30, 30), (0, 800), (15, 415)]
    assert view.data("costs", "value", Rule="European") == [(6570,), (0,), (11720,)]
    assert view.data("gains", "value", Rule="European") == [(-6820,), (250,), (0,)]
    assert view.data("paradoxes", "Figure", "value", Rule="IP") == [
        ("Accepted", 2),
        ("Rejected", 0),
    ]
    assert view.data("price_differences", "y", Rule="Convex hull") == [(30,), (25,)]
    assert len(view.data("run_times", "x")) == 6


def test_volatility_and_published_prices(report, two_zones, example_2, tmp_path):
    exact = dict(instance="z", published_matched=4, published_mean_error=0.0)
    view = report([*two_zones, *copied(two_zones, tmp_path / "a", **exact), *example_2]).view(
        "group"
    )
    # North is flat, and South is 20 either side of its mean.
    assert view.data("volatility", "y", Rule="IP", Instance="two-zones") == [(10,)]
    assert view.markup.row("replay", "IP") == ["7 of 8", "6 of 8", "0.250"]
    assert view.data("published_errors", "Instance", "y", Rule="IP") == [
        ("two-zones", 0.5),
        ("z", 0),
    ]
    assert "taken from the published outcome for 2 instances" in view.markup.text


def test_gains_add_up_to_the_welfare_given_up_with_fixed_exchanges(report, tmp_path):
    exported = Exchanges.of(zone=[0], period=[0], quantity=[1.0])
    orders = buy(9, 300), buy(14, 10), sell(13, 100), bid(sell(12, 40, min_ratio=11 / 12))
    view = report(solve(book(*orders, exchanges=exported), tmp_path)).view("group")
    gains = dict(view.data("gains", "Figure", "value", Rule="European"))
    assert gains["Exchanges"] == 10 - 100
    assert sum(gains.values()) == pytest.approx(-570)


def test_every_rule_joins_the_report(report, tmp_path):
    view = report(solve(EXAMPLE_2, tmp_path, list(RULES))).view("group")
    assert len(view.data("trade_off", "Rule", mean=True)) == len(RULES)
    assert len(view.markup.rows("costs")) == 2 + len(RULES)


def test_minimum_income_figures_are_not_compared(report, tmp_path):
    plant = bid(sell(10, 5), kind=Kind.MIN_INCOME, fixed_cost=100, variable_cost=20)
    market = book(buy(20, 100), sell(30, 40), plant)
    view = report(solve(market, tmp_path, ("chp", "ip", "european_mic"))).view("group")
    assert view.markup.row("costs", "European MIC") == ["n/a", "0", *["n/a"] * 4]
    assert "Every rule but the European MIC rule reaches the optimum." in view.markup.text
    assert "cannot be compared" in view.markup.text
    assert view.data("trade_off", "x", Rule="European MIC") == []


def test_one_rule_alone_claims_no_comparison(report, example_2):
    markup = report(example_2[2:]).markup
    assert markup.row("costs", "European") == ["n/a", "0", "11,000"]
    assert "also run ip or chp" in markup.text


def test_kinds_of_book_are_never_added_together(report, example_1, tmp_path):
    large = enlarged(EXAMPLE_2)
    built = report(
        [
            *example_1,
            *fail("broken", tmp_path / "a"),
            *solve(named("made-up", large, synthetic=True), tmp_path / "b"),
            *solve(named("real", large), tmp_path / "c"),
            *solve(named("real", large), tmp_path / "d", scenario="stress"),
        ]
    )
    assert built.choices("group") == [
        ("Market books", ""),
        ("Synthetic books", ""),
        ("Small books", ""),
        ("Books that could not be read", ""),
        ("Market books", "stress"),
    ]
    assert built.markup.row("costs", "European")[0] == "6,000"
    assert "made up" not in built.markup.text
    assert "These books are made up." in built.view("group", "Synthetic books").markup.text
    assert "made-up synthetic" in built.view("instance", "made-up").markup.text


def test_an_instance_with_a_failed_rule_leaves_all_totals(report, example_1, example_2, tmp_path):
    markup = report([*example_1[:2], *fail("example-1", tmp_path, ["european"]), *example_2]).markup
    assert markup.row("costs", "IP")[1] == "5,000"
    assert "1 of 2 instances" in markup.text and "1 failed" in markup.text
    assert "not every rule has a result: example-1." in markup.text
    cause = "orders.csv, row 7: the price is not a number"
    assert markup.row("stacked", "example-1") == ["European", "failed (invalid_input)", cause]


def test_a_rule_that_always_failed_does_not_block_the_others(report, example_2, tmp_path):
    markup = report([*example_2, *fail("example-2", tmp_path, ["join"])]).markup
    assert markup.row("costs", "IP")[1] == "5,000"
    assert "no result on any of these books: join." in markup.text


def test_an_unproved_run_is_marked_wherever_it_counts(report, example_1, example_2, tmp_path):
    built = report([*example_1, *timed_out(example_2, tmp_path / "a", "european", 7000)])
    assert built.markup.row("costs", "European unproved on 1 of 2")[0] == "4,570 to 6,570"
    for words in ("1 unproved", "the exact loss is unproved", "This rests on unproved outcomes."):
        assert words in built.markup.text
    view = built.view("group")
    assert view.data("run_times", "Labels", Rule="European") == [("",), ("unproved",)]
    assert view.data("costs", "low", "high", Rule="European *")[0] == (4570, 6570)
    instance = built.view("instance", "example-2").markup.text
    assert "European unproved Stopped by the time limit." in instance


def test_an_unproved_optimum_is_not_called_reached(report, example_2, tmp_path):
    text = report(timed_out(example_2, tmp_path / "a", "ip", 11800)).markup.text
    assert "not all runs are proved" in text and "reaches the optimum" not in text


def test_warnings_and_approximate_prices_are_on_the_first_screen(report, example_2, tmp_path):
    runs = copied(example_2, tmp_path / "a", only="chp", exact_hull=False, warnings=["No borders."])
    markup = report(runs).markup
    assert markup.text.index("Warning for example-2: No borders.") < markup.text.index("gives up")
    assert markup.row("costs", "Convex hull approximate hull prices")


def test_the_published_figures_stand_beside_ours(report, paper_instance):
    built = report(paper_instance)
    assert built.choices("group") == [("The paper's books", "")]
    amounts = built.markup.rows("beside")[1]
    assert amounts[0] == "daminst-1" and amounts[-1] == "✓ 7,393.94 7,393.944"


def test_an_empty_grid_says_what_to_do(report):
    assert "There are no runs yet." in report([]).markup.text


def test_a_grid_of_failures_shows_their_causes(report, tmp_path):
    built = report(fail("broken", tmp_path))
    assert (
        "3 failed" in built.markup.text and "None of these books has a result" in built.markup.text
    )
    assert built.markup.rows("costs") == []
    assert "the price is not a number" in built.view("instance").markup.text


def test_a_sweep_shows_prices_and_side_payments(report, sweep):
    view = report(sweep[::-1]).view("sweep")
    assert view.data("price", "x", "price", Rule="IP") == [(5, 10), (10, 10), (30, 50)]
    assert view.data("price", "price", Rule="Convex hull") == [(15,), (15,), (50,)]
    assert view.data("make_whole", "make_whole", Rule="IP") == [(100,), (100,), (0,)]
    assert view.data("make_whole", "make_whole", Rule="Convex hull") == [(75,), (50,), (0,)]
    assert "Demand scale from 5 to 30, at 3 values." in view.markup.text


def test_a_failure_breaks_a_sweeps_line(report, sweep, tmp_path):
    view = report([*sweep, *fail("plant", tmp_path, ["ip"], **along_sweep(20))]).view("sweep")
    assert view.data("price", "price", Rule="IP") == [(10,), (10,), (None,), (50,)]
    assert "a run failed: load-20." in view.markup.text


def test_past_its_size_the_page_keeps_summaries(report, example_1, example_2, monkeypatch):
    monkeypatch.setattr(page, "DETAIL_BYTES", 1)
    built = report([*example_1, *example_2])
    assert "prices" in built.view("instance", "example-1").charts
    last = built.view("instance", "example-2")
    assert not last.charts and "no charts for this instance" in last.markup.text
    assert last.markup.row("costs", "European")[0] == "6,000"


def test_the_same_runs_give_the_same_page(report, example_1, example_2, sweep):
    runs = [*example_1, *example_2, *sweep]
    assert report(runs).html == report(runs[::-1]).html


def test_a_rule_for_some_books_leaves_the_others_in_the_totals(report, example_2, tmp_path):
    seller = bid(sell(10, 10), kind=Kind.MIN_INCOME, fixed_cost=100)
    market = named("old", book(buy(10, 100), sell(10, 50), seller))
    rules = ("chp", "ip", "european", "european_mic")
    markup = report([*example_2, *solve(market, tmp_path / "old", rules)]).markup
    assert "2 instances, added up" in markup.text
    assert markup.row("costs", "European not the exchange's rule on 1 of 2")[0] == "6,000"
    assert "The exchange's rule is European MIC on old" in markup.text


def test_the_page_lists_a_warning_that_only_a_scenario_has(report, example_2, tmp_path):
    changed = copied(example_2, tmp_path / "more", scenario="more", warnings=["Borders are fixed."])
    markup = report([*example_2, *changed]).markup
    assert markup.row("stacked", "example-2 in more") == ["Borders are fixed."]
