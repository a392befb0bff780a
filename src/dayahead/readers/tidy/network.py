"""The tables `lines`, `constraints` and `ptdfs`."""

import numpy as np

from dayahead.arrays import Bools, Ints
from dayahead.market import NONE, Constraints, Factors, Lines
from dayahead.readers.tables.sheet import FAULTY, Sheet, numbered
from dayahead.readers.tidy.nodes import Nodes, copies
from dayahead.readers.tidy.schema import YES_NO


def read_lines(sheet: Sheet, nodes: Nodes) -> Lines:
    source, sink = nodes.zone(sheet, "from_zone"), nodes.zone(sheet, "to_zone")
    capacity = sheet.numbers("capacity", least=0)
    reactance = sheet.numbers("reactance", np.nan)
    sheet.refuse_cells(reactance <= 0, "reactance", "and must be above 0, or empty")
    loop = (source == sink) & (source != FAULTY)
    sheet.refuse(loop & (capacity > 0), "from_zone and to_zone are the same")
    row, period = nodes.in_each_period(sheet)
    lines = Lines.of(
        source=source[row],
        sink=sink[row],
        period=period,
        capacity=capacity[row],
        reactance=reactance[row],
    )
    sheet.refuse_repeats(
        lambda _: "line and period (parallel lines need different names in the column line)",
        *corridor(lines),
        numbered(sheet.names("line"))[1][row],
        of=row,
    )
    return lines.take(~loop[row])


def corridor(lines: Lines) -> tuple[Ints, ...]:
    """Keys that parallel lines share. A DC line is the same line from either end."""
    is_dc = ~np.isnan(lines.reactance)
    turned = is_dc & (lines.source > lines.sink)
    ends = np.where(turned, lines.sink, lines.source), np.where(turned, lines.source, lines.sink)
    return *ends, lines.period, is_dc.astype(int)


def read_flow_based(
    zones: Sheet, limits: Sheet, ptdfs: Sheet, nodes: Nodes
) -> tuple[tuple[int, ...], Constraints, Factors]:
    """The zones that trade through net positions, and the limits on those."""
    inside = np.full(len(nodes.zones), len(limits) > 0)
    if zones.has("flow_based"):
        marked = set(zones.names("zone")[zones.words("flow_based", YES_NO, 0) != 0])
        inside = np.array([zone in marked for zone in nodes.zones], bool)
    if len(limits) and ptdfs.absent:
        limits.fault(f"constraints need their factors, and {ptdfs.file} is missing")
    ids, name = numbered(limits.names("constraint"), FAULTY)
    row, period = nodes.in_each_period(limits)
    limits.refuse_repeats(lambda r: f"constraint {ids[name[r]]!r}", name[row], period, of=row)
    constraints = Constraints.of(
        id=limits.names("constraint")[row],
        period=period,
        margin=limits.numbers("margin", least=0)[row],
    )
    factors = _factors(ptdfs, limits, ids, name[row], period, nodes, inside)
    return tuple(np.flatnonzero(inside).tolist()), constraints, factors


def _factors(
    sheet: Sheet,
    limits: Sheet,
    ids: list[str],
    name: Ints,
    period: Ints,
    nodes: Nodes,
    inside: Bools,
) -> Factors:
    """`name` and `period` are those of each constraint. A row without a period is for all."""
    zone, factor = nodes.zone(sheet), sheet.numbers("ptdf")
    outside = ~np.r_[inside, True][np.maximum(zone, NONE)] & (len(limits) > 0)
    sheet.refuse_cells(outside, "zone", "which the table zones does not mark as flow_based")
    wanted, when = sheet.references("constraint", "constraint", ids, limits), nodes.period(sheet)
    sound = (wanted != FAULTY) & (when != FAULTY)

    # Sorted by name and period, the constraints that a row is for are a range.
    span = nodes.periods + 1
    key = np.where((name == FAULTY) | (period == FAULTY), NONE, np.maximum(name, 0) * span + period)
    order = np.argsort(key, kind="stable")
    low = np.where(sound, np.maximum(wanted, 0) * span + np.maximum(when, 0), 0)
    high = np.where(sound, low + np.where(when == NONE, span, 1), 0)
    start, end = np.searchsorted(key[order], [low, high])
    if limits.whole and (period != FAULTY).all():
        why = f"but {limits.file} does not have that constraint then"
        sheet.refuse_cells(sound & (start == end) & (when != NONE), "period", why)
    row, copy = copies(end - start, sheet)
    factors = Factors.of(constraint=order[start[row] + copy], zone=zone[row], factor=factor[row])
    sheet.refuse_repeats(lambda _: "constraint and zone", factors.constraint, factors.zone, of=row)
    return factors
