"""One table of an input, whose columns are read as numbers, names or references."""

from collections.abc import Callable, Container, Mapping, Sequence
from copy import copy
from dataclasses import replace

import numpy as np

from dayahead.arrays import Bools, Floats, Ints, Texts
from dayahead.errors import Fault
from dayahead.market import NONE
from dayahead.phrases import listed
from dayahead.readers.limits import MAX_MAGNITUDE
from dayahead.readers.spelling import name_key, nearest, word_key
from dayahead.readers.tables.cells import Cells, Grid
from dayahead.readers.tables.findings import Findings
from dayahead.readers.tables.layout import Layout, headings_found
from dayahead.readers.tables.measures import Unit
from dayahead.readers.tables.names import (
    FORMULA_ERROR,
    as_whole_number,
    means_nothing,
    normalised,
    unescape,
)
from dayahead.readers.tables.numbers import NO_VALUE, Numbers, matches

# Stands for a reference or a whole number whose fault is already recorded.
FAULTY = -(2**62)
MOST_FAULTS_OF_A_KIND = 1_000
_LONGEST_QUOTE = 60


class Sheet:
    """A bad cell is recorded in `findings`, and comes back as NaN or FAULTY."""

    def __init__(
        self, file: str, layout: Layout, grid: Grid | None, findings: Findings, *, absent: bool
    ) -> None:
        """`grid` is None for an optional table that is `absent`, or one that could not be read."""
        self.file, self.layout, self.findings = file, layout, findings
        self.absent = absent
        self._grid = _without_empty_rows(grid or Grid((), None, {}, np.zeros(0, int)))
        self.rows = self._grid.rows
        self._numbers = Numbers(self._grid, layout.numeric)
        # The length of a period, on which units such as MWh depend.
        self.minutes = 60
        if grid is None:
            return
        self._check_header()
        bad = grid.misshapen
        self._record(np.array([row for row, _ in bad]), lambda index: bad[index][1])
        if grid.code_page:
            findings.notes.append(
                f"{file} is not UTF-8 and was read as {grid.code_page}. If names look wrong, save "
                "it as UTF-8."
            )

    def __len__(self) -> int:
        return len(self.rows)

    def has(self, column: str) -> bool:
        return column in self._grid.columns

    @property
    def whole(self) -> bool:
        """Whether every row was read, so that what it does not list is surely unknown."""
        return self.absent or (self.has(self.layout.required[0]) and not self._grid.misshapen)

    @property
    def headings(self) -> dict[str, str]:
        """What the file calls each column that is read."""
        return {name: self._grid.header[at].strip() for name, at in self._grid.places.items()}

    @property
    def ignored(self) -> list[tuple[int, str, Cells | None]]:
        """The place, heading and content of each other column."""
        header = self._grid.header
        return [(at, header[at].strip(), cells) for at, cells in sorted(self._grid.ignored.items())]

    def unit_words(self, column: str) -> list[str]:
        """What follows the column's name in its heading."""
        heading, namings = self.headings.get(column, column), self.layout.namings
        # Timestamps may be read as periods under a date's heading, or the other way round.
        found = (namings[name].match(heading) for name in (column, *namings) if name in namings)
        return next((match.unit for match in found if match), [])

    def unit(self, column: str) -> Unit | None:
        """The unit that a column's heading names, if it is one that can be converted."""
        naming = self.layout.namings.get(column)
        return naming.measure.unit(self.unit_words(column)) if naming and naming.measure else None

    def only(self, rows: Bools | Ints | None, findings: Findings | None = None) -> "Sheet":
        """Some of the rows, or with None all, as a table of their own."""
        part = copy(self)
        part.findings = findings or self.findings
        if rows is not None:
            part._grid, part.rows = self._grid.take(rows), self.rows[rows]
            part._numbers = Numbers(part._grid, self.layout.numeric, self._numbers)
        return part

    def quote(self, column: str, row: int) -> str:
        text = self.cells(column).text(row)
        return repr(text if len(text) <= _LONGEST_QUOTE else text[:_LONGEST_QUOTE] + "...")

    def fault(self, cause: str) -> None:
        """Record a fault of the table as a whole."""
        self.findings.faults.append(Fault(self.file, self._grid.header_row, cause))

    def refuse(self, bad: Bools, cause: str | Callable[[int], str]) -> None:
        """Record a fault for each row flagged. A function is given the row's position."""
        where = np.flatnonzero(bad)
        self._record(
            self.rows[where], lambda i: cause if isinstance(cause, str) else cause(where[i])
        )

    def refuse_cells(self, bad: Bools, column: str, why: str) -> None:
        self.refuse(bad, lambda row: f"{column} is {self.quote(column, row)}, {why}")

    def refuse_repeats(
        self, what: Callable[[int], str], *keys: Ints, of: Ints | None = None
    ) -> None:
        """Refuse rows with the keys of an earlier one. Key i belongs to row `of[i]`, or row i."""
        of = np.arange(len(self)) if of is None else of
        order = np.lexsort(keys)
        same = np.all([(k[order][1:] == k[order][:-1]) & (k[order][1:] != FAULTY) for k in keys], 0)
        earlier = np.full(len(self), NONE)
        earlier[of[order[1:][same]]] = of[order[:-1][same]]
        self.refuse(
            earlier != NONE,
            lambda row: f"duplicate {what(row)}: it is also in row {self.rows[earlier[row]]}",
        )

    def given(self, column: str) -> Bools:
        """The rows that have a value in a column."""
        cells = self.cells(column)
        return ~matches(cells.spellings, NO_VALUE)[cells.codes]

    def numbers(
        self,
        column: str,
        default: float | Floats | None = None,
        *,
        least: float = -np.inf,
        most: float = np.inf,
        unlimited: bool = False,
    ) -> Floats:
        """Without a default, every row needs a value. With `unlimited`, inf is one."""
        if not self.has(column):
            return np.full(len(self), np.nan if default is None else default)
        values = self._in_our_unit(column, self._numbers.values(column))
        unread = np.isnan(values)
        absent = unread & ~self.given(column) if unread.any() else unread
        self.refuse(
            unread & ~absent,
            lambda row: (
                f"{column} is {self.quote(column, row)}, {self._numbers.why_not(column, row)}"
            ),
        )
        if default is None:
            filled = self.cells(column).filled()
            self.refuse(absent & ~filled, f"{column} is empty, and needs a number")
            self.refuse_cells(absent & filled, column, "which is not a number")
        outside = (values < least) | (values > most)
        span = f"outside [{least:g}, {most:g}]" if most < np.inf else f"below {least:g}"
        self.refuse_cells(outside, column, f"which is {span}")
        huge = (np.abs(values) > MAX_MAGNITUDE) & ~outside & ~(unlimited & (values > 0))
        self.refuse_cells(huge, column, f"and must be finite and within ±{MAX_MAGNITUDE:g}")
        values = np.where(values > MAX_MAGNITUDE, np.inf, values)
        values = np.where(outside | huge, np.nan, values)
        return values if default is None else np.where(absent, default, values)

    def parsed(self, column: str, parse: Callable[[str], float]) -> Floats:
        """For cells that carry their own unit. This records no fault."""
        cells = self.cells(column)
        return np.array([parse(text) for text in cells.spellings.to_pylist()], float)[cells.codes]

    def integers(
        self,
        column: str,
        default: int | Ints | None = None,
        *,
        least: float = -np.inf,
        most: float = np.inf,
    ) -> Ints:
        fallback = None if default is None else np.asarray(default, float)
        values = self.numbers(column, fallback, least=least, most=most)
        whole = values == np.round(values)
        self.refuse_cells(~whole & ~np.isnan(values), column, "which is not a whole number")
        return np.where(whole, values, FAULTY).astype(int)

    def names(self, column: str, known: Container[str] = ()) -> Texts:
        """Text. In an optional column, NA and the like are empty unless they are `known` names."""
        names, codes = self._names(column, known)
        return np.array(names, object)[codes]

    def distinct(self, column: str) -> list[str]:
        """The names in a column, each once. Unlike `names`, this records no fault."""
        texts = self.cells(column).spellings.to_pylist()
        return list(dict.fromkeys(unescape(normalised(text)) for text in texts if text))

    def ids(self, column: str, what: str, *, numeric: bool = False) -> Texts:
        """Names that differ from row to row. With `numeric`, 11.0 is 11."""
        names = self.names(column)
        if numeric:
            names = np.array([as_whole_number(name) for name in names], object)
        self.refuse_repeats(lambda row: f"{what} {names[row]!r}", numbered(names, FAULTY)[1])
        return names

    def references(
        self, column: str, what: str, known: Sequence[str] | Texts, to: "Sheet", hint: str = ""
    ) -> Ints:
        """Each row's position in `known`, the names that `to` lists, or NONE without a name."""
        position = {as_whole_number(name): index for index, name in enumerate(known)}
        position |= {name: index for index, name in enumerate(known)}
        names, codes = self._names(column, position)
        position[""] = FAULTY if column in self.layout.required else NONE
        found = [position.get(n, position.get(as_whole_number(n), FAULTY)) for n in names]
        result = np.array(found, int)[codes]
        if to.whole:
            hint = ", which is missing" if to.absent else hint
            self.refuse(
                (result == FAULTY) & self.cells(column).filled(),
                lambda row: (
                    f"unknown {what} {self.quote(column, row)} in {column}: "
                    f"it is not in {to.file}{hint}"
                ),
            )
        return result

    def words(
        self,
        column: str,
        meanings: Mapping[str, int],
        default: int = FAULTY,
        synonyms: Mapping[str, str] | None = None,
    ) -> Ints:
        """One of a few words, in any case. `synonyms` gives ours for others, by `word_key`."""
        keys = {name_key(word): value for word, value in meanings.items()}
        names, codes = self._names(column, ())
        ours = {n: (synonyms or {}).get(word_key(n)) for n in names if name_key(n) not in keys}
        ours = {name: word for name, word in ours.items() if word in meanings}
        if read := sorted(f"{name!r} as {word}" for name, word in ours.items()):
            self.findings.notes.append(f"{self.file}: in {column}, read {listed(read)}.")
        words = (name_key(ours.get(name) or as_whole_number(name)) for name in names)
        found = [keys.get(w, FAULTY) if n else default for n, w in zip(names, words, strict=True)]
        values = np.array(found, int)[codes]
        unknown = (values == FAULTY) & self.cells(column).filled()
        self.refuse_cells(unknown, column, f"and must be one of {listed(list(meanings))}")
        return values

    def cells(self, column: str) -> Cells:
        return self._grid.columns.get(column) or Cells.blank(len(self))

    def _in_our_unit(self, column: str, values: Floats) -> Floats:
        naming, words = self.layout.namings.get(column), self.unit_words(column)
        if not (words and naming and (measure := naming.measure)):
            return values
        heading, unit = self.headings[column], measure.unit(words)
        if unit is None:
            self.fault(
                f"the unit of {heading!r} cannot be converted to {measure.ours}; convert the "
                f"values, or name the column {column} to have them read as they are"
            )
        elif unit.hourly_only and self.minutes != 60:
            self.fault(
                f"the unit of {heading!r} has two readings on periods of {self.minutes} minutes; "
                f"write the values in {measure.ours}, and name the column {column}"
            )
        elif unit.percent and 0 < (top := np.fmax.reduce(np.abs(values), initial=0)) <= 1:
            self.fault(
                f"no value of {heading!r} is above 1, so {top:g} may mean {top:g}% or "
                f"{100 * top:g}%; write shares of 1, and name the column {column}"
            )
        elif (scale := unit.scale(self.minutes)) != 1:
            self.findings.notes.append(
                f"{self.file}: {heading!r} times {float(scale):g} gives {measure.ours}."
            )
            return values * scale.numerator / scale.denominator
        return values

    def _names(self, column: str, known: Container[str]) -> tuple[list[str], Ints]:
        cells = self.cells(column)
        texts = [normalised(text) for text in cells.spellings.to_pylist()]
        if column not in self.layout.required:
            texts = ["" if means_nothing(text) and text not in known else text for text in texts]
        elif self.has(column):
            self.refuse(~cells.filled(), f"{column} is empty")
        failed = matches(cells.spellings, FORMULA_ERROR)[cells.codes]
        self.refuse_cells(failed, column, "which is a formula's error")
        return [unescape(text) for text in texts], cells.codes

    def _check_header(self) -> None:
        others = [heading for _, heading, _ in self.ignored if heading]
        found = headings_found(self._grid.header)
        for column in self.layout.required:
            if not self.has(column):
                near = nearest(column, others, 0.6)
                guess = f" (is it {near!r}?)" * bool(near)
                advice = self.layout.on_missing(column, others) if self.layout.on_missing else ""
                advice = f". {advice}" if advice else ""
                self.fault(f"the column {column} is missing{guess}; {found}{advice}")

    def _record(self, rows: Ints, cause: Callable[[int], str]) -> None:
        shown = rows[:MOST_FAULTS_OF_A_KIND]
        faults = [Fault(self.file, int(row), cause(index)) for index, row in enumerate(shown)]
        if more := len(rows) - len(shown):
            last = f"{faults[-1].cause} (and {more:,} later rows have the same kind of fault)"
            faults[-1] = replace(faults[-1], cause=last)
        self.findings.faults += faults


def numbered(names: Texts, empty: int = NONE) -> tuple[list[str], Ints]:
    """The distinct names in order of appearance, and each row's position among them."""
    distinct = [name for name in dict.fromkeys(names) if name]
    position = {"": empty} | {name: index for index, name in enumerate(distinct)}
    return distinct, np.fromiter(map(position.__getitem__, names), int, len(names))


def _without_empty_rows(grid: Grid) -> Grid:
    filled = np.zeros(len(grid.rows), bool)
    for cells in grid.columns.values():
        filled |= cells.filled()
    return grid if filled.all() else grid.take(filled)
