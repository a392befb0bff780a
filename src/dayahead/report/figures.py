"""The page's charts as SVG and PDF files, with a panel per kind of real market."""

import textwrap
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import vl_convert

from dayahead.report import FIGURE_NAMES
from dayahead.report.accounts import Accounts
from dayahead.report.cases import Case, as_submitted, load_cases
from dayahead.report.charts.across import group_charts
from dayahead.report.charts.chart import MUTED, THEME, Chart, Spec
from dayahead.report.charts.prices import price_chart
from dayahead.report.charts.sweeps import sweep_charts
from dayahead.report.groups import MARKET, PAPER, group_cases
from dayahead.report.plot import printable
from dayahead.report.prices import GroupPrices
from dayahead.report.rules import EUROPEAN
from dayahead.report.sheet import write_text
from dayahead.report.sweeps import Sweep, find_sweeps
from dayahead.storage.files import replacing

_WIDTH, _CAPTION_CHARACTERS, _LEGEND_COLUMNS = 440, 88, 4
_MOST_SWEEPS = 6
_EMPTY: Spec = {
    "data": {"values": [{}]},
    "mark": {"type": "text", "text": "These runs have nothing to show here.", "color": MUTED},
    "width": _WIDTH,
    "height": 60,
}


def write_figures(runs: Sequence[Path], folder: Path, baseline: str = EUROPEAN) -> None:
    """Write every file in FIGURE_FILES.

    Each has a panel for the user's markets and one for the paper's. Without either, it shows the
    kind that the page opens on. `prices` shows the first zone of the first market.
    """
    for name, panels in _panels(load_cases(runs), baseline).items():
        layout = {
            "concat": panels or [_EMPTY],
            "columns": 2 if name == "sweeps" else 1,
            "spacing": 36,
            "padding": 14,
            "resolve": {
                "scale": dict.fromkeys(("color", "shape", "xOffset", "yOffset"), "independent")
            },
            "config": {**THEME, "legend": {**THEME["legend"], "columns": _LEGEND_COLUMNS}},
        }
        svg = vl_convert.vegalite_to_svg(printable(layout))
        write_text(folder / f"{name}.svg", svg)
        with replacing(folder / f"{name}.pdf") as scratch:
            scratch.write_bytes(vl_convert.svg_to_pdf(svg))


def _panels(cases: Sequence[Case], baseline: str) -> dict[str, list[Spec]]:
    panels: dict[str, list[Spec]] = {name: [] for name in FIGURE_NAMES}
    groups = group_cases(cases, baseline)
    real = [g for g in groups if g.kind in (MARKET, PAPER) and g.rules and not g.scenario]
    # Made-up markets have no place in a figure beside real ones.
    for group in real or groups[:1]:
        for name, chart in group_charts(GroupPrices(group)).items():
            if name in panels:
                panels[name].append(_panel(chart, group.scope))
        if case := next((case for case in group.cases if case.results), None):
            chart = price_chart({rule: run.prices for rule, run in case.results.items()})
            zone = chart.columns["zone"][0]
            scope = "; ".join([f"{case.instance}, zone {zone}", *case.labels()])
            panels["prices"].append(_panel(chart, scope, zone=zone))
    for sweep in find_sweeps(groups, as_submitted(cases))[:_MOST_SWEEPS]:
        panels["sweeps"] += _sweep_panels(sweep)
    return panels


def _sweep_panels(sweep: Sweep) -> list[Spec]:
    """Its first two charts. Only the gain from overbidding needs the runs' large tables."""
    accounts = Accounts()
    if sweep.has_markup:
        for case in (case for case in sweep.with_submitted if case.results):
            accounts.add(case, *case.load())
    names = sweep.added_up
    covered = names[0] if len(names) == 1 else f"{sweep.kind}: {len(names):,} markets"
    scope = f"{covered}, sweep {sweep.name}" + "; synthetic" * sweep.cases[0].synthetic
    return [_panel(chart, scope, over="") for chart in sweep_charts(sweep, accounts).values()][:2]


def _panel(chart: Chart, scope: str, **chosen: Any) -> Spec:
    lines = [
        line for text in (scope, chart.caption) for line in textwrap.wrap(text, _CAPTION_CHARACTERS)
    ]
    return {
        **chart.spec,
        "title": {"text": chart.title, "subtitle": lines},
        "width": _WIDTH,
        "data": {"values": chart.rows(**chosen)},
    }
