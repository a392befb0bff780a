"""Markets from whatever a caller has: files, DataFrames, or a market already."""

import os
from collections.abc import Mapping
from dataclasses import replace
from datetime import date
from pathlib import Path
from typing import Any

import pandas as pd

from dayahead import readers, scenarios
from dayahead.api.arguments import PathLike, checked_name, checked_path, public, warn
from dayahead.api.result import Result
from dayahead.errors import Fault, UnsupportedError
from dayahead.given import described
from dayahead.market import Market
from dayahead.readers.frames import Frames, read_frames, validate_frames
from dayahead.readers.instance import safe_id

Source = Market | PathLike | Frames
InstanceName = str | date | None
_VARIED = " (varied)"


@public
def read_market(path: Source, instance: InstanceName = None) -> Market:
    """Read a market from a folder, one of its files, an `orders` DataFrame, or a dict of tables.

    Where there are several, `instance` gives the name or the day of one. Raises InputError.

    The market's `date` is its delivery day or None, and `starts` lists when each period starts.
    Its `tables()` read back as the same market, but hold neither its name nor the prices before a
    scenario's `markup`.

    DataFrames are read like files, and are never changed:

    - `settings` may also be a plain dict.
    - A named index, of one level or several, counts as columns. An unnamed index of dates or times
      is the column `date` if there is none, and its times of day are the periods.
    - None, NaN, NA and NaT are empty cells. An id that has become 7.0 is 7.
    - A fault names a row by its label, so "orders, row 17" is `orders.loc[17]`. If the labels
      repeat or are not whole numbers, it says "orders (by iloc), row 17".
    """
    source = checked_source(path)
    name = None if instance is None else checked_name("instance", instance)
    if isinstance(source, Path):
        return readers.read_market(source, name)
    if not isinstance(source, Market):
        return read_frames(source, name)
    if name not in (None, source.name, safe_id(source.name), str(source.date)):
        warn([f"The market is {source.name}, so instance={name!r} is ignored."])
    return source


@public
def validate(path: Source) -> list[Fault]:
    """Every fault of every market in files or DataFrames, without solving. Empty if valid."""
    source = checked_source(path)
    if isinstance(source, Market):
        return []
    return readers.validate(source) if isinstance(source, Path) else validate_frames(source)


@public
def vary(market: Source, *, instance: InstanceName = None, **scenario_keys: Any) -> Market:
    """The market as a scenario changes it. The one that is given stays as it is.

    The keys are those of a scenario in config.yaml, with one value each. `add` also takes a
    DataFrame of orders or of storage, or a dict of tables. The new name ends in "(varied)".

        vary(market, who={"technology": "Nuclear"}, quantity_scale=0)
    """
    varied = scenarios.vary(read_market(market, instance), **scenario_keys)
    # Summaries and pictures go by the name, and must not pass for those of the real market.
    return replace(varied, name=varied.name.removesuffix(_VARIED) + _VARIED)


def checked_source(source: object) -> Market | Path | Frames:
    if isinstance(source, Market | pd.DataFrame | Mapping):
        return source
    if isinstance(source, str | os.PathLike):
        return checked_path("source", source, to_read=True)
    hint = " Pass its `market`." * isinstance(source, Result)
    hint += " Its `to_pandas()` gives a DataFrame." * hasattr(source, "to_pandas")
    raise UnsupportedError(
        "Expected a market, a path, a pandas DataFrame of orders or a dict of tables, not "
        f"{described(source)}.{hint}"
    )
