"""report.html, read without a browser."""

import base64
import gzip
import json
import re
from html.parser import HTMLParser


class Markup(HTMLParser):
    """A fragment's text, its tags, and its tables by class as rows of cell texts.

    With `controls`, it leaves out the blocks that are shown only for other values of them.
    """

    def __init__(self, html, **controls):
        super().__init__()
        self._controls, self._hidden_depth = controls, 0
        self.tags, self._tables, self._parts, self._cell = set(), [], [], None
        self.feed(html)
        self.text = " ".join("".join(self._parts).split())

    def handle_starttag(self, tag, attrs):
        self.tags.add(tag)
        control, value = (dict(attrs).get(key) for key in ("data-when", "data-is"))
        if self._hidden_depth or (tag == "div" and self._controls.get(control, value) != value):
            self._hidden_depth += tag == "div"
            return
        if tag == "table":
            self._tables.append(((dict(attrs).get("class") or "").split(), []))
        elif tag == "tr":
            self._tables[-1][1].append([])
        elif tag in ("td", "th"):
            self._cell = []
        if tag in ("small", "td", "th"):
            self.handle_data(" ")

    def handle_endtag(self, tag):
        if self._hidden_depth:
            self._hidden_depth -= tag == "div"
        elif tag in ("td", "th"):
            self._tables[-1][1][-1].append(" ".join("".join(self._cell).split()))
            self._cell = None

    def handle_data(self, data):
        if self._hidden_depth:
            return
        self._parts.append(data.replace("\N{MINUS SIGN}", "-"))
        if self._cell is not None:
            self._cell.append(self._parts[-1])

    def rows(self, kind=None):
        return [row for classes, rows in self._tables if kind in (None, *classes) for row in rows]

    def row(self, kind, start):
        """The other cells of the one row whose first cell starts so."""
        (found,) = [row for row in self.rows(kind) if row[0].startswith(start)]
        return found[1:]


class View:
    def __init__(self, packed):
        content = json.loads(gzip.decompress(base64.b64decode(packed)))
        self.html, self.charts, self.curves = map(content.get, ("html", "charts", "curves"))
        self.markup = Markup(self.html)

    def showing(self, **controls):
        return Markup(self.html, **controls)

    def data(self, chart, *names, **chosen):
        """These columns of the chart's rows that have the chosen values."""
        columns = self.charts[chart]["columns"]
        rows = [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]
        return [tuple(row[name] for name in names) for row in rows if chosen.items() <= row.items()]


class Report:
    def __init__(self, path):
        self.html = path.read_text(encoding="utf-8")
        self.markup = Markup(re.sub(r"<(script|style).*?</\1>", "", self.html, flags=re.S))

    def _script(self, name):
        return re.search(rf'id="{name}">(.*?)</script>', self.html)[1]

    def choices(self, view):
        return json.loads(self._script("index"))["choices"].get(view, [])

    def view(self, name, **state):
        """The first that fits, against the usual baseline unless another is named."""
        (index, _), *_ = [
            (index, choice)
            for index, choice in enumerate(self.choices(name))
            if state.items() <= choice.items()
            and ("baseline" in state or "baseline" not in choice or choice["usual"])
        ]
        return View(self._script(f"{name}-{index}"))
