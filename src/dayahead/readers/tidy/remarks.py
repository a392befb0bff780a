"""What is valid in tidy tables, but may not be what their author meant."""

from collections.abc import Mapping

import numpy as np

from dayahead.market import Market
from dayahead.phrases import listed
from dayahead.readers.spelling import name_key
from dayahead.readers.tables.findings import Findings
from dayahead.readers.tables.names import first_lookalikes
from dayahead.readers.tables.sheet import Sheet, numbered
from dayahead.readers.tidy.schema import BID_TERMS, has_step

# Columns that people put among the orders, with the table that each is read from.
_ELSEWHERE = {name_key(term): "bids" for term in (*BID_TERMS, "type", "group", "parent")}
_ELSEWHERE[name_key("period_minutes")] = "settings"


def remark_on(
    market: Market, sheets: Mapping[str, Sheet], findings: Findings, *, periods_given: bool
) -> None:
    _remark_on_columns(sheets, findings)
    bids, steps, limits = market.bids, market.steps, market.constraints
    groups = numbered(bids.group)[0]
    doubts = {
        "These bids have no steps": list(bids.id[~has_step(bids, steps, steps.bid >= 0)]),
        "These constraints have no factors": sorted(
            set(limits.id) - set(limits.id[market.factors.constraint])
        ),
        "These groups are separate, though their names look alike": [
            f"{first!r} and {name!r}"
            for name, first in zip(groups, first_lookalikes(groups), strict=True)
            if name != first
        ],
    }
    # A slip in a zone or a period adds one, unless a table says which there are.
    if not periods_given and len(steps):
        idle = np.flatnonzero(np.bincount(steps.period, minlength=market.periods) == 0)
        doubts["These periods have no orders"] = [str(period + 1) for period in idle]
    if sheets["zones"].absent and len(market.zones) > 1 and not market.flow_based_zones:
        joined = {*market.lines.source.tolist(), *market.lines.sink.tolist()}
        if joined:
            alone = [name for zone, name in enumerate(market.zones) if zone not in joined]
            doubts["These zones have no line, so each clears on its own"] = alone
        else:
            findings.notes.append("There are no lines, so each zone clears on its own.")
    findings.warnings += [f"{doubt}: {listed(names)}." for doubt, names in doubts.items() if names]


def _remark_on_columns(sheets: Mapping[str, Sheet], findings: Findings) -> None:
    orders = sheets["orders"]
    findings.warnings += [
        f"{orders.file}: the column {heading!r} is ignored here. It is read from the table {table}."
        for heading in orders.other_headings
        if (table := _ELSEWHERE.get(name_key(heading)))
    ]
    findings.notes += [
        f"{sheet.file}: these columns are ignored: {listed(sheet.other_headings)}."
        for sheet in sheets.values()
        if sheet.other_headings
    ]
