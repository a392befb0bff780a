"""The one way to the network: a request at a time, with patience and with limits.

A file is held in memory until it is whole and has passed its check, so no kill or cut can leave a
part of it on disk.
"""

import sys
import time
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from importlib.metadata import version
from urllib.parse import urlsplit

import requests
import urllib3

from dayahead.errors import DayaheadError
from dayahead.phrases import plain
from dayahead.readers.omie.peek import is_web_page

# Raises DayaheadError if the content is not the file that was asked for.
Check = Callable[[bytes], object]

_CHUNK_BYTES = 2**16
_SECONDS_BETWEEN_LINES = 3
# After so many failed files in a row, a host gets one attempt per file, or none if they are slow.
_STRIKES = 3


@dataclass(frozen=True)
class Patience:
    """In seconds."""

    # Between the attempts at a file, unless the server names a longer time.
    pauses: tuple[float, ...] = (1, 2, 4, 8)
    # Without a sign of life.
    silence: float = 60
    # Energy-Charts allows two requests a minute.
    longest_retry_after: float = 120
    # With `silence` on top, this limits a file's time.
    per_megabyte: float = 100


class DownloadError(DayaheadError):
    """A file was not obtained. The message is the cause alone, the same in each run."""


class AbsentError(DownloadError):
    """The server has answered that it has no such file."""


class _PassingError(DownloadError):
    """Worth another attempt. `slow` if the attempt or the wait for the next one takes long."""

    def __init__(self, cause: str, *, slow: bool = False) -> None:
        super().__init__(cause)
        self.slow = slow


@dataclass
class _Host:
    not_before: float = 0
    strikes: int = 0
    # Why it is asked no more.
    given_up: str = ""


def say(line: str) -> None:
    print(plain(line), file=sys.stderr, flush=True)


class Downloader:
    def __init__(self, patience: Patience | None = None) -> None:
        self._patience = patience or Patience()
        self._session = requests.Session()
        self._session.headers["User-Agent"] = f"dayahead/{version('dayahead')}"
        self._hosts: dict[str, _Host] = defaultdict(_Host)

    def get(self, url: str, label: str, most_bytes: int, check: Check | None = None) -> bytes:
        """The whole content, or DownloadError. Without a check, a web page is welcome too."""
        host = self._hosts[urlsplit(url).netloc]
        pauses = list(self._patience.pauses if host.strikes < _STRIKES else ())
        while not host.given_up:
            time.sleep(max(host.not_before - time.monotonic(), 0))
            try:
                content = self._checked(self._read(url, label, most_bytes, host), check)
            except _PassingError as error:
                if not pauses:
                    host.strikes += 1
                    if error.slow and host.strikes >= _STRIKES:
                        host.given_up = str(error)
                    raise DownloadError(str(error)) from error
                pause = max(pauses.pop(0), host.not_before - time.monotonic())
                say(f"{label}: {error}; trying again in {pause:.0f} s")
                time.sleep(pause)
            else:
                host.strikes = 0
                return content
        raise DownloadError(host.given_up)

    def _read(self, url: str, label: str, most_bytes: int, host: _Host) -> bytes:
        try:
            with self._session.get(url, stream=True, timeout=self._patience.silence) as reply:
                self._require_success(reply, host)
                return self._body(reply, label, most_bytes)
        except (requests.Timeout, urllib3.exceptions.TimeoutError) as error:
            raise _PassingError("the server did not answer in time", slow=True) from error
        except requests.exceptions.SSLError as error:
            raise DownloadError(f"no secure connection ({_root_cause(error)})") from error
        except requests.ConnectionError as error:
            raise _PassingError(f"the connection failed ({_root_cause(error)})") from error
        except urllib3.exceptions.HTTPError as error:
            raise _PassingError("the connection was cut before the end of the file") from error
        except (requests.RequestException, ValueError) as error:
            raise DownloadError(f"the request failed ({type(error).__name__})") from error

    def _require_success(self, reply: requests.Response, host: _Host) -> None:
        status = reply.status_code
        if status == 200:
            return
        if status in (204, 404, 410):
            raise AbsentError(f"the server has no such file (HTTP {status})")
        cause = f"the server {'limits requests' if status == 429 else 'refused'} (HTTP {status})"
        if status not in (408, 429) and status < 500:
            raise DownloadError(cause)
        if (wait := _retry_after(reply)) > self._patience.longest_retry_after:
            host.given_up = f"{cause}, and asks to come back later"
            say(f"The server asks for a pause of {wait / 60:,.0f} minutes, so it is asked no more")
            raise DownloadError(host.given_up)
        host.not_before = time.monotonic() + wait
        raise _PassingError(cause, slow=wait > max(self._patience.pauses, default=0))

    def _body(self, reply: requests.Response, label: str, most_bytes: int) -> bytes:
        too_large = DownloadError(f"it is larger than the limit of {most_bytes / 1e6:,.0f} MB")
        if (announced := reply.raw.length_remaining or 0) > most_bytes:
            raise too_large
        content = bytearray()
        started = spoken = time.monotonic()
        # Unlike `iter_content`, this returns what has arrived, so a trickle cannot hold it up.
        while chunk := reply.raw.read1(_CHUNK_BYTES, decode_content=True):
            content += chunk
            now, megabytes = time.monotonic(), len(content) / 1e6
            if len(content) > most_bytes:
                raise too_large
            if now - started > self._patience.silence + megabytes * self._patience.per_megabyte:
                raise _PassingError("the server sends too slowly", slow=True)
            if now - spoken > _SECONDS_BETWEEN_LINES:
                spoken = now
                whole = f" of {announced / 1e6:.1f}" if announced >= len(content) else ""
                say(f"{label}: {megabytes:.1f}{whole} MB")
        return bytes(content)

    @staticmethod
    def _checked(content: bytes, check: Check | None) -> bytes:
        if check is None:
            return content
        if is_web_page(content) or not content.strip():
            sent = "a web page" if content.strip() else "nothing"
            raise AbsentError(f"the server sent {sent} in place of the file")
        try:
            check(content)
        except DownloadError:
            raise
        except DayaheadError as error:
            raise DownloadError(f"what arrived is damaged, or another file ({error})") from error
        return content


def cut_short() -> DownloadError:
    """For a check to raise. Where a reply names no length, only its content shows a cut."""
    return _PassingError("what arrived is cut short, or is another file")


def _retry_after(reply: requests.Response) -> float:
    """The header holds seconds or a date."""
    try:
        return urllib3.Retry().parse_retry_after(reply.headers.get("Retry-After", "0"))
    except (urllib3.exceptions.InvalidHeader, OverflowError, ValueError):
        return 0


def _root_cause(error: BaseException) -> str:
    """The outer messages hold addresses in memory, which differ from run to run."""
    while inner := error.__cause__ or error.__context__:
        error = inner
    return getattr(error, "strerror", None) or str(error) or type(error).__name__
