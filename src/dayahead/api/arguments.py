"""What a caller may get wrong, and how the caller is told."""

import inspect
import os
import warnings
from collections.abc import Callable, Iterable
from datetime import date, datetime, time
from functools import wraps
from numbers import Integral
from pathlib import Path
from typing import ParamSpec, TypeVar

from dayahead.errors import UnsupportedError
from dayahead.given import described

PathLike = str | os.PathLike[str]
_Arguments = ParamSpec("_Arguments")
_Returned = TypeVar("_Returned")


def public(call: Callable[_Arguments, _Returned]) -> Callable[_Arguments, _Returned]:
    """A missing, surplus or unknown argument raises DayaheadError, like any other wrong one."""
    signature = inspect.signature(call)
    shown = [
        parameter.replace(annotation=parameter.empty)
        for parameter in signature.parameters.values()
        if parameter.name != "self"
    ]

    @wraps(call)
    def checked(*args: _Arguments.args, **kwargs: _Arguments.kwargs) -> _Returned:
        try:
            signature.bind(*args, **kwargs)
        except TypeError as error:
            usage = f"{call.__name__}{inspect.Signature(shown)}"
            raise UnsupportedError(f"{call.__name__}: {error}. The call is {usage}.") from None
        return call(*args, **kwargs)

    return checked


def warn(messages: Iterable[str]) -> None:
    """From a public call, at the line of its caller."""
    for message in dict.fromkeys(messages):
        warnings.warn(message, stacklevel=4)


def checked_path(argument: str, value: object, *, to_read: bool = False) -> Path:
    """With `to_read`, a path that the system refuses is left for the reader to report."""
    text = os.fspath(value) if isinstance(value, str | os.PathLike) else None
    if not isinstance(text, str):
        raise UnsupportedError(f"`{argument}` must be a path, not {described(value)}.")
    try:
        os.lstat(path := os.path.expanduser(text))
    except (FileNotFoundError, NotADirectoryError):
        pass
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", error)
        if not (to_read and isinstance(error, OSError)):
            message = f"{described(text)} cannot be used as a path ({cause})."
            raise UnsupportedError(message) from None
    return Path(path)


def checked_name(argument: str, value: object) -> str:
    """Names such as 11 and 2025-03-19 also come as numbers and dates."""
    if isinstance(value, datetime):
        # NaT is a datetime too, and equals nothing.
        if value == value and value.time() == time():
            return str(value.date())
    elif isinstance(value, str | date | Integral) and not isinstance(value, bool):
        return str(value)
    raise UnsupportedError(f"`{argument}` must be a name, not {described(value)}.")


def checked_progress(progress: object) -> None:
    """Now, since a search would otherwise fail at its first report."""
    wanted = "`progress` must be a function of seconds, welfare and bound"
    if progress is None or progress is False:
        return
    if not callable(progress):
        raise UnsupportedError(f"{wanted}, not {described(progress)}.")
    try:
        inspect.signature(progress).bind(0.0, 0.0, 0.0)
    except TypeError as error:
        raise UnsupportedError(f"{wanted}: {error}.") from None
    except ValueError:
        # Some built-in functions do not tell what they take.
        pass
