"""What is valid in tidy tables, but may not be what their author meant."""

from collections.abc import Mapping

from dayahead.market import Market
from dayahead.phrases import listed
from dayahead.readers.spelling import word_key
from dayahead.readers.tables.findings import Findings
from dayahead.readers.tables.names import first_lookalikes
from dayahead.readers.tables.sheet import Sheet, numbered
from dayahead.readers.tidy.schema import has_step


def remark_on(market: Market, sheets: Mapping[str, Sheet], findings: Findings) -> None:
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
    # A slip in a zone's name adds a zone, unless a table says which there are.
    if sheets["zones"].absent:
        first: dict[str, str] = {}
        doubts["These zones are separate, though their names differ only by punctuation"] = [
            f"{twin!r} and {zone!r}"
            for zone in market.zones
            if (twin := first.setdefault(word_key(zone) or zone, zone)) != zone
        ]
    if sheets["zones"].absent and len(market.zones) > 1 and not market.flow_based_zones:
        joined = {*market.lines.source.tolist(), *market.lines.sink.tolist()}
        if joined:
            alone = [name for zone, name in enumerate(market.zones) if zone not in joined]
            doubts["These zones have no line, so each clears on its own"] = alone
        else:
            findings.notes.append("There are no lines, so each zone clears on its own.")
    findings.warnings += [f"{doubt}: {listed(names)}." for doubt, names in doubts.items() if names]
