"""The two kinds of file with French prices, behind one interface. Discovery uses it: no numpy."""

from contextlib import suppress
from datetime import date
from pathlib import Path

from dayahead.errors import InputError
from dayahead.readers.limits import read_limited
from dayahead.readers.omie import energy_charts, entsoe, exports
from dayahead.readers.omie.delivery import Delivery


def is_french_file(path: Path) -> bool:
    return energy_charts.is_named_prices(path.name) or exports.is_export(path)


def read_french_file(path: Path) -> entsoe.Export | energy_charts.Prices:
    if energy_charts.is_named_prices(path.name):
        return energy_charts.parse_prices(read_limited(path), path.name)
    return entsoe.read_export(path)


def covers(path: Path, day: date) -> bool:
    """Whether it can be read, and has a price for every quarter-hour of the day."""
    quarters: set[float] = set()
    with suppress(InputError):
        for _, quotes in read_french_file(path).coupled_quotes(day):
            quarters.update(start for quote in quotes for start in quote.quarters())
    return len(quarters) >= 4 * Delivery.of(day).hours
