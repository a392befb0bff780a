"""French prices as Energy-Charts' API gives them: JSON with `unix_seconds`, `price` and `unit`.

The content does not say which zone it is for, so only a file whose name says FR is read.
"""

import json
import math
import re
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import UTC, date, datetime
from functools import lru_cache
from typing import Any

from dayahead.errors import refusal
from dayahead.readers.limits import MAX_MAGNITUDE
from dayahead.readers.omie.delivery import MADRID
from dayahead.readers.omie.entsoe import NO_FRENCH_PRICES, Quote
from dayahead.readers.omie.export_header import COUPLED
from dayahead.readers.text import decode

PREFIX = "energy-charts_FR"
_NAME = re.compile(r"(?is)energy[ _-]?charts[ _-]+FR(?![a-z]).*\.json")
_QUARTER, _HOUR = 900, 3600
# The year 3000. A time in milliseconds lies beyond it.
_LAST_SECOND = 32_503_680_000


@dataclass(frozen=True)
class Prices:
    file: str
    licence: str
    # By delivery day, the price of each period by its start in Unix seconds.
    days: Mapping[date, Mapping[int, float | None]]

    def coupled_quotes(self, day: date) -> list[tuple[str, list[Quote]]]:
        prices = self.days.get(day, {})
        # One reply has both hours and quarter-hours if it spans the change between them.
        minutes = math.gcd(_HOUR, *prices) // 60
        quotes = [
            Quote(0, datetime.fromtimestamp(start, UTC), minutes, _spelled(price), COUPLED)
            for start, price in prices.items()
            if price is not None
        ]
        return [(self.file, quotes)] if quotes else []

    def has_french_prices(self) -> bool:
        return any(map(self.coupled_quotes, self.days))

    def lack(self, day: date) -> str:
        return "does not cover this day" if self.has_french_prices() else NO_FRENCH_PRICES


def is_named_prices(file_name: str) -> bool:
    return bool(_NAME.fullmatch(file_name))


# Each day of a year asks for the same file.
@lru_cache(maxsize=32)
def parse_prices(data: bytes, file: str) -> Prices:
    content = _load(data, file)
    times, prices = content["unix_seconds"], content["price"]
    if len(times) != len(prices):
        raise refusal(file, f"it has {len(times)} times and {len(prices)} prices")
    if re.sub(r"\s", "", str(content["unit"])).lower() != "eur/mwh":
        raise refusal(file, f"its unit is {str(content['unit'])[:40]!r}, and not EUR/MWh")
    if str(zone := content.get("bidding_zone", "FR")).upper() != "FR":
        raise refusal(file, f"it is for the zone {str(zone)[:40]!r}, and not for FR")
    days: dict[date, dict[int, float | None]] = defaultdict(dict)
    for number, (start, price) in enumerate(zip(times, prices, strict=True), 1):
        if not (_is_number(start, _LAST_SECOND) and start >= 0 and start % _QUARTER == 0):
            cause = f"time {number} is {start!r:.40}, and not the Unix time of a quarter-hour"
            raise refusal(file, cause)
        if not (price is None or _is_number(price, MAX_MAGNITUDE)):
            raise refusal(file, f"price {number} is {price!r:.40}, which is not a price")
        day = days[datetime.fromtimestamp(start, MADRID).date()]
        if day.setdefault(int(start), price) != price:
            raise refusal(file, f"time {number} comes twice, with different prices")
    return Prices(file, " ".join(str(content.get("license_info") or "").split())[:300], dict(days))


def _load(data: bytes, file: str) -> dict[str, Any]:
    try:
        content = json.loads(decode(data, file))
    except (ValueError, RecursionError) as error:
        cause = f"it is not valid JSON ({getattr(error, 'msg', 'too long or too deeply nested')})"
        raise refusal(file, cause, getattr(error, "lineno", None)) from error
    for key, kind in {"unix_seconds": list, "price": list, "unit": str}.items():
        if not (isinstance(content, dict) and isinstance(content.get(key), kind)):
            raise refusal(file, f"it lacks `{key}`, which Energy-Charts' prices have")
    return content


def _is_number(value: object, most: float) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool) and abs(value) < most


def _spelled(price: float) -> str:
    """As ENTSO-E would. Three decimals could be taken for a thousand and more."""
    return f"{price:.2f}" if round(price, 2) == price else f"{price:.6f}"
