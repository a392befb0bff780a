"""What to do about a missing column, going by the headings that a table has instead."""

from collections.abc import Sequence

from dayahead.readers.spelling import words_of
from dayahead.readers.synonyms import WORDS, naming


def on_missing(table: str, column: str, unread: Sequence[str]) -> str:
    """A sentence, or nothing. `unread` are the headings that mean no column."""
    if column == "zone":
        return "If there is only one zone, add a column zone with its name in every row"
    if (table, column) == ("storage", "bid"):
        return "It holds each store's name, so add it or rename the column that does"
    if column in ("side", "quantity", "volume"):
        sides = [{WORDS.get(word, word) for word in words_of(heading)} for heading in unread]
        if {"buy", "sell"} <= {word for s in sides if not {"buy", "sell"} <= s for word in s}:
            return (
                "Buying and selling seem to have a column each: reshape the table to a row for "
                "each, with buy or sell in a column side"
            )
    if (table, column) == ("orders", "quantity") and any(map(naming("volume").match, unread)):
        return "Orders are increments; for cumulative volumes, name the table curves"
    return ""
