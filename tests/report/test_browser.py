"""report.html in headless Chromium. Every test also fails on a console message or a request."""

import shutil
from itertools import chain
from xml.etree import ElementTree

import pytest
from playwright.sync_api import sync_playwright

from dayahead.generate import generate_market
from dayahead.pricing.catalogue import RULES
from dayahead.report import page as page_module
from dayahead.report.page import write_chart_library, write_report
from dayahead.report.study import study_tables
from tests.report.grids import HOSTILE_NAMES, LONE_BUYER, OWNED, copied, fail, solve, timed_out
from tests.support.books import book, buy, sell

WIDE, NARROW = {"width": 1280, "height": 720}, {"width": 390, "height": 800}


@pytest.fixture(scope="module")
def browser():
    program = next(filter(None, map(shutil.which, ("chromium", "chromium-browser"))), None)
    if not program:
        pytest.skip("install chromium")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program)


@pytest.fixture(scope="module")
def library(tmp_path_factory):
    path = tmp_path_factory.mktemp("library") / "charts.js"
    write_chart_library(path)
    return path


@pytest.fixture
def visit(browser, library, tmp_path):
    context = browser.new_context(viewport=WIDE, offline=True)
    context.set_default_timeout(30_000)
    path, complaints, requests = tmp_path / "report.html", [], []

    def open_page(runs, address=""):
        write_report(runs, path, library)
        page = context.new_page()
        page.on("console", lambda message: complaints.append(message.text))
        page.on("pageerror", lambda error: complaints.append(str(error)))
        page.on("request", lambda request: requests.append(request.url))
        page.goto(path.as_uri() + address)
        return settled(page) if runs else page

    yield open_page
    context.close()
    assert complaints == []
    assert {request.partition("#")[0] for request in requests} == {path.as_uri()}


def settled(page):
    page.wait_for_selector("body[aria-busy=false]")
    return page


def choose(page, menu, value):
    page.select_option(menu, value)
    settled(page)


def click(page, text):
    """On a link or a tab."""
    page.locator("a:visible, .tabs span:visible").get_by_text(text, exact=True).first.click()
    return settled(page)


def row(page, table, start):
    """The other cells of the first visible row that starts so."""
    rows = page.locator(f"table{table}:visible tr").evaluate_all(
        "rows => rows.map(row => [...row.cells].map(cell => cell.textContent.trim()))"
    )
    return next(cells[1:] for cells in rows if cells[0].startswith(start))


def figure(text):
    return float(text.replace(",", "").replace("\N{MINUS SIGN}", "-"))


def assert_in_sight(page, selector):
    """On the screen without scrolling, on a page that is no wider than the screen."""
    box, screen = page.locator(f"{selector}:visible").first.bounding_box(), page.viewport_size
    assert box["x"] >= 0 and box["x"] + box["width"] <= screen["width"]
    assert box["y"] >= 0 and box["y"] + min(box["height"], 120) <= screen["height"]
    assert page.evaluate("document.documentElement.scrollWidth") <= screen["width"]


def chart(page, name):
    return page.locator(f"[data-chart={name}]")


def marks(page, name):
    """What each mark of a chart tells a screen reader."""
    described = chart(page, name).locator(".role-mark [aria-label]")
    return described.evaluate_all("marks => marks.map(mark => mark.ariaLabel)")


def drawn_charts(page):
    """Their names, once each is found to have marks of some size."""
    sizes = page.locator("[data-chart]:visible").evaluate_all(
        """charts => charts.map(chart => [
            chart.dataset.chart,
            [...chart.querySelectorAll(".role-mark path")].some(mark => mark.getBBox().width > 0),
        ])"""
    )
    assert [name for name, drawn in sizes if not drawn] == []
    return {name for name, _ in sizes}


def test_an_analysts_questions_take_two_clicks(visit, real_study):
    tables = study_tables(run for run in real_study if "as-submitted" in run.parts)
    zones, units = tables["zones"].query("zone == 'ES'"), tables["units"]

    def against_rule_in_force(table, amount):
        days = table.assign(amount=amount).groupby(["date", "rule"])["amount"].sum().unstack()
        return (days["chp"] - days["european_mic"].fillna(days["european"])).sum()

    bill = zones["buyers_payment"] + zones["buyers_levy"] - zones["buyers_make_whole"]
    nuclear = units["comparable_profit"] * (units["technology"] == "Nuclear")
    page = visit(real_study)
    start = page.url
    for screen in (WIDE, NARROW):
        page.set_viewport_size(screen)

        def from_the_start(*clicks):
            page.goto(start)
            settled(page)
            assert len(clicks) <= 2
            for text in clicks:
                click(page, text)
            return page.locator("#view").inner_text()

        assert "Against the rule in force, buyers would" in from_the_start()
        assert_in_sight(page, ".lead")

        from_the_start("What would each zone's buyers have paid?")
        assert_in_sight(page, "table.buyers")
        paid = figure(row(page, ".buyers", "Convex hull")[1])
        assert paid == round(against_rule_in_force(zones, bill))

        from_the_start("Which technologies gain?")
        assert_in_sight(page, "[data-chart=technology]")
        gain = figure(row(page, ".technology", "Nuclear")[0])
        assert gain == round(against_rule_in_force(units, nuclear))
        assert row(page, ".technology", "(unlisted)") and drawn_charts(page) == {"technology"}

        assert "the mean price rises from 51.53 to" in from_the_start("What if: no-nuclear")
        assert_in_sight(page, ".lead")
        assert figure(row(page, ".technology", "Nuclear")[0]) < -1e7

        assert "the mean price falls from 51.53" in from_the_start("Scenarios", "battery")
        assert figure(row(page, ".singled", "Rule in force")[0]) > 0
        assert drawn_charts(page) == {"by_time", "by_instance", "technology"}

        text = from_the_start("Why was a bid rejected?", "9510278/B1")
        assert "Bid 9510278/B1 paradoxically rejected" in text and "would gain 3,884 EUR" in text
        assert_in_sight(page, ".explanation")

        from_the_start("Over time")
        assert drawn_charts(page) >= {"buyers", "level", "time_of_day"}
        assert "May" in chart(page, "buyers").text_content()
        assert "12:00" in chart(page, "time_of_day").text_content()

        from_the_start()
        page.fill("#search", "cofrentes")
        settled(page).locator("#found a", has_text="COF1").first.click()
        assert "C.N. COFRENTES" in settled(page).inner_text(".explanation")


def test_every_chart_is_drawn_under_every_rule(visit, example_1, example_2, sweep, tmp_path):
    day = generate_market("blocks", 3, zones=3, periods=8, bids=20, steps=600, network="flow_based")
    page = visit(
        [*solve(day, tmp_path / "day", list(RULES)), *example_1, *example_2, *sweep], "#day"
    )
    assert "prices" in drawn_charts(page)
    for part, charts in (("Supply and demand", {"curves"}), ("Network", {"flow", "congestion"})):
        click(page, part)
        for rule in RULES:
            choose(page, "[data-control=rule]", rule)
            assert drawn_charts(page) == charts
    assert row(click(page, "Details"), ".status", "IP")[0] == "optimal, verified"
    choose(page, "#menu-instance", "example-2")
    choose(page, "[data-control=rule]", "european")
    assert drawn_charts(page) == {"search"}
    assert click(page, "Over time").input_value("#menu-markets") == "Small markets"
    assert drawn_charts(page) >= {"buyers", "welfare", "side_payments", "welfare_loss", "trade_off"}
    assert drawn_charts(click(page, "Zones and units")) == {"unit"}
    assert drawn_charts(click(page, "Scenarios")) >= {"price", "make_whole"}
    assert drawn_charts(click(page, "Checks")) == {"paradoxes", "run_times"}


def test_an_address_can_be_shared_and_gone_back_to(visit, example_1, example_2):
    page = visit([*example_1, *example_2])
    choose(page, "#menu-baseline", "ip")
    assert "Against IP pricing" in page.inner_text(".lead:visible")
    assert "Who gains against IP pricing" in click(page, "Zones and units").inner_text("#view")
    choose(click(page, "One day"), "#menu-instance", "example-2")
    choose(click(page, "Bids and units"), "[data-control=rule]", "european")
    shown, address = click(page, "D").inner_text("#view"), page.url
    assert "Bid D out of the money" in shown
    page.goto("about:blank")
    page.goto(address)
    assert settled(page).inner_text("#view") == shown

    click(page, "Answer").go_back()
    page.wait_for_selector(".explanation")
    page.goto(address.replace("example-2", "gone"))
    assert 'no market "gone"' in page.wait_for_selector("#lost:visible").inner_text()


def test_the_search_box_prefers_the_open_day(visit, example_2, tmp_path):
    runs = solve(OWNED, tmp_path / "a")
    page = visit([*example_2, *runs, *copied(runs, tmp_path / "b", instance="twin")])
    for instance in ("owned", "twin"):
        page.fill("#search", "the plant")
        page.press("#search", "Enter")
        page.wait_for_selector(".explanation:visible")
        assert "Unit PLANT" in settled(page).inner_text(".explanation")
        assert page.inner_text(".scope b") == instance
        choose(page, "#menu-instance", "twin")
    choose(page, "#menu-instance", "example-2")
    assert "made an offer in this market" in page.inner_text(".explanation")
    page.fill("#search", "qqq")
    assert "No bid or unit" in settled(page).inner_text("#found")


def test_a_bid_that_was_left_out_says_where_to_look(visit, example_2, monkeypatch):
    monkeypatch.setattr(page_module, "_EXPLANATION_SHARE", 0)
    assert "dayahead explain" in visit(example_2, "#day?part=why&explain=D").inner_text(".why")


def test_the_rule_changes_bids_and_curves_and_is_kept(visit, example_1, example_2):
    page = click(visit([*example_1, *example_2]), "Why was a bid rejected?")
    assert row(page, ".bids", "C") == ["paradoxically rejected", "720"]
    choose(page, "[data-control=rule]", "chp")
    assert "30 EUR" in page.inner_text(".payments") and "convex" in page.inner_text(".payments")
    choose(page, "[data-control=rule]", "ip")
    assert row(page, ".bids", "C") == ["paradoxically accepted", "330"]
    assert "Price 10.00" in chart(click(page, "Supply and demand"), "curves").text_content()
    choose(page, "#menu-instance", "example-2")
    assert row(click(page, "Bids and units"), ".bids", "D")[1] == "5,000"


def test_price_differences_follow_the_baseline(visit, example_1):
    page = visit(example_1, "#day")
    assert any(
        "Rule: IP" in m and "Difference: \N{MINUS SIGN}90" in m for m in marks(page, "differences")
    )
    choose(page, "[data-control=baseline]", "ip")
    assert any(
        "Rule: Convex hull" in m and "Difference: 30" in m for m in marks(page, "differences")
    )
    assert row(page, ".rules", "IP")[1] == "baseline"


def test_a_price_that_rests_on_a_limit_says_so(visit, tmp_path):
    page = visit(solve(LONE_BUYER, tmp_path / "runs"), "#day")
    noted = [mark for mark in marks(page, "prices") if "rests on the price floor" in mark]
    assert noted and all("Price: 2,050" in mark for mark in noted)
    assert "rests on" not in chart(click(page, "Supply and demand"), "curves").text_content()
    page.locator("[data-control=period]").press("ArrowRight")
    assert "2050.00, which rests on" in chart(settled(page), "curves").text_content()


def test_zone_and_period(visit, two_zones):
    page = visit(two_zones, "#day")
    assert not any("Price: 50" in mark for mark in marks(page, "prices"))
    choose(page, "[data-control=zone]", "South")
    assert any("Price: 50" in mark for mark in marks(page, "prices"))
    assert any("Published: 52" in mark for mark in marks(page, "prices"))
    assert "Price 50.00" in chart(click(page, "Supply and demand"), "curves").text_content()
    page.locator("[data-control=period]").press("ArrowRight")
    assert "Price 10.00" in chart(settled(page), "curves").text_content()
    assert page.locator("[data-shows=period]").text_content() == "2"


def test_zoom_and_link(visit, tmp_path):
    day = generate_market("blocks", 1, zones=3, periods=2, bids=4, steps=400)
    page = visit(solve(day, tmp_path / "day", ["ip"]), "#day")
    for part, name, control, value in (
        ("Supply and demand", "curves", "zoom", "whole"),
        ("Network", "flow", "link", "1"),
    ):
        before = marks(click(page, part), name)
        choose(page, f"[data-control={control}]", value)
        assert marks(page, name) != before


def test_a_slope_is_cut_where_it_leaves_the_chart(visit, tmp_path):
    # Enough steps that the chart shows only prices from 60 to 140, where supply is 1 MW per EUR.
    dear = (sell(1, 300 + step) for step in range(12))
    market = book(sell(200, 0, price_end=200), buy(100, 500), *dear)
    page = visit(solve(market, tmp_path, ["ip"]), "#day?part=curves")
    starts = [mark for mark in marks(page, "curves") if "Supply" in mark]
    assert starts and all("MW: 55.2; EUR/MWh: 55.2" in mark for mark in starts)


def test_storage_is_drawn_under_each_rule(visit, tmp_path):
    kinds = dict(interpolated=0.5, long=0.2, storage=8)
    day = generate_market("blocks", 1, zones=2, periods=6, bids=4, steps=240, **kinds)
    page = visit(solve(day, tmp_path / "day", ["chp", "ip"]), "#day?part=storage")
    for rule in ("chp", "ip"):
        choose(page, "[data-control=rule]", rule)
        assert sum("3 smaller stores" in mark for mark in marks(page, "storage")) == 6
    assert drawn_charts(click(page, "Supply and demand")) == {"curves"}


def test_names_and_marks_open_their_instance_in_its_scenario(visit, example_1, example_2, tmp_path):
    stressed = copied(example_2, tmp_path / "a", scenario="stress")
    page = visit([*example_1, *example_2, *stressed], "#time")
    chart(page, "buyers").locator("[aria-label*='example-2'][aria-label*='Rule: IP']").click()
    assert settled(page).inner_text(".scope b") == "example-2"
    click(click(page, "Scenarios"), "Open one with it.")
    assert page.inner_text(".scope b") == "example-2, scenario stress"
    choose(page, "#menu-scenario", "")
    assert page.inner_text(".scope b") == "example-2"


def test_a_chart_can_be_saved(visit, example_2):
    page = visit(example_2, "#zones")
    with page.expect_download() as download:
        page.click("[data-save=unit]")
    assert "(bid E)" in ElementTree.parse(download.value.path()).getroot().itertext()


def test_names_stay_text(visit, hostile, tmp_path):
    odd = [
        copied(hostile[:3], tmp_path / f"{n}", scenario=name)
        for n, name in enumerate(HOSTILE_NAMES[:3])
    ]
    page = visit(
        [*hostile, *chain(*odd), *fail(HOSTILE_NAMES[0] + "!", tmp_path / "a")], "#day?part=why"
    )

    def assert_harmless():
        assert settled(page).locator("img, [onload], [onerror]").count() == 0
        assert page.evaluate("window.injected") is None

    for name in HOSTILE_NAMES:
        choose(page, "#menu-instance", name)
        assert page.locator(".scope b").text_content() == name
        page.locator(".bids a").first.click()
        assert (
            settled(page).locator(".explanation h3").first.text_content().startswith(f"Bid {name}")
        )
        assert page.locator("[data-control=zone]").input_value() == name
        page.fill("#search", name)
        assert settled(page).locator("#found a").first.text_content().startswith(name)
        page.press("#search", "Escape")
        assert_harmless()
    for name in HOSTILE_NAMES[:3]:
        assert f"scenario {name}" in click(click(page, "Scenarios"), name).text_content(".scope")
    for view in ("Answer", "Zones and units", "Owner", "Unit", "Checks", "Over time"):
        drawn_charts(click(page, view))
        assert_harmless()
    chart(page, "buyers").locator(".role-mark [aria-label*=Market]").last.hover()
    tooltip = page.locator("#vg-tooltip-element").text_content()
    assert any(name in tooltip for name in HOSTILE_NAMES)
    assert_harmless()


def test_failed_and_unproved_runs_are_a_click_away(visit, example_2, tmp_path):
    runs = [
        *timed_out(example_2, tmp_path / "a", "european", 7000),
        *fail("broken", tmp_path / "b"),
    ]
    page = click(visit(runs), "3 failed, 1 unproved")
    assert_in_sight(page, ".problems")
    assert page.locator(".problems tbody tr").count() == 4
    assert "the price is not a number" in click(page, "broken").inner_text("#view")


def test_every_view_of_a_grid_of_failures(visit, tmp_path):
    page = visit(fail("broken", tmp_path / "a"))
    for view in ("Over time", "Zones and units", "Answer"):
        assert "None of these markets" in click(page, view).inner_text("#view")
    assert "no scenarios yet" in click(page, "Scenarios").inner_text("main")
    assert "0 of 3 runs" in click(page, "Checks").inner_text("main")


def test_an_empty_grid(visit):
    assert "no runs yet" in visit([]).inner_text("#view")


def test_a_year_of_days_unpacks_one_at_a_time(visit, example_2, tmp_path):
    days = [f"day-{day}" for day in range(1, 366)]
    runs = [run for day in days for run in copied(example_2[1:], tmp_path / day, instance=day)]
    page = visit(runs)
    assert f"{365 * 6000:,}" in page.inner_text("#view")
    assert len(marks(click(page, "Over time"), "buyers")) == 365
    choose(click(page, "One day"), "#menu-instance", "day-365")
    assert page.inner_text(".scope b") == "day-365" and drawn_charts(page) == {"prices"}
