"""The workflow's settings: frozen, typed, and closed to unknown keys."""

import re
import unicodedata
from collections.abc import Callable, Collection
from dataclasses import fields
from typing import Annotated, Any, Self

from pydantic import AfterValidator, BeforeValidator, Field, field_validator, model_validator

from dayahead.pricing.catalogue import PAPER_RULES, RULES, exchange_rule
from dayahead.pricing.options import ENGINES, Options
from dayahead.retrieval.paper_files import REPOSITORY
from dayahead.scenarios.keys import Changes
from dayahead.scenarios.values import Names, Section, decimal, distinct, nearest
from dayahead.workflow.day_range import Address, DayRange

RULE_IN_FORCE = exchange_rule(income_bids=False)
_DEFAULT = Options()
_OWN_OPTIONS = {name for rule in RULES.values() for name in rule.own_options}


def _one_of(choices: Collection[str], what: str) -> Callable[[str], str]:
    def check(given: str) -> str:
        if (name := unicodedata.normalize("NFKC", given).strip().lower()) in choices:
            return name
        raise ValueError(f"`{given}` is no {what}; did you mean `{nearest(name, choices)}`?")

    return check


def _amount(value: Any) -> Any:
    """A price or a time, which unlike a factor may well be in the thousands."""
    if isinstance(value, str) and re.fullmatch(r"[-+]?[1-9]\d{0,2}[.,]\d{3}", value.strip()):
        whole, rest = re.split("[.,]", value.strip())
        raise ValueError(f"{value} is ambiguous; write {whole}{rest} or {whole}.{rest}0")
    return decimal(value)


def _rule_names(value: Any) -> Any:
    return re.split(r"[,;\s]+", value.strip()) if isinstance(value, str) else value


Rule = Annotated[str, AfterValidator(_one_of(RULES, "rule"))]
Rules = Annotated[tuple[Rule, ...], BeforeValidator(_rule_names), AfterValidator(distinct)]
Text = Annotated[str, Field(min_length=1)]
Price = Annotated[float, BeforeValidator(_amount)]


class Solving(Section):
    """The options that can be set for all rules or for one."""

    engine: Annotated[str, AfterValidator(_one_of(ENGINES, "engine"))] = _DEFAULT.engine
    solver: Text = _DEFAULT.solver
    time_limit: Annotated[float, Field(gt=0), BeforeValidator(_amount)] = _DEFAULT.time_limit
    price_floor: Price = _DEFAULT.price_floor
    price_cap: Price = _DEFAULT.price_cap
    aic_margin: Annotated[float, Field(gt=0), BeforeValidator(decimal)] = _DEFAULT.aic_margin


class Scenario(Changes):
    """Changes to the markets, and the runs that get them. None stands for the whole grid."""

    instances: Names | None = None
    rules: Rules | None = None

    @field_validator("who")
    @classmethod
    def _not_blank(cls, who: Any) -> Any:
        """What is left when the lines below `who:` are commented out would pick every bid."""
        if who is None:
            raise ValueError("it is empty; name the bids, or remove it to change them all")
        return who

    @field_validator("add")
    @classmethod
    def _only_paths(cls, sources: tuple[Any, ...] | None) -> tuple[Any, ...] | None:
        if not all(isinstance(source, str) for source in sources or ()):
            raise ValueError(
                "expected the path of a folder of tables, such as one with storage.csv"
            )
        return sources


class Config(Solving):
    instance_folder: Text = "resources/instances"
    rules: Rules = PAPER_RULES
    baseline: Rule = RULE_IN_FORCE
    threads: Annotated[int, Field(ge=1)] = 2
    rule_options: dict[Rule, Solving] = Field(default_factory=dict)
    scenarios: dict[Text, Scenario] = Field(default_factory=dict)
    strict: bool = False
    retries: Annotated[int, Field(ge=0)] = 2
    omie: DayRange | None = None
    omie_source: Address = "https://www.omie.es"
    french_source: Address = "https://api.energy-charts.info"
    paper_source: Text = REPOSITORY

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
