"""The page's first screen, and what it adds up."""

import pytest

from dayahead.market import Exchanges, Kind
from dayahead.pricing.catalogue import RULES
from dayahead.report import page
from tests.report.grids import (
    ALL_FOUR,
    EXAMPLE_2,
    MINIMUM_INCOME,
    copied,
    enlarged,
    fail,
    named,
    solve,
    timed_out,
)
from tests.support.books import bid, book, buy, sell

SIDE_PAYMENTS = -2


def test_the_first_screen_adds_up_the_papers_examples(report, example_1, example_2):
    # It is in the page itself, so that it shows before any script has run.
    markup = report([*example_1, *example_2]).markup
    assert markup.row("rules", "European") == ["67.50", "baseline", "0", "11,720"]
    assert markup.row("rules", "IP") == ["22.50", "+6,820", "-250", "0", "+6,570", "5,330", "5,330"]
    assert markup.row("rules", "Convex") == [
        "50.00",
        "+5,320",
        "+1,250",
        "0",
        "+6,570",
        "30",
        "830",
    ]
    for sentence in (
        "Against the European rule, buyers would gain 5,320 EUR under convex hull pricing and gain "
        "6,820 EUR under IP pricing.",
        # They buy 10 MWh at 100 and 50 MWh at 35.
        "at most 248.00% of the 2,750 EUR that they pay.",
        "The European rule gives up 6,570 EUR, 48.42% of the optimum.",
        "Convex hull pricing and IP pricing reach the optimum.",
        "30 EUR under convex hull pricing and 5,330 EUR under IP pricing.",
        "The European rule needs none.",
        # Levies of 33 on 22 MWh and of 19 on 500 MWh.
        "buyers pay a net 5,080 EUR through a levy averaging 19.59 EUR/MWh.",
        *(RULES[rule].meaning for rule in ("chp", "ip", "european")),
    ):
        assert sentence in markup.text


def test_the_config_and_the_menu_change_the_baseline(report, example_1, example_2):
    built = report([*example_1, *example_2], baseline="ip")
    assert built.markup.row("rules", "Convex hull")[1:4] == ["-1,500", "+1,500", "0"]
    assert "lose 1,500 EUR under convex hull pricing and lose 6,820 EUR" in built.markup.text
    assert built.view("answer", baseline="chp").markup.row("rules", "IP")[1] == "+1,500"


def test_without_the_european_rule_the_baseline_is_ip(report, example_2):
    assert report(example_2[:2]).markup.row("rules", "IP")[1] == "baseline"


def test_on_its_days_the_baseline_is_the_minimum_income_rule(report, tmp_path):
    markup = report(solve(MINIMUM_INCOME, tmp_path, ALL_FOUR)).markup
    assert markup.row("rules", "European MIC") == ["50.00", "baseline", "0", "n/a"]
    # The buyer pays 20 and a levy of 10 in place of 50. The plant costs 300, and the other 500.
    assert markup.row("rules", "IP")[:5] == ["20.00", "+200", "0", "0", "+200"]
    assert "lost opportunity cannot be compared" in markup.text


def test_the_rule_in_force_is_each_days_own(report, example_2, tmp_path):
    built = report([*example_2, *solve(MINIMUM_INCOME, tmp_path, ALL_FOUR)])
    markup = built.markup
    assert "2 markets, added up" in markup.text
    assert markup.row("rules", "Rule in force")[:2] == ["42.50", "baseline"]
    assert markup.row("rules", "IP")[1] == f"+{6250 + 200:,}"
    assert markup.row("rules", "European not the exchange's rule on 1 of 2")
    assert "The exchange's rule is European MIC on old" in markup.text
    assert [choice["baseline"] for choice in built.choices("answer")] == [
        *("chp", "ip", "european", "in_force")
    ]


def test_the_part_that_is_due_to_the_form_of_the_bids_is_named(report, example_2, tmp_path):
    # Its steps at 5 would set the price. With the terms as costs they stand at 20.
    plant = bid(sell(12, 5), kind=Kind.MIN_INCOME, variable_cost=20)
    old = solve(named("old", book(buy(10, 100), sell(20, 50), plant)), tmp_path, ALL_FOUR)
    text = report([*example_2, *old]).markup.text
    assert "But a gain of 300 EUR comes from turning minimum income conditions" in text
    assert "From pricing alone, they gain 4,750 EUR and gain 6,250 EUR respectively." in text


def test_no_other_rule_stands_in_for_a_failed_rule_in_force(report, example_2, tmp_path):
    runs = solve(MINIMUM_INCOME, tmp_path / "a", ALL_FOUR)
    failed = copied(runs, tmp_path / "b", instance="b")[:3] + fail(
        "b", tmp_path / "c", ALL_FOUR[3:]
    )
    markup = report([*example_2, *runs, *failed]).markup
    assert markup.row("rules", "Rule in force")[0] == "42.50"
    assert "not every rule has a result: b." in markup.text


def test_a_sum_of_gains_and_losses_says_so(report, example_1, example_2, tmp_path):
    assert "they gain on" not in report([*example_1, *example_2]).markup.text
    losing = copied(example_2, tmp_path, only="chp", buyers_surplus_funded=0.0)
    text = report([*example_1, *losing]).markup.text
    assert "Under convex hull pricing they gain on 1 market and lose on 1." in text


def test_gains_add_up_to_the_change_in_welfare_with_fixed_exchanges(report, tmp_path):
    exported = Exchanges.of(zone=[0], period=[0], quantity=[1.0])
    orders = buy(9, 300), buy(14, 10), sell(13, 100), bid(sell(12, 40, min_ratio=11 / 12))
    markup = report(solve(book(*orders, exchanges=exported), tmp_path)).markup
    *gains, welfare = (float(cell) for cell in markup.row("rules", "IP")[1:6])
    assert (gains[-1], welfare) == (100 - 10, 570)
    assert sum(gains) == pytest.approx(welfare)


def test_every_rule_joins_the_report(report, tmp_path):
    markup = report(solve(EXAMPLE_2, tmp_path, list(RULES))).markup
    assert len(markup.rows("rules")) == 2 + len(RULES)
    assert markup.row("rules", "European Accepts")[1] == "baseline"
    assert "buyers would at best gain" in markup.text


def test_one_rule_alone_claims_no_comparison(report, example_2):
    markup = report(example_2[2:]).markup
    assert markup.row("rules", "European") == ["35.00", "0", "11,000"]
    assert "also run ip or chp" in markup.text and "buyers would" not in markup.text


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
    assert [choice["markets"] for choice in built.choices("answer") if choice["usual"]] == [
        *("Your markets", "Synthetic markets", "Small markets", "Markets that could not be read")
    ]
    assert built.markup.row("rules", "IP")[4] == "+6,000"
    assert "made up" not in built.markup.text
    assert (
        "These markets are made up."
        in built.view("answer", markets="Synthetic markets").markup.text
    )
    assert "made-up synthetic" in built.view("day", instance="made-up").markup.text


def test_an_instance_with_a_failed_rule_leaves_all_totals(report, example_1, example_2, tmp_path):
    markup = report([*example_1[:2], *fail("example-1", tmp_path, ["european"]), *example_2]).markup
    assert markup.row("rules", "IP")[SIDE_PAYMENTS] == "5,000"
    assert "1 of 2 markets" in markup.text and "1 failed" in markup.text
    assert "not every rule has a result: example-1." in markup.text
    cause = "orders.csv, row 7: the price is not a number"
    assert markup.row("problems", "example-1") == ["European", "failed (invalid_input)", cause]


def test_a_rule_that_always_failed_does_not_block_the_others(report, example_2, tmp_path):
    markup = report([*example_2, *fail("example-2", tmp_path, ["join"])]).markup
    assert markup.row("rules", "IP")[SIDE_PAYMENTS] == "5,000"
    assert "no result on any of these markets: join." in markup.text


def test_an_unproved_run_is_marked_wherever_it_counts(report, example_1, example_2, tmp_path):
    built = report([*example_1, *timed_out(example_2, tmp_path / "a", "european", 7000)])
    for words in (
        *("1 unproved", "This rests on unproved outcomes."),
        "gives up 4,570 to 6,570 EUR; the exact loss is unproved",
    ):
        assert words in built.markup.text
    for view in ("answer", "time", "zones"):
        assert "European unproved on 1 of 2" in built.view(view).markup.text
    assert built.view("time").data("buyers", "Labels", Rule="IP") == [("",), ("unproved",)]
    assert built.view("checks").data("run_times", "Labels", Rule="European")[1] == ("unproved",)
    day = built.view("day", instance="example-2").markup.text
    assert "European unproved Stopped by the time limit." in day


def test_an_unproved_optimum_is_not_called_reached(report, example_2, tmp_path):
    text = report(timed_out(example_2, tmp_path / "a", "ip", 11800)).markup.text
    assert "not all runs are proved" in text and "reach the optimum" not in text


def test_warnings_stand_above_the_figures_of_every_view(report, example_2, tmp_path):
    runs = copied(example_2, tmp_path / "a", only="chp", exact_hull=False, warnings=["No borders."])
    built = report(runs)
    for view in ("answer", "time", "zones", "day"):
        text = built.view(view).markup.text
        assert text.index("Warning for example-2: No borders.") < text.index("Convex hull")
    assert built.markup.row("rules", "Convex hull approximate hull prices")


def test_the_checks_list_a_warning_that_only_a_scenario_has(report, example_2, tmp_path):
    changed = copied(example_2, tmp_path / "more", scenario="more", warnings=["Borders are fixed."])
    markup = report([*example_2, *changed]).markup
    assert markup.row("warnings", "example-2 in more") == ["Borders are fixed."]


def test_the_checks_compare_with_published_prices(report, two_zones, example_2, tmp_path):
    exact = dict(instance="z", published_matched=4, published_mean_error=0.0)
    view = report([*two_zones, *copied(two_zones, tmp_path, **exact), *example_2]).view("checks")
    assert view.markup.row("replay", "IP") == ["7 of 8", "6 of 8", "0.250"]
    errors = view.data("published_errors", "Market", "y", Rule="IP")
    assert errors == [("two-zones", 0.5), ("z", 0)]
    assert "taken from the published outcome for 2 markets" in view.markup.text
    assert view.data("paradoxes", "Figure", "value", Rule="IP") == [
        ("Accepted", 1),
        ("Rejected", 0),
    ]


def test_the_published_figures_stand_beside_ours(report, paper_instance):
    amounts = (
        report(paper_instance).view("checks", markets="The paper's markets").markup.rows("beside")
    )
    assert amounts[1][0] == "daminst-1" and amounts[1][-1] == "✓ 7,393.94 7,393.944"


def test_an_empty_grid_says_what_to_do(report):
    assert "There are no runs yet." in report([]).markup.text


def test_a_grid_of_failures_shows_their_causes(report, tmp_path):
    built = report(fail("broken", tmp_path))
    text = built.markup.text
    assert "3 failed" in text and "None of these markets has a result" in text
    assert built.markup.rows("rules") == []
    assert "the price is not a number" in built.view("day").markup.text


def test_past_its_size_the_page_keeps_summaries(report, example_1, example_2, monkeypatch):
    monkeypatch.setattr(page, "DETAIL_BYTES", 1)
    built = report([*example_1, *example_2])
    assert "prices" in built.view("day", instance="example-1").charts
    last = built.view("day", instance="example-2")
    assert not last.charts and "no charts or explanations for this market" in last.markup.text
    assert last.showing(baseline="european").row("rules", "IP")[4] == "+6,000"
    assert built.view("zones").markup.row("buyers", "European")[0] == "2,750"


def test_the_same_runs_give_the_same_page(report, example_1, example_2, sweep):
    runs = [*example_1, *example_2, *sweep]
    assert report(runs).html == report(runs[::-1]).html
