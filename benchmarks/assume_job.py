"""Clear a market with ASSUME, in its own environment, for benchmarks.against_assume.

Usage: python benchmarks/assume_job.py MARKET.json RESULT.json
"""

import json
import sys
from datetime import datetime, timedelta
from pathlib import Path
from time import perf_counter
from typing import Any

import pandas as pd
from assume.common.market_objects import MarketConfig, MarketProduct
from assume.markets.clearing_algorithms.complex_clearing import ComplexClearingRole
from dateutil import rrule

_START, _PERIOD = datetime(2025, 1, 1), timedelta(hours=1)


def main(book_file: str, result_file: str) -> None:
    book = json.loads(Path(book_file).read_text())
    times = [_START + period * _PERIOD for period in range(book["periods"] + 1)]
    role, orders = ComplexClearingRole(_config(book, times)), _orders(book, times)
    products = [(time, time + _PERIOD, None) for time in times[:-1]]

    start = perf_counter()
    accepted = role.clear(orders, products)[0]
    seconds = perf_counter() - start

    cost = sum(order["price"] * _total(order["accepted_volume"]) for order in accepted)
    Path(result_file).write_text(json.dumps({"welfare": -cost * book["hours"], "seconds": seconds}))


def _config(book: dict[str, Any], times: list[datetime]) -> MarketConfig:
    borders = [(f"z{source}", f"z{sink}", mw) for source, sink, mw in book["borders"]]
    grid = {
        "buses": pd.DataFrame(index=[f"z{zone}" for zone in range(book["zones"])]),
        "lines": pd.DataFrame(borders, columns=["bus0", "bus1", "s_nom"]),
    }
    return MarketConfig(
        opening_hours=rrule.rrule(rrule.DAILY, dtstart=times[0], until=times[-1]),
        market_products=[MarketProduct(_PERIOD, book["periods"], timedelta())],
        additional_fields=["bid_type", "node", "min_acceptance_ratio"],
        param_dict={"solver": "appsi_highs", "grid_data": grid},
    )


def _orders(book: dict[str, Any], times: list[datetime]) -> list[dict[str, Any]]:
    """Simple bids and fill-or-kill blocks. ASSUME counts sales as positive."""
    orders: dict[str, dict[str, Any]] = {}
    for row, (zone, period, price, quantity, block) in enumerate(book["steps"]):
        time = times[period]
        terms = {"node": f"z{zone}", "price": price, "start_time": time, "only_hours": None}
        if block < 0:
            terms |= {"bid_type": "SB", "volume": -quantity, "min_acceptance_ratio": None}
            order = orders[f"step-{row}"] = terms
        else:
            terms |= {"bid_type": "BB", "volume": {}, "min_acceptance_ratio": 1}
            order = orders.setdefault(f"block-{block}", terms)
            order["volume"][time] = -quantity
        order["end_time"] = time + _PERIOD
    return [order | {"bid_id": name} for name, order in orders.items()]


def _total(volume: float | dict[datetime, float]) -> float:
    return sum(volume.values()) if isinstance(volume, dict) else volume


if __name__ == "__main__":
    main(*sys.argv[1:])
