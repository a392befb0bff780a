"""Joining the tables that a scenario adds to a market."""

import os
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from dayahead.errors import Fault, InputError, refusal
from dayahead.market import NONE, Bids, Market, Origin, Steps, Units
from dayahead.phrases import listed
from dayahead.readers.files import TIDY_TABLES, is_synthetic_label, is_workbook, table_key
from dayahead.readers.spelling import name_key, nearest
from dayahead.readers.synonyms import naming
from dayahead.readers.tidy.additions import OFFERING, read_addition
from dayahead.readers.tidy.tables import Source
from dayahead.scenarios.addition_files import files_at, sources_in
from dayahead.scenarios.periods import in_periods_of
from dayahead.scenarios.picking import everything
from dayahead.scenarios.remarks import offers

_TABLE_KEYS = {name_key(table) for table in TIDY_TABLES}
_SHOWN = 3


class AdditionError(InputError):
    """Its message does not point to `dayahead validate`, which reads whole markets only."""

    def __init__(self, faults: list[Fault]) -> None:
        super().__init__(faults[:_SHOWN])
        self.faults = tuple(faults)
        if len(faults) > _SHOWN:
            self.args = (f"{self}; and {len(faults) - _SHOWN:,} more",)


def with_additions(market: Market, add: Any) -> tuple[Market, list[str], Origin]:
    """The market with them, their names, and what there is to say of them."""
    names: list[str] = []
    notes: list[str] = []
    warnings: list[str] = []
    for source in sources_in(add):
        if isinstance(source, str):
            name, place, tables, others = _on_disk(source)
        else:
            name, tables, others = _free_name(market, names), _frames(source), []
            place = f"{name}: "
        try:
            addition = read_addition(name, tables, market)
        except InputError as error:
            raise AdditionError([replace(f, file=place + f.file) for f in error.faults]) from None
        added = in_periods_of(market, addition)
        if not addition.has_step_ids:
            steps = added.steps
            added = replace(added, steps=steps.having(id=steps.id + market.steps.id.max(initial=0)))
        notes.append(f"The scenario added {offers(added, everything(added))}.")
        if shared := sorted(set(_used_units(added).code) & set(market.units.code)):
            notes.append(f"Added bids belong to units that the market has: {listed(shared)}.")
        strays = [_stray(path) for path in others if not is_synthetic_label(path.name)]
        ignored = [f"These files are not recognised, and ignored: {listed(strays)}."] * bool(strays)
        notes += [f"In the tables of {name!r}: {note}" for note in added.origin.notes]
        warnings += [f"In the tables of {name!r}: {w}" for w in (*added.origin.warnings, *ignored)]
        is_made_up = market.origin.synthetic or added.origin.synthetic or len(strays) < len(others)
        market = replace(
            _joined(market, added), origin=replace(market.origin, synthetic=is_made_up)
        )
        names.append(name)
    return market, names, Origin(warnings=tuple(warnings), notes=tuple(notes))


def _on_disk(source: str) -> tuple[str, str, Source, list[Path]]:
    """An addition's name, what precedes its files' names in a message, its tables, and the rest."""
    path = Path(os.path.expanduser(source))
    if not os.path.exists(path):
        near = nearest(path.name, [beside.name for beside in path.parent.glob("[!.]*")], 0.6)
        guess = f" (is it {path.with_name(near)}?)" if near and near != path.name else ""
        raise refusal(source, f"there is no such folder or file to add{guess}")
    if (files := files_at(source)) == [path] and path.is_dir():
        raise refusal(source, "the folder cannot be read")
    folder = path if path.is_dir() else path.parent
    name = Path(os.path.abspath(folder)).name
    tables = [file for file in files if table_key(file.name) in _TABLE_KEYS]
    workbooks = [file for file in files if is_workbook(file.name)]
    if not tables and len(workbooks) == 1:
        tables, name = workbooks, name if path.is_dir() else path.stem
    elif not any(table_key(file.name) in OFFERING for file in tables):
        held = f"; it has {listed([_stray(file) for file in files])}" if files else ""
        raise refusal(
            source,
            "an addition needs a table named orders, curves or storage, as in storage.csv, or one "
            f"workbook with such a sheet{held * path.is_dir()}",
        )
    place = "" if folder == Path() else os.path.join(folder, "")
    return name, place, tables, [file for file in files if file not in tables]


def _stray(file: Path) -> str:
    near = table_key(file.name) not in _TABLE_KEYS and nearest(file.stem, TIDY_TABLES)
    return f"{file.name} (is it {near}.csv?)" if near else file.name


def _frames(source: Any) -> Source:
    """A lone DataFrame is told by its columns."""
    if isinstance(source, Mapping):
        return source
    headings = [str(heading) for heading in source.columns]

    def has(column: str) -> bool:
        return any(naming(column).match(heading) for heading in headings)

    if not has("side") and (has("power") or has("energy")):
        return {"storage": source}
    if (plain := {heading.lower() for heading in headings}) >= {
        "volume"
    } and "quantity" not in plain:
        cause = "with a column volume it could be orders or cumulative curves; pass {'orders': "
        raise refusal("add", cause + "table} or {'curves': table}")
    return {"orders": source}


def _free_name(market: Market, earlier: list[str]) -> str:
    """For DataFrames, which have none."""
    taken = {*market.units.code, *earlier}
    names = ("addition", *(f"addition-{number}" for number in range(2, len(taken) + 2)))
    return next(name for name in names if name not in taken)


def _used_units(added: Market) -> Units:
    return added.units.take(np.setdiff1d(np.r_[added.steps.unit, added.bids.unit], NONE))


def _joined(market: Market, added: Market) -> Market:
    used, known = _used_units(added), set(market.units.code)
    new = np.array([code not in known for code in used.code], bool)
    units = Units.concat(market.units, used.take(new))
    position = {code: index for index, code in enumerate(units.code)}
    unit = np.array([*(position.get(code, NONE) for code in added.units.code), NONE])
    bid = np.append(len(market.bids) + np.arange(len(added.bids)), NONE)
    steps, bids = added.steps, added.bids
    return replace(
        market,
        steps=Steps.concat(market.steps, steps.having(bid=bid[steps.bid], unit=unit[steps.unit])),
        bids=Bids.concat(market.bids, bids.having(parent=bid[bids.parent], unit=unit[bids.unit])),
        units=units,
    )
