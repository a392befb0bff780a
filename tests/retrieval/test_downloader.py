import gzip
import socket
import time
from email.utils import formatdate

import pytest

from dayahead.retrieval import downloader
from dayahead.retrieval.downloader import AbsentError, DownloadError, cut_short
from tests.support import mirror as faults
from tests.support.mirror import hasty

CONTENT = b"0123456789" * 1000 + b"end"


def is_whole(content):
    if not content.endswith(b"end"):
        raise cut_short()


@pytest.fixture
def get(mirror):
    mirror.files |= dict.fromkeys("abcde", CONTENT)

    def get(name="a", client=None, most=10**6):
        return (client or hasty()).get(f"{mirror.url}/{name}", name, most, is_whole)

    return get


@pytest.fixture
def slept(monkeypatch):
    seconds = []
    monkeypatch.setattr(downloader.time, "sleep", seconds.append)
    return seconds


PASSING = {
    "the server limits requests (HTTP 429)": faults.status(429),
    "the server refused (HTTP 503)": faults.status(503),
    "the connection was cut": faults.cut,
    "what arrived is cut short": faults.cut_without_length,
    "the connection failed": faults.hang_up,
}


@pytest.mark.parametrize("cause", PASSING)
def test_a_passing_fault_is_tried_again_and_a_lasting_one_is_named(mirror, get, cause):
    mirror.faults["a"] = [PASSING[cause]] * 2
    assert get() == CONTENT
    mirror.faults["a"] = [PASSING[cause]] * 3
    with pytest.raises(DownloadError) as caught:
        get()
    assert str(caught.value).startswith(cause)
    assert not isinstance(caught.value, AbsentError)
    assert len(mirror.asked) == 6


@pytest.mark.parametrize(
    "fault",
    [
        faults.web_page,
        faults.instead(b"\xef\xbb\xbf\n <HTML>"),
        faults.instead(b""),
        faults.status(404),
    ],
)
def test_a_missing_file_is_asked_for_once(mirror, get, fault):
    mirror.faults["a"] = [fault]
    with pytest.raises(AbsentError):
        get()
    assert mirror.asked == ["a"]


def test_a_refusal_is_final(mirror, get):
    mirror.faults["a"] = [faults.status(403)]
    with pytest.raises(DownloadError, match="HTTP 403"):
        get()
    assert mirror.asked == ["a"]


@pytest.mark.parametrize("form", ["seconds", "date"])
def test_retry_after_is_honoured(mirror, get, slept, form):
    header = 50 if form == "seconds" else formatdate(time.time() + 50, usegmt=True)
    mirror.faults["a"] = [faults.status(429, header)]
    assert get() == CONTENT
    assert 30 < max(slept) <= 50


def test_retry_after_also_holds_back_the_next_file(mirror, get, slept):
    client = hasty(pauses=())
    mirror.faults["a"] = [faults.status(429, 50)]
    with pytest.raises(DownloadError):
        get("a", client)
    assert get("b", client) == CONTENT
    assert max(slept) > 30


def test_an_unreadable_retry_after_is_an_ordinary_pause(mirror, get):
    mirror.faults["a"] = [faults.status(429, "soon")]
    assert get() == CONTENT


def test_a_server_that_asks_for_a_long_pause_is_left_alone(mirror, get):
    client = hasty()
    mirror.faults["a"] = [faults.status(429, 3600)]
    for name in "ab":
        with pytest.raises(DownloadError, match="asks to come back later"):
            get(name, client)
    assert mirror.asked == ["a"]


def test_a_failing_server_gets_one_attempt_per_file_until_it_recovers(mirror, get):
    client = hasty()
    for name in "abcd":
        mirror.faults[name] = [faults.status(500)] * 3
        with pytest.raises(DownloadError):
            get(name, client)
    assert get("e", client) == CONTENT
    assert "".join(mirror.asked) == "aaabbbcccde"


def test_a_silent_server_is_given_up(mirror, get):
    client = hasty(silence=0.05, pauses=())
    for name in "abcd":
        mirror.faults[name] = [faults.stall]
        with pytest.raises(DownloadError, match=r"did not answer in time|too slowly"):
            get(name, client)
    assert "d" not in mirror.asked


def test_a_trickle_ends_and_shows_its_progress(mirror, get, monkeypatch, capsys):
    def trickle(handler, content):
        handler.reply(200, b"x", Content_Length=10**6)
        while not mirror.closing.wait(0.01):
            handler.wfile.write(b"x")

    monkeypatch.setattr(downloader, "_SECONDS_BETWEEN_LINES", 0)
    mirror.faults["a"] = [trickle]
    with pytest.raises(DownloadError, match=r"too slowly|in time"):
        get(client=hasty(silence=0.5, pauses=()))
    assert "a: 0.0 of 1.0 MB" in capsys.readouterr().err


@pytest.mark.parametrize(
    "fault",
    [
        faults.instead(bytes(3_000_000)),
        lambda handler, _: handler.reply(200, bytes(3_000_000), Content_Length=None),
        lambda handler, _: handler.reply(200, gzip.compress(bytes(10**7)), Content_Encoding="gzip"),
    ],
)
def test_the_size_limit_holds_however_the_file_comes(mirror, get, fault):
    mirror.faults["a"] = [fault]
    with pytest.raises(DownloadError, match="larger than the limit of 1 MB"):
        get()


def test_a_compressed_reply_is_unpacked(mirror, get):
    mirror.faults["a"] = [
        lambda h, body: h.reply(200, gzip.compress(body), Content_Encoding="gzip")
    ]
    assert get() == CONTENT


def test_a_closed_port_has_a_plain_cause():
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        with pytest.raises(DownloadError, match=r"^the connection failed \(Connection refused\)$"):
            hasty().get(f"http://127.0.0.1:{unused.getsockname()[1]}/a", "a", 10)
