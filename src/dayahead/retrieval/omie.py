"""Retrieve what OMIE's days lack. A failure is kept as a message, and stops nothing else."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date
from itertools import groupby

from dayahead.phrases import count
from dayahead.readers.omie.sources import CAB, CAPACITIES, DET, PRICES, TOTALS
from dayahead.retrieval import french, omie_site, provenance
from dayahead.retrieval.downloader import AbsentError, Downloader, DownloadError, say
from dayahead.retrieval.omie_files import (
    FOLDER,
    Failures,
    Holdings,
    Need,
    load_failures,
    save_failures,
)
from dayahead.retrieval.omie_site import MOST_BYTES, MOST_ZIP_BYTES, UNIT_LIST, Site

# Tried in turn where no listing names a day's version.
_VERSIONS = range(1, 5)
_LATE = "OMIE publishes bids about 90 days after delivery"


def retrieve_days(
    days: Sequence[date], omie_source: str, french_source: str, downloader: Downloader
) -> Failures:
    with provenance.exclusively():
        failures = _Retrieval(omie_source, french_source, downloader).run(sorted(days))
        save_failures(failures)
    lacking = f"; {len(failures)} of them still lack something" * bool(failures)
    say(f"Looked for {count(len(days), 'day')}{lacking}.")
    return failures


@dataclass
class _FailedError(Exception):
    name: str
    cause: DownloadError


class _Retrieval:
    def __init__(self, omie_source: str, french_source: str, downloader: Downloader) -> None:
        self._site, self._french_source = Site(omie_source, downloader), french_source
        self._downloader = downloader
        self._held = Holdings()
        self._failed_before = {day for day, needs in load_failures().items() if Need.BIDS in needs}
        self._failures: Failures = defaultdict(dict)
        # What came of each name, so that a zip that serves many days is asked for once.
        self._asked: dict[str, DownloadError | None] = {}
        self._progress = ""

    def run(self, days: list[date]) -> Failures:
        months = [list(of) for _, of in groupby(self._lacking(days, Need.BIDS), _month)]
        for number, month in enumerate(months, 1):
            self._progress = f"[month {number}/{len(months)}] "
            self._bids(month)
        for day in self._lacking([day for day in days if day not in self._failures], Need.BIDS):
            cause = "the two zips hold different versions of this day"
            self._fail([day], Need.BIDS, cause, self._bid_addresses(day))
        days = [day for day in days if day not in self._failures]
        borders, prices = self._lacking(days, Need.BORDERS), self._lacking(days, Need.PRICES)
        for number, day in enumerate(wanting := sorted({*borders, *prices}), 1):
            self._progress = f"[day {number}/{len(wanting)}] "
            if day in borders:
                self._companion(day, Need.BORDERS, CAPACITIES, TOTALS)
            if day in prices:
                self._companion(day, Need.PRICES, PRICES)
        self._progress = ""
        if self._lacking(days, Need.UNITS) and (error := self._fetch(UNIT_LIST)):
            self._fail(days, Need.UNITS, error, self._site.address(UNIT_LIST))
        for span in french.spans(days, self._lacking(days, Need.FRENCH)):
            self._french(span)
        return dict(self._failures)

    def _bids(self, days: list[date]) -> None:
        """Of one month."""
        month, addresses = days[0], self._bid_addresses(days[0])
        for kind, partner in ((CAB, DET), (DET, CAB)):
            name, version = _monthly(kind, month), self._held.version
            behind = [day for day in days if version(day, kind) < max(version(day, partner), 0)]
            error = self._fetch(name) if self._may_have_grown(name, behind) else None
            if isinstance(error, AbsentError):
                cause = f"{error}, so the month is probably not published yet ({_LATE})"
                self._fail(behind, Need.BIDS, cause, addresses)
            elif error:
                self._fail(behind, Need.BIDS, error, addresses)
            else:
                absent = [day for day in behind if self._held.version(day, kind) < 0]
                cause = f"{name} lacks the day, so it is probably not published yet ({_LATE})"
                self._fail(absent, Need.BIDS, cause, addresses)
            days = [day for day in days if day not in self._failures]

    def _may_have_grown(self, name: str, days: Iterable[date]) -> bool:
        """A month's zip grows at its end. A gap within it is sought only when it is tried again."""
        last = max(self._held.days_in(FOLDER / name), default=date.min)
        return any(day > last or day in self._failed_before for day in days)

    def _bid_addresses(self, day: date) -> str:
        return " and ".join(self._site.address(_monthly(kind, day)) for kind in (CAB, DET))

    def _companion(self, day: date, need: Need, *kinds: str) -> None:
        """A later kind stands in for one that does not exist, but not for a failed download."""
        try:
            if any(self._seek(day, kind) for kind in kinds):
                return
        except _FailedError as failed:
            self._fail([day], need, failed.cause, self._site.address(failed.name))
            return
        cause = f"the server has no {' or '.join(kinds)} file for the day"
        addresses = (self._site.address(f"{kind}_{day:%Y%m%d}.1") for kind in kinds)
        self._fail([day], need, cause, " or ".join(addresses))

    def _seek(self, day: date, kind: str) -> bool:
        """Get the highest version, which comes alone or in a zip of its year. False if none is."""

        def is_held() -> bool:
            return self._held.version(day, kind) >= 0

        if is_held():
            return True
        listing, yearly = self._site.listing(kind), f"{kind}_{day.year}.zip"
        if name := listing.get(f"{day:%Y%m%d}"):
            return self._obtain(name, is_listed=True)
        if str(day.year) in listing and self._obtain(yearly, is_listed=True) and is_held():
            return True
        # A listing may lag behind, and a mirror may have none.
        names = (
            f"{kind}_{day:%Y%m%d}.{version}" for version in _VERSIONS[: 1 if listing else None]
        )
        if any(map(self._obtain, names)):
            for name in names:
                if self._fetch(name):
                    break
            return True
        return not listing and self._obtain(yearly) and is_held()

    def _obtain(self, name: str, *, is_listed: bool = False) -> bool:
        """False if there is no such file. A web page in place of a listed one is a failure."""
        error = self._fetch(name)
        if error and (is_listed or not isinstance(error, AbsentError)):
            raise _FailedError(name, error)
        return not error

    def _french(self, days: list[date]) -> None:
        url, name = french.address(self._french_source, days), french.file_name(days)
        by_hand = f"{provenance.without_password(url)} as {name}"
        try:
            content = self._downloader.get(url, name, MOST_BYTES, french.check_for(days))
        except DownloadError as error:
            say(f"{name}: {error}")
            self._fail(days, Need.FRENCH, error, by_hand)
            return
        self._keep(name, content, url, french.PUBLISHER, french.licence(content))
        self._held = Holdings()
        cause = "the reply lacks prices of the day"
        self._fail(self._lacking(days, Need.FRENCH), Need.FRENCH, cause, by_hand)

    def _fetch(self, name: str) -> DownloadError | None:
        """One of OMIE's files."""
        if name in self._asked:
            return self._asked[name]
        url, is_zip = self._site.url(name), name.lower().endswith(".zip")
        check = omie_site.check_for(name, self._held.days_in(FOLDER / name) if is_zip else set())
        try:
            most = MOST_ZIP_BYTES if is_zip else MOST_BYTES
            content = self._downloader.get(url, self._progress + name, most, check)
        except DownloadError as error:
            cause = "not on the server" if isinstance(error, AbsentError) else error
            say(f"{self._progress}{name}: {cause}")
            self._asked[name] = error
            return error
        self._keep(name, content, url, omie_site.PUBLISHER)
        self._asked[name] = None
        if is_zip:
            self._held = Holdings()
        return None

    def _keep(self, name: str, content: bytes, url: str, publisher: str, licence: str = "") -> None:
        provenance.keep(FOLDER / name, content, url, publisher, licence)
        say(f"{self._progress}{name}: {len(content) / 1e3:,.0f} kB, done")

    def _lacking(self, days: Iterable[date], need: Need) -> list[date]:
        return [day for day in days if not self._held.has(day, need)]

    def _fail(self, days: Iterable[date], need: Need, cause: object, address: str) -> None:
        for day in days:
            self._failures[day][need] = (
                f"{need} could not be retrieved: {cause}. The next run tries again. "
                f"By hand, save {address} in {FOLDER}/"
            )


def _month(day: date) -> str:
    return f"{day:%Y%m}"


def _monthly(kind: str, day: date) -> str:
    return f"{kind.lower()}_{_month(day)}.zip"
