"""French prices from Energy-Charts, which allows few requests, each of up to a year."""

from collections.abc import Collection, Iterator, Sequence
from datetime import date, timedelta
from itertools import groupby
from pathlib import Path

from dayahead.readers.omie.energy_charts import PREFIX, is_named_prices, parse_prices
from dayahead.retrieval import provenance
from dayahead.retrieval.downloader import AbsentError, Downloader, cut_short, say
from dayahead.retrieval.omie_files import FOLDER

PUBLISHER = "Energy-Charts (Fraunhofer ISE)"
_LONGEST_SPAN = timedelta(days=366)
_MOST_BYTES = 30_000_000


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


def with_credit(row: provenance.Row) -> provenance.Row:
    """A reply that was saved by hand has no record, but its licence still asks for credit."""
    path = Path(row["file"])
    if row["publisher"] or not is_named_prices(path.name):
        return row
    return row | {"publisher": PUBLISHER, "licence": parse_prices(path.read_bytes(), "").licence}


def fetch(source: str, days: Sequence[date], downloader: Downloader) -> None:
    """Store the reply if it has prices of any of these days. Raises DownloadError."""
    url, name = address(source, days), file_name(days)

    def check(content: bytes) -> None:
        if not content.rstrip().endswith(b"}"):
            raise cut_short()
        if not any(map(parse_prices(content, name).coupled_quotes, days)):
            raise AbsentError("the reply has no prices of these days")

    content = downloader.get(url, name, _MOST_BYTES, check)
    provenance.keep(FOLDER / name, content, url, PUBLISHER, parse_prices(content, name).licence)
    say(f"{name}: {len(content) / 1e3:,.0f} kB, done")
