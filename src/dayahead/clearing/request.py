"""What the command line and the Python API check before any work starts."""

import math
import os
from collections.abc import Collection, Iterable, Mapping
from difflib import get_close_matches
from numbers import Integral, Real
from pathlib import Path
from tempfile import TemporaryFile
from typing import TYPE_CHECKING, Any

from dayahead.errors import UnsupportedError
from dayahead.given import LONGEST_QUOTE, as_list, described
from dayahead.phrases import listed
from dayahead.pricing.catalogue import RULES
from dayahead.pricing.options import ENGINES, Options

if TYPE_CHECKING:
    from dayahead.market import Market

# A run has tables of these names, and so has the tidy format.
_SHARED_NAMES = ("bids.parquet", "constraints.parquet")
_TYPES: dict[type, tuple[type, str]] = {
    float: (Real, "a number"),
    int: (Integral, "a whole number"),
    str: (str, "text"),
}


def require_known(kind: str, name: object, known: Collection[str]) -> str:
    choices = f"Choose from {listed(list(known), 20)}." if known else "There is none to choose."
    if not isinstance(name, str):
        raise UnsupportedError(f"The {kind} must be a name, not {described(name)}. {choices}")
    if name in known:
        return name
    by_lower = {one.lower(): one for one in known}
    near = get_close_matches(name.lower()[:LONGEST_QUOTE], by_lower, 1, 0.5)
    hint = f" Did you mean {by_lower[near[0]]!r}?" if near else ""
    raise UnsupportedError(f"There is no {kind} {described(name)}.{hint} {choices}")


def checked_rule(rule: object) -> str:
    return require_known("rule", rule, RULES)


def checked_rules(given: str | Iterable[str] | None) -> list[str]:
    """The rules to compare, each once. A text may hold several between commas, and `all`."""
    texts = [] if given is None else as_list(list(given) if isinstance(given, Mapping) else given)
    texts = [text if isinstance(text, str) else checked_rule(text) for text in texts]
    names = [name.strip() for text in texts for name in str(text).split(",")]
    rules = (rule for name in names for rule in (RULES if name == "all" else [name]))
    return [checked_rule(rule) for rule in dict.fromkeys(rules)]


def usual_rules(market: "Market") -> list[str]:
    """The paper's rules, and those with the true income condition if any bid has one."""
    return [
        name
        for name, rule in RULES.items()
        if rule.in_paper or (rule.income_condition and market.has_income_bids)
    ]


def checked_options(**given: Any) -> Options:
    options = Options(**{name: _typed(name, value) for name, value in given.items()})
    require_known("engine", options.engine, ENGINES)
    floor, cap = options.price_floor, options.price_cap
    conditions = {
        f"The time limit must be above 0 seconds, not {options.time_limit:g}.": (
            options.time_limit > 0
        ),
        f"The price floor ({floor:g}) must be below the price cap ({cap:g}), and both finite.": (
            -math.inf < floor < cap < math.inf
        ),
        f"There must be at least 1 thread, not {options.threads}.": options.threads >= 1,
        f"The aic margin must be above 0 MW and finite, not {options.aic_margin:g}.": (
            0 < options.aic_margin < math.inf
        ),
        f"Only the pyomo engine can drive the solver {options.solver!r}; choose that engine.": (
            options.engine == "pyomo" or options.solver == Options.solver
        ),
    }
    for message, holds in conditions.items():
        if not holds:
            raise UnsupportedError(message)
    return options


def _typed(name: str, value: object) -> Any:
    """The value as the option's own type, which JSON can store where it cannot numpy's."""
    defaults = vars(Options())
    kind = type(defaults[require_known("option", name, list(defaults))])
    accepted, wording = _TYPES[kind]
    if not isinstance(value, accepted) or isinstance(value, bool):
        raise UnsupportedError(f"The option {name} must be {wording}, not {described(value)}.")
    return kind(value)


def prepare_out(out: Path, source: Path | None) -> None:
    """Make sure now, not after a long search, that a run can be written and harms no input."""
    if source is not None and source.exists():
        home = os.path.realpath(source if source.is_dir() else source.parent)
        if home in (os.path.realpath(out), os.path.realpath(out / "market")):
            raise UnsupportedError(f"{out} holds the input. Write the result to another folder.")
    if out.exists() and not out.is_dir():
        raise UnsupportedError(f"{out} is a file, and a result is a folder.")
    foreign = not (out / "market").is_dir() and any((out / n).exists() for n in _SHARED_NAMES)
    if foreign or any((out / "market").glob("orders.*")):
        raise UnsupportedError(
            f"{out} holds tables that are not from a run. Write the result to another folder."
        )
    try:
        out.mkdir(parents=True, exist_ok=True)
        TemporaryFile(dir=out).close()
    except OSError as error:
        raise UnsupportedError(f"Cannot write to {out}: {error.strerror}.") from error
