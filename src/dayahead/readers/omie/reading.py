"""One day's files as a market."""

from collections.abc import Iterable, Sequence
from datetime import date
from pathlib import Path

from dayahead.arrays import Floats
from dayahead.errors import refusal
from dayahead.market import Market, NodePrices, Origin, Steps, Units
from dayahead.readers.omie import borders, companions, units
from dayahead.readers.omie.book import Book, read_book
from dayahead.readers.omie.days import PREFIX, newest, take_inventory
from dayahead.readers.omie.delivery import MADRID, Delivery
from dayahead.readers.omie.fixed_width import FixedWidth
from dayahead.readers.omie.french_prices import read_french_prices
from dayahead.readers.omie.layouts import ZONES
from dayahead.readers.omie.orders import read_orders
from dayahead.readers.omie.remarks import Remarks
from dayahead.readers.omie.sources import CAB, CAPACITIES, DET, PRICES, TOTALS, Source


def read_day(name: str, files: Iterable[Path]) -> Market:
    inventory = take_inventory(files)
    for error in inventory.damaged.values():
        raise error
    day = date.fromisoformat(name.removeprefix(PREFIX))
    sources, remarks = inventory.sources[day], Remarks()

    book = None
    with remarks.collecting():
        book = _read_book(sources, day, remarks)
    delivery = book.delivery if book else Delivery.of(day)
    evidence, published = _read_companions(sources, inventory.exports, delivery, remarks)
    with remarks.collecting():
        lists = units.read_lists(inventory.unit_lists, day, remarks)
    remarks.raise_faults()
    assert book

    steps, bids, bidders = read_orders(book, remarks)
    bidders = units.described(bidders, steps, lists, remarks)
    france = borders.french_border(evidence, remarks)
    lines = borders.portuguese_border(evidence, steps, delivery.periods, remarks)
    if len(france.steps):
        # They have no row in DET, so their ids count down from -1.
        trade = france.steps.having(unit=len(bidders), id=range(-1, -len(france.steps) - 1, -1))
        steps = Steps.concat(steps, trade)
        bidders = Units.concat(bidders, units.france(lists))
    return Market(
        name=name,
        zones=ZONES,
        periods=delivery.periods,
        period_minutes=delivery.minutes,
        steps=steps,
        bids=bids,
        units=bidders,
        lines=lines,
        exchanges=france.exchanges,
        reference_prices=france.reference_prices,
        published_prices=NodePrices.of() if published is None else borders.per_node(published),
        origin=Origin(
            format="omie",
            warnings=tuple(remarks.warnings),
            notes=tuple(remarks.notes),
            from_published=tuple(remarks.from_published),
        ),
        date=day,
        time_zone=MADRID.key,
    )


def _read_book(sources: Sequence[Source], day: date, remarks: Remarks) -> Book:
    cab, det = (_choose(sources, kind, remarks) for kind in (CAB, DET))
    if not (cab and det and cab.version == det.version):
        if not (present := [source for source in (cab, det) if source]):
            raise refusal(f"{PREFIX}{day}", "its CAB and DET files are missing")
        latest = max(present, key=lambda source: source.version)
        partner = f"{DET if latest is cab else CAB}_{day:%Y%m%d}.{latest.version}"
        older = "; the two files must have the same version" if cab and det else ""
        raise refusal(latest.label, f"{partner} is missing; put it in the same folder{older}")
    return read_book(
        FixedWidth(cab.text(), cab.label), FixedWidth(det.text(), det.label), day, remarks
    )


def _read_companions(
    sources: Sequence[Source], exports: Sequence[Path], delivery: Delivery, remarks: Remarks
) -> tuple[borders.Evidence, Floats | None]:
    """The border data, and the published Iberian prices."""
    published = capacities = flows = french = None
    with remarks.collecting():
        if file := _choose(sources, PRICES, remarks):
            published = companions.read_published_prices(file.text(), file.label, delivery, remarks)
    with remarks.collecting():
        if file := _choose(sources, CAPACITIES, remarks):
            capacities, flows = companions.read_capacities(
                file.text(), file.label, delivery, remarks
            )
        elif file := _choose(sources, TOTALS, remarks):
            flows = companions.read_totals(file.text(), file.label, delivery, remarks)
    with remarks.collecting():
        french = read_french_prices(exports, delivery, remarks)
    split = None if published is None else borders.split_periods(published)
    return borders.Evidence(capacities, flows, french, split), published


def _choose(sources: Sequence[Source], kind: str, remarks: Remarks) -> Source | None:
    """The highest version of one kind of file."""
    if not (copies := newest(sources, kind)):
        return None
    chosen = copies[0]
    for copy in copies[1:]:
        if copy.checksum() != chosen.checksum() and _content(copy) != _content(chosen):
            raise refusal(copy.label, f"it differs from {chosen.label}; remove one of the two")
    if chosen.version > 1:
        remarks.notes.append(f"Read {kind} at version {chosen.version}, the highest at hand.")
    return chosen


def _content(source: Source) -> list[str]:
    """What is left of a file however it was saved."""
    return [line.rstrip() for line in source.text().splitlines() if line.strip()]
