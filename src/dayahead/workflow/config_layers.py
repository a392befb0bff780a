"""One config from its sources: config.yaml, then --configfile, then --config."""

from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from dayahead.errors import Fault, InputError
from dayahead.scenarios.keys import advice_on, key_of
from dayahead.scenarios.values import Section, cause_of, nearest
from dayahead.workflow.config import Config, Scenario, Solving
from dayahead.workflow.config_text import Key, Layer, plain_key, read_layer
from dayahead.workflow.day_range import DayRange

# The sections whose keys are names that the user chooses, and what each name holds.
_NAMED: dict[str, type[Section]] = {"rule_options": Solving, "scenarios": Scenario}
# The sections with fixed keys.
_PLAIN: dict[str, type[Section]] = {"omie": DayRange}


def load_config(
    files: Iterable[Path] = (), overrides: Mapping[str, Any] | None = None, source: str = "--config"
) -> Config:
    """Later sources win key by key. An empty value restores the default."""
    layers = [read_layer(file, Config.model_fields) for file in files]
    layers.append(Layer(source, dict(overrides or {})))
    merged: dict[str, Any] = {}
    for layer in layers:
        _merge(merged, layer.values, ())
    try:
        return Config.model_validate(merged)
    except ValidationError as error:
        faults = dict.fromkeys(_fault(detail, layers) for detail in error.errors())
        raise InputError(faults) from None


def _merge(base: dict[str, Any], update: Mapping[Any, Any], section: Key) -> None:
    for given, value in update.items():
        key = str(given).strip() if section == ("scenarios",) else plain_key(given)
        if isinstance(value, Mapping):
            if not isinstance(base.get(key), dict):
                base[key] = {}
            _merge(base[key], value, (*section, key))
        elif value is None and (key in base or _has_default(section, key)):
            base.pop(key, None)
        else:
            base[key] = value


def _valid_keys(section: Key) -> list[str]:
    model = (_NAMED | _PLAIN).get(section[0], Config) if section else Config
    return [field.alias or name for name, field in model.model_fields.items()]


def _has_default(section: Key, key: str) -> bool:
    """`who` and its keys have none: without one, a scenario would change more than was meant."""
    return len(section) == 1 or (len(section) < 3 and key != "who" and key in _valid_keys(section))


def _fault(detail: Any, layers: Sequence[Layer]) -> Fault:
    place = detail["loc"]
    top = place[0] if place else ""
    key = tuple(place[: 3 if top in _NAMED else 2 if top in _PLAIN else 1])
    if key[:1] == ("scenarios",):
        key = (*key[:2], *key_of(place[2:]))
    key = tuple(part for part in key if part != "[key]")
    if detail["type"] == "extra_forbidden":
        cause = f"unknown key; {_advice(key[:-1], key[-1])}"
    elif detail["type"] == "missing":
        key, cause = key[:-1], f"`{key[-1]}` is missing"
    else:
        cause = cause_of(detail)
    plain = tuple(map(plain_key, key))
    # A conflict between keys has no key of its own.
    layer = next((x for x in reversed(layers) if x.values and _holds(x.values, plain)), layers[0])
    return Fault(layer.source, layer.rows.get(plain), f"{'.'.join(key)}: {cause}" if key else cause)


def _advice(section: Key, key: str) -> str:
    if not section and key in Scenario.model_fields and key != "instances":
        return "it belongs in a named section under `scenarios`"
    if not section and key in _valid_keys(("omie",)):
        return "it belongs under `omie`"
    if section and key in Config.model_fields and key not in _valid_keys(section):
        return "it belongs at the top level"
    if section[:1] == ("scenarios",):
        return advice_on((*section[2:], key), Scenario)
    if section == ("omie",):
        return "the keys are `from` and `to`"
    return f"did you mean `{nearest(key, _valid_keys(section))}`?"


def _holds(values: Any, key: Key) -> bool:
    return not key or (
        isinstance(values, Mapping)
        and any(plain_key(name) == key[0] and _holds(v, key[1:]) for name, v in values.items())
    )
