"""Writing a generated market to a folder."""

import csv
import shlex
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np

from dayahead.arrays import Floats
from dayahead.errors import UnsupportedError
from dayahead.market import NONE, Kind, Market


def write_generated(market: Market, folder: Path | str) -> None:
    """Write what `generate_market` returned into a new or empty folder.

    It gets the paper's six files if they can hold the market, and otherwise tidy tables.
    """
    folder = Path(folder)
    if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
        raise UnsupportedError(f"{folder} is in the way: name a new or empty folder")
    folder.mkdir(parents=True, exist_ok=True)
    # Hidden until all is written, so that a failure leaves no half of a market to be cleared.
    with TemporaryDirectory(prefix=".", dir=folder) as staging:
        staged = Path(staging, "market")
        if _fits_six_csv(market):
            _write_six_csv(market, staged)
        else:
            from dayahead.readers.tidy import write_tidy

            # The recipe goes into the label, whose text becomes the note.
            write_tidy(replace(market, origin=replace(market.origin, notes=())), staged)
        command = f"dayahead generate {shlex.quote(folder.resolve().name)} {market.origin.notes[0]}"
        label = f"This market is made up. To make it again:\n\n{command}\n"
        (staged / "SYNTHETIC.txt").write_text(label, encoding="utf-8", newline="\n")
        for file in sorted(staged.iterdir(), key=lambda file: file.suffix != ".txt"):
            file.rename(folder / file.name)


def _fits_six_csv(market: Market) -> bool:
    """The paper's bids have a ratio per step, so they can only stand for fill-or-kill blocks."""
    owned = market.steps.take(market.steps.owned)
    return (
        market.period_minutes == 60
        and not market.flow_based_zones
        and bool(np.isnan(market.lines.reactance).all())
        and bool((market.bids.parent == NONE).all())
        and not any(market.bids.group)
        and bool((owned.min_ratio[market.bids.kind[owned.bid] == Kind.BLOCK] == 1).all())
        and not market.bids.is_storage.any()
        and not market.steps.rise.any()
        and bool((market.steps.duration == 1).all())
    )


def _write_six_csv(market: Market, folder: Path) -> None:
    folder.mkdir()
    zones = np.array(market.zones)
    bids, lines = market.bids, market.lines
    convex = market.steps.take(market.steps.bid == NONE)
    owned = market.steps.take(market.steps.bid != NONE)
    bid_zone = np.zeros(len(bids), int)
    bid_zone[owned.bid] = owned.zone
    tables: dict[str, dict[str, Iterable[Any]]] = {
        "areas": {"V1": zones},
        "periods": {"V1": range(1, market.periods + 1)},
        "hourly_quad": {
            "I": convex.id,
            "PI0": _numbers(convex.price),
            "PI1": _numbers(convex.price),
            "QI": _numbers(convex.quantity),
            "LI": zones[convex.zone],
            "TI": convex.period + 1,
        },
        "mp_headers": {
            "MP": bids.id,
            "LC": zones[bid_zone],
            "FC": _numbers(bids.fixed_cost),
            "VC": [0] * len(bids),
            "RU": _numbers(bids.ramp_up),
            "RD": _numbers(bids.ramp_down),
        },
        "mp_hourly": {
            "H": owned.id,
            "PH": _numbers(owned.price),
            "QH": _numbers(owned.quantity),
            "TH": owned.period + 1,
            "MP": bids.id[owned.bid],
            "AR": _numbers(owned.min_ratio),
            "LH": zones[owned.zone],
            "VH": [0] * len(owned),
        },
        "line_cap": {
            "from": zones[lines.source],
            "too": zones[lines.sink],
            "t": lines.period + 1,
            "linecap": _numbers(lines.capacity),
        },
    }
    for name, columns in tables.items():
        with (folder / f"{name}.csv").open("w", encoding="utf-8", newline="") as file:
            writer = csv.writer(file, lineterminator="\n")
            writer.writerow(columns)
            writer.writerows(zip(*columns.values(), strict=True))


def _numbers(values: Floats) -> list[str]:
    return [
        "NA" if value == np.inf else repr(value).removesuffix(".0") for value in values.tolist()
    ]
