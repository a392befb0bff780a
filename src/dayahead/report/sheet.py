"""One table as CSV, Markdown and LaTeX, with users' names kept as plain text in each."""

import csv
import io
import json
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from dayahead.storage.files import replacing

Row = Mapping[str, Any]
# More rows than fit on a page need LaTeX's longtable.
_PAGE_ROWS = 40
# A spreadsheet set to another locale starts a new cell after a semicolon or a tab as well.
_CELL, _SIGN = r"(^|[;\t\r\n])", r"""(?=[\s"]*[=+\-@\uff1d\uff0b\uff0d\uff20])"""
_FORMULA, _GUARDED = re.compile(_CELL + _SIGN), re.compile(f"{_CELL}'{_SIGN}")
_MARKDOWN = re.compile(r"[\\`*\[\]|~$@]|(?<![^\W_])_|_(?![^\W_])|:(?=\S)|(?<=www)\.")
_LATEX = str.maketrans(
    {char: f"\\{char}" for char in "&%$#_{}"}
    | {char: f"{{{char}}}" for char in "[]*`"}
    | {
        "\\": r"\textbackslash{}",
        "~": r"\textasciitilde{}",
        "^": r"\textasciicircum{}",
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "|": r"\textbar{}",
    }
)


@dataclass(frozen=True)
class Column:
    heading: str
    show: Callable[[Row], str]
    numeric: bool = True
    # Left out where no row has anything to say in it.
    optional: bool = False


@dataclass(frozen=True)
class Sheet:
    """`keys` are the CSV's columns, at full precision; `columns` are for reading."""

    title: str
    note: str
    keys: Sequence[str]
    columns: Sequence[Column]
    rows: Sequence[Row]

    def cells(self) -> tuple[list[Column], list[list[str]]]:
        columns = [c for c in self.columns if not c.optional or any(map(c.show, self.rows))]
        return columns, [[column.show(row) for column in columns] for row in self.rows]


def as_csv(keys: Sequence[str], rows: Sequence[Row]) -> str:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(keys)
    writer.writerows([_csv_value(row.get(key)) for key in keys] for row in rows)
    return text.getvalue()


def as_markdown(sheet: Sheet) -> str:
    columns, cells = sheet.cells()
    headings, *body = (
        "| " + " | ".join(map(_markdown, row)) + " |"
        for row in ([column.heading for column in columns], *cells)
    )
    alignment = "|" + "|".join("--:" if column.numeric else "---" for column in columns) + "|"
    return "\n".join([f"**{sheet.title}**", "", headings, alignment, *body, "", sheet.note, ""])


def as_latex(sheet: Sheet) -> str:
    columns, cells = sheet.cells()
    headings = " & ".join(_latex_heading(column.heading) for column in columns) + r" \\"
    body = [" & ".join(map(_latex, row)) + r" \\" for row in cells]
    alignment = "".join("r" if column.numeric else "l" for column in columns)
    caption = rf"\caption{{{_latex(sheet.title)}. {_latex(sheet.note)}}}"
    if len(body) > _PAGE_ROWS:
        start = [
            r"% Needs \usepackage{longtable}.",
            r"{\footnotesize\setlength{\tabcolsep}{3pt}",
            rf"\begin{{longtable}}{{{alignment}}}",
            *(caption + r" \\", r"\hline", headings, r"\hline", r"\endfirsthead"),
            *(r"\hline", headings, r"\hline", r"\endhead"),
        ]
        return "\n".join([*start, *body, r"\hline", r"\end{longtable}}", ""])
    start = [
        r"% Needs \usepackage{graphicx}, to shrink a table that is wider than the text.",
        r"\begin{table}[htbp]",
        r"\centering",
        caption,
        r"\smallskip",
        r"\resizebox{\ifdim\width>\linewidth\linewidth\else\width\fi}{!}{%",
        rf"\begin{{tabular}}{{{alignment}}}",
        *(r"\hline", headings, r"\hline"),
    ]
    return "\n".join([*start, *body, r"\hline", r"\end{tabular}}", r"\end{table}", ""])


def write_text(path: Path, text: str) -> None:
    with replacing(path) as scratch:
        scratch.write_text(text, encoding="utf-8", errors="replace", newline="")


def without_apostrophes(cell: str) -> str:
    """A CSV cell's text, less what was put in to keep a spreadsheet from running it."""
    return _GUARDED.sub(r"\1", cell)


def _csv_value(value: Any) -> Any:
    if isinstance(value, Mapping):
        value = json.dumps(value, ensure_ascii=False)
    elif isinstance(value, list | tuple):
        value = " | ".join(map(str, value))
    return _FORMULA.sub(r"\1'", value.replace("\r", "\n")) if isinstance(value, str) else value


def _one_line(text: str) -> str:
    return re.sub(r"[\s\x00-\x1f\x7f]+", " ", text)


def _markdown(text: str) -> str:
    entities = _one_line(text).replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")
    return _MARKDOWN.sub(r"\\\g<0>", entities)


def _latex_heading(text: str) -> str:
    """On two lines, or the headings would set the width of a table of small counts."""
    first, _, rest = _latex(text).partition(" ")
    return rf"\shortstack[r]{{\strut {first}\\{rest}}}" if rest else first


def _latex(text: str) -> str:
    # Two hyphens would be set as a dash.
    return re.sub("-(?=-)", "-{}", _one_line(text).translate(_LATEX))
