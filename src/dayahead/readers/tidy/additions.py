"""Tidy tables that add bids to a market, whose zones, day and names they must fit."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import date

import numpy as np

from dayahead.arrays import Bools, Ints
from dayahead.clocks import midnight, zone_named
from dayahead.errors import Fault, refusal
from dayahead.market import NONE, Market, Units
from dayahead.phrases import listed
from dayahead.readers.files import BOOK_TABLES
from dayahead.readers.periods.calendar import Calendar
from dayahead.readers.periods.slips import remark_on_periods
from dayahead.readers.spelling import name_key
from dayahead.readers.tables.findings import Findings
from dayahead.readers.tables.sheet import Sheet
from dayahead.readers.tidy.added_nodes import added_nodes
from dayahead.readers.tidy.book import read_book
from dayahead.readers.tidy.columns import with_telling_columns
from dayahead.readers.tidy.remarks import remark_on
from dayahead.readers.tidy.settings import read_settings, read_time_zone
from dayahead.readers.tidy.tables import Source, Tables, open_tables
from dayahead.readers.tidy.units import UNIT_TEXTS

# An addition has at least one of these.
OFFERING = (*BOOK_TABLES, "storage")
_ALLOWED = (*OFFERING, "bids", "units", "settings")
_MARKETS_OWN_SETTINGS = ("periods", "from_published")


@dataclass(frozen=True, eq=False)
class Addition:
    # In the market's zones, and in periods of its own. Every step has a unit.
    book: Market
    # For each period of the market, the one of `book` that holds in it.
    source_period: Ints
    # Per bid, whether it is one start of a flexible bid.
    is_start: Bools
    # Whether its steps have their author's labels.
    has_step_ids: bool


class _AddedTables(Tables):
    """They need no orders, and their times are on the market's clock."""

    def __init__(self, source: Source, market: Market) -> None:
        self._findings = findings = Findings()
        opened = with_telling_columns(open_tables(source, OFFERING, findings))
        for name, table in opened.items():
            if name not in _ALLOWED and not table.absent:
                cause = (
                    f"an addition cannot hold the table {name}, since it only adds bids to the "
                    f"market's own zones and network; it may hold {listed(list(_ALLOWED))}"
                )
                findings.faults.append(Fault(table.file, None, cause))
                opened[name] = replace(table, grid=None, absent=True)
        self._sheets = sheets = {name: table.sheet(findings) for name, table in opened.items()}
        book = [name for name in BOOK_TABLES if len(sheets[name])] or ["orders"]
        self.calendar = Calendar(sheets, book, _clock(sheets["settings"], market))
        findings.raise_faults()
        if not any(len(sheets[name]) for name in OFFERING):
            next(sheets[n] for n in OFFERING if not sheets[n].absent).fault("it has no rows to add")
        findings.raise_faults()

    def day_for(self, market: Market) -> date | None:
        days = self.calendar.days
        if market.date in days:
            return market.date
        if len(days) > (market.date is None):
            dated = next(s for name, s in self._sheets.items() if self.calendar.is_dated(name))
            raise refusal(dated.file, _other_days(days, market))
        return next(iter(days), None)


def read_addition(name: str, source: Source, market: Market) -> Addition:
    """Raises InputError. What was assumed, or may mislead, is in the origin of the result."""
    tables = _AddedTables(source, market)
    day = tables.day_for(market)
    sheets, findings = tables.on(day)
    settings = read_settings(sheets["settings"], day)
    if settings.day and market.date not in (None, settings.day):
        _refuse_setting(sheets["settings"], "date", _other_days([settings.day], market))
    for setting in _MARKETS_OWN_SETTINGS:
        _refuse_setting(sheets["settings"], setting, f"an addition cannot set {setting}")
    is_dated = day is None or any(map(tables.calendar.is_dated, tables.calendar.book))
    nodes, source_period = added_nodes(
        market, sheets, tables.calendar, settings.day if is_dated else None, settings.period_minutes
    )
    steps, bids, units = read_book(sheets, nodes, settings.curves)
    findings.raise_faults()
    for table in BOOK_TABLES:
        remark_on_periods(nodes.timeline, sheets[table])

    named = {*sheets["bids"].names("bid"), *sheets["storage"].names("bid")}
    is_start = np.array([bid not in named for bid in bids.id], bool)
    own_names = [bid if bid in named else bid.rpartition("@")[0] for bid in bids.id]
    book = Market(name, market.zones, nodes.periods, steps, bids, units=units)
    book = replace(book, period_minutes=nodes.timeline.minutes)
    _refuse_taken_bids(book, own_names, sheets, market)
    book = _with_own_units(book, own_names, sheets, market)
    _refuse_other_descriptions(sheets["units"], market)
    findings.raise_faults()
    # With one zone it makes no remark on the network, which is the market's.
    remark_on(replace(book, zones=book.zones[:1]), sheets, findings)
    origin = settings.origin_with(findings)
    has_ids = sheets["orders"].has("step")
    return Addition(replace(book, origin=origin), source_period, is_start, has_ids)


def _clock(settings: Sheet, market: Market) -> str:
    own = read_time_zone(settings)
    zones = [zone for name in (own, market.time_zone) if name and (zone := zone_named(name))]
    if market.date and len({midnight(market.date, zone) for zone in zones}) > 1:
        cause = (
            f"time_zone is {own}, but the market's clock is {market.time_zone}; remove the "
            "setting, and write the times on that clock or with their date and offset"
        )
        _refuse_setting(settings, "time_zone", cause)
    return market.time_zone or own


def _refuse_setting(settings: Sheet, name: str, cause: str) -> None:
    settings.refuse(
        settings.parsed("setting", lambda text: name_key(text) == name_key(name)) > 0, cause
    )


def _other_days(days: list[date], market: Market) -> str:
    held = f"it is for {listed([str(day) for day in days], 3)}"
    if market.date is None:
        return f"{held}, and the market has no date; give the market one, or the addition none"
    return (
        f"{held}, and not for the market's day, {market.date}. Add rows for that day, or remove "
        "the dates so that it holds on every day"
    )


def _rows_with(sheet: Sheet, column: str, names: set[str]) -> Bools:
    return np.array([name in names for name in sheet.names(column, names)], bool)


def _refuse_taken_bids(
    book: Market, own_names: list[str], sheets: Mapping[str, Sheet], market: Market
) -> None:
    ids, groups = set(market.bids.id), set(market.bids.group) - {""}
    rows = list(zip(own_names, book.bids.id, book.bids.group, strict=True))
    taken = {name for name, bid, _ in rows if bid in ids or name in ids}
    for sheet in (sheets["bids"], sheets["storage"]):
        why = "and the market already has a bid of that name; rename this one"
        sheet.refuse_cells(_rows_with(sheet, "bid", taken), "bid", why)
    # Sharing a group would tie it to another's blocks.
    group_of = {name: group for name, _, group in rows if group in groups and name not in taken}
    terms = sheets["bids"]
    names = terms.names("bid")
    terms.refuse(
        _rows_with(terms, "bid", set(group_of)),
        lambda row: (
            f"the market already has an exclusive group {group_of[names[row]]!r}; rename this one"
        ),
    )


def _with_own_units(
    book: Market, own_names: list[str], sheets: Mapping[str, Sheet], market: Market
) -> Market:
    """A bid without a unit is a unit of its own, and so are all the convex steps without one."""
    steps, bids = book.steps, book.bids
    # The last place stands for the convex steps.
    names = np.array([*own_names, book.name], object)
    unit = np.append(bids.unit, NONE)
    of_step = np.where(steps.unit == NONE, unit[steps.bid], steps.unit)
    lacking = np.unique(steps.bid[of_step == NONE])
    taken = set(names[lacking]) & set(market.units.code)
    why = "and without a unit it would join the market's unit of that name; give it a unit"
    for sheet in (sheets["bids"], sheets["storage"]):
        sheet.refuse_cells(_rows_with(sheet, "bid", taken), "bid", why)
    if NONE in lacking and book.name in taken:
        next(sheets[table] for table in BOOK_TABLES if len(sheets[table])).fault(
            f"steps without a unit take the addition's name, {book.name!r}, which a unit of the "
            "market has; give them a column unit, or rename the addition"
        )
    codes = list(dict.fromkeys([*book.units.code, *names[lacking]]))
    units = Units.concat(book.units, Units.of(code=codes[len(book.units) :]))
    position = {code: index for index, code in enumerate(codes)}
    unit[lacking] = [position[name] for name in names[lacking]]
    of_step = np.where(of_step == NONE, unit[steps.bid], of_step)
    # A bid whose steps name units has the one that they share, if they do.
    first = np.full(len(unit), NONE)
    first[steps.bid] = of_step
    first[steps.bid[first[steps.bid] != of_step]] = NONE
    of_bid = np.where(unit == NONE, first, unit)[:-1]
    return replace(
        book, steps=steps.having(unit=of_step), bids=bids.having(unit=of_bid), units=units
    )


def _refuse_other_descriptions(listing: Sheet, market: Market) -> None:
    """A unit that the market has stays as the market describes it."""
    known = {code: row for row, code in enumerate(market.units.code)}
    theirs = np.array([known.get(code, NONE) for code in listing.names("unit")], int)
    for column in UNIT_TEXTS:
        ours, had = listing.names(column), np.append(getattr(market.units, column), "")[theirs]

        def cause(row: int, column: str = column, had: np.ndarray = had) -> str:
            has = f"the {column} {had[row]!r}" if had[row] else f"no {column}"
            return (
                f"the market already has the unit {listing.quote('unit', row)}, with {has}; "
                "give the new unit another code, or remove this row to add to the market's"
            )

        listing.refuse((theirs != NONE) & (ours != "") & (ours != had), cause)
