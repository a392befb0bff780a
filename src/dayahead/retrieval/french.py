"""French prices from Energy-Charts, which allows few requests, each of up to a year."""

from collections.abc import Collection, Iterator, Sequence
from datetime import date, timedelta
from itertools import groupby

from dayahead.readers.omie.energy_charts import PREFIX, parse_prices
from dayahead.retrieval.downloader import AbsentError, Check, cut_short

PUBLISHER = "Energy-Charts (Fraunhofer ISE)"
_LONGEST_SPAN = timedelta(days=366)


def spans(days: Sequence[date], lacking: Collection[date]) -> Iterator[list[date]]:
    """The lacking ones among sorted days, as few requests that pass over none of the others."""
    for lacks, run in groupby(days, set(lacking).__contains__):
        waiting = list(run) if lacks else []
        while waiting:
            span = [day for day in waiting if day - waiting[0] < _LONGEST_SPAN]
            waiting = waiting[len(span) :]
            yield span


def address(source: str, days: Sequence[date]) -> str:
    """Both dates are in French time, and included."""
    return f"{source.rstrip('/')}/price?bzn=FR&start={days[0]}&end={days[-1]}"


def file_name(days: Sequence[date]) -> str:
    return f"{PREFIX}_{days[0]}_{days[-1]}.json"


def check_for(days: Sequence[date]) -> Check:
    def check(content: bytes) -> None:
        if not content.rstrip().endswith(b"}"):
            raise cut_short()
        prices = parse_prices(content, file_name(days))
        if not any(map(prices.coupled_quotes, days)):
            raise AbsentError("the reply has no prices of these days")

    return check


def licence(content: bytes) -> str:
    return parse_prices(content, "").licence
