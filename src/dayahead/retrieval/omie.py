"""Retrieve what OMIE's days lack. A failure is recorded as a message, and stops nothing else."""

from collections.abc import Collection, Iterable, Sequence
from datetime import date, timedelta
from itertools import groupby

from dayahead.phrases import count
from dayahead.readers.omie.sources import CAB, CAPACITIES, DET, PRICES, TOTALS
from dayahead.retrieval import french, provenance
from dayahead.retrieval.downloader import Downloader, DownloadError, say
from dayahead.retrieval.omie_files import FOLDER, Holdings, Need
from dayahead.retrieval.omie_site import UNIT_LIST, FetchError, Site

# Tried in turn where no listing names a day's version.
_VERSIONS = (3, 2, 1)
# Bids stay confidential for 90 days, and their zip may follow some weeks later.
_RECENT = timedelta(days=150)


def retrieve_days(
    days: Sequence[date], omie_source: str, french_source: str, downloader: Downloader
) -> None:
    with provenance.exclusively():
        _Retrieval(Site(omie_source, downloader), french_source, downloader).run(sorted(days))
        held = Holdings()
    complete = sum(not held.lacks(day) for day in days)
    say(f"{complete} of {count(len(days), 'day')} complete")


class _Retrieval:
    def __init__(self, site: Site, french_source: str, downloader: Downloader) -> None:
        self._site, self._french_source, self._downloader = site, french_source, downloader
        # Taken again after each file that serves many days. A daily file concerns one step alone.
        self._held = Holdings()

    def run(self, days: list[date]) -> None:
        months = [list(of) for _, of in groupby(self._lacking(days, Need.BIDS), _month)]
        for number, month in enumerate(months, 1):
            self._site.progress = f"[month {number}/{len(months)}] "
            self._bids(month)
        days = [day for day in days if self._held.has(day, Need.BIDS)]
        borders = self._lacking(days, Need.BORDERS) + self._lacking(days, Need.CAPACITIES)
        prices = self._lacking(days, Need.PRICES)
        for number, day in enumerate(wanting := sorted({*borders, *prices}), 1):
            self._site.progress = f"[day {number}/{len(wanting)}] "
            if day in borders:
                self._borders(day)
            if day in prices:
                self._prices(day)
        self._site.progress = ""
        if self._lacking(days, Need.UNITS):
            try:
                self._site.fetch(UNIT_LIST)
            except FetchError as error:
                self._fail(days, Need.UNITS, error, error.address)
        for span in french.spans(days, self._lacking(days, Need.FRENCH)):
            self._french(span)

    def _bids(self, days: list[date]) -> None:
        """Of one month."""
        names = {kind: f"{kind.lower()}_{_month(days[0])}.zip" for kind in (CAB, DET)}
        by_hand = " and ".join(map(self._site.address, names.values()))

        def give_up(lost: Collection[date], cause: object) -> None:
            self._fail(lost, Need.BIDS, cause, by_hand)
            days[:] = [day for day in days if day not in lost]

        tomorrow = date.today() + timedelta(days=1)
        give_up([day for day in days if day > tomorrow], _unpublished("the day is yet to come"))
        for kind, name in names.items():
            sought = [day for day in days if self._is_behind(day, kind)]
            try:
                if self._may_have_grown(name, sought):
                    self._fetch_zip(name, sought)
            except FetchError as error:
                give_up(sought, _unpublished(error, sought[-1]) if error.is_absent else error)
                continue
            if absent := [day for day in sought if not self._held.has_file(day, kind)]:
                give_up(absent, _unpublished(f"{name} lacks the day", absent[-1]))
        give_up(self._lacking(days, Need.BIDS), "the two zips hold different versions of the day")

    def _is_behind(self, day: date, kind: str) -> bool:
        """Whether this half of the bids is missing, or older than the other half."""
        return self._held.version(day, kind) < max(
            0, *(self._held.version(day, k) for k in (CAB, DET))
        )

    def _may_have_grown(self, name: str, days: Iterable[date]) -> bool:
        """A month's zip grows at its end. A gap within it is sought only when it is tried again."""
        last = max(self._held.days_in(FOLDER / name), default=date.min)
        return any(day > last or self._held.failures.of(day, Need.BIDS) for day in days)

    def _borders(self, day: date) -> None:
        """Totals stand in for the capacities: for good only once these are known not to exist."""
        failure = None
        try:
            if self._seek(day, CAPACITIES):
                return
        except FetchError as error:
            failure = error
        # Before the totals arrive, so that a kill cannot make them look final.
        cause = failure or "it is not known whether they exist"
        address = failure.address if failure else self._site.address(f"{CAPACITIES}_{day:%Y%m%d}.1")
        self._fail([day], Need.CAPACITIES, cause, address)
        try:
            has_totals = self._seek(day, TOTALS)
        except FetchError as error:
            has_totals, failure = False, failure or error
        if not has_totals and failure:
            self._fail([day], Need.BORDERS, failure, failure.address)
        elif not has_totals:
            self._fail_as_absent(day, Need.BORDERS, CAPACITIES, TOTALS)
        elif not failure:
            self._confirm_capacities(day)

    def _confirm_capacities(self, day: date) -> None:
        """A maintenance page looks like a missing file. So ask again, now that the site answers."""
        try:
            if not self._site.listing(CAPACITIES).names:
                self._site.forget(CAPACITIES, day)
                self._seek(day, CAPACITIES)
        except FetchError as error:
            self._fail([day], Need.CAPACITIES, error, error.address)
            return
        if not self._site.listing(CAPACITIES).has_failed:
            self._held.failures.record([day], Need.CAPACITIES, "")

    def _prices(self, day: date) -> None:
        try:
            if not self._seek(day, PRICES):
                self._fail_as_absent(day, Need.PRICES, PRICES)
        except FetchError as error:
            self._fail([day], Need.PRICES, error, error.address)

    def _seek(self, day: date, kind: str) -> bool:
        """Get the highest version, which comes alone or in a zip of its year. False if none is."""
        if self._held.has_file(day, kind):
            return True
        listed = self._site.listing(kind).names
        # A listed file exists, so a web page in its place is a failure like any other.
        if name := listed.get(f"{day:%Y%m%d}"):
            self._site.fetch(name)
            return True
        if yearly := listed.get(str(day.year)):
            self._fetch_zip(yearly, [day])
            if self._held.has_file(day, kind):
                return True
        # A listing may be incomplete, and a mirror may have none.
        if any(self._exists(f"{kind}_{day:%Y%m%d}.{version}", day) for version in _VERSIONS):
            return True
        is_zipped = not listed and self._exists(f"{kind}_{day.year}.zip", day)
        return is_zipped and self._held.has_file(day, kind)

    def _exists(self, name: str, day: date) -> bool:
        """Fetch it if it does."""
        try:
            if name.endswith(".zip"):
                self._fetch_zip(name, [day])
            else:
                self._site.fetch(name)
        except FetchError as error:
            if error.is_absent:
                return False
            raise
        return True

    def _fetch_zip(self, name: str, wanted: Collection[date]) -> None:
        if self._site.fetch(name, wanted, self._held.days_in(FOLDER / name)):
            self._held = Holdings()

    def _french(self, days: list[date]) -> None:
        try:
            french.fetch(self._french_source, days, self._downloader)
            self._held = Holdings()
            cause: object = "the reply lacks prices of the day"
        except DownloadError as error:
            say(f"{french.file_name(days)}: {error}")
            cause = error
        url = provenance.without_password(french.address(self._french_source, days))
        by_hand = f"{url} as {french.file_name(days)}"
        self._fail(self._lacking(days, Need.FRENCH), Need.FRENCH, cause, by_hand)

    def _lacking(self, days: Iterable[date], need: Need) -> list[date]:
        return [day for day in days if not self._held.has(day, need)]

    def _fail_as_absent(self, day: date, need: Need, *kinds: str) -> None:
        cause = f"the server has no {' or '.join(kinds)} file for the day"
        names = (f"{kind}_{day:%Y%m%d}.1" for kind in kinds)
        self._fail([day], need, cause, " or ".join(map(self._site.address, names)))

    def _fail(self, days: Collection[date], need: Need, cause: object, by_hand: str) -> None:
        message = (
            f"{need} could not be retrieved: {cause}. The next run tries again. "
            f"By hand, save {by_hand} in {FOLDER}/"
        )
        self._held.failures.record(days, need, message)


def _unpublished(sign: object, day: date = date.max) -> str:
    if day < date.today() - _RECENT:
        return f"{sign}, so they are probably not published there"
    return f"{sign}, so they are probably not published yet (OMIE waits about 90 days)"


def _month(day: date) -> str:
    return f"{day:%Y%m}"
