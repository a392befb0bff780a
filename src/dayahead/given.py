"""Values of any type that a user gives, in a call or in a config. This needs no pydantic."""

from collections.abc import Iterable, Mapping
from datetime import date
from numbers import Real
from typing import Any

LONGEST_QUOTE = 80


def is_list(value: Any) -> bool:
    """Also a set, a range, an array or a column of a DataFrame."""
    is_other = isinstance(value, str | bytes | Mapping) or getattr(value, "ndim", 1) != 1
    return isinstance(value, Iterable) and not is_other


def as_list(value: Any) -> list[Any]:
    """The items of a list. Anything else is one item."""
    return [native(item) for item in (value if is_list(value) else [value])]


def native(value: Any) -> Any:
    """One of numpy's scalars as Python's."""
    return value.item() if getattr(value, "ndim", None) == 0 else value


def described(value: object) -> str:
    """A wrong value as Python spells it, short enough for a message."""
    if isinstance(value, str):
        return repr(value if len(value) <= LONGEST_QUOTE else f"{value[:LONGEST_QUOTE]}...")
    if value is None or isinstance(value, Real | date):
        return str(value)
    kind = type(value).__name__
    return f"a{'n' * (kind[0].lower() in 'aeio')} {kind}"


def quoted(value: object) -> str:
    """A wrong value as a config spells it, or else `described` if that would not fit a line."""
    text = str(value)
    return described(value) if len(text) > LONGEST_QUOTE or "\n" in text else f"`{text}`"
