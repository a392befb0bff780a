"""OMIE's orders as steps and bids of a market."""

import numpy as np

from dayahead.arrays import Bools, Floats, Ints, total_by
from dayahead.market import NONE, Bids, Kind, Steps, Units
from dayahead.readers.omie.book import BLOCKS, Book
from dayahead.readers.omie.layouts import OLD
from dayahead.readers.omie.remarks import Remarks, listing

# Quantities have one decimal, so this only removes the noise of a running sum.
_DECIMALS = 6


def read_orders(book: Book, remarks: Remarks) -> tuple[Steps, Bids, Units]:
    headers, details, header = book.headers, book.details, book.header
    units, unit = _units(book)
    curve_kind = _curve_kinds(book)
    in_block = details.block > 0
    in_bid = in_block | (curve_kind[header] != NONE)

    # An order is one block of a header, or its curve steps, which have block number 0.
    key = (header * BLOCKS + details.block)[in_bid]
    _, first, index = np.unique(key, return_index=True, return_inverse=True)
    bid = np.full(len(details), NONE)
    bid[in_bid] = index
    bids = _bids(book, np.flatnonzero(in_bid)[first], curve_kind, unit)

    _remark_on_unused_terms(book, remarks)
    steps = Steps.of(
        zone=headers.zone[header],
        period=details.period - 1,
        price=details.price,
        quantity=np.where(headers.buys[header], 1, -1) * details.quantity + 0.0,
        bid=bid,
        min_ratio=_block_ratios(book, bid, bids, remarks) + _volume_ratios(book, remarks),
        stays=details.scheduled_stop & (curve_kind[header] == Kind.MIN_INCOME),
        unit=unit[header],
        id=details.row,
    )
    return steps, bids, units


def _units(book: Book) -> tuple[Units, Ints]:
    codes, first, unit = np.unique(book.headers.code, return_index=True, return_inverse=True)
    return Units.of(code=codes, name=book.headers.name[first]), unit


def _curve_kinds(book: Book) -> Ints:
    """Per header, the kind of bid that its curve steps form, or NONE where they are convex."""
    headers, details = book.headers, book.details
    if book.layout is OLD:
        income = ((headers.fixed_term > 0) | (headers.variable_term > 0)) & ~headers.buys
        gradient = (headers.gradient_up > 0) | (headers.gradient_down > 0)
        return np.select([income, gradient], [Kind.MIN_INCOME, Kind.GRADIENT], NONE)
    minimum = total_by(book.header, details.min_volume * (details.block == 0), len(headers))
    return np.where((headers.fixed_term > 0) | (minimum > 0), Kind.COMPLEX, NONE)


def _bids(book: Book, first_row: Ints, curve_kind: Ints, unit: Ints) -> Bids:
    header = book.header[first_row]
    terms, rows = book.headers.take(header), book.details.take(first_row)
    kind = np.where(rows.block > 0, Kind.BLOCK, curve_kind[header])
    names = _header_names(book, header)
    up, down = (
        np.where(gradient > 0, gradient * book.delivery.minutes, np.inf)
        for gradient in (terms.gradient_up, terms.gradient_down)
    )
    return Bids.of(
        id=[f"{name}/B{k}" if k else name for name, k in zip(names, rows.block, strict=True)],
        kind=kind,
        fixed_cost=terms.fixed_term * np.isin(kind, (Kind.COMPLEX, Kind.MIN_INCOME)),
        variable_cost=terms.variable_term * (kind == Kind.MIN_INCOME),
        # A market's ramps limit net output, which falls when a buyer's load rises.
        ramp_up=np.where(terms.buys, down, up),
        ramp_down=np.where(terms.buys, up, down),
        group=[
            f"{name}/G{group}" if group else ""
            for name, group in zip(names, rows.group * (rows.block > 0), strict=True)
        ],
        unit=unit[header],
    )


def _header_names(book: Book, header: Ints) -> list[str]:
    """Bid numbers, with the version where a number comes in several."""
    number, version = book.headers.number, book.headers.version
    _, inverse, count = np.unique(number, return_inverse=True, return_counts=True)
    return [
        f"{number[k]}v{version[k]}" if count[inverse[k]] > 1 else str(number[k]) for k in header
    ]


def _block_ratios(book: Book, bid: Ints, bids: Bids, remarks: Remarks) -> Floats:
    """A block has one acceptance ratio, so the greatest of its rows' minimums binds."""
    rows = np.flatnonzero(book.details.block)
    written = book.details.min_ratio[rows]
    greatest = np.zeros(len(bids))
    np.maximum.at(greatest, bid[rows], written)
    ratio = np.zeros(len(bid))
    ratio[rows] = greatest[bid[rows]]
    if (raised := ratio[rows] != written).any():
        remarks.notes.append(
            f"The minimum ratio of blocks {listing(bids.id[bid[rows[raised]]])} varies by period; "
            "the greatest applies."
        )
    return ratio


def _volume_ratios(book: Book, remarks: Remarks) -> Floats:
    """Spread each period's minimum volume over the bid's curve steps, in merit order."""
    details, header = book.details, book.header
    curve = details.block == 0
    rows = np.flatnonzero(curve & np.isin(header, header[curve & (details.min_volume > 0)]))
    ratio = np.zeros(len(details))
    if not len(rows):
        return ratio
    merit = np.where(book.headers.buys[header], -details.price, details.price)
    slot = header * (book.delivery.periods + 1) + details.period
    rows = rows[np.lexsort((details.step[rows], merit[rows], slot[rows]))]
    _, first, member = np.unique(slot[rows], return_index=True, return_inverse=True)
    quantity = details.quantity[rows]
    minimum = np.maximum.reduceat(details.min_volume[rows], first)
    before = np.cumsum(quantity) - quantity
    left = np.round(minimum[member] - (before - before[first][member]), _DECIMALS)
    ratio[rows] = np.clip(left / np.where(quantity > 0, quantity, np.inf), 0, 1)
    if (short := np.round(minimum - np.add.reduceat(quantity, first), _DECIMALS) > 0).any():
        remarks.notes.append(
            f"Bids {listing(details.number[rows[first[short]]])} have a minimum volume above what "
            "they offer in a period; the minimum there is all that they offer."
        )
    return ratio


def _remark_on_unused_terms(book: Book, remarks: Remarks) -> None:
    """Warn of terms that the format has room for and the market has no meaning for."""
    headers, details = book.headers, book.details
    curve = details.block == 0

    def on_any_row(rows: Bools) -> Bools:
        return total_by(book.header, rows, len(headers)) > 0

    has_terms = (headers.fixed_term > 0) | (headers.variable_term > 0)
    unused = {
        "an indivisible step": on_any_row(details.indivisible),
        "a start-up or shut-down gradient": (headers.start_up_gradient > 0)
        | (headers.shut_down_gradient > 0),
        "an income condition on a purchase": has_terms & headers.buys & (book.layout is OLD),
        "a fixed term without curve steps": has_terms & ~on_any_row(curve) & on_any_row(~curve),
        "a minimum volume on a block": on_any_row(~curve & (details.min_volume > 0)),
        "a minimum ratio or an exclusive group on a curve step": on_any_row(
            curve & ((details.min_ratio > 0) | (details.group > 0))
        ),
    }
    for term, bids in unused.items():
        if bids.any():
            remarks.warnings.append(f"Ignored {term} in bids {listing(headers.number[bids])}.")
    numbers, count = np.unique(headers.number, return_counts=True)
    if (count > 1).any():
        remarks.warnings.append(
            f"Bids {listing(numbers[count > 1])} come in several versions; all of them take part."
        )
