"""The tables that `dayahead compare` prints."""

import math
import shutil
import sys
from collections.abc import Iterable, Sequence

import numpy as np

from dayahead.arrays import Bools, Floats
from dayahead.clearing.comparison import Attempt
from dayahead.cli.messages import describe, show
from dayahead.cli.summary import amount, figures, title
from dayahead.market import Market
from dayahead.phrases import plain
from dayahead.pricing.catalogue import RULES

# Beyond this many prices, a zone's mean stands for them unless all are asked for.
_FEW_PRICES = 12
_NOTHING = "-"
_MARK = "*"
_GAP = 3


def show_comparison(market: Market, attempts: Sequence[Attempt], *, all_prices: bool) -> None:
    show(f"{title(attempts[0].summary)}: {describe(market)}", bold=True)
    rules = [attempt.summary["rule"] for attempt in attempts]
    _show_table(["", *rules], _figure_rows(market, attempts))

    results = {a.summary["rule"]: a.prices for a in attempts if a.prices is not None}
    if not results:
        return
    names = list(results)
    prices = np.array([result.price for result in results.values()]).T
    marked = np.array([result.rests_on_limit for result in results.values()]).T
    if len(published := market.published_prices):
        names.append("published")
        prices = np.pad(prices, [(0, 0), (0, 1)], constant_values=np.nan)
        prices[market.node(published.zone, published.period), -1] = published.price
        marked = np.pad(marked, [(0, 0), (0, 1)])
    if all_prices or market.nodes <= _FEW_PRICES:
        nodes = [f"{zone}, period {t + 1}" for zone in market.zones for t in range(market.periods)]
        _show_table(["Price (EUR/MWh)", *names], _price_rows(nodes, prices, marked))
        meaning = "rests"
    else:
        shape = len(market.zones), market.periods, -1
        means, in_mean = prices.reshape(shape).mean(axis=1), marked.reshape(shape).max(axis=1)
        _show_table(["Mean price (EUR/MWh)", *names], _price_rows(market.zones, means, in_mean))
        meaning = "includes prices that rest"
    if marked.any():
        show(f"{_MARK} {meaning} on the price floor or cap, and not on bids alone")


def _figure_rows(market: Market, attempts: Sequence[Attempt]) -> list[list[str]]:
    welfare = {a.summary["rule"]: a.summary["welfare"] for a in attempts if a.prices is not None}
    if market.has_income_bids:
        # A rule with the true condition leaves the income terms out of welfare.
        welfare = {rule: own for rule, own in welfare.items() if not RULES[rule].income_condition}
    below = {rule: amount(max(welfare.values()) - own) for rule, own in welfare.items()}
    columns = []
    for attempt in attempts:
        summary = attempt.summary
        column = {"Status": summary["status"]}
        if attempt.prices is not None:
            own = figures(summary)
            column["Welfare (EUR)"] = own.pop("Welfare (EUR)")
            column |= {"Below the highest (EUR)": below.get(summary["rule"], _NOTHING)} | own
        columns.append(column)
    labels = max(columns, key=len)
    return [[label, *(column.get(label, _NOTHING) for column in columns)] for label in labels]


def _price_rows(labels: Sequence[str], prices: Floats, marked: Bools) -> list[list[str]]:
    """The mark comes first, so that the digits stay in line."""
    return [
        [
            label,
            *(
                _NOTHING if np.isnan(p) else _MARK * int(m) + amount(p)
                for p, m in zip(*row, strict=True)
            ),
        ]
        for label, *row in zip(labels, prices, marked, strict=True)
    ]


def _show_table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    """Columns that a terminal has no room for continue below, so that no line wraps."""
    labels, *columns = (
        [plain(cell) for cell in cells] for cells in zip(header, *rows, strict=True)
    )
    room = shutil.get_terminal_size().columns if sys.stdout.isatty() else math.inf
    margin = [label.ljust(max(map(len, labels))) for label in labels]
    parts = [margin]
    for cells in columns:
        width = max(map(len, cells)) + _GAP
        if parts[-1] is not margin and len(parts[-1][0]) + width > room:
            parts.append(margin)
        parts[-1] = [line + cell.rjust(width) for line, cell in zip(parts[-1], cells, strict=True)]
    for heading, *lines in parts:
        show("")
        show(heading, bold=True)
        for line in lines:
            show(line)
