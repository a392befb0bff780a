"""A stand-in on loopback for OMIE's site, Energy-Charts and any other server of files."""

import csv
import io
import json
import re
import threading
import time
from collections import defaultdict
from contextlib import suppress
from datetime import datetime
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, urlsplit
from zipfile import ZIP_DEFLATED, ZipFile
from zoneinfo import ZoneInfo

from dayahead.retrieval.downloader import Downloader, Patience

LICENCE = "CC BY 4.0 from a <test>"
NO_SUCH_FILE = b"<!DOCTYPE html>\n<html><body>No encontrado</body></html>"
PARIS = ZoneInfo("Europe/Paris")


def zipped(members):
    buffer = io.BytesIO()
    with ZipFile(buffer, "w", ZIP_DEFLATED, compresslevel=1) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def french_prices(export):
    """By Unix time, from an ENTSO-E export of days that repeat no hour."""
    prices = {}
    for row in list(csv.reader(export.read_text(encoding="utf-8-sig").splitlines()))[1:]:
        start = datetime.strptime(row[0][:16], "%d/%m/%Y %H:%M").replace(tzinfo=PARIS)
        if start.minute == 0 and row[3]:
            prices[int(start.timestamp())] = float(row[3])
    return prices


class Mirror:
    """`faults[name]` lists what to do to the next requests for a name, in place of serving it."""

    def __init__(self):
        self.files, self.french, self.has_listings = {}, {}, True
        self.faults = defaultdict(list)
        self.asked, self.times = [], []
        self.stalling, self.closing = threading.Event(), threading.Event()
        self._months = defaultdict(dict)
        self._server = ThreadingHTTPServer(("127.0.0.1", 0), _Handler)
        self._server.mirror = self
        self.url = f"http://127.0.0.1:{self._server.server_port}"
        self.config = f"omie_source: {self.url}\nfrench_source: {self.url}"

    def __enter__(self):
        threading.Thread(target=self._server.serve_forever, args=(0.01,), daemon=True).start()
        return self

    def __exit__(self, *_):
        self.closing.set()
        self._server.shutdown()
        self._server.server_close()

    def publish(self, files):
        """By name, as OMIE does: the bids in zips of a month."""
        changed = set()
        for name, content in files.items():
            if found := re.fullmatch(r"(CAB|DET)_(\d{6})\d\d\.\d+", name):
                changed.add(month := f"{found[1].lower()}_{found[2]}.zip")
                self._months[month][name] = content
            else:
                self.files[name] = content
        self.files |= {month: zipped(self._months[month]) for month in changed}

    def publish_real_days(self, data_dir):
        export = data_dir / "omie" / "entsoe_prices_FR.csv"
        files = [*(data_dir / "omie").iterdir(), data_dir / "omie-more" / "LISTA_UNIDADES.XLS"]
        self.publish({file.name: file.read_bytes() for file in files if file != export})
        self.french |= french_prices(export)

    def take_asked(self):
        asked, self.asked = self.asked, []
        return asked

    def answer(self, address):
        """The name under which a request is recorded, its status and its content."""
        path, query = urlsplit(address).path, dict(parse_qsl(urlsplit(address).query))
        if path == "/price":
            return "french", *self._prices(query)
        if path == "/es/file-access-list":
            kind = query["realdir"]
            names = [name for name in self.files if name.startswith(kind) and self.has_listings]
            links = "".join(f'<a href="/es/file-download?filename={n}">{n}</a>' for n in names)
            return f"listing of {kind}", 200, f"<html>{links}</html>".encode()
        if path == "/es/file-download":
            name = query["filename"]
            in_its_folder = name.startswith(query["parents[0]"] + "_")
            return name, 200, self.files.get(name * in_its_folder, NO_SUCH_FILE)
        name = path.removeprefix("/sites/default/files/dados/listados").removeprefix("/")
        return name, 200 if name in self.files else 404, self.files.get(name, NO_SUCH_FILE)

    def _prices(self, query):
        def is_asked(start):
            return query["start"] <= f"{datetime.fromtimestamp(start, PARIS):%F}" <= query["end"]

        times = sorted(filter(is_asked, self.french))
        if not times or query["bzn"] != "FR":
            return 404, b"no content available"
        prices = [self.french[start] for start in times]
        reply = {"license_info": LICENCE, "unix_seconds": times, "price": prices}
        return 200, json.dumps(reply | {"unit": "EUR / MWh", "deprecated": False}).encode()


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        mirror = self.server.mirror
        name, status, content = mirror.answer(self.path)
        mirror.asked.append(name)
        mirror.times.append(time.monotonic())
        with suppress(OSError):
            if mirror.faults[name]:
                mirror.faults[name].pop(0)(self, content)
            else:
                self.reply(status, content)

    def reply(self, status, content, **headers):
        self.send_response(status)
        for key, value in ({"Content_Length": len(content)} | headers).items():
            if value is not None:
                self.send_header(key.replace("_", "-"), str(value))
        self.end_headers()
        self.wfile.write(content)

    def log_message(self, *_):
        pass


def status(code, retry_after=None):
    return lambda handler, _: handler.reply(code, b"", Retry_After=retry_after)


def instead(content):
    return lambda handler, _: handler.reply(200, content)


web_page = instead(NO_SUCH_FILE)


def cut(handler, content):
    handler.reply(200, content[: len(content) // 2], Content_Length=len(content))


def cut_without_length(handler, content):
    handler.reply(200, content[: len(content) // 2], Content_Length=None)


def hang_up(handler, content):
    pass


def stall(handler, content):
    cut(handler, content)
    handler.server.mirror.stalling.set()
    handler.server.mirror.closing.wait()


def hasty(**patience):
    """A downloader that does not pause between its attempts."""
    return Downloader(Patience(**{"pauses": (0, 0), "silence": 20} | patience))
