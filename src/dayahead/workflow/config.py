"""The workflow's settings: frozen, typed, and closed to unknown keys."""

import re
import unicodedata
from collections.abc import Callable, Collection
from dataclasses import fields
from difflib import get_close_matches
from typing import Annotated, Any, Self

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, model_validator

from dayahead.pricing.catalogue import PAPER_RULES, RULES
from dayahead.pricing.options import ENGINES, Options

SWEEPABLE = ("demand_scale", "capacity_scale", "fixed_cost_scale", "min_ratio")
RULE_IN_FORCE = "european"
_DEFAULT = Options()
_OWN_OPTIONS = {name for rule in RULES.values() for name in rule.own_options}


def nearest(word: str, choices: Collection[str]) -> str:
    return get_close_matches(word, choices, n=1, cutoff=0)[0]


def _one_of(choices: Collection[str], what: str) -> Callable[[str], str]:
    def check(given: str) -> str:
        if (name := unicodedata.normalize("NFKC", given).strip().lower()) in choices:
            return name
        raise ValueError(f"`{given}` is no {what}; did you mean `{nearest(name, choices)}`?")

    return check


def _decimal(value: Any) -> Any:
    if isinstance(value, bool):
        raise ValueError("expected a number")
    if not isinstance(value, str):
        return value
    value = value.strip().replace("\N{MINUS SIGN}", "-")
    return value.replace(",", ".") if re.fullmatch(r"[-+]?\d*,\d+([eE][-+]?\d+)?", value) else value


def _amount(value: Any) -> Any:
    """A price or a time, which unlike a factor may well be in the thousands."""
    if isinstance(value, str) and re.fullmatch(r"[-+]?[1-9]\d{0,2}[.,]\d{3}", value.strip()):
        whole, rest = re.split("[.,]", value.strip())
        raise ValueError(f"{value} is ambiguous; write {whole}{rest} or {whole}.{rest}0")
    return _decimal(value)


def _names(value: Any) -> Any:
    return [value] if isinstance(value, str) else value


def _rule_names(value: Any) -> Any:
    return re.split(r"[,;\s]+", value.strip()) if isinstance(value, str) else value


def _distinct(values: tuple[Any, ...]) -> tuple[Any, ...]:
    if not values:
        raise ValueError("the list is empty")
    if len(set(values)) < len(values):
        raise ValueError(f"{max(values, key=values.count)} is listed twice")
    return values


Rule = Annotated[str, AfterValidator(_one_of(RULES, "rule"))]
Rules = Annotated[tuple[Rule, ...], BeforeValidator(_rule_names), AfterValidator(_distinct)]
Names = Annotated[tuple[str, ...], BeforeValidator(_names), AfterValidator(_distinct)]
Text = Annotated[str, Field(min_length=1)]
Factor = Annotated[float, Field(ge=0, le=1000), BeforeValidator(_decimal)]
Factors = Annotated[tuple[Factor, ...], AfterValidator(_distinct)]
Ratio = Annotated[float, Field(ge=0, le=1), BeforeValidator(_decimal)]
Ratios = Annotated[tuple[Ratio, ...], AfterValidator(_distinct)]
Price = Annotated[float, BeforeValidator(_amount)]


class Section(BaseModel):
    model_config = ConfigDict(
        frozen=True, extra="forbid", allow_inf_nan=False, coerce_numbers_to_str=True
    )


class Solving(Section):
    """The options that can be set for all rules or for one."""

    engine: Annotated[str, AfterValidator(_one_of(ENGINES, "engine"))] = _DEFAULT.engine
    solver: Text = _DEFAULT.solver
    time_limit: Annotated[float, Field(gt=0), BeforeValidator(_amount)] = _DEFAULT.time_limit
    price_floor: Price = _DEFAULT.price_floor
    price_cap: Price = _DEFAULT.price_cap
    aic_margin: Annotated[float, Field(gt=0), BeforeValidator(_decimal)] = _DEFAULT.aic_margin


class Scenario(Section):
    """Changes to the market. None keeps the book's own value, or the whole grid."""

    instances: Names | None = None
    rules: Rules | None = None
    ramps: bool | None = None
    demand_scale: Factor | Factors | None = None
    capacity_scale: Factor | Factors | None = None
    fixed_cost_scale: Factor | Factors | None = None
    min_ratio: Ratio | Ratios | None = None

    @property
    def changes(self) -> dict[str, Any]:
        given = {name: getattr(self, name) for name in ("ramps", *SWEEPABLE)}
        return {name: value for name, value in given.items() if value is not None}

    @property
    def swept(self) -> list[str]:
        return [name for name, value in self.changes.items() if isinstance(value, tuple)]

    @model_validator(mode="after")
    def _check(self) -> Self:
        if not self.changes:
            raise ValueError(f"changes nothing; set one of ramps, {', '.join(SWEEPABLE)}")
        if len(self.swept) > 1:
            raise ValueError(f"{' and '.join(self.swept)} are lists, and a sweep has only one")
        return self


class Config(Solving):
    instance_folder: Text = "resources/instances"
    rules: Rules = PAPER_RULES
    baseline: Rule = RULE_IN_FORCE
    threads: Annotated[int, Field(ge=1)] = 2
    rule_options: dict[Rule, Solving] = {}
    scenarios: dict[Text, Scenario] = {}
    strict: bool = False
    retries: Annotated[int, Field(ge=0)] = 2
    paper_source: Text = "https://github.com/madanim/dam_comp"

    def options(self, rule: str) -> dict[str, Any]:
        """The arguments of `Options` that bear on this rule, so that others rerun nothing."""
        own = self.rule_options.get(rule, Solving())
        options = {
            spec.name: getattr(own if spec.name in own.model_fields_set else self, spec.name)
            for spec in fields(Options)
            if spec.name in Solving.model_fields
        }
        for name in _OWN_OPTIONS.difference(RULES[rule].own_options):
            del options[name]
        if options["engine"] != "pyomo":
            del options["solver"]
        return options

    @model_validator(mode="after")
    def _check(self) -> Self:
        # The default must not stop a study that leaves the rule in force out.
        if self.baseline not in (RULE_IN_FORCE, *self.rules):
            raise ValueError(
                f"baseline is {self.baseline}, which is not among the rules that are run "
                f"({', '.join(self.rules)}); add it to `rules`, or choose one of them"
            )
        for options in map(self.options, RULES):
            floor, cap = options["price_floor"], options["price_cap"]
            if floor >= cap:
                raise ValueError(f"price_floor ({floor:g}) must be below price_cap ({cap:g})")
        return self
