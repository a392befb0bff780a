"""What to say of a table's columns: which are read under other names, and which not at all."""

import re
from collections.abc import Mapping

from dayahead.phrases import listed
from dayahead.readers.spelling import name_key, nearest, words_of
from dayahead.readers.synonyms import LABEL_WORDS, SCOPE_WORDS, TERM_WORDS, naming
from dayahead.readers.tables.cells import Cells
from dayahead.readers.tables.layout import meant_by
from dayahead.readers.tables.names import means_nothing
from dayahead.readers.tables.numbers import matches
from dayahead.readers.tables.sheet import Sheet

_NUMBER = r"^[+-]?[\d.,]+$"
# As a whole cell, it says that amounts or periods may not be in our units.
_OTHER_UNIT = (
    r"(?i)^((\S*/)?[kg]wh?|mwh|(usd|gbp|chf|dkk|nok|sek|pln|huf|czk|ron|try)(/\w+)?"
    r"|(pt)?(15|30) ?m(in\w*)?)$"
)
_SECOND = {"end", "to", "2", "final", "upper", "high"}
_ONE_WAY = {"charge", "charging", "discharge", "discharging", "in", "out", "store", "dispatch"}
_LENGTH = re.compile(r"(?i)minut|resol|granul|length|mtu")


def remark_on_columns(sheet: Sheet, elsewhere: Mapping[str, str] | None = None) -> None:
    """`elsewhere` gives the table that is read for columns that do not belong in this one."""
    findings = sheet.findings
    renamed = [
        f"{heading!r} as {column}"
        for column, heading in sheet.headings.items()
        # `convert` writes the second.
        if name_key(heading) != name_key(column) and heading != "duration_periods"
    ]
    if renamed:
        findings.notes.append(f"{sheet.file}: read the columns {listed(renamed, 20)}.")
    if ignored := [heading for _, heading, _ in sheet.ignored if heading]:
        findings.notes.append(f"{sheet.file}: these columns are ignored: {listed(ignored)}.")
    doubtful = []
    for place, heading, cells in sheet.ignored:
        if advice := _advice(sheet, heading, cells, elsewhere or {}):
            findings.warnings.append(f"{sheet.file}: the column {heading!r} is ignored{advice}")
        # Programs write their row numbers first, and without a heading.
        elif (heading or place) and _may_carry_meaning(heading, cells):
            doubtful.append(repr(heading) if heading else f"number {place + 1} (no heading)")
    if doubtful:
        findings.warnings.append(
            f"{sheet.file}: these columns are ignored, though they may carry meaning: "
            f"{listed(doubtful)}. If one is only a label, delete it or add `note` to its name."
        )
    if sheet.has("unit") and _has(sheet.cells("unit"), _OTHER_UNIT):
        findings.warnings.append(
            f"{sheet.file}: the column {sheet.headings['unit']!r} is read as who bids. Amounts are "
            "in MW and EUR/MWh, unless their own heading has a unit."
        )


def _advice(
    sheet: Sheet, heading: str, cells: Cells | None, elsewhere: Mapping[str, str]
) -> str | None:
    """For a heading that is, or is near, the name of a column that is not there."""
    for column, table in elsewhere.items():
        if naming(column).match(heading):
            return f" here. It is read from the table {table}."
    if "duration" in sheet.layout.optional and naming("period_end").match(heading):
        return ". If a row lasts several periods, give their number in a column `duration`."
    # Many things have a date, and those that vary are warned of anyway.
    absent = [name for name in sheet.layout.optional if not sheet.has(name) and name != "date"]
    # Few headings with the word `price` mean the second price of a step.
    if _SECOND.isdisjoint(words_of(heading)) and not nearest(heading, ["price_end"], 0.85):
        absent = [name for name in absent if name != "price_end"]
    near = None if _is_label(heading, cells) else meant_by(heading, absent)
    # Ours is the unit that bids, and `price_unit` is another.
    if not near or (near == "unit" and _has(cells, r"(?i)[kmg]w|eur|€")):
        return None
    if near == "efficiency" and _ONE_WAY.intersection(words_of(heading)):
        return ". Multiply the efficiencies of charging and discharging into a column `efficiency`."
    if near == "initial":
        return (
            ". The column `initial` is in MWh, so a state of charge must be multiplied by energy."
        )
    return f". If it is {near}, rename it."


def _is_label(heading: str, cells: Cells | None) -> bool:
    words = [word for word in words_of(heading) if not word.isdigit()]
    if "note" in words:
        return True
    if LABEL_WORDS.isdisjoint(words) or not (TERM_WORDS | SCOPE_WORDS).isdisjoint(words):
        return False
    # `plant_id` labels, and `plant_capacity` measures.
    return words[0] == "id" or words[-1] in LABEL_WORDS or not _has(cells, _NUMBER)


def _has(cells: Cells | None, pattern: str) -> bool:
    return bool(cells and matches(cells.spellings, pattern).any())


def _may_carry_meaning(heading: str, cells: Cells | None) -> bool:
    if _is_label(heading, cells):
        return False
    if cells is None:
        return True
    values = {"" if means_nothing(text) else text for text in cells.spellings[:1000].to_pylist()}
    if not any(values):
        return False
    if len(cells.codes) > 2 and len(cells.spellings) == len(cells.codes):
        # A name that no other row has identifies its row.
        return not matches(cells.spellings, r"^\pL").all()
    return (
        len(values) > 1
        or bool(TERM_WORDS.intersection(words_of(heading)))
        or _has(cells, _OTHER_UNIT)
        or (_has(cells, "^(15|30)$") and bool(_LENGTH.search(heading)))
        # A single row cannot vary.
        or (len(cells.codes) == 1 and _has(cells, _NUMBER))
    )
