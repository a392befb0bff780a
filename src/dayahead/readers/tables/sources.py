"""Opening the tables of a market, whichever kind of file holds them."""

from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from dayahead.errors import Fault, InputError, refusal
from dayahead.phrases import listed
from dayahead.readers.files import is_document, is_workbook, table_key
from dayahead.readers.limits import read_limited
from dayahead.readers.spelling import name_key
from dayahead.readers.tables.cells import Grid
from dayahead.readers.tables.delimited import parse_delimited
from dayahead.readers.tables.findings import Findings
from dayahead.readers.tables.headings import Rank
from dayahead.readers.tables.layout import Layout, NoHeaderError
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
    glance: Collection[str] = (),
) -> dict[str, Opened]:
    """A table for each layout, by its name.

    Those that are `needed` must have a file. Of those in `glance`, only the first rows are read.
    """
    tables = {}
    for layout in layouts:
        paths = [path for path in files if table_key(path.name) == name_key(layout.name)]
        file, is_needed = paths[0].name if paths else f"{layout.name}.csv", layout.name in needed
        if paths:
            read = partial(_read, paths, layout, findings, layout.name in glance)
            tables[layout.name] = _open(file, layout, read, findings, is_needed)
            continue
        if is_needed:
            findings.faults.append(Fault(file, None, "the file is missing"))
        tables[layout.name] = Opened(file, layout, None, not is_needed)
    return tables


def open_workbook(
    path: Path, layouts: Sequence[Layout], one_of: Sequence[str], findings: Findings
) -> dict[str, Opened]:
    """A table for each layout, by its name. The workbook must have `one_of` some tables.

    Its only sheet is the one of those that it is named after, or else the first.
    """
    from dayahead.readers.tables.workbook import Workbook

    book = Workbook(read_limited(path), path.name)
    known = {name_key(layout.name) for layout in layouts}
    others = [title for title in book.titles if name_key(title) not in known]
    needed = first_held(
        one_of, map(name_key, book.titles if others != book.titles else [path.stem])
    )

    def read(titles: list[str], layout: Layout, file: str) -> Grid:
        if len(titles) > 1:
            raise refusal(file, f"the sheet {titles[1]!r} holds the same table; keep only one")
        if not titles:
            raise refusal(path.name, f"the sheet {needed} is missing")
        return book.grid(titles[0], layout, file)

    tables = {}
    for layout in layouts:
        titles = [title for title in book.titles if name_key(title) == name_key(layout.name)]
        is_needed = layout.name == needed
        if is_needed and others == book.titles and len(others) == 1:
            titles, others = others, []
        file = f"{path.name}, sheet {titles[0] if titles else layout.name}"
        tables[layout.name] = (
            _open(file, layout, partial(read, titles, layout, file), findings, is_needed)
            if titles or is_needed
            else Opened(file, layout, None, True)
        )
    _warn_of_sheets(path, others, findings)
    return tables


def first_held(tables: Sequence[str], keys: Iterable[str | None]) -> str:
    """The first of the tables whose name is among the keys, or else the first of all."""
    held = set(keys)
    return next((table for table in tables if name_key(table) in held), tables[0])


def _open(
    file: str, layout: Layout, read: Callable[[], Grid], findings: Findings, is_needed: bool
) -> Opened:
    may_be_other = layout.has_common_name and not is_needed
    try:
        grid = read()
    except InputError as error:
        if not (may_be_other and isinstance(error, NoHeaderError)):
            findings.faults += error.faults
            return Opened(file, layout, None, False)
        missing = list(layout.required)
    else:
        missing = [column for column in layout.required if column not in grid.columns]
        # One missing column is a slip in our table, which the sheet refuses, if the rest are sure.
        if not (may_be_other and missing) or (len(missing) == 1 and _is_sure(layout, grid)):
            return Opened(file, layout, grid, False)
    findings.warnings.append(
        f"{file} is ignored: to be read as the table {layout.name}, it needs the columns "
        f"{listed(missing)}. If it is something else, rename it."
    )
    return Opened(file, layout, None, True)


def _is_sure(layout: Layout, grid: Grid) -> bool:
    """Whether no column goes by a loose name, such as any table may have."""
    ranks = (layout.matches(grid.header[at])[column].rank for column, at in grid.places.items())
    return Rank.LOOSE not in ranks


def _read(paths: list[Path], layout: Layout, findings: Findings, glance: bool) -> Grid:
    path, *twins = paths
    if twins:
        raise refusal(path.name, f"{twins[0].name} holds the same table; keep only one")
    if is_workbook(path.name):
        return _read_sheet(path, layout, findings)
    if path.suffix.lower() == ".parquet":
        from dayahead.readers.tables.parquet import read_parquet

        return read_parquet(path, layout, glance=glance)
    return parse_delimited(read_limited(path), path.name, layout, glance=glance)


def _read_sheet(path: Path, layout: Layout, findings: Findings) -> Grid:
    """The table of a workbook that is named after it: the sheet of that name, or the only one."""
    from dayahead.readers.tables.workbook import Workbook

    book = Workbook(read_limited(path), path.name)
    titles = [title for title in book.titles if name_key(title) == name_key(layout.name)]
    titles = titles or book.titles
    if len(titles) != 1:
        raise refusal(path.name, f"exactly one of its sheets must be named {layout.name}")
    _warn_of_sheets(path, [title for title in book.titles if title not in titles], findings)
    return book.grid(titles[0], layout, path.name)


def _warn_of_sheets(path: Path, unread: list[str], findings: Findings) -> None:
    if strays := [title for title in unread if not is_document(title)]:
        findings.warnings.append(f"{path.name}: these sheets are ignored: {listed(strays)}.")
