"""The other names that analysts use, from synonyms.toml."""

import tomllib
from collections.abc import Iterable
from functools import cache
from pathlib import Path

from dayahead.readers.periods.times import is_time_hint
from dayahead.readers.spelling import word_key
from dayahead.readers.tables.headings import Naming
from dayahead.readers.tables.measures import Measure

_DATA = tomllib.loads(Path(__file__).with_suffix(".toml").read_text(encoding="utf-8"))
_MEASURES = {
    **dict.fromkeys(("price", "price_end", "variable_cost", "cost"), Measure.PRICE),
    **dict.fromkeys(("quantity", "volume", "capacity", "margin"), Measure.POWER),
    **dict.fromkeys(("ramp_up", "ramp_down"), Measure.RAMP),
    **dict.fromkeys(("min_ratio", "ptdf", "efficiency"), Measure.SHARE),
    **dict.fromkeys(("energy", "initial"), Measure.ENERGY),
    "power": Measure.RATING,
    "duration": Measure.DURATION,
    "fixed_cost": Measure.MONEY,
}
_TIMES = ("period", "period_end", "date")


def _keys(lists: Iterable[str]) -> frozenset[str]:
    return frozenset(word_key(name) for names in lists for name in names.split(",") if name)


@cache
def naming(column: str) -> Naming:
    names = _DATA["columns"].get(column, {})
    if column == "volume":
        names = _DATA["columns"]["quantity"] | names
    return Naming(
        column,
        usual=_keys(text for language, text in names.items() if language != "loose"),
        loose=_keys([names.get("loose", "")]),
        energy=_keys([names.get("MWh", "")]),
        measure=_MEASURES.get(column),
        allows=is_time_hint if column in _TIMES else None,
    )


# Our word for each other one, by its `word_key`.
WORDS = {key: word for word, names in _DATA["words"].items() for key in _keys(names.values())}
LABEL_WORDS, TERM_WORDS, SCOPE_WORDS, DAY_WORDS = (
    _keys(_DATA["hints"][kind].values()) for kind in ("label", "term", "scope", "day")
)
