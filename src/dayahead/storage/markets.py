"""A market as a folder: market.json, and one Parquet file per table that has rows."""

import datetime
import os
import shutil
from dataclasses import asdict, fields
from pathlib import Path
from typing import Any, get_type_hints

from dayahead.errors import refusal
from dayahead.market import Market, Origin
from dayahead.market.columns import Table
from dayahead.storage.files import read_json, reading, replacing, write_json
from dayahead.storage.layout import HEADER, MARKET_TABLES
from dayahead.storage.parquet import read_columns, write_columns

_TYPES = get_type_hints(Market)
_TABLES: dict[str, type[Table]] = {name: _TYPES[name] for name in MARKET_TABLES}


def save_market(market: Market, folder: Path, *, empty_tables: bool = False) -> None:
    """With `empty_tables`, a table without rows gets a file too."""
    (folder / HEADER).unlink(missing_ok=True)
    rows = {name: len(getattr(market, name)) for name in _TABLES}
    for name, count in rows.items():
        path = folder / f"{name}.parquet"
        if count or empty_tables:
            with replacing(path) as scratch:
                write_columns(scratch, getattr(market, name).stated_columns())
        else:
            path.unlink(missing_ok=True)
    header = {"name": market.name, **market.shape, "origin": asdict(market.origin)}
    header |= {"date": market.date and str(market.date), "time_zone": market.time_zone}
    write_json(folder / HEADER, {**header, "rows": rows, "digest": market.digest})


def save_no_market(name: str, cause: str, folder: Path) -> None:
    """Every file of a market, without rows, and a header that refuses to be read as one."""
    for table, kind in _TABLES.items():
        with replacing(folder / f"{table}.parquet") as scratch:
            write_columns(scratch, kind.of().stated_columns())
    write_json(folder / HEADER, {"name": name, "unreadable": cause})


def link_market(source: Path, folder: Path) -> None:
    """Put a stored market in a second folder, by hard links where the file system has them.

    That is safe because stored files are only ever replaced, and never changed in place.
    """
    header = read_json(source / HEADER)
    with reading(source / HEADER):
        files = [f"{name}.parquet" for name, count in header["rows"].items() if count]
    if folder.resolve() == source.resolve():
        return
    discard_market(folder)
    folder.mkdir(parents=True, exist_ok=True)
    for name in (*files, HEADER):
        try:
            os.link(source / name, folder / name)
        except OSError:
            with replacing(folder / name) as scratch:
                shutil.copyfile(source / name, scratch)


def discard_market(folder: Path) -> None:
    """Remove a stored market, and nothing else that the folder holds."""
    for name in (HEADER, *(f"{table}.parquet" for table in _TABLES)):
        (folder / name).unlink(missing_ok=True)


def load_market(folder: Path) -> Market:
    header = read_json(folder / HEADER)
    if cause := header.get("unreadable"):
        raise refusal(str(folder / HEADER), f"the market could not be converted ({cause})")
    tables: dict[str, Any] = {}
    for name, kind in _TABLES.items():
        path = folder / f"{name}.parquet"
        with reading(path):
            has_rows = header["rows"][name]
            tables[name] = kind.from_stated(read_columns(path)) if has_rows else kind.of()
    with reading(folder / HEADER):
        # Format version 1 may have neither.
        day = header.get("date") and datetime.date.fromisoformat(header["date"])
        header = {"time_zone": "", **header, "date": day}
        plain = _tuples({f.name: header[f.name] for f in fields(Market) if f.name not in _TABLES})
        return Market(**{**plain, "origin": Origin(**_tuples(plain["origin"]))}, **tables)


def _tuples(content: dict[str, Any]) -> dict[str, Any]:
    return {key: tuple(v) if isinstance(v, list) else v for key, v in content.items()}
