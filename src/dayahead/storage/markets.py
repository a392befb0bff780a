"""A market as a folder: market.json, and one Parquet file per table that has rows."""

import hashlib
import json
from dataclasses import asdict, fields
from pathlib import Path
from typing import Any, get_type_hints

from dayahead.market import Market, Origin
from dayahead.market.columns import Table
from dayahead.storage.files import read_json, reading, replacing, write_json
from dayahead.storage.parquet import read_columns, write_columns

HEADER = "market.json"
_TABLES: dict[str, type[Table]] = {
    name: kind
    for name, kind in get_type_hints(Market).items()
    if isinstance(kind, type) and issubclass(kind, Table)
}


def save_market(market: Market, folder: Path) -> None:
    (folder / HEADER).unlink(missing_ok=True)
    rows = {name: len(getattr(market, name)) for name in _TABLES}
    for name, count in rows.items():
        path = folder / f"{name}.parquet"
        if count:
            with replacing(path) as scratch:
                write_columns(scratch, getattr(market, name).columns())
        else:
            path.unlink(missing_ok=True)
    write_json(folder / HEADER, {**_header(market), "rows": rows, "digest": market_digest(market)})


def load_market(folder: Path) -> Market:
    header = read_json(folder / HEADER)
    tables: dict[str, Any] = {}
    for name, kind in _TABLES.items():
        path = folder / f"{name}.parquet"
        with reading(path):
            tables[name] = kind(**read_columns(path)) if header["rows"][name] else kind.of()
    with reading(folder / HEADER):
        plain = _tuples({f.name: header[f.name] for f in fields(Market) if f.name not in _TABLES})
        return Market(**{**plain, "origin": Origin(**_tuples(plain["origin"]))}, **tables)


def market_digest(market: Market) -> str:
    """SHA-256 of the market's content, whatever its name and the file format it came in."""
    shape = {key: value for key, value in _header(market).items() if key not in ("name", "origin")}
    digest = hashlib.sha256(json.dumps(shape).encode())
    for name in _TABLES:
        for label, values in getattr(market, name).columns().items():
            digest.update(f"{name}.{label}".encode())
            is_text = values.dtype == object
            digest.update(json.dumps(values.tolist()).encode() if is_text else values.tobytes())
    return digest.hexdigest()


def _header(market: Market) -> dict[str, Any]:
    return {
        "name": market.name,
        "zones": list(market.zones),
        "periods": int(market.periods),
        "period_minutes": int(market.period_minutes),
        "flow_based_zones": [int(zone) for zone in market.flow_based_zones],
        "origin": asdict(market.origin),
    }


def _tuples(content: dict[str, Any]) -> dict[str, Any]:
    return {key: tuple(v) if isinstance(v, list) else v for key, v in content.items()}
