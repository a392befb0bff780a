"""The view of one market: its prices, bids, curves and network."""

from collections.abc import Mapping
from typing import Any

from dayahead.market import Market
from dayahead.market.outcome import Outcome
from dayahead.report.cases import Case
from dayahead.report.charts.network import congestion_chart, flow_chart
from dayahead.report.charts.periods import Periods
from dayahead.report.charts.prices import curve_chart, difference_chart, price_chart
from dayahead.report.charts.search import search_chart
from dayahead.report.charts.storage import storage_chart
from dayahead.report.curves import curves
from dayahead.report.groups import Group, kind_of
from dayahead.report.network import CONGESTED, network
from dayahead.report.views.view import View, render

_TABLES = ("prices", "bids", "flows", "constraints", "trace", "dispatch")


def summary_view(case: Case, baseline: str) -> View:
    """For a market without a result, or without room in the page."""
    return render("day", **_context(case, baseline), market=None)


def day_view(
    case: Case,
    baseline: str,
    market: Market,
    outcomes: Mapping[str, Outcome],
    explanations: Mapping[str, Any],
    curve_points: int,
) -> View:
    runs = {
        rule: {name: getattr(outcome, name).columns() for name in _TABLES}
        for rule, outcome in outcomes.items()
    }
    prices = {rule: run.prices for rule, run in case.results.items()}
    links, periods = network(market, runs), Periods.of_market(market)
    charts = {
        "prices": price_chart(prices),
        "differences": difference_chart(prices),
        "curves": curve_chart(market),
        "storage": storage_chart(market, outcomes),
        "flow": flow_chart(links, periods) if links.names else None,
        "congestion": congestion_chart(links, periods),
        "search": search_chart({rule: tables["trace"] for rule, tables in runs.items()}),
    }
    data = {
        "curves": curves(market, runs, curve_points),
        "explanations": explanations,
        "clock": periods.clock,
    }
    return render(
        "day",
        charts,
        data,
        **_context(case, baseline),
        market=market,
        network=links,
        congested={r: (use.shadow_price > CONGESTED).sum(axis=1) for r, use in links.use.items()},
    )


def _context(case: Case, baseline: str) -> dict[str, Any]:
    return {"case": case, "group": Group(kind_of(case), case.scenario, [case], baseline)}
