"""One run, as DataFrames, pictures and explanations."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from numbers import Real
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from dayahead.api.arguments import PathLike, checked_name, public
from dayahead.api.picture import Picture
from dayahead.clearing.request import require_known
from dayahead.errors import UnsupportedError
from dayahead.given import as_list, described
from dayahead.market import Market
from dayahead.market.outcome import Outcome
from dayahead.phrases import count, plain
from dayahead.storage.outcomes import labelled_tables, load_run, load_siblings
from dayahead.storage.parquet import plain_table

if TYPE_CHECKING:
    from dayahead.explain import Explanation


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """One run: its summary and its tables, as docs/reference/outputs.md defines them."""

    summary: Mapping[str, Any]
    prices: pd.DataFrame
    dispatch: pd.DataFrame
    bids: pd.DataFrame
    flows: pd.DataFrame
    constraints: pd.DataFrame
    trace: pd.DataFrame
    storage: pd.DataFrame = field(default_factory=pd.DataFrame)
    # What the tables were made from. They are the user's to edit, so nothing is derived from them.
    _run: tuple[Market, Outcome] | None = field(default=None, kw_only=True)
    # Where it is kept, beside other rules' runs that can add to an explanation.
    _folder: Path | None = field(default=None, kw_only=True)

    def __repr__(self) -> str:
        summary = self.summary
        text = "Result of {instance} under {rule}{where}: {status}, welfare {welfare:,.2f} EUR"
        where = f" in scenario {summary.get('scenario')}" * bool(summary.get("scenario"))
        warnings = len(summary.get("warnings", ()))
        text += f"; {count(warnings, 'warning')}" * bool(warnings)
        return plain(f"<{text.format_map({**summary, 'where': where})}>")

    @property
    def market(self) -> Market:
        """The market that was cleared."""
        return self._cleared()[0]

    @cached_property
    def zones(self) -> pd.DataFrame:
        """A row per zone, with what its buyers paid and its sellers received."""
        return self._sums["zones"].to_pandas()

    @cached_property
    def units(self) -> pd.DataFrame:
        """A row per unit, with its technology, owner, volume and profit."""
        return self._sums["units"].to_pandas()

    @cached_property
    def owners(self) -> pd.DataFrame:
        """A row per owner. Joint owners count by their shares."""
        return self._sums["owners"].to_pandas()

    @public
    def explain(self, name: str | int | None = None) -> "Explanation":
        """Why a bid or a unit was accepted and paid as it was. It prints as text.

        Without a name, it explains the side payments and the paradoxical bids.
        """
        from dayahead.explain import explain

        others = load_siblings(self._folder, *self._cleared()) if self._folder else {}
        wanted = None if name is None else checked_name("name", name)
        return explain(*self._cleared(), wanted, others)

    @public
    def plot(
        self,
        what: PathLike = "prices",
        path: PathLike | None = None,
        *,
        zone: str | Iterable[str] | None = None,
        period: int | None = None,
        zoom: bool = True,
    ) -> Picture:
        """Draw the "prices", or the supply and demand "curves" of a `period`.

        There is a panel for each `zone`, a name or a list, or else for the first six zones. Curves
        are shown near the price, or whole with `zoom=False`. With a `path`, which may stand in for
        `what`, the picture is also saved.
        """
        from dayahead.report.plot import draw_curves, draw_prices

        market, outcome = self._cleared()
        is_path = "." in what if isinstance(what, str) else isinstance(what, os.PathLike)
        if is_path and path is None:
            what, path = "prices" if period is None else "curves", what
        require_known("plot", what, ("prices", "curves"))
        if not isinstance(zoom, bool):
            raise UnsupportedError(f"`zoom` must be True or False, not {described(zoom)}.")
        zones = _checked_zones(market, zone)
        if what == "curves":
            svg = draw_curves(market, outcome, zones, _checked_period(market, period), zoom=zoom)
        elif period is None:
            svg = draw_prices(market, outcome, zones)
        else:
            raise UnsupportedError('Prices are drawn for all periods; `period` is for "curves".')
        picture = Picture(f"the {what} of {market.name} under {outcome.summary['rule']}", svg)
        if path is not None:
            picture.save(path)
        return picture

    @cached_property
    def _sums(self) -> Mapping[str, Any]:
        from dayahead.report.study import run_tables

        return run_tables(*self._cleared())

    def _cleared(self) -> tuple[Market, Outcome]:
        if self._run is None:
            raise UnsupportedError(
                "This Result was built from tables alone, and lacks its market. `clear` and "
                "`load_result` give one that has it."
            )
        return self._run


def stored_result(folder: Path, *, is_kept: bool = True) -> Result:
    market, outcome = load_run(folder)
    tables = {
        name: plain_table(columns).to_pandas()
        for name, columns in labelled_tables(market, outcome).items()
    }
    return Result(
        dict(outcome.summary), **tables, _run=(market, outcome), _folder=folder if is_kept else None
    )


def _checked_zones(market: Market, zone: object) -> list[str] | None:
    if zone is None:
        return None
    names = [checked_name("zone", one) for one in as_list(zone)]
    if not names:
        raise UnsupportedError("`zone` is an empty list.")
    return [require_known("zone", name, market.zones) for name in dict.fromkeys(names)]


def _checked_period(market: Market, period: object) -> int:
    if period is None and market.periods == 1:
        return 1
    # A row of a DataFrame of numbers has its period as a float.
    if isinstance(period, Real) and period is not True and period in range(1, market.periods + 1):
        return int(float(period))
    raise UnsupportedError(
        f"Curves need a `period` from 1 to {market.periods}, not {described(period)}."
    )
