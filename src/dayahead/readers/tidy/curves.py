"""The table `curves`: cumulative volumes, as exchanges publish them."""

import numpy as np

from dayahead.arrays import Bools, Floats, Ints
from dayahead.market import NONE, Steps
from dayahead.readers.spelling import words_of
from dayahead.readers.tables.sheet import FAULTY, Sheet
from dayahead.readers.tidy.long_rows import check_overlaps, in_each_period, in_mw
from dayahead.readers.tidy.nodes import Nodes
from dayahead.readers.tidy.orders import signs

# A double holds almost 16, and a change of unit and a subtraction each spoil the last.
_DIGITS = 14
_SAMPLE_ROWS = 4096
# By chance, the quantities of 7 steps rise along one curve once in 5,040 times, and those of 3 and
# 4 steps along two curves once in 144.
_TELLING_POINTS, _TELLING_ON_EACH_SIDE = 7, 3
# Published curves differ from the sum of their orders by accepted blocks and by exchanges.
_SAME_TOTAL = 0.05


def read_curves(sheet: Sheet, nodes: Nodes, shape: str | None, orders: Steps) -> Steps:
    """A step for each rise in volume. `shape` is the setting `curves`."""
    zone, period, duration = nodes.zone(sheet), nodes.period(sheet), nodes.duration(sheet)
    volume = in_mw(sheet, "volume", sheet.numbers("volume"), duration)
    points = Steps.of(
        zone=zone,
        period=period,
        duration=duration,
        price=sheet.numbers("price"),
        # The sign holds the side of a volume of 0 too, which programs may write as -0.
        quantity=signs(sheet, "volume", volume) * np.abs(volume),
        id=_first_id(sheet, orders) + np.arange(len(sheet)),
    )
    check_overlaps(sheet, points)
    is_read = (zone != FAULTY) & (period != FAULTY) & ~np.isnan(points.price + points.quantity)
    rows, starts = _in_merit_order(points, np.flatnonzero(is_read))
    points = points.take(rows)
    rise = _rises(np.abs(points.quantity), starts)
    _refuse_falls(sheet, rows, rise < 0, points)
    _warn_if_flat(sheet, points, starts, rise)
    steps = points.having(quantity=np.copysign(rise, points.quantity))
    if shape == "linear":
        price = np.where(starts, points.price, np.roll(points.price, 1))
        steps = steps.having(
            price=price, price_end=np.where(price == points.price, np.nan, points.price)
        )
    elif not shape:
        sheet.findings.notes.append(
            f"{sheet.file}: the curves are read as steps. To interpolate between their points, set "
            "curves to linear in settings."
        )
    steps = in_each_period(steps.take(rise > 0), sheet)
    if len(orders) and not sheet.findings.faults:
        _warn_of_double_count(sheet, steps, orders, nodes.periods)
    return steps


def warn_if_cumulative(sheet: Sheet, steps: Steps) -> None:
    """For the steps of `orders`. A curve is nobody's, so those with a unit are no points of one."""
    rows = np.flatnonzero((steps.bid == NONE) & (steps.unit == NONE) & (steps.elapsed == 0))
    # In real orders the first rows show a fall, which spares sorting the rest.
    for part in (rows[:_SAMPLE_ROWS], rows):
        order, starts = _in_merit_order(steps, part)
        volume = np.abs(steps.quantity[order])
        if not len(order) or (_rises(volume, starts) < 0).any():
            return
    # Of several rows at one price the largest counts, since they were sorted by their size.
    price, sells = steps.price[order], np.signbit(steps.quantity[order])
    last = np.append(starts[1:] | (price[1:] != price[:-1]), True)
    curve = np.cumsum(starts)[last]
    counts = _rises(volume[last], np.diff(curve, prepend=0) > 0) > 0
    # One curve may be repeated in every period, so only the longest on each side is evidence.
    points = [np.bincount(curve[counts & (sells[last] == s)]).max(initial=0) for s in (True, False)]
    if (sum(points) if min(points) >= _TELLING_ON_EACH_SIDE else max(points)) >= _TELLING_POINTS:
        sheet.findings.warnings.append(
            f"{sheet.file}: the quantities only grow along each curve, as cumulative volumes do, "
            "but each row is read as a further step. If they are cumulative, name the table "
            "`curves`. If not, say who bids in a column `unit`."
        )


def _in_merit_order(points: Steps, rows: Ints) -> tuple[Ints, Bools]:
    """The rows curve by curve, and which of them start one."""
    sells = np.signbit(points.quantity[rows])
    curve = sells, points.duration[rows], points.period[rows], points.zone[rows]
    merit = np.where(sells, points.price[rows], -points.price[rows])
    order = np.lexsort((np.abs(points.quantity[rows]), merit, *curve))
    starts = np.ones(len(rows), bool)
    starts[1:] = np.any([key[order][1:] != key[order][:-1] for key in curve], axis=0)
    return rows[order], starts


def _rises(volume: Floats, starts: Bools) -> Floats:
    """Each volume less the one before it on its curve, in decimals: 0.4 less 0.1 is 0.3."""
    before = np.where(starts, 0, np.roll(volume, 1))
    size = np.maximum(np.maximum(volume, before), 1e-6)
    scale = 10.0 ** (_DIGITS - 1 - np.floor(np.log10(size)))
    return np.round((volume - before) * scale) / scale


def _refuse_falls(sheet: Sheet, rows: Ints, falls: Bools, points: Steps) -> None:
    """`points` are these rows of the sheet."""
    before = np.full(len(sheet), NONE)
    before[rows[falls]] = np.roll(rows, 1)[falls]
    sells = np.zeros(len(sheet), bool)
    sells[rows] = np.signbit(points.quantity)

    def point(row: int) -> str:
        return f"{sheet.cells('volume').text(row)} at the price {sheet.cells('price').text(row)}"

    def cause(row: int) -> str:
        side, move = ("supply", "fall") if sells[row] else ("demand", "rise")
        return (
            f"the {side} curve runs the wrong way: its volume is {point(row)}, and "
            f"{point(before[row])} in row {sheet.rows[before[row]]}. Cumulative {side} cannot "
            f"{move} as the price rises; separate steps belong in the table orders"
        )

    sheet.refuse(before != NONE, cause)


def _warn_if_flat(sheet: Sheet, points: Steps, starts: Bools, rise: Floats) -> None:
    """Of equal increments, read as cumulative volumes, only the first is left."""
    heading = sheet.headings.get("volume", "")
    many = _TELLING_ON_EACH_SIDE if words_of(heading)[:1] == ["quantity"] else _TELLING_POINTS
    is_new_price = (starts | (points.price != np.roll(points.price, 1))) & (points.quantity != 0)
    curve, sells = np.cumsum(starts), np.signbit(points.quantity)
    for name, side in (("supply", sells), ("demand", ~sells)):
        prices = np.bincount(curve[side & is_new_price]).max(initial=0)
        if prices >= many and not rise[side & ~starts].any():
            sheet.findings.warnings.append(
                f"{sheet.file}: each {name} curve has the same {heading!r} at all its prices, so "
                "only its first point counts. If each row is a further step, name the table "
                "`orders`. If not, keep only the two ends of each curve."
            )


def _first_id(sheet: Sheet, orders: Steps) -> int:
    """Beside orders, the points count from a round number that no order reaches."""
    if not (len(orders) and len(sheet)):
        return 1
    first = 10 ** len(str(max(int(orders.id.max()), len(sheet)))) + 1
    sheet.findings.notes.append(
        f"{sheet.file} adds to the orders, and its points are the steps from {first} on."
    )
    return first


def _warn_of_double_count(sheet: Sheet, curves: Steps, orders: Steps, periods: int) -> None:
    """They are compared in the zones and periods that both have."""

    def totals(quantity: Floats) -> list[float]:
        return [quantity[quantity > 0].sum(), quantity[quantity < 0].sum()]

    of_curves, of_orders = (steps.zone * periods + steps.period for steps in (curves, orders))
    own, shared = (
        totals(curves.quantity[np.isin(of_curves, of_orders)]),
        np.isin(of_orders, of_curves),
    )
    parts = (orders.quantity[rows] for rows in (shared, shared & (orders.bid == NONE)))
    if all(own) and any(np.allclose(own, totals(p), rtol=_SAME_TOTAL, atol=0) for p in parts):
        sheet.findings.warnings.append(
            f"{sheet.file} has about the same total volumes as the orders, and is added to them. "
            "If it only sums them up, remove it: every order now counts twice."
        )
