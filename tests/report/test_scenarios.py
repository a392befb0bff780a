"""The page's views of scenarios and sweeps."""

from dataclasses import replace

import pandas as pd

from dayahead.scenarios import vary
from tests.report.grids import OWNED, along_sweep, fail, in_scenario, named, solve
from tests.support.books import bid, book, buy, sell

# The price is 26, and 42 with a tenth more demand.
TIGHT = named("tight", book(buy(100, 500), sell(105, 26), sell(50, 42)))


def test_a_scenario_is_set_against_the_book_as_submitted(report, tmp_path):
    runs = solve(TIGHT, tmp_path / "a") + in_scenario(TIGHT, tmp_path / "b", "up", demand_scale=1.1)
    view = report(runs).view("scenarios")
    markup = view.showing(rule="european")
    assert "price rises from 26.00 to 42.00 EUR/MWh, and buyers pay 2,020 EUR more." in markup.text
    assert "demand_scale: 1.1" in markup.text
    # Buyers go from 100 x 474 to 110 x 458, and the cheap seller gains 105 x 16.
    assert markup.row("effects", "IP")[:5] == ["26.00 → 42.00", "+2,980", "+1,680", "0", "+4,660"]
    assert markup.row("buyers", "With the scenario") == ["4,620", "+2,020", "42.00"]


def test_an_addition_shows_what_it_earns(report, tmp_path):
    market = named(
        "two", book(*(sell(50, 10), buy(20, 90), sell(50, 50, period=2), buy(20, 90, period=2)))
    )
    store = pd.DataFrame({"bid": ["cell"], "zone": ["Z0"], "power": [10], "energy": [10]})
    runs = solve(market, tmp_path / "a", ["ip"])
    runs += solve(vary(market, add={"storage": store}), tmp_path / "b", ["ip"], scenario="store")
    view = report(runs).view("scenarios")
    assert "The added units" in view.markup.text
    assert view.markup.row("singled", "IP") == ["+400", "+20"]


def test_overbidding_is_valued_at_the_submitted_bids(report, tmp_path):
    runs = solve(OWNED, tmp_path / "a")
    for markup in (0.25, 0.5):
        changed = vary(OWNED, who={"unit": "PLANT"}, markup=markup)
        runs += solve(changed, tmp_path / f"{markup}", **along_sweep(markup, "markup", who={}))
    built = report(runs)
    view = built.view("scenarios", scenario="load")
    # Under IP it is paid what it asks for its 11 MWh. The European rule rejects it anyway.
    assert view.data("overbidding", "x", "overbidding", rule="ip") == [
        (0, 0),
        (0.25, 110),
        (0.5, 220),
    ]
    assert (
        "up to 220 EUR under IP pricing (at 0.5) and gains nothing under the Eur"
        in view.markup.text
    )
    # The dispatch is the same, so the markup only moves money.
    effect = built.view("scenarios", scenario="load-0.5").markup
    assert effect.row("effects", "IP")[1:5] == ["-220", "+220", "0", "0"]
    assert effect.row("singled", "IP") == ["+220", "0"]


def test_overbidding_that_only_loses_says_so(report, tmp_path):
    market = named("one", book(buy(10, 90), sell(10, 50), bid(sell(10, 40), id="B")))
    runs = solve(market, tmp_path / "a", ["european"])
    changed = vary(market, who={"bid": "B"}, markup=0.5)
    runs += solve(changed, tmp_path / "b", ["european", "ip"], **along_sweep(0.5, "markup"))
    text = report(runs).view("scenarios").markup.text
    # The price was midway between 40 and 50.
    assert "overbidding loses at least 50 EUR under the European rule." in text
    assert "as submitted have no result under ip" in text


def test_a_book_without_both_results_is_left_out_of_both_sides(report, example_2, tmp_path):
    runs = solve(TIGHT, tmp_path / "a") + in_scenario(TIGHT, tmp_path / "b", "up", demand_scale=1.1)
    runs += [*example_2, *fail("example-2", tmp_path / "c", scenario="up")]
    markup = report(runs).view("scenarios").markup
    assert markup.row("effects", "IP")[0] == "26.00 → 42.00"
    assert "has no result: example-2." in markup.text


def test_a_scenario_that_failed_shows_its_cause(report, example_2, tmp_path):
    view = report([*example_2, *fail("example-2", tmp_path, scenario="typo")]).view("scenarios")
    assert "row 7: the price is not a number" in view.markup.text


def test_a_rule_that_only_the_scenario_has_claims_no_effect(report, tmp_path):
    runs = solve(TIGHT, tmp_path / "a", ["ip"])
    runs += in_scenario(TIGHT, tmp_path / "b", "up", ["chp"], demand_scale=1.1)
    markup = report(runs).view("scenarios").markup
    assert "its effect cannot be told" in markup.text and not markup.rows("effects")


def test_a_sweep_shows_prices_and_side_payments(report, sweep):
    view = report(sweep[::-1]).view("scenarios", scenario="load")
    assert view.data("price", "x", "price", Rule="IP") == [(5, 10), (10, 10), (30, 50)]
    assert view.data("price", "price", Rule="Convex hull") == [(15,), (15,), (50,)]
    assert view.data("make_whole", "make_whole", Rule="IP") == [(100,), (100,), (0,)]
    assert view.data("make_whole", "make_whole", Rule="Convex hull") == [(75,), (50,), (0,)]
    assert "Demand scale from 5 to 30, at 3 values." in view.markup.text
    assert "overbidding" not in view.charts and "loss" not in view.charts


def swept(market, folder, values, **others):
    runs = solve(market, folder / "as-is", ["ip"])
    for value in values:
        changed = vary(market, demand_scale=value, **others)
        runs += solve(changed, folder / f"{value}", ["ip"], **along_sweep(value, **others))
    return runs


def test_a_sweep_includes_the_book_as_submitted(report, tmp_path):
    # Only as submitted is the plant on and not full, so that it loses its fixed cost.
    market = named("plant", book(buy(10, 1000), sell(50, 50), bid(sell(20, 10), fixed_cost=100)))

    def points(name, values, **others):
        view = report(swept(market, tmp_path / name, values, **others)).view("scenarios")
        return view.data("make_whole", "x", "make_whole", "submitted")

    expected = [(0.1, 0, False), (1, 100, True), (3, 0, False)]
    assert points("a", (0.1, 3)) == points("b", (0.1, 1, 3)) == expected
    # With a second change it is on no line of the sweep, and stands apart.
    assert points("c", (1, 3), fixed_cost_scale=2) == [
        (None, 100, True),
        (1, 200, False),
        (3, 0, False),
    ]


def test_a_sweep_adds_up_its_instances_and_shows_each(report, tmp_path):
    runs = swept(TIGHT, tmp_path / "a", [1.1]) + swept(
        replace(OWNED, name="b"), tmp_path / "b", [1.1]
    )
    view = report(runs).view("scenarios")
    assert view.data("price", "price", over="tight") == [(26,), (42,)]
    assert view.data("price", "price", over="")[0] == ((26 + 10) / 2,)


def test_a_failure_breaks_a_sweeps_line(report, sweep, tmp_path):
    view = report([*sweep, *fail("plant", tmp_path, ["ip"], **along_sweep(20))]).view("scenarios")
    assert view.data("price", "price", Rule="IP") == [(10,), (10,), (None,), (50,)]
    assert "a run failed: load-20." in view.markup.text
