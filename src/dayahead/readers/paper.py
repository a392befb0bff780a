"""The six CSV files in which the paper's authors keep a market."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from dayahead.arrays import Ints, Texts
from dayahead.market import Bids, Lines, Market, Origin, Steps
from dayahead.phrases import listed
from dayahead.readers import limits
from dayahead.readers.doubts import doubts
from dayahead.readers.files import PAPER_TABLES
from dayahead.readers.ignored import remark_on_columns
from dayahead.readers.interpolation import price_ends
from dayahead.readers.tables.findings import Findings
from dayahead.readers.tables.layout import Layout
from dayahead.readers.tables.sheet import FAULTY, Sheet
from dayahead.readers.tables.sources import open_files

# VC, VH and inelastic are not in the model. The first two help to settle a file's decimal mark.
_LAYOUTS = (
    Layout("areas", ("V1",)),
    Layout("periods", ("V1",), numeric=("V1",)),
    Layout(
        "hourly_quad",
        ("I", "PI0", "PI1", "QI", "LI", "TI"),
        ("inelastic",),
        numeric=("I", "PI0", "PI1", "QI", "TI"),
    ),
    Layout("mp_headers", ("MP", "LC", "FC"), ("VC", "RU", "RD"), ("FC", "VC", "RU", "RD")),
    Layout(
        "mp_hourly",
        ("H", "PH", "QH", "TH", "MP", "AR", "LH"),
        ("VH",),
        ("H", "PH", "QH", "TH", "AR", "VH"),
    ),
    Layout("line_cap", ("from", "too", "t", "linecap"), numeric=("t", "linecap")),
)


@dataclass(frozen=True, eq=False)
class _Nodes:
    """The zones and periods that the other tables refer to."""

    areas: Sheet
    periods: Sheet
    zones: Texts
    labels: Ints

    def zone(self, sheet: Sheet, column: str) -> Ints:
        return sheet.references(column, "zone", self.zones, self.areas)

    def period(self, sheet: Sheet, column: str) -> Ints:
        label = sheet.integers(column)
        known = np.isin(label, self.labels) & (label != FAULTY)
        if self.periods.whole and len(self.labels):
            sheet.refuse(
                ~known & (label != FAULTY),
                lambda row: (
                    f"unknown period {label[row]} in {column}: it is not in {self.periods.file}"
                ),
            )
        return np.where(known, np.searchsorted(self.labels, label), FAULTY)


def read_paper(name: str, files: Sequence[Path]) -> Market:
    findings = Findings()
    opened = open_files(files, _LAYOUTS, PAPER_TABLES, findings)
    sheets = {name: table.sheet(findings) for name, table in opened.items()}
    for sheet in sheets.values():
        remark_on_columns(sheet)
    nodes = _nodes(sheets["areas"], sheets["periods"])
    convex = _convex_steps(sheets["hourly_quad"], nodes)
    bids = _bids(sheets["mp_headers"], nodes)
    tied = _bid_steps(sheets["mp_hourly"], nodes, bids, sheets["mp_headers"])
    lines = _lines(sheets["line_cap"], nodes)
    findings.raise_faults()

    steps = Steps.concat(convex, tied)
    used = np.bincount(np.r_[steps.zone, lines.source, lines.sink], minlength=len(nodes.zones))
    if idle := list(nodes.zones[used == 0]):
        findings.notes.append(f"These zones have no steps and no lines: {listed(idle)}.")
    if empty := list(bids.id[np.bincount(tied.bid, minlength=len(bids)) == 0]):
        findings.warnings.append(f"These bids have no steps: {listed(empty)}.")
    market = Market(
        name=name,
        zones=tuple(nodes.zones),
        periods=len(nodes.labels),
        steps=steps,
        bids=bids,
        lines=lines,
    )
    warnings = (*findings.warnings, *doubts(market, length_is_known=False))
    return replace(market, origin=Origin("paper", warnings=warnings, notes=tuple(findings.notes)))


def _nodes(areas: Sheet, periods: Sheet) -> _Nodes:
    zones = areas.ids("V1", "zone", numeric=True)
    labels = periods.integers("V1")
    periods.refuse_repeats(lambda row: f"period {labels[row]}", labels)
    for sheet, thing in ((areas, "zone"), (periods, "period")):
        if sheet.whole and not len(sheet):
            sheet.fault(f"a market needs at least one {thing}")
    with periods.findings.collecting():
        limits.require_market_size(periods.file, len(zones), len(labels))
    labels = np.unique(labels[labels != FAULTY])
    if (labels != 1 + np.arange(len(labels))).any():
        periods.findings.notes.append(
            f"The periods {listed(list(map(str, labels)))} are taken as consecutive, and are "
            f"numbered 1 to {len(labels)} in the results."
        )
    return _Nodes(areas, periods, zones, labels)


def _step_ids(sheet: Sheet, column: str) -> Ints:
    ids = sheet.integers(column)
    sheet.refuse_repeats(lambda row: f"id {ids[row]} in {column}", ids)
    return ids


def _convex_steps(sheet: Sheet, nodes: _Nodes) -> Steps:
    price, quantity = sheet.numbers("PI0"), sheet.numbers("QI")
    return Steps.of(
        id=_step_ids(sheet, "I"),
        price=price,
        price_end=price_ends(sheet, "PI0", "PI1", price, quantity),
        quantity=quantity,
        zone=nodes.zone(sheet, "LI"),
        period=nodes.period(sheet, "TI"),
    )


def _bids(sheet: Sheet, nodes: _Nodes) -> Bids:
    nodes.zone(sheet, "LC")
    if sheet.has("RU") != sheet.has("RD"):
        missing = "RD" if sheet.has("RU") else "RU"
        sheet.fault(f"the column {missing} is missing; give both RU and RD, or neither")
    return Bids.of(
        id=sheet.ids("MP", "bid id", numeric=True),
        fixed_cost=sheet.numbers("FC", least=0),
        ramp_up=sheet.numbers("RU", np.inf, least=0, unlimited=True),
        ramp_down=sheet.numbers("RD", np.inf, least=0, unlimited=True),
    )


def _bid_steps(sheet: Sheet, nodes: _Nodes, bids: Bids, headers: Sheet) -> Steps:
    return Steps.of(
        id=_step_ids(sheet, "H"),
        price=sheet.numbers("PH"),
        quantity=sheet.numbers("QH"),
        period=nodes.period(sheet, "TH"),
        bid=sheet.references("MP", "bid", bids.id, headers),
        min_ratio=sheet.numbers("AR", least=0, most=1),
        zone=nodes.zone(sheet, "LH"),
    )


def _lines(sheet: Sheet, nodes: _Nodes) -> Lines:
    lines = Lines.of(
        source=nodes.zone(sheet, "from"),
        sink=nodes.zone(sheet, "too"),
        period=nodes.period(sheet, "t"),
        capacity=sheet.numbers("linecap", least=0),
    )
    sheet.refuse_repeats(lambda _: "line and period", lines.source, lines.sink, lines.period)
    loops = lines.source == lines.sink
    if (loops & (lines.capacity > 0)).any():
        sheet.findings.notes.append(f"{sheet.file}: lines from a zone to itself are left out.")
    return lines.take(~loops)
