"""A scenario's keys and the values that they take, in a config and in `vary` alike."""

import os
from collections.abc import Mapping
from typing import Annotated, Any, Self

from pydantic import (
    AfterValidator,
    BeforeValidator,
    Discriminator,
    Field,
    Tag,
    ValidationError,
    model_validator,
)

from dayahead.errors import Fault, InputError
from dayahead.given import as_list, is_list, quoted
from dayahead.scenarios.values import Section, cause_of, decimal, distinct, nearest, share

SWEEPABLE = (
    "demand_scale",
    "capacity_scale",
    "fixed_cost_scale",
    "min_ratio",
    "quantity_scale",
    "markup",
)
# The changes that `who` restricts.
BID_CHANGES = ("quantity_scale", "markup", "ramps", "demand_scale", "fixed_cost_scale", "min_ratio")


def _sweepable(number: Any) -> Any:
    """A number or a list of them. Only the form that is given is checked."""
    several = Annotated[tuple[number, ...], BeforeValidator(as_list), AfterValidator(distinct)]
    return Annotated[
        Annotated[number, Tag("one")] | Annotated[several, Tag("several")],
        Discriminator(lambda value: "several" if is_list(value) else "one"),
    ]


def _picks(value: Any) -> tuple[str, ...]:
    """An empty name is refused, since leaving it out would pick more bids than were meant."""
    names = as_list(value)
    for name in names:
        if name is None or (isinstance(name, str) and not name.strip()):
            raise ValueError("a name is empty")
        if isinstance(name, bool) or not isinstance(name, str | int):
            raise ValueError(f"expected a name, a pattern or a list of them, not {quoted(name)}")
    # A column of a table of results names each unit many times.
    return distinct(tuple(dict.fromkeys(str(name).strip() for name in names)))


def _additions(value: Any) -> tuple[Any, ...]:
    sources = [os.fspath(one) if isinstance(one, os.PathLike) else one for one in as_list(value)]
    for source in sources:
        is_path = isinstance(source, str) and source.strip() and "\0" not in source
        if not (is_path or isinstance(source, Mapping) or hasattr(source, "columns")):
            raise ValueError(f"expected the path of a folder of tables, not {quoted(source)}")
    distinct(tuple(one if isinstance(one, str) else id(one) for one in sources))
    return tuple(sources)


Picks = Annotated[tuple[str, ...] | None, BeforeValidator(_picks)]
_FACTOR = _sweepable(Annotated[float, Field(ge=0, le=1000), BeforeValidator(decimal)])
_RATIO = _sweepable(Annotated[float, Field(ge=0, le=1), BeforeValidator(decimal)])
_MARKUP = _sweepable(Annotated[float, Field(ge=-1, le=1000), BeforeValidator(share)])


class Who(Section):
    """The bids that a scenario changes: those that have one of the names of every key."""

    unit: Picks = None
    bid: Picks = None
    technology: Picks = None
    owner: Picks = None
    zone: Picks = None
    side: Picks = None

    @model_validator(mode="before")
    @classmethod
    def _require_keys(cls, given: Any) -> Any:
        if isinstance(given, Mapping) and given:
            return {str(key): names for key, names in given.items()}
        example = f"{{'unit': {given!r}}}" if isinstance(given, str) else "{'unit': 'ABC1'}"
        raise ValueError(f"it needs one of the keys {', '.join(cls.model_fields)}, as in {example}")


class Changes(Section):
    """None keeps the market's own value."""

    who: Who | None = None
    ramps: bool | None = None
    demand_scale: _FACTOR | None = None  # type: ignore[valid-type]
    capacity_scale: _FACTOR | None = None  # type: ignore[valid-type]
    fixed_cost_scale: _FACTOR | None = None  # type: ignore[valid-type]
    min_ratio: _RATIO | None = None  # type: ignore[valid-type]
    quantity_scale: _FACTOR | None = None  # type: ignore[valid-type]
    markup: _MARKUP | None = None  # type: ignore[valid-type]
    add: Annotated[tuple[Any, ...], BeforeValidator(_additions)] | None = None

    @property
    def changes(self) -> dict[str, Any]:
        """As plain values, in which a name or a path stands alone unless there are several."""
        given = {name: getattr(self, name) for name in Changes.model_fields}
        if self.who:
            given["who"] = {key: _one_or_list(names) for key, names in self.who if names}
        if self.add:
            given["add"] = _one_or_list(self.add)
        return {name: value for name, value in given.items() if value is not None}

    @property
    def swept(self) -> list[str]:
        return [name for name in SWEEPABLE if isinstance(getattr(self, name), tuple)]

    @model_validator(mode="after")
    def _check(self) -> Self:
        given = self.changes
        if self.who and given.keys().isdisjoint(BID_CHANGES):
            raise ValueError(
                f"`who` picks bids, and nothing changes them; set one of {', '.join(BID_CHANGES)}"
            )
        if not given:
            raise ValueError(f"changes nothing; set one of ramps, {', '.join(SWEEPABLE)}, add")
        if len(self.swept) > 1:
            raise ValueError(f"{' and '.join(self.swept)} are lists, and a sweep has only one")
        return self


def _one_or_list(values: tuple[Any, ...]) -> Any:
    return values[0] if len(values) == 1 else list(values)


def checked_changes(given: Mapping[str, Any]) -> dict[str, Any]:
    """The arguments of `vary`, which makes one market and so takes no sweep."""
    for name in SWEEPABLE:
        if is_list(given.get(name)):
            cause = f"{name}: expected one number; for a sweep, call vary once for each value"
            raise InputError([Fault("vary", None, cause)])
    try:
        return Changes.model_validate(given).changes
    except ValidationError as error:
        raise InputError(dict.fromkeys(map(_fault, error.errors()))) from None


def _fault(detail: Any) -> Fault:
    key = key_of(detail["loc"])
    if detail["type"] != "extra_forbidden":
        cause = cause_of(detail)
    elif key in (("instances",), ("rules",)):
        cause = "only a scenario in a config has this key; vary changes the market that it is given"
    else:
        cause = f"unknown key; {advice_on(key)}"
    return Fault("vary", None, f"{'.'.join(key)}: {cause}" if key else cause)


def key_of(place: tuple[Any, ...]) -> tuple[str, ...]:
    """The keys in the place of one of pydantic's errors within a scenario."""
    return place[: 2 if place[:1] == ("who",) else 1]


def advice_on(key: tuple[str, ...], section: type[Changes] = Changes) -> str:
    """For an unknown key of a scenario, or of its `who`."""
    *above, name = key
    if not above and name in Who.model_fields:
        return "it belongs under `who`"
    if above and name in section.model_fields:
        return "it belongs beside `who`, and not under it"
    return f"did you mean `{nearest(name, (Who if above else section).model_fields)}`?"
