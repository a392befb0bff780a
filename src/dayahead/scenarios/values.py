"""The values of a scenario or a config as people write them, and what to say about wrong ones."""

import re
from collections.abc import Collection, Mapping
from decimal import Decimal
from difflib import get_close_matches
from typing import Annotated, Any

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict

from dayahead.given import as_list, native, quoted


class Section(BaseModel):
    model_config = ConfigDict(
        frozen=True, extra="forbid", allow_inf_nan=False, coerce_numbers_to_str=True
    )


def nearest(word: str, choices: Collection[str]) -> str:
    return get_close_matches(word, choices, n=1, cutoff=0)[0]


def decimal(value: Any) -> Any:
    if isinstance(value := native(value), bool):
        raise ValueError("expected a number")
    if not isinstance(value, str):
        return value
    value = value.strip().replace("\N{MINUS SIGN}", "-")
    return value.replace(",", ".") if re.fullmatch(r"[-+]?\d*,\d+([eE][-+]?\d+)?", value) else value


def share(value: Any) -> Any:
    """10% is 0.1."""
    if isinstance(value, str) and (found := re.fullmatch(r"\s*(\S+?)\s*%\s*", value)):
        number = decimal(found[1])
        if re.fullmatch(r"[-+]?(\d+\.?\d*|\.\d+)", number):
            return float(Decimal(number) / 100)
    return decimal(value)


def distinct(values: tuple[Any, ...]) -> tuple[Any, ...]:
    if not values:
        raise ValueError("the list is empty")
    if len(set(values)) < len(values):
        raise ValueError(f"{max(values, key=values.count)} is listed twice")
    return values


Names = Annotated[tuple[str, ...], BeforeValidator(as_list), AfterValidator(distinct)]


def cause_of(detail: Mapping[str, Any]) -> str:
    """One of pydantic's errors in plain words."""
    if detail["type"] == "value_error":
        return str(detail["ctx"]["error"])
    if detail["type"] in ("dict_type", "model_type"):
        return f"expected a section of `key: value` lines, not {quoted(detail['input'])}"
    expected = detail["msg"].split(",")[0].replace("Input should be", "expected")
    expected = expected.replace("valid ", "").replace("tuple", "list")
    return f"{expected}, not {quoted(detail['input'])}"
