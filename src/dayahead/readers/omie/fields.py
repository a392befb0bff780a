"""The lines of CAB (bid headers) and DET (their steps), cut into columns."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from dayahead.arrays import Bools, Floats, Ints, Texts
from dayahead.errors import refusal
from dayahead.market.columns import Table, column
from dayahead.readers.omie.fixed_width import FixedWidth
from dayahead.readers.omie.layouts import CURRENT, OLD, PORTUGAL, SPAIN, Layout, Span

# Bids at the borders with Andorra (4) and Morocco (5) are cleared in Spain.
_ZONE_CODES = (1, 2, 4, 5)
_PORTUGAL_CODE = 2
_INTEGERS = ("number", "version", "zone", "period", "block", "step", "group")
_TEXTS = ("code", "name", "side")
_FLAGS = ("indivisible", "scheduled_stop")
_LABELS = {"number": "bid number", "min_volume": "minimum volume", "min_ratio": "minimum ratio"}


@dataclass(frozen=True, eq=False)
class Headers(Table):
    """One row per line of CAB."""

    row: Ints = column(int)
    number: Ints = column(int)
    version: Ints = column(int)
    code: Texts = column(str)
    name: Texts = column(str)
    buys: Bools = column(bool)
    zone: Ints = column(int)
    fixed_term: Floats = column(float)
    variable_term: Floats = column(float, 0.0)
    # MW per minute; 0 for none.
    gradient_up: Floats = column(float, 0.0)
    gradient_down: Floats = column(float, 0.0)
    start_up_gradient: Floats = column(float, 0.0)
    shut_down_gradient: Floats = column(float, 0.0)


@dataclass(frozen=True, eq=False)
class Details(Table):
    """One row per line of DET. Periods count from 1, and quantities are positive."""

    row: Ints = column(int)
    number: Ints = column(int)
    version: Ints = column(int)
    period: Ints = column(int)
    step: Ints = column(int)
    price: Floats = column(float)
    quantity: Floats = column(float)
    block: Ints = column(int, 0)
    group: Ints = column(int, 0)
    min_volume: Floats = column(float, 0.0)
    min_ratio: Floats = column(float, 0.0)
    indivisible: Bools = column(bool, False)
    scheduled_stop: Bools = column(bool, False)


def layout_of(cab: FixedWidth, det: FixedWidth) -> Layout:
    """The layout that the width of the lines shows."""
    for layout in (CURRENT, OLD):
        if layout.cab_width[0] <= cab.usual_width <= layout.cab_width[1]:
            least, most = layout.det_width
            if len(det.rows) > 2 and not least <= det.usual_width <= most:
                cause = (
                    f"its lines are {det.usual_width} characters wide, but {cab.file} has the "
                    f"{layout.name} layout, in which they are {most}"
                )
                raise refusal(det.file, cause)
            return layout
    cause = f"its lines are {cab.usual_width} characters wide; those of a CAB file are 94 or 169"
    raise refusal(cab.file, cause)


def read_headers(cab: FixedWidth, layout: Layout) -> Headers:
    fields = _cut(cab, layout.cab)
    side, zone = fields.pop("side"), fields.pop("zone")
    cab.flag(
        (side != "C") & (side != "V"),
        lambda k: f"the side is {side[k]!r}, not C (buys) or V (sells)",
    )
    cab.flag(
        ~np.isin(zone, _ZONE_CODES),
        lambda k: f"the zone is {zone[k]}, not 1 (Spain), 2 (Portugal), 4 (Andorra) or 5 (Morocco)",
    )
    in_portugal = zone == _PORTUGAL_CODE
    return Headers.of(
        row=cab.rows, buys=side == "C", zone=np.where(in_portugal, PORTUGAL, SPAIN), **fields
    )


def read_details(det: FixedWidth, layout: Layout) -> Details:
    details = Details.of(row=det.rows, **_cut(det, layout.det))
    det.flag(
        details.min_ratio > 1, lambda k: f"the minimum ratio {details.min_ratio[k]:g} is above 1"
    )
    return details


def _cut(file: FixedWidth, spans: Mapping[str, Span]) -> dict[str, np.ndarray]:
    fields: dict[str, np.ndarray] = {}
    for name, span in spans.items():
        label = _LABELS.get(name, name.replace("_", " "))
        if name in _TEXTS:
            fields[name] = np.array(file.texts(span), object)
        elif name in _FLAGS:
            fields[name] = file.has_letter(span[0], "N")
        elif name in _INTEGERS:
            fields[name] = file.integers(span, label)
        else:
            fields[name] = file.numbers(span, label, signed=name == "price")
    return fields
