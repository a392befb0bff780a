"""Opening the tables of an instance, whichever kind of file holds them."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from pathlib import Path

from dayahead.errors import Fault, refusal
from dayahead.phrases import listed
from dayahead.readers.files import is_document, is_workbook, table_key
from dayahead.readers.spelling import name_key
from dayahead.readers.tables.cells import Grid
from dayahead.readers.tables.delimited import read_delimited
from dayahead.readers.tables.findings import Findings
from dayahead.readers.tables.layout import Layout
from dayahead.readers.tables.sheet import Sheet


@dataclass(frozen=True, eq=False)
class Opened:
    """`grid` is None for an optional table that is `absent`, or one that could not be read."""

    file: str
    layout: Layout
    grid: Grid | None
    absent: bool

    def sheet(self, findings: Findings) -> Sheet:
        return Sheet(self.file, self.layout, self.grid, findings, absent=self.absent)


def open_files(
    files: Sequence[Path],
    layouts: Sequence[Layout],
    needed: Collection[str],
    findings: Findings,
    *,
    glance: bool = False,
) -> dict[str, Opened]:
    """A table for each layout, by its name.

    Those that are `needed` must have a file, of which a `glance` reads only the first rows.
    """
    tables = {}
    for layout in layouts:
        paths = [path for path in files if table_key(path.name) == name_key(layout.name)]
        file = paths[0].name if paths else f"{layout.name}.csv"
        grid = None
        if paths:
            with findings.collecting():
                grid = _read(paths, layout, findings, glance and layout.name in needed)
        elif layout.name in needed:
            findings.faults.append(Fault(file, None, "the file is missing"))
        tables[layout.name] = Opened(file, layout, grid, not paths and layout.name not in needed)
    return tables


def open_workbook(
    path: Path, layouts: Sequence[Layout], needed: str, findings: Findings
) -> dict[str, Opened]:
    """A table for each layout, by its name. A workbook's only sheet is the `needed` one."""
    from dayahead.readers.tables.workbook import Workbook

    book = Workbook(path)
    known = {name_key(layout.name) for layout in layouts}
    others = [title for title in book.titles if name_key(title) not in known]
    tables = {}
    for layout in layouts:
        titles = [title for title in book.titles if name_key(title) == name_key(layout.name)]
        if layout.name == needed and others == book.titles and len(others) == 1:
            titles, others = others, []
        file = f"{path.name}, sheet {titles[0] if titles else layout.name}"
        grid = None
        with findings.collecting():
            if len(titles) > 1:
                raise refusal(file, f"the sheet {titles[1]!r} holds the same table; keep only one")
            if titles:
                grid = book.grid(titles[0], layout, file)
            elif layout.name == needed:
                raise refusal(path.name, f"the sheet {needed} is missing")
        tables[layout.name] = Opened(file, layout, grid, not titles and layout.name != needed)
    _warn_of_sheets(path, others, findings)
    return tables


def _read(paths: list[Path], layout: Layout, findings: Findings, glance: bool) -> Grid:
    path, *twins = paths
    if twins:
        raise refusal(path.name, f"{twins[0].name} holds the same table; keep only one")
    if is_workbook(path.name):
        return _read_sheet(path, layout, findings)
    if path.suffix.lower() == ".parquet":
        from dayahead.readers.tables.parquet import read_parquet

        return read_parquet(path, layout, glance=glance)
    return read_delimited(path, layout, glance=glance)


def _read_sheet(path: Path, layout: Layout, findings: Findings) -> Grid:
    """The table of a workbook that is named after it: the sheet of that name, or the only one."""
    from dayahead.readers.tables.workbook import Workbook

    book = Workbook(path)
    titles = [title for title in book.titles if name_key(title) == name_key(layout.name)]
    titles = titles or book.titles
    if len(titles) != 1:
        raise refusal(path.name, f"exactly one of its sheets must be named {layout.name}")
    _warn_of_sheets(path, [title for title in book.titles if title not in titles], findings)
    return book.grid(titles[0], layout, path.name)


def _warn_of_sheets(path: Path, unread: list[str], findings: Findings) -> None:
    if strays := [title for title in unread if not is_document(title)]:
        findings.warnings.append(f"{path.name}: these sheets are ignored: {listed(strays)}.")
