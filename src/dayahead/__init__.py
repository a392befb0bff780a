"""Compare pricing rules in day-ahead electricity auctions.

docs/reference/api.md describes these names.
"""

# Every job of the workflow imports this file first, so it imports nothing: not even `typing`.
TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from dayahead.api import (
        Result,
        Study,
        clear,
        compare,
        load_result,
        load_study,
        read_market,
        validate,
        vary,
        verify_folder,
    )
    from dayahead.errors import DayaheadError, InputError

__all__ = [
    "DayaheadError",
    "InputError",
    "Result",
    "Study",
    "clear",
    "compare",
    "load_result",
    "load_study",
    "read_market",
    "validate",
    "vary",
    "verify_folder",
]


def __getattr__(name: str) -> "Any":
    """Import a public name when it is first asked for."""
    if name == "__version__":
        from importlib.metadata import version

        return version("dayahead")
    if name in __all__:
        from importlib import import_module

        return getattr(
            import_module("dayahead.errors" if name.endswith("Error") else "dayahead.api"), name
        )
    raise AttributeError(f"module 'dayahead' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
