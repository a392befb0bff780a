"""Which runs a config asks for: instances x rules, as they are and under each scenario."""

from collections.abc import Iterable, Iterator, Sequence
from difflib import get_close_matches
from fnmatch import fnmatchcase

from dayahead.errors import refusal
from dayahead.pricing.catalogue import exchange_rule
from dayahead.readers.instance import Instance, safe_id
from dayahead.workflow.config import Config, Scenario
from dayahead.workflow.variant import Variant


def variants(config: Config) -> dict[str, Variant]:
    """By the name of their folder."""
    found: dict[str, Variant] = {}
    for name, scenario in config.scenarios.items():
        for variant in _expand(name, scenario):
            folder = safe_id(str(variant.name))
            if folder in found:
                cause = f"scenarios: a scenario and a sweep both give the name `{variant.name}`"
                raise refusal("config", cause)
            found[folder] = variant
    return found


def rules_for(instance: Instance, asked: Sequence[str]) -> list[str]:
    """Whoever asks for the European rule also gets the form that the exchange gives it here."""
    if instance.income_bids and exchange_rule(income_bids=False) in asked:
        return list(dict.fromkeys([*asked, exchange_rule(income_bids=True)]))
    return list(asked)


def scenario_runs(config: Config, instances: Iterable[Instance]) -> Iterator[tuple[str, str, str]]:
    """The folder of the scenario, the id of the instance, and the rule."""
    for name, scenario in config.scenarios.items():
        patterns = scenario.instances or ("*",)
        chosen = [one for one in instances if any(_matches(one, p) for p in patterns)]
        for variant in _expand(name, scenario):
            for instance in chosen:
                for rule in rules_for(instance, scenario.rules or config.rules):
                    yield safe_id(str(variant.name)), instance.id, rule


def unmatched_names(config: Config, instances: Iterable[Instance]) -> Iterator[str]:
    """A warning for each name in a scenario that no instance has. Removing one is no error."""
    names = [instance.name for instance in instances]
    for name, scenario in config.scenarios.items():
        for pattern in scenario.instances or ():
            if not any(_matches(instance, pattern) for instance in instances):
                near = get_close_matches(pattern, names, n=1)
                hint = f" (the nearest is `{near[0]}`)" if near else ""
                yield f"scenario `{name}` names `{pattern}`, and no market is called so{hint}"


def _expand(name: str, scenario: Scenario) -> Iterator[Variant]:
    if not scenario.swept:
        yield Variant(name, scenario.changes)
    for parameter in scenario.swept:
        for value in scenario.changes[parameter]:
            changes = scenario.changes | {parameter: value}
            yield Variant(f"{name}-{str(value).removesuffix('.0')}", changes, name, parameter)


def _matches(instance: Instance, pattern: str) -> bool:
    return pattern in (instance.name, instance.id) or fnmatchcase(instance.name, pattern)
