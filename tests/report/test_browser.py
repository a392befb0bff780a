"""report.html in headless Chromium. Every test also fails on a console message or a request."""

import shutil
from xml.etree import ElementTree

import pytest
from playwright.sync_api import sync_playwright

from dayahead.generate import generate_market
from dayahead.pricing.catalogue import RULES
from dayahead.report.page import write_chart_library, write_report
from tests.report.grids import HOSTILE_NAMES, LONE_BUYER, copied, fail, solve, timed_out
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
    context.set_default_timeout(60_000)
    path, complaints, requests = tmp_path / "report.html", [], []

    def open_page(runs):
        write_report(runs, path, library)
        page = context.new_page()
        page.on("console", lambda message: complaints.append(message.text))
        page.on("pageerror", lambda error: complaints.append(str(error)))
        page.on("request", lambda request: requests.append(request.url))
        page.goto(path.as_uri())
        return settled(page) if runs else page

    yield open_page
    context.close()
    assert complaints == []
    assert requests == [path.as_uri()]


def settled(page):
    page.wait_for_selector("body[aria-busy=false]")
    return page


def choose(page, menu, value):
    page.select_option(menu, value)
    settled(page)


def chart(page, name):
    return page.locator(f"[data-chart={name}]")


def marks(page, name):
    """What each mark of a chart tells a screen reader."""
    described = chart(page, name).locator(".role-mark [aria-label]")
    return described.evaluate_all("marks => marks.map(mark => mark.ariaLabel)")


def drawn_charts(page):
    """Their names, once each is found to have marks of some size."""
    sizes = page.locator("[data-chart]").evaluate_all(
        """charts => charts.map(chart => [
            chart.dataset.chart,
            [...chart.querySelectorAll(".role-mark path")].some(mark => mark.getBBox().height > 0),
        ])"""
    )
    assert [name for name, drawn in sizes if not drawn] == []
    return {name for name, _ in sizes}


def test_every_chart_is_drawn_under_every_rule(visit, example_2, sweep, tmp_path):
    day = generate_market("blocks", 3, zones=3, periods=8, bids=20, steps=600, network="flow_based")
    runs = solve(day, tmp_path / "day", list(RULES))
    page = visit([*runs, *example_2, *sweep])
    for rule in RULES:
        choose(page, "[data-control=rule]", rule)
        assert drawn_charts(page) >= {"prices", "curves", "flow", "congestion", "search"}
    choose(page, "#group-first", "Small books")
    assert drawn_charts(page) >= {
        *("welfare_loss", "trade_off", "costs", "paradoxes", "gains", "funding"),
        *("price_differences", "volatility", "run_times", "price", "make_whole"),
    }


def test_the_answer_fits_the_first_screen_and_the_page_a_phone(visit, example_1, example_2):
    page = visit([*example_1, *example_2])
    box = page.locator("#answer table").bounding_box()
    assert box["y"] + box["height"] <= WIDE["height"]
    page.set_viewport_size(NARROW)
    page.wait_for_function(
        "() => [...document.querySelectorAll('.chart svg')].every(s => s.clientWidth < innerWidth)"
    )
    assert settled(page).evaluate("document.documentElement.scrollWidth") <= NARROW["width"]
    why = page.locator(".bids:visible .why").bounding_box()
    assert why["x"] + why["width"] <= NARROW["width"]


def test_a_price_that_rests_on_a_limit_says_so(visit, tmp_path):
    page = visit(solve(LONE_BUYER, tmp_path / "runs"))
    noted = [mark for mark in marks(page, "prices") if "rests on the price floor" in mark]
    assert noted and all("Price: 2,050" in mark for mark in noted)
    assert "rests on" not in chart(page, "curves").text_content()
    page.locator("[data-control=period]").press("ArrowRight")
    assert "2050.00, which rests on" in chart(settled(page), "curves").text_content()


def test_zone_and_period(visit, two_zones):
    page = visit(two_zones)
    assert "Price 10.00" in chart(page, "curves").text_content()
    assert not any("Price: 50" in mark for mark in marks(page, "prices"))
    choose(page, "[data-control=zone]", "South")
    assert "Price 50.00" in chart(page, "curves").text_content()
    assert any("Price: 50" in mark for mark in marks(page, "prices"))
    assert any("Published: 52" in mark for mark in marks(page, "prices"))
    page.locator("[data-control=period]").press("ArrowRight")
    assert "Price 10.00" in chart(settled(page), "curves").text_content()
    assert page.locator("[data-shows=period]").text_content() == "2"


def test_zoom_and_link(visit, tmp_path):
    day = generate_market("blocks", 1, zones=3, periods=2, bids=4, steps=400)
    page = visit(solve(day, tmp_path / "day", ["ip"]))
    for name, control, value in (("curves", "zoom", "whole"), ("flow", "link", "1")):
        before = marks(page, name)
        choose(page, f"[data-control={control}]", value)
        assert marks(page, name) != before


def test_a_slope_is_cut_where_it_leaves_the_chart(visit, tmp_path):
    # Enough steps that the chart shows only prices from 60 to 140, where supply is 1 MW per EUR.
    dear = (sell(1, 300 + step) for step in range(12))
    page = visit(solve(book(sell(200, 0, price_end=200), buy(100, 500), *dear), tmp_path, ["ip"]))
    starts = [mark for mark in marks(page, "curves") if "Supply" in mark]
    assert starts and all("MW: 55.2; EUR/MWh: 55.2" in mark for mark in starts)


def test_storage_is_drawn_under_each_rule(visit, tmp_path):
    kinds = dict(interpolated=0.5, long=0.2, storage=8)
    day = generate_market("blocks", 1, zones=2, periods=6, bids=4, steps=240, **kinds)
    page = visit(solve(day, tmp_path / "day", ["chp", "ip"]))
    for rule in ("chp", "ip"):
        choose(page, "[data-control=rule]", rule)
        assert drawn_charts(page) >= {"curves", "storage"}
        assert sum("3 smaller stores" in mark for mark in marks(page, "storage")) == 6


def test_the_rule_changes_bids_and_curves_and_is_kept(visit, example_1, example_2):
    page = visit([*example_1, *example_2])
    assert "720.00" in page.locator(".bids:visible").inner_text()
    assert "Price 100.00" in chart(page, "curves").text_content()
    choose(page, "[data-control=rule]", "ip")
    assert "330.00" in page.locator(".bids:visible").inner_text()
    assert "Price 10.00" in chart(page, "curves").text_content()
    choose(page, "#instance-first", "example-2")
    assert "5,000.00" in page.locator(".bids:visible").inner_text()


def test_names_and_marks_open_their_instance_in_its_scenario(visit, example_1, example_2, tmp_path):
    stressed = copied(example_2, tmp_path / "a", scenario="stress")
    page = visit([*example_1, *example_2, *stressed])
    title = page.locator("#instances .scope b")
    chart(page, "welfare_loss").locator("[aria-label*='example-2'][aria-label*='Rule: IP']").click()
    assert settled(page) and title.inner_text() == "example-2"
    choose(page, "#group-second", "stress")
    assert "scenario stress: 1 instance" in page.locator("#answer").inner_text()
    page.locator("#across a[data-open]:visible").click()
    assert settled(page) and title.inner_text() == "example-2, scenario stress"
    choose(page, "#instance-second", "")
    assert title.inner_text() == "example-2"


def test_a_chart_can_be_saved(visit, example_2):
    page = visit(example_2)
    with page.expect_download() as download:
        page.click("[data-save=costs]")
    assert "6,000" in ElementTree.parse(download.value.path()).getroot().itertext()


def test_names_stay_text(visit, hostile, tmp_path):
    page = visit([*hostile, *fail(HOSTILE_NAMES[0] + "!", tmp_path / "a")])
    for name in HOSTILE_NAMES:
        choose(page, "#instance-first", name)
        assert page.locator("#instances .scope b").text_content() == name
        assert page.locator(".bids:visible tbody th").text_content() == f"{name}{name} {name}"
        assert page.locator("[data-control=zone]").input_value() == name
        assert drawn_charts(page) >= {"prices", "curves", "congestion"}
    chart(page, "welfare_loss").locator(".role-mark [aria-label*=Instance]").last.hover()
    tooltip = page.locator("#vg-tooltip-element").text_content()
    assert any(name in tooltip for name in HOSTILE_NAMES)
    assert page.locator("img, [onload], [onerror]").count() == 0
    assert page.evaluate("window.injected") is None


def test_failed_and_unproved_runs_are_a_click_away(visit, example_2, tmp_path):
    runs = [
        *timed_out(example_2, tmp_path / "a", "european", 7000),
        *fail("broken", tmp_path / "b"),
    ]
    page = visit(runs)
    page.get_by_role("link", name="3 failed, 1 unproved").click()
    assert page.locator("#problems").bounding_box()["y"] < WIDE["height"]
    assert page.locator("#problems tbody tr").count() == 4
    choose(page, "#instance-first", "broken")
    assert "the price is not a number" in page.locator("#instances").inner_text()


def test_a_grid_of_failures(visit, tmp_path):
    assert "None of these books" in visit(fail("broken", tmp_path / "a")).inner_text("#answer")


def test_an_empty_grid(visit):
    assert "no runs yet" in visit([]).inner_text("#answer")


def test_a_year_of_days_unpacks_one_at_a_time(visit, example_2, tmp_path):
    days = [f"day-{day}" for day in range(1, 366)]
    runs = [run for day in days for run in copied(example_2[1:], tmp_path / day, instance=day)]
    page = visit(runs)
    assert f"{365 * 6000:,}" in page.inner_text("#answer")
    assert len(marks(page, "volatility")) == 2 * 365
    choose(page, "#instance-first", "day-365")
    assert page.inner_text("#instances .scope b") == "day-365"
    assert "curves" in drawn_charts(page) and chart(page, "curves").count() == 1
