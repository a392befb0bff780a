"""The parts of the page that a reader picks: a group, an instance or a sweep."""

import base64
import gzip
import json
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined

from dayahead.market import Market
from dayahead.phrases import count, listed
from dayahead.report import PAGE_TABLES, paper, published, text
from dayahead.report.answer import answer
from dayahead.report.cases import Case, Run, warnings_of
from dayahead.report.charts.across import group_charts
from dayahead.report.charts.chart import Chart
from dayahead.report.charts.network import congestion_chart, flow_chart
from dayahead.report.charts.prices import curve_chart, difference_chart, price_chart
from dayahead.report.charts.search import search_chart
from dayahead.report.charts.storage import storage_chart
from dayahead.report.charts.sweeps import Sweep, sweep_charts
from dayahead.report.curves import curves, spanning_steps
from dayahead.report.groups import PARTIES, SMALL, SYNTHETIC, Group, kind_of
from dayahead.report.network import CONGESTED, network
from dayahead.report.paradoxes import paradoxes
from dayahead.report.prices import GroupPrices
from dayahead.report.rules import marker, traits
from dayahead.report.stored import Columns, read_table
from dayahead.storage.markets import load_market

TEMPLATES = Environment(
    loader=PackageLoader("dayahead.report"),
    autoescape=True,
    auto_reload=False,
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)
TEMPLATES.filters.update(
    few=lambda names: listed(names, 3),
    amount=text.amount,
    number=text.number,
    rate=text.rate,
    counted=count,
    listing=text.listing,
)
TEMPLATES.globals.update(
    traits=traits,
    warnings_of=warnings_of,
    marker=marker,
    loss_text=lambda loss: paper.loss_text(loss, text.amount),
    count_text=paper.count_text,
    PARTIES=PARTIES,
    SMALL=SMALL,
    SYNTHETIC=SYNTHETIC,
    CENT=text.CENT,
)


@dataclass(frozen=True)
class View:
    """`html` has the markup for each slot of the page that this view fills."""

    html: Mapping[str, str]
    charts: Mapping[str, Chart]
    curves: Sequence[Mapping[str, Any]] = ()

    def packed(self) -> str:
        """Compressed, so that the browser spends nothing on a view until it is picked."""
        charts = {name: vars(chart) for name, chart in self.charts.items()}
        content = {"html": self.html, "charts": charts, "curves": self.curves}
        data = json.dumps(content, separators=(",", ":"), allow_nan=False).encode()
        return base64.b64encode(gzip.compress(data, 4, mtime=0)).decode()


def group_view(group: Group) -> View:
    prices = GroupPrices(group)
    charts = group_charts(prices)
    builders = (paper.welfare_table, paper.paradox_table, paper.run_time_table)
    comparison = published.published_table(group.cases)
    context = {
        "group": group,
        "answer": answer(prices),
        "charts": charts,
        "prices": prices,
        "sheets": [build(group.cases) for build in builders],
        "comparison": comparison,
        "verdicts": Counter(row["verdict"] for row in comparison.rows),
        "published": published,
    }
    return View({name: _render(name, **context) for name in ("answer", "across")}, charts)


def instance_view(case: Case, curve_points: int) -> View:
    """With `curve_points` at 0, only the summary: no Parquet file is read."""
    context = {"case": case, "group": Group(kind_of(case), case.scenario, [case])}
    if not case.results or not curve_points:
        return View({"instance": _render("instance", **context, market=None)}, {})
    market = load_market(next(iter(case.results.values())).folder / "market")
    runs = {rule: _tables(market, run) for rule, run in case.results.items()}
    prices, bids, traces = (
        {rule: tables[name] for rule, tables in runs.items()}
        for name in ("prices", "bids", "trace")
    )
    links = network(market, runs)
    drawn = {
        "prices": price_chart(prices),
        "differences": difference_chart(prices),
        "curves": curve_chart(market),
        "storage": storage_chart(market, runs),
        "flow": flow_chart(links) if links.names else None,
        "congestion": congestion_chart(links),
        "search": search_chart(traces),
    }
    charts = {name: chart for name, chart in drawn.items() if chart}
    html = _render(
        "instance",
        **context,
        market=market,
        charts=charts,
        network=links,
        congested={r: (use.shadow_price > CONGESTED).sum(axis=1) for r, use in links.use.items()},
        paradoxes={rule: paradoxes(market, case, rule, bids) for rule in runs},
        paid_to_bids={rule: table["make_whole"].sum() for rule, table in bids.items()},
    )
    return View({"instance": html}, charts, curves(market, runs, curve_points))


def sweep_view(sweep: Sweep) -> View:
    charts = sweep_charts(sweep)
    return View({"sweep": _render("sweep", sweep=sweep, charts=charts)}, charts)


def _tables(market: Market, run: Run) -> dict[str, Columns]:
    """`dispatch` is by far the largest, and most markets can be drawn without it."""
    tables = {name: read_table(run.folder, name) for name in PAGE_TABLES if name != "dispatch"}
    if spanning_steps(market).any():
        tables["dispatch"] = read_table(run.folder, "dispatch", "ratio")
    return tables


def _render(name: str, **context: Any) -> str:
    return TEMPLATES.get_template(f"{name}.html").render(context)
