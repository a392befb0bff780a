"""What a view is, and how its markup is made."""

import base64
import gzip
import json
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any
from urllib.parse import urlencode

from jinja2 import Environment, PackageLoader, StrictUndefined

from dayahead.phrases import count, listed
from dayahead.report import paper, text
from dayahead.report.cases import warnings_of
from dayahead.report.charts.chart import Chart
from dayahead.report.effects import described
from dayahead.report.groups import PARTIES, SMALL, SYNTHETIC
from dayahead.report.rules import EUROPEAN, IN_FORCE, marker, traits


def address(view: str, **state: str) -> str:
    """A link's target, as address.js reads it."""
    query = urlencode({key: value for key, value in state.items() if value}, errors="replace")
    return f"#{view}?{query}" if query else f"#{view}"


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
    price=text.price,
    rate=text.rate,
    rough=text.rough,
    counted=count,
    listing=text.listing,
    described=described,
)
TEMPLATES.globals.update(
    address=address,
    zip=zip,
    traits=traits,
    warnings_of=warnings_of,
    marker=marker,
    day_span=text.day_span,
    loss_text=lambda loss: paper.loss_text(loss, text.amount),
    count_text=paper.count_text,
    EUROPEAN=EUROPEAN,
    IN_FORCE=IN_FORCE,
    PARTIES=PARTIES,
    SMALL=SMALL,
    SYNTHETIC=SYNTHETIC,
    CENT=text.CENT,
)


@dataclass(frozen=True)
class View:
    html: str
    charts: Mapping[str, Chart]
    # What the page's scripts draw or write from: a day's curves and explanations.
    data: Mapping[str, Any] = field(default_factory=dict)

    def packed(self) -> str:
        charts = {name: vars(chart) for name, chart in self.charts.items()}
        return packed({"html": self.html, "charts": charts, **self.data})


def render(
    template: str,
    charts: Mapping[str, Chart | None] | None = None,
    data: Mapping[str, Any] | None = None,
    **context: Any,
) -> View:
    """A chart that is None has nothing to show, and is left out."""
    drawn = {name: chart for name, chart in (charts or {}).items() if chart}
    html = TEMPLATES.get_template(f"{template}.html").render(context, charts=drawn)
    return View(html, drawn, data or {})


def packed(content: Any) -> str:
    """Compressed, so that the browser spends nothing on it until it is needed."""
    data = json.dumps(content, separators=(",", ":"), allow_nan=False).encode()
    return base64.b64encode(gzip.compress(data, 4, mtime=0)).decode()
